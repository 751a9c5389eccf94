// Step 3: watch the search, and choose a plan on the curve.

import { curve } from "../curve.js";
import { act, download, edit, work } from "../work.js";
import { counted, h, icon, number } from "../dom.js";
import { isBook, notes } from "../fields.js";
import { figures, findings, legend, paint, strip } from "../figures.js";
import { go } from "../place.js";

export const title = "Plan";
export const invitation = "Make a plan";

let curveWidth = 720;

export function isOpen(view) {
  return view.ready;
}

export function entered() {
  const { plan, search, files } = work.view;
  if (files.changed || (!search.running && (!plan || plan.outdated || !search.points.length))) {
    act("search");
    work.onchange();
  }
}

export function status() {
  return work.view.table.brief;
}

export function shortcut() {
  const { plan, search } = work.view;
  if (!plan || plan.outdated || search.improving || work.view.files.changed) return null;
  return h("button", { id: "quick-download", onclick: () => download("plan.xlsx") }, icon("download"), "Workbook");
}

export function draw() {
  const { search } = work.view;
  const plan = work.view.plan?.outdated ? null : work.view.plan;
  const heading = h("div.heading", h("div", h("h1", "Choose a plan"),
    h("p.lead", `${isBook() ? "Less changeover time, or less lateness" : "Fewer setups, or a steadier mix"}? Pick the point that suits the line.`)), control(search, plan));
  if (!plan) return [heading, search.error ? failure(search) : waiting(search)];
  return [
    heading,
    search.error && h("p.error", { role: "alert" }, search.error),
    notes(plan.notes),
    figures(plan),
    h("div.split", { id: "choice" },
      h("section.card", { id: "curve-card" },
        h("h2", plan.lines ? "Changeover time against lateness" : "Setups against levelness"),
        h("p.hint", "Each point is a plan. Further left and lower is better.",
          search.points.some(({ rough }) => rough) && " Dashed points are rough: they may get much better when you pick them.",
          plan.given && !search.given && " The list as given is not shown, since it has a forbidden changeover."),
        (search.points.length > 0 || search.own) && curve(search, curveWidth, Math.min(Math.max(innerHeight - 400 - (plan.notes.length ? 70 : 0), 260), 440), (point) => act("choose", { point }))),
      h("section.card", { id: "chosen" },
        h("h2", "This plan"), strip("plan-strip", "The plan, with a colour for each setup group"),
        plan.given && [h("h3", "The list as given"), strip("given-strip", "The list as given")],
        legend(plan),
        h("p.verdict", { id: "verdict", class: search.improving ? "" : plan.tone }, search.improving ? "Still improving." : plan.verdict),
        plan.advice && h("p.hint", plan.advice),
        plan.replanning && [h("h3", plan.replanning), findings("changes", plan.changes, plan.change_count)],
        plan.can_take_given && h("button.link", { id: "take-given", onclick: () => act("choose-given") }, "Use the list as given for the plan"),
        plan.details.length > 0 && details(plan))),
  ];
}

export function drawn() {
  const { plan } = work.view;
  const card = document.getElementById("curve-card");
  if (!card) return;
  paint("plan-strip", plan, plan.sequence, plan.broken);
  if (plan.given) paint("given-strip", plan, plan.given);
  const width = card.querySelector("h2").clientWidth;
  if (width !== curveWidth) {
    curveWidth = width;
    work.onchange();
  }
}

function control(search, plan) {
  if (search.running) {
    const doing = search.improving ? "Improving the plan" : "Finding other plans";
    return h("div.row", { id: "searching" },
      h("span.working", h("i.spinner"), `${doing}, ${number(search.seconds)} s`),
      h("button", { id: "stop", onclick: () => act("stop") }, icon("stop"), "Stop"));
  }
  if (!plan) return !search.hopeless && h("button", { id: "again", onclick: () => act("search-longer") }, "Search again, for longer");
  return plan.improvable && h("button", { id: "longer", onclick: () => act("improve") }, "Search longer");
}

function waiting(search) {
  const isBusy = search.running || work.waiting;
  return h("section.card.empty", h("p", isBusy ? "Looking for a first plan…" : "The search was stopped before it had a plan."));
}

function failure({ error, late }) {
  const anyway = async () => (await edit((form) => { form.late_weight = "1000"; })) && act("search");
  return h("section.card.empty", { id: "no-plan" },
    late.length ? [
      h("h2", "Not every order can be on time"),
      h("p", `In the best plan that was found, ${counted(late.length, "order")} would be late:`),
      h("div.scroller", h("table.rows", { id: "late-orders" }, h("tr", ["Order", "Due", "Late by"].map((name) => h("th", name))),
        late.map(([, ...cells]) => h("tr", cells.map((cell) => h("td", cell)))))),
    ] : [h("h2", "There is no plan yet"), h("p.error", { role: "alert" }, error)],
    h("div.row", late.length > 0 && h("button.primary", { id: "anyway", onclick: anyway }, "Plan anyway"),
      h("button", { class: late.length ? "" : "primary", onclick: () => go("rules") }, "Change the rules"),
      work.view.plan && h("button", { id: "revert", onclick: () => act("revert") }, "Go back to the last plan")));
}

function details(plan) {
  const row = ({ name, text, given, meaning }) =>
    h("tr", { title: meaning }, h("th", name), h("td", text, given && h("span.hint", ` (as given ${given})`)));
  return h("details", { id: "details" }, h("summary", "Details"), h("table.pairs", plan.details.map(row)));
}
