// Step 4 for an order book: move and pin orders, freeze what is made, and replan.

import { h, icon } from "../dom.js";
import { refusal, swatch } from "../fields.js";
import { figures, legend } from "../figures.js";
import { barOf, fillGantt, gantt, linesOf, revealOrder, zoomBy } from "../gantt.js";
import { act, work } from "../work.js";
import { askAfter, cells, findingsCard, freezeAfterPicked, heading, replanCard } from "../workbench.js";

/** The number of the picked order. */
let picked = null;
let typedTime = null;
/** Keys are taken in turn, each on the plan that the one before has left. */
let keys = Promise.resolve();

export function draw() {
  const { plan } = work.view;
  const bar = barOf(plan, picked);
  const names = () => linesOf(plan).flatMap(({ bars }) => bars.map(({ number, order, product }) => [number, `${order}\n${product}`]));
  const help = ["Drag an order along its line or to another. Keys: arrows pick, ", h("kbd", "Shift"), " + arrows move, ", h("kbd", "P"), " pins."];
  const zoom = (name, label, factor) => h("button.square", { "aria-label": label, title: label, onclick: () => zoomBy(factor) }, icon(name));
  const key = (kind, text) => h("li", h("i.swatch", { class: kind }), text);
  return [
    heading(help, names, picked, visit),
    figures(plan),
    h("section.card", { id: "lines" }, gantt(onkeydown),
      h("div.row", legend(plan), h("ul.legend", key("changeover", "changeover"), key("stop", "line stopped"), key("late", "late")),
        zoom("minus", "Show more time", 1 / 1.6), zoom("plus", "Show more detail", 1.6))),
    h("div.thirds", pickedCard(bar), findingsCard(plan, visit), replanCard(plan, freezing(plan), plan.frozen || plan.pinned.length > 0)),
  ];
}

export function drawn() {
  const { plan } = work.view;
  if (!barOf(plan, picked)) picked = null;
  fillGantt({ plan, picked, pick, move });
  askAfter(picked);
}

function pick(number) {
  picked = number;
  work.refusal = null;
  work.onchange();
}

function visit(number) {
  pick(number);
  revealOrder(number);
}

async function move(bar, row, index) {
  if (row === bar.row && index === bar.index) return;
  if (await act("move-order", { order: bar.order, line: work.view.plan.lines[row].name, to: index + 1 }, "move")) revealOrder(bar.number);
}

/** Go from the picked order along its line or across the lines, and take it along if `isMove`. */
function step(along, across, isMove) {
  const lines = linesOf(work.view.plan);
  const bar = barOf(work.view.plan, picked);
  if (!bar) return visit(lines.flatMap(({ bars }) => bars)[0].number);
  const row = bar.row + across;
  if (!lines[row]) return;
  const { bars } = lines[row];
  const wanted = across ? bars.filter(({ start, isFrozen }) => start < bar.start || (isMove && isFrozen)).length : bar.index + along;
  const first = isMove && !bar.isFrozen ? bars.filter(({ isFrozen }) => isFrozen).length : 0;
  const index = Math.max(Math.min(wanted, bars.length - (isMove && across ? 0 : 1)), first);
  return isMove ? move(bar, row, index) : bars[index] && visit(bars[index].number);
}

function pin() {
  return picked && act("pin", { order: barOf(work.view.plan, picked).order }, "move");
}

function onkeydown(event) {
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1], Home: [-Infinity, 0], End: [Infinity, 0] }[event.key];
  const action = way ? () => step(...way, event.shiftKey) : { KeyP: pin, Escape: () => pick(null) }[event.code];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  keys = keys.then(action);
}

function pickedCard(bar) {
  if (!bar) return h("section.card", { id: "picked" }, h("h2", "Nothing is picked"), h("p.hint", "Pick an order to see its times, to move it or to pin it."));
  const arrow = (side, label, along) => h("button.square", { "aria-label": label, title: label, onclick: () => step(along, 0, true) }, icon(side));
  return h("section.card", { id: "picked" },
    h("div.row", h("h2", swatch(bar.group.colour), h("bdi", bar.order)),
      bar.isFrozen ? h("span.hint", "Frozen") : [
        arrow("left", "One earlier", -1), arrow("right", "One later", 1),
        h("button", { id: "pin", title: "A pinned order keeps its line and its time.", onclick: pin }, icon("pin"), bar.isPinned ? "Unpin" : "Pin"),
        h("button", { id: "freeze-here", title: "Freeze until this order ends", onclick: freezeAfterPicked }, icon("lock"), "Freeze")]),
    refusal("move"), cells());
}

function freezing(plan) {
  const freeze = (time) => {
    typedTime = null;
    act("freeze-until", { time }, "freeze");
  };
  const onsubmit = (event) => {
    event.preventDefault();
    freeze(event.target.querySelector("input").value.trim());
  };
  return h("form.sentence", { onsubmit }, h("label", { for: "frozen-until" }, "Freeze until"),
    h("input", { id: "frozen-until", type: "text", autocomplete: "off", placeholder: plan.start, value: typedTime ?? plan.frozen_at, oninput: (event) => { typedTime = event.target.value; } }),
    h("button", { id: "freeze" }, "Freeze"),
    plan.frozen > 0 && h("button.link", { type: "button", onclick: () => freeze("") }, "Unfreeze"));
}
