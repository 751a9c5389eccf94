// The sequence as tiles that can be picked and moved. Only the rows in view are drawn.

import { h, icon, number, patch } from "./dom.js";
import { isDragging } from "./drag.js";

export const PER_ROW = 10;
const ROW_HEIGHT = 62;
const SPARE_ROWS = 2;
const SCROLL_EDGE = 36;

let shown = null;
let drag = null;

/** The empty board. `fill` draws in it. */
export function board(onkeydown) {
  return h("div.board", {
    id: "board", tabindex: 0, role: "listbox", "aria-label": "The sequence", "aria-multiselectable": true,
    "aria-describedby": "board-help", "data-own": true,
    onscroll: redraw, onkeydown, onpointerdown, onpointermove, onpointerup, onpointercancel: endDrag,
    ondblclick: (event) => {
      const position = under(event)?.position;
      if (position) shown.pickRun(position);
    },
  });
}

/**
 * Draw `plan` with `picked` ({first, length}) marked. The other members of `state` are called
 * with what the user does: pick(position, extend), pickRun(position), move(to) and scrolled().
 */
export function fill(state) {
  shown = { ...state, broken: new Set(state.plan.broken), priced: new Set(state.plan.priced) };
  redraw();
}

/** The first and the last position in view. */
export function inView() {
  const { scrollTop, clientHeight } = element();
  const last = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) * PER_ROW;
  return [Math.floor(scrollTop / ROW_HEIGHT) * PER_ROW + 1, Math.min(last, shown.plan.sequence.length)];
}

/** Scroll no more than is needed to show a position, or else to put it in the middle. */
export function reveal(position, centred = false) {
  const box = element();
  const top = Math.floor((position - 1) / PER_ROW) * ROW_HEIGHT;
  if (centred) box.scrollTop = top - (box.clientHeight - ROW_HEIGHT) / 2;
  else box.scrollTop = Math.min(top, Math.max(box.scrollTop, top + ROW_HEIGHT + 8 - box.clientHeight));
  redraw();
}

function element() {
  return document.getElementById("board");
}

function redraw() {
  const box = element();
  if (!box || !shown) return;
  const { plan, picked } = shown;
  const rowCount = Math.ceil(plan.sequence.length / PER_ROW);
  const first = Math.max(Math.floor(box.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
  const last = Math.min(Math.ceil((box.scrollTop + Math.max(box.clientHeight, box.firstChild ? 0 : innerHeight)) / ROW_HEIGHT) + SPARE_ROWS, rowCount);
  const sheet = box.firstChild ?? box.appendChild(h("div.sheet", { role: "presentation" }));
  sheet.style.height = `${rowCount * ROW_HEIGHT + 6}px`;
  const [rows, contents] = [[], []];
  for (let row = first; row < last; row += 1) {
    const start = row * PER_ROW + 1;
    const length = Math.min(PER_ROW, plan.sequence.length - start + 1);
    const units = Array.from({ length }, (_, offset) => describe(start + offset));
    // Most changes leave most rows as they are, and building them is what takes the time.
    const content = JSON.stringify([plan.row_times[row], units]);
    const old = document.getElementById(`row-${row}`);
    rows.push(old?.content === content ? old : h("div.tiles", { id: `row-${row}`, role: "presentation", style: { top: `${row * ROW_HEIGHT}px` } },
      h("div.margin", { "aria-hidden": true }, h("b", number(start)), plan.row_times[row]), units.map(tile)));
    contents.push(content);
  }
  patch(sheet, rows);
  contents.forEach((content, index) => { sheet.children[index].content = content; });
  if (picked) box.setAttribute("aria-activedescendant", `unit-${picked.first}`);
  else box.removeAttribute("aria-activedescendant");
  shown.scrolled();
}

function isPicked(position) {
  const { picked } = shown;
  return Boolean(picked) && position >= picked.first && position < picked.first + picked.length;
}

function describe(position) {
  const { plan, broken, priced } = shown;
  const model = plan.models[plan.sequence[position - 1]];
  const isFrozen = position <= plan.frozen;
  const classes = [
    isFrozen && "frozen",
    drag?.moving && isPicked(position) && "lifted",
    drag?.target?.position === position && (drag.target.after ? "drop-after" : "drop-before"),
  ];
  return {
    position, model, isFrozen, classes, group: plan.groups[model.group], order: plan.orders[position - 1], options: plan.options[position - 1],
    selected: isPicked(position), mark: broken.has(position) ? "hard" : priced.has(position) ? "soft" : "",
  };
}

function tile({ position, model, group, order, options, isFrozen, selected, mark, classes }) {
  const words = [`Position ${position}`, order, model.name, options, isFrozen && "frozen", mark && "needs a look"];
  return h("div.tile", {
    id: `unit-${position}`, role: "option", "aria-selected": selected, "data-position": position,
    title: words.filter(Boolean).join(", "), class: classes.filter(Boolean).join(" "),
    style: { "--paint": group.colour, "--ink": group.ink },
  },
  h("span.place", `${position}`, options && h("bdi.options", options), isFrozen && icon("lock")),
  h("bdi.name", model.short),
  // Order numbers differ at their ends, so it is the start that is cut off.
  h("span.order", h("bdi", order)),
  mark && h("span.mark", { class: mark }, "!"));
}

function under(event) {
  const found = document.elementFromPoint(event.clientX, event.clientY)?.closest(".tile");
  if (!found) return null;
  const { left, width } = found.getBoundingClientRect();
  return { position: Number(found.dataset.position), after: event.clientX > left + width / 2 };
}

function onpointerdown(event) {
  const position = under(event)?.position;
  if (!position || event.button) return;
  const wasPicked = isPicked(position);
  // A finger on a tile that is not picked yet scrolls the board.
  const canMove = position > shown.plan.frozen && (wasPicked || event.pointerType !== "touch");
  drag = { x: event.clientX, y: event.clientY, position, canMove, moving: false, target: null };
  if (!wasPicked && !event.shiftKey && event.pointerType !== "touch") shown.pick(position, false);
}

function onpointermove(event) {
  if (!drag?.canMove) return;
  if (!event.buttons) return endDrag();
  if (isDragging(drag, event, element(), scrollAtEdge)) aim(event);
}

function aim({ clientX, clientY }) {
  const target = under({ clientX, clientY });
  const isOpen = target && target.position + target.after > shown.plan.frozen;
  Object.assign(drag, { clientX, clientY, target: isOpen ? target : null });
  redraw();
}

function scrollAtEdge() {
  if (!drag?.moving) return;
  const box = element();
  const { top, bottom } = box.getBoundingClientRect();
  const push = Math.max(drag.clientY - bottom + SCROLL_EDGE, 0) - Math.max(top + SCROLL_EDGE - drag.clientY, 0);
  if (push) {
    box.scrollTop += push / 3;
    aim(drag);
  }
  requestAnimationFrame(scrollAtEdge);
}

function onpointerup(event) {
  if (!drag) return;
  const { moving, target, position } = drag;
  endDrag();
  if (!moving) shown.pick(position, event.shiftKey);
  else if (target && !isPicked(target.position)) {
    const gap = target.position + target.after;
    shown.move(gap > shown.picked.first ? gap - shown.picked.length : gap);
  }
}

function endDrag() {
  drag = null;
  redraw();
}
