// Step 2: the line's rules, in plain words.

import { changeovers } from "../changeovers.js";
import { CALENDAR, DUE, calendar, dueTimes } from "../clock.js";
import { counted, h, icon } from "../dom.js";
import {
  attachment, checkbox, chips, conditions, count, entries, errors, field, input, isAsked, isBook, notes, section, select,
} from "../fields.js";
import { act, edit, work } from "../work.js";

export const title = "Rules";
export const invitation = "Set the rules";

const PRICES = [["", "must be kept"], ["high", "high priority"], ["medium", "medium priority"], ["low", "low priority"]];

export function isOpen(view) {
  return view.read;
}

export function status() {
  const { length } = work.view.errors;
  return length ? h("span.bad", `${counted(length, "field")} to correct`) : work.view.table.brief;
}

export function draw() {
  return [
    h("div.heading", h("div", h("h1", "Set the line's rules"), h("p.lead", "Fill in what applies to your line. All of it is optional."))),
    h("div.stacked", offers(), errors("rules", "frozen", "frozen_units", "frozen_until", "remaining", "identity"), notes()),
    h("div.halves",
      h("div.side",
        section("setups", isBook() ? "Lines and setups" : "Setups and runs", [], true, cause(), isBook() ? lines() : runs()),
        section("changes", "Changeovers", ["changeovers", "costs", "changeover_unit", "changeover_by"], isBook(), changeovers(describingColumns())),
        section("advanced", "Weights and priorities", ["setup_weight", "usage_weight", "priorities"], work.form.full_windows, weights())),
      h("div.side",
        section("clock", "Clock and shifts", CALENDAR, true, calendar()),
        section("due-times", "Due times", DUE, false, dueTimes()),
        !isBook() && section("spread", "Spread the work", ["spacing", "level", "parts", "stations"], false, spread()),
        section("last-shift", "The last shift", ["previous", "previous_where", "set_up"], false, isBook() ? setUp() : lastShift()))),
  ];
}

function offers() {
  const take = ({ settings, role, sheet }) => (settings ? edit((form) => Object.assign(form, settings)) : act("sheet", { role, sheet }));
  return work.view.offers.length > 0 && h("div.offers", { id: "offers" }, h("b", "The file suggests:"),
    work.view.offers.map((offer) => h("button", { onclick: () => take(offer) }, icon("plus"), offer.label)));
}

function groups() {
  return work.view.table.groups;
}

function columnNames() {
  return work.view.table.columns.map(({ name }) => name);
}

// A column with a value of its own in nearly every row is no colour and no option.
function describingColumns() {
  const { columns, rows_used: rows, left_out: others, uses } = work.view.table;
  const isDescribing = ({ name, values }) =>
    uses.model?.includes(name) || (!uses.quantity?.includes(name) && values.length < Math.min(Math.max(0.8 * (rows + others), 20), 1000));
  return columns.filter(isDescribing).map(({ name }) => name);
}

function cause() {
  const { setup_by: columns } = work.form;
  return field("setup_by", "What causes a setup?", chips("setup_by", describingColumns()),
    columns.length
      ? `A change in ${columns.join(" or ")}. That makes ${counted(work.view.table.grid.length || groups().length, "group")}.`
      : "Every change of model, unless you pick a column, such as the colour.");
}

function lines() {
  const equal = [2, 3, 4, 5, 6, 8, 10].map((length) => [Array.from({ length }, (_, index) => `Line ${index + 1}`), `${length} equal lines`]);
  const choices = [[[], work.view.files.rate ? "As in the table of rates" : "One line"], ...equal, ...columnNames().map((name) => [[name], `Named in “${name}”`])];
  const value = JSON.stringify(work.form.lines);
  if (!choices.some(([names]) => JSON.stringify(names) === value)) choices.push([work.form.lines, work.form.lines.join(", ")]);
  const onchange = (event) => edit((form) => { form.lines = JSON.parse(event.target.value); });
  return field("lines", "Lines", h("select", { id: "lines", value, onchange }, choices.map(([names, label]) => h("option", { value: JSON.stringify(names) }, label))));
}

function runs() {
  const limit = (keyword, label) => field(keyword, label, h("div.entries",
    h("div.sentence", count(keyword, { placeholder: "any", "aria-label": label }), "units"),
    entries(`${keyword}_for`, "Add an exception", { name: "", value: "" }, (path) => [
      select(path("name"), groups(), { "aria-label": "Group" }), count(path("value"), { class: "tiny", "aria-label": "Units" })])));
  const isGiven = work.form.max_setups === "given";
  return [
    h("div.fields", limit("max_run", "Longest run"), limit("min_run", "Shortest run")),
    field("max_setups", "Most setups", h("div.row",
      !isGiven && count("max_setups", { placeholder: "any", "aria-label": "Most setups" }),
      (work.view.table.is_list || isGiven) && checkbox("max_setups", "No more than the list as given", ["", "given"]))),
  ];
}

function spread() {
  const { table, files, spacing } = work.view;
  const rule = (path) => [
    "At most", count(path("at_most"), { class: "tiny", "aria-label": "At most" }),
    select(path("option"), table.options, { "aria-label": "Option" }),
    "in any", count(path("in_any"), { class: "tiny", "aria-label": "In any" }),
    select(path("price"), PRICES, { "aria-label": "Importance", other: (weight) => `weight ${weight}` }),
  ];
  return [
    field("spacing", "Spacing", h("div.entries",
      !files.spacing && entries("spacing", "Add a spacing rule", { option: "", at_most: "1", in_any: "3", price: "" }, rule),
      (files.spacing || !work.form.spacing.length) && attachment("spacing", "Load a table of rules"),
      files.spacing && h("p.hint", spacing.join(" · "))),
    !files.spacing && !work.form.spacing.length && "Keeps heavy options apart, such as at most 2 sunroofs in any 5 units."),
    field("level", "Options to keep level", chips("level", [...describingColumns(), ...(files.stations ? ["stations"] : [])]),
      work.form.level.length ? "These come at a steady rate, whatever the model." : "Each model comes at a steady rate, unless you pick options."),
    (!work.form.level.length || isAsked("parts")) && field("parts", "Or parts to keep level", attachment("parts", "Load a table of parts")),
    field("stations", "Stations", attachment("stations", "Load a table of stations"),
      !files.stations && "Each station's length and its work for each model. It needs a takt."),
  ];
}

function setUp() {
  const { files, table } = work.view;
  const line = (path) => [select(path("name"), table.lines, { "aria-label": "Line" }), "is set up for", select(path("value"), groups(), { "aria-label": "Group" })];
  return field("previous", "The last shift", h("div.entries",
    !files.previous && entries("set_up", "Say how a line is set up", { name: table.lines[0] ?? "", value: "" }, line),
    (files.previous || !work.form.set_up.length) && attachment("previous", "Load the last plan")));
}

function lastShift() {
  const { files, table } = work.view;
  const { previous, previous_where: rows, where } = work.form;
  const run = (path) => [
    count(path("value"), { class: "tiny", "aria-label": "Units" }), "units of", select(path("name"), groups(), { "aria-label": "Group" })];
  return [
    h("p.hint", "What was built last decides the first changeover, and counts for runs and spacing."),
    (!rows.length || isAsked("previous")) && field("previous", "It ended with", h("div.entries",
      !files.previous && entries("previous", previous.length ? "Add a later run" : "Add its last run", { name: "", value: "1" }, run),
      (files.previous || !previous.length) && attachment("previous", "Load the last shift's plan"))),
    (isAsked("previous_where") || (where.length > 0 && !isAsked("previous"))) &&
      field("previous_where", "Rows built before", conditions("previous_where", "Take them from this file", table.columns)),
    (isAsked("previous") || rows.length > 0) && checkbox("carry_run", "A run goes on from the last shift"),
  ];
}

function weights() {
  const { files } = work.view;
  const levels = files.spacing ? ["high", "medium", "low"] : PRICES.map(([price]) => price).filter((price) =>
    price && work.form.spacing.some((rule) => rule.price === price));
  const others = [work.form.due && "lateness", files.stations && "overload"].filter(Boolean);
  const aims = isBook() ? ["lateness", "setups", "finish"] : [...levels, "setups", "usage", ...others];
  return [
    h("p.hint", "You need none of these: the next step lets you choose by eye. Saved settings keep that choice here."),
    h("div.fields",
      field("setup_weight", "Weight of a setup", input("setup_weight", { placeholder: "suggest one" })),
      isBook()
        ? field("late_weight", "Weight of lateness", input("late_weight", { placeholder: "1" }))
        : field("usage_weight", "Weight of levelness", input("usage_weight", { placeholder: "1" }))),
    field("priorities", "Or rank the aims", h("div.entries",
      !files.priorities && chips("priorities", aims, [], true), !isBook() && attachment("priorities", "Load a ranking")),
    ["Pick the most important first.", !isBook() && " An aim that you leave out counts for nothing."]),
    !isBook() && checkbox("full_windows", "Count only whole windows"),
  ];
}
