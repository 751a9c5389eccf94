// Step 5: take the plan to the line, and keep the settings for tomorrow.

import { download, work } from "../work.js";
import { counted, h, icon } from "../dom.js";
import { card } from "../fields.js";
import { figures } from "../figures.js";
import { remember, remembered } from "../memory.js";
import { go } from "../place.js";
import { isOpen as hasPlan } from "./adjust.js";

export { entered } from "./adjust.js";
export const title = "Download";
export const invitation = "Download";

const FILES = [
  ["plan.xlsx", "table", "Workbook", "Every order in its new place, and a summary. For Excel."],
  ["list.html", "print", "List for the line", "What to make and when, on one page. To hang up."],
  ["plan.html", "file", "Report", "The plan in pictures, with the list of orders. To print or to send."],
  ["plan.csv", "file", "CSV", "A plain table of the plan. For other systems."],
];

let copied = null;

export function isOpen(view) {
  return hasPlan(view) && !view.files.changed;
}

export function status() {
  return work.view.table.brief;
}

export function draw() {
  const { plan } = work.view;
  const copy = async () => {
    await navigator.clipboard.writeText(plan.command);
    copied = plan.command;
    work.onchange();
  };
  return [
    h("div.heading", h("div", h("h1", "Take it to the line"), h("p.lead", plan.broken_count ? "Check the plan before you use it." : plan.verdict))),
    plan.broken_count > 0 && h("p.error", { role: "alert" },
      `This plan breaks a rule in ${counted(plan.broken_count, "place")}. `,
      h("button.link", { onclick: () => go("adjust") }, "Show me")),
    figures(plan),
    h("div.downloads", FILES.map(([file, picture, name, use], index) =>
      h("button.card", { id: `download-${file.replace(".", "-")}`, onclick: () => download(file) },
        h("span.badge", icon(picture)), h("h2", name), h("p.hint", use),
        h("span.button", { class: index ? "" : "primary" }, icon("download"), file)))),
    h("div.halves",
      card("Tomorrow: drop the file, download",
        "Save the columns, the rules, the clock and the balance that you chose. This browser then uses them for the next file. On another computer, drop line.toml in with the orders.",
        h("div.row",
          h("button", { id: "save-line", onclick: remember },
            icon("download"), "Save the line's settings"),
          remembered()?.revision === `${work.id}/${plan.revision}` && h("span.saved", { id: "saved" }, icon("check"), "Saved"))),
      card("The same as a command",
        ["Run this beside the orders and line.toml.", plan.by_hand && " Moves made by hand are not part of it.", plan.pinned?.length > 0 && " Pins are not part of it.",
          plan.is_replan && [" It also needs ", h("button.link", { id: "download-earlier", onclick: () => download("earlier-plan.csv") }, "earlier-plan.csv"), "."]],
        h("div.command", h("code", { id: "command" }, plan.command),
          h("button", { onclick: copy }, copied === plan.command ? "Copied" : "Copy")))),
  ];
}
