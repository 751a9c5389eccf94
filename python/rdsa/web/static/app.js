// The frame of the page: the five steps, and the way from one to the next.

import { open, quit, refuse, work } from "./work.js";
import { h, icon, patch } from "./dom.js";
import { refusal } from "./fields.js";
import { go, place } from "./place.js";
import * as adjust from "./steps/adjust.js";
import * as choose from "./steps/choose.js";
import * as download from "./steps/download.js";
import * as orders from "./steps/orders.js";
import * as rules from "./steps/rules.js";

const STEPS = { orders, rules, choose, adjust, download };
const NAMES = Object.keys(STEPS);
const root = document.getElementById("app");
let entered = null;

function draw() {
  if (work.hasQuit) {
    return patch(root, [h("main", { id: "closed" }, h("section.card.empty", h("h1", "rdsa has stopped"),
      h("p", "You can close this tab. Your work is under Recent work when you start rdsa again.")))]);
  }
  const wanted = place();
  const name = STEPS[wanted]?.isOpen(work.view) ? wanted : NAMES.findLast((n) => isBefore(n, wanted)) ?? "orders";
  const step = STEPS[name];
  if (name !== wanted) history.replaceState(null, "", `#${name}`);
  const isNew = name !== entered;
  entered = name;
  document.title = work.view.files.orders ? `${work.view.files.orders} · rdsa` : "rdsa: plan the line";
  const main = h("main", { id: `step-${name}`, tabindex: -1, "aria-busy": work.waiting > 0 }, unsaved(), refusal(""), step.draw());
  patch(root, [header(name), work.lost && lost(), main, footer(name)].filter(Boolean));
  step.drawn?.();
  if (isNew) {
    scrollTo(0, 0);
    root.querySelector("main").focus({ preventScroll: true });
    step.entered?.();
  }
}

// Most answers come at once, and a whole redraw before them would only hold them up.
function showWaiting() {
  root.querySelector("header").classList.add("waiting");
  root.querySelector("main").setAttribute("aria-busy", true);
}

function isBefore(name, wanted) {
  return NAMES.indexOf(name) < NAMES.indexOf(wanted) && STEPS[name].isOpen(work.view);
}

function header(current) {
  const tab = (name, index) =>
    h("button", {
      disabled: !STEPS[name].isOpen(work.view),
      "aria-current": name === current ? "step" : null,
      onclick: () => go(name),
    }, h("span.count", { "aria-hidden": true }, `${index + 1}`), STEPS[name].title);
  return h("header", { id: "top", class: work.waiting ? "waiting" : "" },
    h("div.brand", h("img", { src: "static/icon.svg", alt: "" }), "rdsa"),
    h("nav", { "aria-label": "Steps" }, NAMES.map(tab)),
    h("button.quiet", { id: "quit", title: "Stop rdsa. Your work is kept.", onclick: quit }, "Quit"));
}

function footer(current) {
  if (!work.view.files.orders) return null;
  const index = NAMES.indexOf(current);
  const [back, next] = [NAMES[index - 1], NAMES[index + 1]];
  // A click that follows typing must wait until the server has checked what was typed.
  const onward = async () => {
    while (work.waiting) await new Promise((resolve) => setTimeout(resolve, 20));
    if (STEPS[next].isOpen(work.view)) go(next);
    else document.querySelector(".error")?.scrollIntoView({ block: "center", behavior: "smooth" });
  };
  return h("footer", { id: "bottom" }, h("div",
    back && h("button.quiet", { onclick: () => go(back) }, icon("left"), "Back"),
    h("span.status", STEPS[current].status?.()),
    STEPS[current].shortcut?.(),
    next && h("button.primary", { id: "next", "aria-disabled": !STEPS[next].isOpen(work.view), onclick: onward },
      STEPS[next].invitation, icon("right"))));
}

function lost() {
  return h("p.lost", { id: "lost", role: "alert" },
    "rdsa is not running any more. Start it again: your work is then under Recent work.");
}

function unsaved() {
  const reason = work.view.unsaved;
  return reason && h("p.error", { id: "unsaved", role: "alert" }, `This work is not saved, so download the plan before you quit. ${reason}`);
}

// A file that misses its target must not replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (!event.dataTransfer.files.length) return;
  if (entered === "orders") orders.take(event.dataTransfer.files);
  else refuse("", "To plan another file, drop it on step 1, Orders.");
});

try {
  await open();
  if (work.lost) throw new Error("The server does not answer.");
  work.onchange = draw;
  work.onwait = showWaiting;
  addEventListener("hashchange", () => {
    work.refusal = null;
    draw();
  });
  addEventListener("resize", draw);
  draw();
  orders.recall();
} catch (error) {
  patch(root, [lost()]);
  throw error;
}
