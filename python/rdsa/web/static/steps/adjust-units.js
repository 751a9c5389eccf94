// Step 4 for a paced line: move units by hand, freeze what is built, and replan.

import { PER_ROW, board, fill, inView, reveal } from "../board.js";
import { counted, h, icon, number } from "../dom.js";
import { refusal, swatch } from "../fields.js";
import { figures, legend, paint, strip } from "../figures.js";
import { act, refuse, work } from "../work.js";
import { askAfter, cells, findingsCard, heading, replanCard } from "../workbench.js";

/** The units that are picked: {first, length}. */
let picked = null;
/** What is typed in the two position fields. */
const typed = { to: "", frozen: null };

export function draw() {
  const { plan } = work.view;
  if (picked && picked.first + picked.length - 1 > plan.sequence.length) picked = null;
  const names = () => plan.sequence.map((model, index) => [index + 1, `${plan.orders[index]}\n${plan.models[model].name}`]);
  const help = ["Drag a unit, or double-click for its whole run. Keys: arrows pick, ", h("kbd", "R"), " takes the run, ", h("kbd", "Shift"), " + arrows move it."];
  return [
    heading(help, names, picked?.first, visit),
    figures(plan),
    h("div.split", { id: "workbench" },
      h("section.card", { id: "sequence" },
        h("div.overview", { onclick: jump }, strip("overview", "The whole plan"), h("i", { id: "window", "data-own": true })),
        board(onkeydown), legend(plan)),
      h("div.side", pickedCard(plan), findingsCard(plan, visit), replanCard(plan, freezing(plan), plan.frozen > 0))),
  ];
}

export function drawn() {
  const { plan } = work.view;
  paint("overview", plan, plan.sequence, plan.broken);
  fill({ plan, picked, pick, pickRun, move, scrolled });
  askAfter(picked?.first);
}

function visit(position) {
  pick(position, false);
  reveal(position, true);
}

function scrolled() {
  const [first, last] = inView();
  const units = work.view.plan.sequence.length;
  Object.assign(document.getElementById("window").style, {
    left: `${(100 * (first - 1)) / units}%`,
    width: `${(100 * (last - first + 1)) / units}%`,
    display: last - first + 1 < units ? "block" : "none",
  });
}

function jump(event) {
  const { left, width } = event.currentTarget.getBoundingClientRect();
  reveal(Math.ceil(((event.clientX - left) / width) * work.view.plan.sequence.length), true);
}

function pick(position, extend) {
  const ends = extend && picked ? [picked.first, picked.first + picked.length - 1, position] : [position];
  picked = { first: Math.min(...ends), length: Math.max(...ends) - Math.min(...ends) + 1 };
  work.refusal = null;
  work.onchange();
}

function pickRun(position) {
  const { sequence, models, frozen } = work.view.plan;
  const group = (at) => models[sequence[at - 1]]?.group;
  let [first, last] = [position, position];
  while (first - 1 !== frozen && group(first - 1) === group(position)) first -= 1;
  while (last !== frozen && group(last + 1) === group(position)) last += 1;
  picked = { first, length: last - first + 1 };
  work.onchange();
}

// The pick goes ahead at once, so that keys pressed in a row each move the same units.
async function move(to) {
  const from = picked;
  if (to === from.first) return;
  picked = { ...from, first: to };
  if (await act("move", { ...from, to }, "move")) reveal(picked.first);
  else {
    picked = from;
    work.onchange();
  }
}

function shift(step) {
  const { sequence, frozen } = work.view.plan;
  const earliest = picked.first > frozen ? frozen + 1 : 1;
  move(Math.min(Math.max(picked.first + step, earliest), sequence.length - picked.length + 1));
}

function onkeydown(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const units = work.view.plan.sequence.length;
  const step = {
    ArrowLeft: -1, ArrowRight: 1, ArrowUp: -PER_ROW, ArrowDown: PER_ROW,
    PageUp: -5 * PER_ROW, PageDown: 5 * PER_ROW, Home: -units, End: units,
  }[event.key];
  if (step && event.shiftKey && picked) shift(step);
  else if (step) {
    const from = !picked ? inView()[0] - step : step > 0 ? picked.first + picked.length - 1 : picked.first;
    pick(Math.min(Math.max(from + step, 1), units), false);
    reveal(picked.first);
  } else if (event.code === "KeyR" && picked) pickRun(picked.first);
  else if (event.key === "Escape") {
    picked = null;
    work.onchange();
  } else return;
  event.preventDefault();
}

function positionForm(name, value, before, button, place, submit) {
  const onsubmit = (event) => {
    event.preventDefault();
    const text = event.target.querySelector("input").value.replace(/[\s,]/g, "");
    if (/^\d{1,9}$/.test(text)) submit(Number(text));
    else refuse(place, "Type a position, such as 12.");
  };
  const oninput = (event) => { typed[name] = event.target.value; };
  return h("form.sentence", { id: `form-${name}`, onsubmit }, h("label", { for: `position-${name}` }, before),
    h("input.short", { id: `position-${name}`, type: "text", inputmode: "numeric", autocomplete: "off", value, oninput }), button);
}

function pickedCard(plan) {
  if (!picked) {
    return h("section.card", { id: "picked" }, h("h2", "Nothing is picked"), h("p.hint", "Pick a unit to see its order and to move it."));
  }
  const { first, length } = picked;
  const group = plan.groups[plan.models[plan.sequence[first - 1]].group];
  const name = length > 1 ? `Positions ${number(first)}–${number(first + length - 1)}` : `Position ${number(first)}`;
  const arrow = (side, label, step) =>
    h("button.square", { "aria-label": label, title: label, onclick: () => shift(step) }, icon(side));
  return h("section.card", { id: "picked" },
    h("h2", swatch(group.colour), name),
    length > 1 ? h("p.hint", counted(length, "unit")) : cells(),
    first <= plan.frozen ? h("p.hint", "This is frozen, so it stays where it is.") : [
      h("div.row", arrow("left", "One earlier", -1), arrow("right", "One later", 1),
        h("button", { id: "whole-run", onclick: () => pickRun(first) }, "Whole run"),
        h("button", { id: "freeze-here", title: "Freeze up to here", onclick: () => freeze(first + length - 1) }, icon("lock"), "Freeze")),
      positionForm("to", typed.to, "Move to position", h("button", "Move"), "move", move),
    ],
    refusal("move"));
}

function freeze(count) {
  typed.frozen = null;
  act("freeze", { count }, "freeze");
}

function freezing(plan) {
  return [
    positionForm("frozen", typed.frozen ?? `${plan.frozen || ""}`, "Freeze up to", h("button", { id: "freeze" }, icon("lock"), "Freeze"), "freeze", freeze),
    plan.frozen > 0 && h("p.hint", `The first ${counted(plan.frozen, "unit")} will stay in place. `,
      h("button.link", { onclick: () => freeze(0) }, "Unfreeze")),
  ];
}
