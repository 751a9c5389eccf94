// Step 4: change the plan by hand, on the board for its kind of line.

import { h } from "../dom.js";
import { act, work } from "../work.js";
import * as orders from "./adjust-orders.js";
import * as units from "./adjust-units.js";

export const title = "Adjust";
export const invitation = "Adjust by hand";

/** The plan on show, and the one that it replaced. */
let [latest, before] = [null, null];

export function isOpen(view) {
  return Boolean(view.plan) && !view.plan.outdated;
}

// The plan must hold still while it is worked on.
export function entered() {
  if (work.view.search.improving) act("stop");
}

export function status() {
  const { change, measures } = work.view.plan;
  const differences = measures.flatMap(({ key, name, text }) => {
    const was = before?.measures.find((measure) => measure.key === key)?.text ?? text;
    return was === text ? [] : `${name} ${was} → ${text}`;
  });
  return change && [change, " ", h("b", differences.join(" · "))];
}

export function draw() {
  const { plan } = work.view;
  if (plan.revision !== latest?.revision) [before, latest] = [latest, plan];
  return (plan.lines ? orders : units).draw();
}

export function drawn() {
  (work.view.plan.lines ? orders : units).drawn();
}
