// A plan's figures, its strip of colours, and the rules that it breaks.

import { h, number } from "./dom.js";
import { swatch } from "./fields.js";
import { linesOf, scaleOf } from "./gantt.js";

/** The figures that a planner knows, each beside the list as given. */
export function figures(plan) {
  return h("dl.figures", { id: "figures", "aria-live": "polite" }, plan.measures.map((measure) =>
    h("div", { id: `figure-${measure.key}`, class: measure.alarming ? "bad" : "", title: measure.meaning },
      h("dt", measure.name),
      h("dd.value", measure.text, h("span.trend", { class: measure.trend, "aria-hidden": true })),
      measure.given !== null && h("dd.given", { class: measure.trend }, `as given ${measure.given}`))));
}

export function strip(id, label) {
  return h("canvas.strip", { id, role: "img", "aria-label": label, "data-own": true });
}

/** Paint a sequence of the plan's models, or without one its lines, on the canvas `id`, unless it is there already. */
export function paint(id, plan, sequence, marks = []) {
  const canvas = document.getElementById(id);
  const picture = `${plan.revision} ${innerWidth} ${devicePixelRatio}`;
  if (!canvas || canvas.picture === picture) return;
  canvas.picture = picture;
  const scale = devicePixelRatio;
  const width = (canvas.width = Math.round(canvas.clientWidth * scale));
  const height = (canvas.height = Math.round(canvas.clientHeight * scale));
  const context = canvas.getContext("2d");
  const top = 7 * scale;
  if (!sequence) return paintLines(context, plan, width, top, height - top);
  const step = width / sequence.length;
  sequence.forEach((model, index) => {
    const [left, right] = [Math.round(index * step), Math.round((index + 1) * step)];
    if (left === right) return;
    context.fillStyle = plan.groups[plan.models[model].group].colour;
    context.fillRect(left, top, right - left - (step > 7 * scale ? 1 : 0), height - top);
  });
  context.fillStyle = "#b3261e";
  for (const position of marks) {
    const x = (position - 0.5) * step;
    context.fill(new Path2D(`M${x} ${top - 1}l${-4 * scale} ${1 - top}h${8 * scale}z`));
  }
}

function paintLines(context, plan, width, top, height) {
  const { x } = scaleOf(plan, width, true);
  const pitch = height / plan.lines.length;
  for (const { start, end, row, group, isLate } of linesOf(plan).flatMap(({ bars }) => bars)) {
    context.fillStyle = group.colour;
    context.fillRect(x(start), top + row * pitch, x(end) - x(start), 0.8 * pitch);
    context.fillStyle = "#b3261e";
    if (isLate) context.fillRect(x(start), top + (row + 0.85) * pitch, x(end) - x(start), 0.1 * pitch);
  }
}

const MOST_IN_LEGEND = 24;

export function legend(plan) {
  const hidden = plan.groups.length - MOST_IN_LEGEND;
  return h("ul.legend",
    plan.groups.slice(0, MOST_IN_LEGEND).map(({ name, colour }) => h("li", swatch(colour), h("bdi", name))),
    hidden > 0 && h("li", `and ${number(hidden)} more`));
}

/** Some of `count` messages. With `visit`, each that has a position is a button that leads there. */
export function findings(id, items, count, visit) {
  return h("ul.findings", { id },
    items.map(({ position, message, hard }) =>
      h("li", { class: hard ? "hard" : "" }, visit && position ? h("button", { onclick: () => visit(position) }, message) : message)),
    count > items.length && h("li.more", `And ${number(count - items.length)} more.`));
}
