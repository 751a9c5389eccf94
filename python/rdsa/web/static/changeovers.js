// What changeovers cost: typed into a grid, read from a file, or a time for each column.

import { h, icon } from "./dom.js";
import { attachment, checkbox, entries, field, input, isBook, select, swatch } from "./fields.js";
import { act, edit, type, work } from "./work.js";

const UNITS = [["min", "Minutes"], ["s", "Seconds"], ["h", "Hours"]];
const DIRECTIONS = [
  ["", "Find it for me"], ["from-down", "Each row is what was built before"], ["from-across", "Each column is what was built before"],
];

let filling = "";

/** The fields of the changeovers. `columns` are those in which a change may take time. */
export function changeovers(columns) {
  const { files, missing, table } = work.view;
  const { has_grid: isTyped, changeover_by: times } = work.form;
  const hasFile = files.changeovers || missing.changeovers;
  const open = () => (hasFile ? act("grid", {}, "changeovers") : edit((form) => { form.has_grid = true; }));
  const opener = !missing.changeovers && table.grid.length > 0 &&
    h("button.link", { id: "type-changeovers", onclick: open }, icon("table"), hasFile ? "Edit or complete the table here" : "Type them in");
  const noUnit = ["", hasFile ? "As the file says" : isBook() ? "Choose…" : "Costs, which take no time"];
  return [
    field("changeovers", "Do some changes take longer than others?",
      isTyped ? grid() : h("div.entries", attachment("changeovers", "Load a table of changeovers"), opener)),
    h("div.fields",
      hasFile || isTyped
        ? field("changeover_unit", "The figures are", select("changeover_unit", [noUnit, ...UNITS]))
        : field("changeover_unit", "Each setup stops the line for", input("changeover_unit", { placeholder: "such as 10 min" })),
      files.changeovers && field("changeover_direction", "Direction of the changeovers", select("changeover_direction", DIRECTIONS))),
    field("changeover_by", "Changeovers by column", entries("changeover_by", "Add a time for another change", { name: "", value: "" }, (path) => [
      "A change of", select(path("name"), columns, { "aria-label": "Column" }),
      "takes", input(path("value"), { class: "short", placeholder: "20 min", "aria-label": "Time" })])),
    times.length + Boolean(hasFile || isTyped) > 1 && checkbox("changeovers_overlap", "Changeovers happen at the same time"),
  ];
}

function grid() {
  const groups = work.view.table.grid;
  const costs = new Map(work.form.costs.map(({ from, to, cost }) => [JSON.stringify([from, to]), cost]));
  const costOf = (from, to) => costs.get(JSON.stringify([from.name, to.name])) ?? "";
  const empty = groups.flatMap((from) => groups.filter((to) => from !== to && !costOf(from, to)).map((to) => ({ from: from.name, to: to.name })));
  const clear = () => edit((form) => Object.assign(form, { costs: [], has_grid: false, changeover_unit: "" }));
  const fill = (event) => {
    event.preventDefault();
    if (filling.trim()) edit((form) => form.costs.push(...empty.map((pair) => ({ ...pair, cost: filling.trim() }))));
  };
  const name = (group) => [swatch(group.colour), group.name];
  return h("div.entries",
    h("div.matrix", h("table",
      h("tr", h("th.corner", "From ↓ to →"), groups.map((to) => h("th", { scope: "col", title: to.name }, name(to)))),
      groups.map((from, row) => h("tr", h("th", { scope: "row", title: from.name }, name(from)),
        groups.map((to, column) => h("td", from === to ? "–" : cell(from.name, to.name, costOf(from, to), `cost-${row}-${column}`))))))),
    empty.length > 0 && h("form.sentence", { onsubmit: fill }, h("label", { for: "usual-cost" }, "Fill the empty cells with"),
      h("input.short", { id: "usual-cost", type: "text", value: filling, oninput: (event) => { filling = event.target.value; } }), h("button", "Fill")),
    h("p.hint", "Type x to forbid a change. ", h("button.link", { onclick: clear }, "Remove these figures")));
}

function cell(from, to, value, id) {
  const set = (cost) => (form) => {
    form.costs = [...form.costs.filter((entry) => entry.from !== from || entry.to !== to), ...(cost ? [{ from, to, cost }] : [])];
  };
  return h("input", {
    id, value, type: "text", autocomplete: "off", "aria-label": `From ${from} to ${to}`, class: value ? "" : "empty",
    oninput: (event) => type(set(event.target.value)),
    onchange: (event) => edit(set(event.target.value.trim())),
  });
}
