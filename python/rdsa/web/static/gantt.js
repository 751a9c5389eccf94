// An order book as a Gantt board: a row for each line. Only the bars in view are drawn.

import { h, icon, patch } from "./dom.js";
import { isDragging } from "./drag.js";

const HOUR = 3600;
const LABEL_WIDTH = 76;
// A long time in which no line works is drawn this narrow.
const FOLDED_WIDTH = 12;
const LEAST_USUAL_WIDTH = 20;
const SCROLL_EDGE = 40;

let shown = null;
let scale = null;
let drag = null;
let zoom = 1;

/** A plan's lines, each with its bars as objects. */
export function linesOf(plan) {
  plan.laidOut ??= plan.lines.map(({ name, bars, closed }, row) => ({
    name, closed,
    bars: bars.map(([number, order, product, group, changeStart, changeEnd, start, end], index) => ({
      number, order, product, group: plan.groups[group], changeStart, changeEnd, start, end, row, index,
      isLate: end > (plan.due[number] ?? Infinity), isFrozen: changeStart < plan.frozen, isPinned: plan.pinned.includes(order),
    })),
  }));
  return plan.laidOut;
}

export function barOf(plan, number) {
  return linesOf(plan).flatMap(({ bars }) => bars).find((bar) => bar.number === number);
}

/** The empty board. `fillGantt` draws in it. */
export function gantt(onkeydown) {
  return h("div.gantt", {
    id: "gantt", tabindex: 0, role: "listbox", "aria-label": "The orders on their lines", "aria-describedby": "board-help",
    "data-own": true, onscroll: redraw, onkeydown, onpointerdown, onpointermove, onpointerup, onpointercancel: endDrag,
  });
}

/** Draw `plan` with the order numbered `picked`. pick(number) and move(bar, row, index) are called. */
export function fillGantt(state) {
  shown = state;
  scale = scaleOf(state.plan, element().clientWidth - LABEL_WIDTH - 8);
  redraw();
}

export function zoomBy(factor) {
  const box = element();
  const middle = (box.scrollLeft + box.clientWidth / 2) / box.scrollWidth;
  zoom = Math.min(Math.max(zoom * factor, 1 / 64), 64);
  fillGantt(shown);
  box.scrollLeft = middle * box.scrollWidth - box.clientWidth / 2;
}

export function revealOrder(number) {
  const [box, bar] = [element(), barOf(shown.plan, number)];
  if (!bar) return;
  const left = scale.x(bar.start);
  if (left < box.scrollLeft || left > box.scrollLeft + box.clientWidth - LABEL_WIDTH - 40) box.scrollLeft = left - box.clientWidth / 3;
  redraw();
  document.getElementById(`lane-${bar.row}`).scrollIntoView({ block: "nearest" });
}

function element() {
  return document.getElementById("gantt");
}

/** Where each time lies on a board that is at least `room` wide. */
export function scaleOf(plan, room, isFitted = false) {
  const lines = linesOf(plan);
  const overlaps = (some, { closed }) =>
    some.flatMap(([a, b]) => closed.filter(([c, d]) => c < b && d > a).map(([c, d]) => [Math.max(a, c), Math.min(b, d)]));
  const folds = lines.slice(1).reduce(overlaps, lines[0].closed).filter(([begin, end]) => end - begin >= 3 * HOUR);
  const foldWidth = Math.min(FOLDED_WIDTH, room / 5 / (folds.length || 1));
  const open = Math.max(plan.end - folds.reduce((sum, [begin, end]) => sum + end - begin, 0), 1);
  const lengths = lines.flatMap(({ bars }) => bars.map(({ start, end }) => end - start)).sort((a, b) => a - b);
  const fitting = (room - foldWidth * folds.length) / open;
  const usual = Math.max(fitting, LEAST_USUAL_WIDTH / Math.max(lengths[lengths.length >> 1], 60));
  const perSecond = isFitted ? fitting : Math.min(Math.max(usual * zoom, fitting), 2e6 / open);
  const x = (time) => folds.reduce((left, [begin, end]) => {
    const within = Math.min(Math.max(time - begin, 0), end - begin);
    return left + within * (foldWidth / (end - begin) - perSecond);
  }, time * perSecond);
  return { x, perSecond, isFolded: (time) => folds.some(([begin, end]) => time > begin && time <= end - 1) };
}

function redraw() {
  const box = element();
  if (!box || !shown) return;
  const { plan, picked } = shown;
  const [from, to] = [box.scrollLeft - 200, box.scrollLeft + box.clientWidth + 200];
  const span = (tag, begin, end, options = {}, ...content) => {
    const [left, right] = [scale.x(Math.max(begin, 0)), scale.x(Math.min(end, plan.end))];
    const style = { ...options.style, left: `${left}px`, width: `${Math.max(right - left, 2)}px` };
    return right > from && left < to && h(tag, { ...options, style }, content);
  };
  const lines = linesOf(plan);
  const height = lines.length > 4 ? 50 : lines.length > 2 ? 72 : 100;
  const lane = ({ name, bars, closed }, row) => h("div.lane", { id: `lane-${row}`, role: "group", "aria-label": name, style: { height: `${height}px` } },
    h("bdi.line-name", { title: name }, name),
    h("div.track",
      bars.map((bar) => [
        bar.changeEnd > bar.changeStart && span("i.changeover", bar.changeStart, bar.changeEnd, { title: "Changeover" }),
        span("div.bar", bar.start, bar.end, barOptions(bar), ...barContent(bar, height)),
        bar.number === picked && plan.due[picked] < plan.end && span("i.due", plan.due[picked], plan.due[picked])]),
      closed.map(([begin, end]) => span("i.stop", begin, end)),
      plan.frozen > 0 && span("i.frozen-time", 0, plan.frozen),
      drag?.target?.row === row && span("i.landing", drag.target.time, drag.target.time)));
  const step = [0.25, 0.5, 1, 2, 3, 6, 12, 24].find((hours) => hours * HOUR * scale.perSecond > 46) ?? 24;
  const days = plan.days.map(([begin, name], index) => {
    const end = plan.days[index + 1]?.[0] ?? plan.end;
    const hours = Array.from({ length: Math.ceil(24 / step) - 1 }, (_, n) => (n + 1) * step);
    return scale.x(end) > from && scale.x(begin) < to && [
      scale.x(end) - scale.x(Math.max(begin, 0)) > 30 && span("span.day", begin, end, {}, h("b", name)),
      hours.map((hour) => {
        const time = begin + hour * HOUR;
        const text = `${Math.floor(hour)}`.padStart(2, "0") + ":" + `${(hour % 1) * 60}`.padStart(2, "0");
        const hasRoom = !scale.isFolded(time + 1) && !scale.isFolded(time + 30 / scale.perSecond) && scale.x(plan.end) - scale.x(time) > 34;
        return time >= 0 && hasRoom && span("span.hour", time, time, {}, text);
      })];
  });
  patch(box, [h("div.chart", { role: "presentation", style: { width: `${scale.x(plan.end) + LABEL_WIDTH + 6}px` } },
    h("div.lane.times", { "aria-hidden": true }, h("span.line-name"), h("div.track", days)), lines.map(lane))]);
  box.setAttribute("aria-activedescendant", picked ? `order-${picked}` : "");
}

function barOptions({ number, order, product, group, isLate, isFrozen, isPinned }) {
  const isPicked = number === shown.picked;
  return {
    role: "option", "aria-selected": isPicked, "data-number": number, "data-order": order, id: isPicked ? `order-${number}` : null,
    title: [order, product, isLate && "late", isFrozen && "frozen", isPinned && "pinned"].filter(Boolean).join(", "),
    class: [isLate && "late", isPicked && drag?.moving && "lifted"].filter(Boolean).join(" "),
    style: { "--paint": group.colour, "--ink": group.ink },
  };
}

function barContent({ number, order, product, start, end, isLate, isPinned }, height) {
  const width = scale.x(end) - scale.x(start);
  const isUpright = width < 66 && height > 60;
  return [
    width > (isUpright ? 11 : 30) && h("span.words", { class: isUpright ? "upright" : "" },
      h("b", h("bdi", order)), !isUpright && product !== order && h("bdi", product)),
    isPinned && h("span.pin", icon("pin")),
    (isLate || shown.plan.broken.includes(number)) && h("span.mark", "!"),
  ];
}

function onpointerdown(event) {
  const number = Number(event.target.closest(".bar")?.dataset.number);
  if (!number || event.button) return;
  const bar = barOf(shown.plan, number);
  // A finger on a bar that is not picked yet scrolls the board.
  const canMove = !bar.isFrozen && (number === shown.picked || event.pointerType !== "touch");
  drag = canMove ? { x: event.clientX, y: event.clientY, bar, moving: false, target: null } : null;
  shown.pick(number);
}

function onpointermove(event) {
  if (!drag) return;
  if (!event.buttons) return endDrag();
  if (isDragging(drag, event, element(), scrollAtEdge)) aim(event);
}

function aim({ clientX, clientY }) {
  const tracks = [...element().querySelectorAll("[role=group] > .track")].map((track) => track.getBoundingClientRect());
  const row = tracks.findIndex(({ top, bottom }) => clientY >= top && clientY <= bottom);
  Object.assign(drag, { clientX, clientY, target: null });
  if (row >= 0) {
    const others = linesOf(shown.plan)[row].bars.filter(({ number }) => number !== drag.bar.number);
    const index = others.filter(({ start, end, isFrozen }) => isFrozen || (scale.x(start) + scale.x(end)) / 2 < clientX - tracks[row].left).length;
    drag.target = { row, index, time: others[index - 1]?.end ?? 0 };
  }
  redraw();
}

function scrollAtEdge() {
  if (!drag?.moving) return;
  const box = element();
  const { left, right, top, bottom } = box.getBoundingClientRect();
  const push = (at, low, high) => (Math.max(at - high, 0) - Math.max(low - at, 0)) / 3;
  const [across, down] = [push(drag.clientX, left + LABEL_WIDTH + SCROLL_EDGE, right - SCROLL_EDGE), push(drag.clientY, top + SCROLL_EDGE, bottom - 10)];
  if (across || down) {
    box.scrollBy(across, down);
    aim(drag);
  }
  requestAnimationFrame(scrollAtEdge);
}

function onpointerup() {
  const { bar, target } = drag ?? {};
  endDrag();
  if (target) shown.move(bar, target.row, target.index);
}

function endDrag() {
  drag = null;
  redraw();
}
