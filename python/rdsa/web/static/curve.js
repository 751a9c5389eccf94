// The curve of setups against levelness or lateness, on which a plan is chosen.

import { number, svg } from "./dom.js";

const MARGIN = { left: 58, right: 28, top: 30, bottom: 46 };
const LABEL_ROOM = 36;

/** Draw the `search`'s plans. `choose` is given the number of the one that is picked. */
export function curve(search, width, height, choose) {
  const { points, given, own } = search;
  const all = [...points, given, own].filter(Boolean);
  const x = axis(all.map((point) => point.cost), MARGIN.left + 14, width - MARGIN.right, all.every(({ cost }) => Number.isInteger(cost)));
  const y = axis(all.map((point) => point.other), height - MARGIN.bottom - 18, MARGIN.top, false);
  const floor = height - MARGIN.bottom;
  const at = (point) => [x.place(point.cost), y.place(point.other)];
  const hasNotes = points.some((point) => point.note);
  const labelled = spaced(points, at, hasNotes ? 1.8 * LABEL_ROOM : LABEL_ROOM);

  const mark = (point, index) => {
    const [left, top] = at(point);
    const onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Enter: 0, " ": 0 }[event.key];
      const other = points[index + step];
      if (!other) return;
      event.preventDefault();
      document.getElementById(`point-${other.number}`).focus();
      choose(other.number);
    };
    const isEntry = point.chosen || (index === 0 && !points.some((other) => other.chosen));
    return svg("g.point", {
      id: `point-${point.number}`, transform: `translate(${left} ${top})`, class: point.rough ? "rough" : "", role: "radio", tabindex: isEntry ? 0 : -1,
      "aria-checked": point.chosen, "aria-label": point.words, onclick: () => choose(point.number), onkeydown,
    },
    svg("title", point.words), svg("circle.halo", { r: 14 }), svg("circle.dot", { r: point.chosen ? 7.5 : 5 }),
    svg("text", { x: 9, y: point.chosen ? -14 : -10, class: labelled.has(point) ? "" : "spare" }, number(point.cost, 1)),
    point.note && svg("text.excess", { y: 24, class: labelled.has(point) ? "" : "spare" }, point.rough ? `${point.note}?` : point.note));
  };

  return svg("svg.curve", { id: "curve", viewBox: `0 0 ${width} ${height}`, role: "radiogroup", "aria-label": "Plans to choose from" },
    svg("g.grid",
      y.ticks.map((tick) => [
        svg("path", { d: `M${MARGIN.left} ${y.place(tick)}H${width - 8}` }),
        svg("text.left", { x: MARGIN.left - 8, y: y.place(tick) + 4 }, number(tick, 3))]),
      x.ticks.map((tick) => [
        svg("path", { d: `M${x.place(tick)} ${floor}v5` }),
        svg("text", { x: x.place(tick), y: floor + 19 }, number(tick, 2))]),
      svg("path.base", { d: `M${MARGIN.left} ${floor}H${width - 8}` }),
      svg("text.name", { x: (MARGIN.left + width) / 2, y: height - 6 }, search.axes[0]),
      svg("text.name", { transform: `translate(13 ${(floor + MARGIN.top) / 2}) rotate(-90)` }, search.axes[1])),
    svg("polyline", { points: points.map(at).join(" ") }),
    svg("g", given && landmark("given", "List as given", given, at(given), width)),
    svg("g", own && landmark("own", "Your plan", own, at(own), width)),
    svg("g", points.map(mark)));
}

function landmark(kind, label, point, [left, top], width) {
  const isRight = left > width - 210;
  return svg("g.landmark", { id: `${kind}-point`, transform: `translate(${left} ${top})` },
    svg("title", point.words), svg("path", { d: "M0-8 8 0 0 8-8 0z" }),
    svg("text", { x: isRight ? -14 : 14, y: kind === "own" ? -9 : 4, "text-anchor": isRight ? "end" : "start" },
      label, point.note && `, ${point.note}`));
}

// The points whose labels do not collide, the chosen one first.
function spaced(points, at, room) {
  const kept = new Set();
  for (const point of [...points.filter(({ chosen }) => chosen), ...points]) {
    const isNear = (other) =>
      Math.abs(at(other)[0] - at(point)[0]) < room && Math.abs(at(other)[1] - at(point)[1]) < LABEL_ROOM / 2;
    if (![...kept].some(isNear)) kept.add(point);
  }
  return kept;
}

// Levelness falls about as a power of the setups, so a wide range gets a logarithmic scale.
function axis(values, from, to, isWhole) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (least > 0 && most > 3.5 * least) {
    const [low, high] = [Math.log(least / 1.15), Math.log(most * 1.1)];
    const ticks = [];
    for (let power = Math.floor(Math.log10(least)) - 1; 10 ** power <= most; power += 1) {
      ticks.push(...(most > 2000 * least ? [1] : most > 20 * least ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7]).map((step) => step * 10 ** power));
    }
    return {
      ticks: ticks.filter((tick) => Math.log(tick) >= low && Math.log(tick) <= high && (!isWhole || Number.isInteger(tick))),
      place: (value) => from + ((to - from) * (Math.log(value) - low)) / (high - low),
    };
  }
  const rough = (most - least || most || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((n) => n * power >= rough) * power, isWhole ? 1 : 0);
  const first = Math.max(Math.ceil(least / step) - 1, 0);
  const steps = Math.floor(most / step) + 1 - first;
  return {
    ticks: Array.from({ length: steps + 1 }, (_, index) => (first + index) * step),
    place: (value) => from + ((to - from) * (value - first * step)) / (steps * step),
  };
}
