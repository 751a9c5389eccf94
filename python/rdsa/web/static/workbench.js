// What the boards of both kinds of line have beside them: search, undo, findings and replanning.

import { counted, h, icon } from "./dom.js";
import { checkbox, chooser, count, refusal, select } from "./fields.js";
import { findings } from "./figures.js";
import { go } from "./place.js";
import { act, read, refuse, upload, work } from "./work.js";

/** What the server has told of the picked unit or order. */
let told = { key: null, cells: [] };
let sought = "";

/** Ask after the unit or the order `number`, unless that is known. */
export function askAfter(number) {
  const key = number && `${work.view.plan.revision}/${number}`;
  if (!key || key === told.key) return;
  told.key = key;
  read(`cells/${number}`).then((answer) => {
    if (!answer || told.key !== key) return;
    told = { key, ...answer };
    work.onchange();
  });
}

export function cells() {
  return h("div.cells", h("table.pairs", told.cells.map(([column, cell]) => h("tr", h("th", column), h("td", cell)))));
}

/** The heading. Search looks among `names()`, as [number, text], from `current` on. */
export function heading(help, names, current, visit) {
  const { plan } = work.view;
  const onsubmit = (event) => {
    event.preventDefault();
    const wanted = sought.trim().toLowerCase();
    const found = names().filter(([, text]) => text.toLowerCase().includes(wanted));
    const exact = found.filter(([, text]) => text.toLowerCase().startsWith(`${wanted}\n`));
    const numbers = (exact.length ? exact : found).map(([number]) => number);
    if (!numbers.length) refuse("", `No order or model has “${sought.trim()}” in its name.`);
    else if (wanted) visit(numbers[(numbers.indexOf(current) + 1) % numbers.length]);
  };
  return h("div.heading",
    h("div", h("h1", "Adjust the plan"), h("p.lead", { id: "board-help" }, help)),
    h("div.row",
      h("form.row", { role: "search", onsubmit },
        h("input", { id: "find", type: "text", value: sought, placeholder: "Find an order", "aria-label": "Find an order", autocomplete: "off", oninput: (event) => { sought = event.target.value; } }),
        h("button.square", { "aria-label": "Find the next", title: "Find the next" }, icon("search"))),
      h("button", { id: "undo", disabled: !plan.can_undo, onclick: () => act("undo") }, icon("undo"), "Undo"),
      h("button", { id: "redo", disabled: !plan.can_redo, onclick: () => act("redo") }, icon("redo"), "Redo")));
}

addEventListener("keydown", (event) => {
  const isCommand = (event.ctrlKey || event.metaKey) && !event.target.matches("input[type=text]");
  const key = event.key.toLowerCase();
  if (!isCommand || !document.getElementById("step-adjust") || !["z", "y"].includes(key)) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
});

export function findingsCard(plan, visit) {
  if (!plan.finding_count) {
    return h("section.card.fine", { id: "checks" }, h("h2", icon("check"), plan.lines ? "No order is late" : "No rule is broken"));
  }
  return h("section.card", { id: "checks" }, h("h2", `${counted(plan.finding_count, plan.lines ? "order" : "place")} to look at`),
    findings("findings", plan.findings, plan.finding_count, visit));
}

/** Freeze until the picked order ends. */
export function freezeAfterPicked() {
  return act("freeze-until", { time: told.end }, "freeze");
}

/** `freezing` holds the controls that freeze, and `isFixed` says whether anything is kept in place. */
export function replanCard(plan, freezing, isFixed) {
  const replan = async () => {
    if (await act("replan", {}, "replan")) go("choose");
  };
  const load = async ([file]) => (await upload("changed", file, "replan")) && replan();
  const { changed } = work.view.files;
  const columns = work.view.table.columns.map(({ name }) => name);
  return h("section.card", { id: "replan-card" }, h("h2", "Replan"), freezing, refusal("freeze"),
    !plan.lines && h("label.sentence", { title: "Leave this empty to let them move freely." },
      "Move orders by at most", count("stay_within", { class: "tiny", placeholder: "any" }), "places"),
    changed && h("div.attachment", icon("file"), h("bdi", changed),
      h("button.quiet.square", { "aria-label": `Remove ${changed}`, onclick: () => act("remove", { role: "changed" }) }, icon("close"))),
    refusal("replan"),
    changed && [
      checkbox("remaining", "It leaves out the frozen orders"),
      h("label.sentence", "Match orders by", select("identity", [["", "Find it for me"], ...columns]))],
    h("div.row",
      !changed && chooser("file-changed", "Load the changed orders", load),
      (changed || isFixed) && h("button.primary", { id: "replan", onclick: replan }, "Replan")));
}
