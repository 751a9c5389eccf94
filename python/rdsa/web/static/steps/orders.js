// Step 1: take a file, show it as it was read, and let the reading be corrected.

import { act, edit, open, work, read, refuse, upload } from "../work.js";
import { counted, h, icon, number } from "../dom.js";
import { attachment, checkbox, chips, chooser, conditions, errors, field, isBook, notes, refusal, select } from "../fields.js";
import { forget, remembered } from "../memory.js";
import { go } from "../place.js";

export const title = "Orders";

const ENCODINGS = [
  ["utf-8", "Unicode (UTF-8)"], ["cp1252", "Western European"], ["cp1250", "Central European"], ["cp1251", "Cyrillic"],
  ["cp1254", "Turkish"], ["cp1253", "Greek"], ["cp1257", "Baltic"], ["cp949", "Korean"], ["cp932", "Japanese"],
  ["gb18030", "Simplified Chinese"], ["big5", "Traditional Chinese"], ["cp874", "Thai"],
];
const DETAILS = ["no_header", "encoding", "decimal", "totals", "blank_labels"];
const USES = { model: "model", quantity: "quantity", setup_by: "setup", level: "level", rate: "rate", "run time": "run time", due: "due" };
const AUTOMATIC = ["", "Find it for me"];
const SAVED = "saved in this browser";

/** The rows on show, and the table that they are from. */
let page = { table: null, start: 0, onlyLeftOut: false, answer: null };
let isOver = false;

export function isOpen() {
  return true;
}

export function status() {
  return work.view.read ? work.view.table.brief : h("span.bad", "Settle what is marked above to go on.");
}

/** Begin with the settings that this browser has saved, unless the work has some. */
export async function recall() {
  const { files, line } = work.view;
  if (!files.orders && !line && remembered()) await upload("line", new File([remembered().text], SAVED), "drop");
}

/** Take dropped files: saved settings, the files that they name, and the orders. */
export async function take(dropped) {
  const isLine = (file) => file.name.toLowerCase().endsWith(".toml");
  const files = [...dropped];
  for (const file of files.filter(isLine)) if (!(await upload("line", file, "drop"))) return;
  const others = [];
  for (const file of files.filter((each) => !isLine(each))) {
    const role = Object.keys(work.view.missing).find((key) => work.view.missing[key].split("#")[0] === file.name);
    if (role) await upload(role, file, "drop");
    else others.push(file);
  }
  if (others.length > 1) return refuse("drop", "Drop one file of orders at a time. Changeovers and other tables belong to step 2.");
  if (others.length && !(await upload("orders", others[0], "drop"))) return;
  // Saved settings need no second look, unless they hold a date. Notes are shown with the plan too.
  const { line, ready, names_a_date: isDated } = work.view;
  if (line && ready && !isDated && !isBook()) go("choose");
}

export function draw() {
  return work.view.files.orders ? review() : welcome();
}

export function drawn() {
  const { table, files } = work.view;
  if (files.orders && table !== page.table) turnTo(0, page.onlyLeftOut && table.left_out > 0);
}

async function turnTo(start, onlyLeftOut) {
  const asked = (page = { ...page, table: work.view.table, start, onlyLeftOut });
  const answer = await read(`rows/${start}${onlyLeftOut ? "?left-out" : ""}`);
  if (page !== asked) return;
  page.answer = answer;
  work.onchange();
}

function welcome() {
  const hover = (state) => () => {
    isOver = state;
    work.onchange();
  };
  const promise = (heading, text) => h("div", h("h2", heading), h("p.hint", text));
  return h("div.welcome", { id: "welcome" },
    h("div", h("h1", "What should the line make next?"),
      h("p.lead", "Bring your orders. Get a plan with few setups that keeps your due times.")),
    h("div.drop", { class: isOver ? "over" : "", ondragover: isOver ? null : hover(true), ondragleave: hover(false), ondrop: hover(false) },
      h("span.badge", icon("table")), h("h2", "Drop a spreadsheet here"),
      h("p.hint", "Excel or CSV, with a row for each order or for each model, or a plan that you downloaded."),
      h("div.row",
        chooser("file-orders", "Choose a file", take, { style: "primary", multiple: true }),
        h("button", { id: "example", onclick: () => act("example") }, "Try the example"))),
    refusal("drop"), savedSettings(),
    work.view.recent.length ? recent() : h("div.promises",
      promise("Your rules", "Run limits, changeovers, spacing, due times and breaks, in plain words."),
      promise("Your choice", "See what each setup buys, and move any unit by hand."),
      promise("Your data", "It all runs on this computer. Nothing is sent anywhere.")));
}

function recent() {
  const reopen = async (id) => {
    if (await open(id)) go(work.view.plan && !work.view.plan.outdated ? "adjust" : "rules");
    work.onchange();
  };
  const remove = (id, name) => confirm(`Delete the work on ${name}? Your own file stays as it is.`) && act("delete", { id });
  const when = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
  return h("section.card", { id: "recent" }, h("h2", "Recent work"), h("ul", work.view.recent.map(({ id, name, state, saved }) =>
    h("li", h("button.link", { onclick: () => reopen(id) }, icon("file"), h("bdi", name)),
      h("span.hint", `${state} · ${when.format(1000 * saved)}`),
      h("button.quiet.square", { "aria-label": `Delete ${name}`, title: "Delete", onclick: () => remove(id, name) }, icon("close"))))));
}

function savedSettings() {
  const { line, files, names_a_date: isDated } = work.view;
  const drop = () => {
    if (line === SAVED) forget();
    act("remove", { role: "line" });
  };
  return line && h("p.loaded", { id: "loaded" }, icon("check"),
    h("span", line === SAVED ? "Using the line's settings that you saved." : `Using the line's settings from ${line}.`,
      files.orders && isDated && h("b", " They hold a date: check that it is the right day.")),
    h("button.link", { onclick: drop }, line === SAVED ? "Forget them" : "Do not use them"));
}

function review() {
  const { files } = work.view;
  const close = async () => {
    await act("close");
    recall();
  };
  return [
    h("div.heading",
      h("div", h("h1", "Check what was read"), h("p.lead", h("bdi", files.orders))),
      h("div.row", chooser("file-orders", "Another file", take, { multiple: true }),
        h("button.quiet", { id: "close", onclick: close }, "Start page"))),
    h("div.stacked", refusal("drop"), savedSettings(), errors("orders"), notes(work.view.table_notes)),
    h("div.split", { id: "reading" }, controls(), asRead()),
  ];
}

function kind() {
  const option = (value, label, example) => h("label.check",
    h("input", { id: `kind-${value}`, type: "radio", name: "kind", checked: isBook() === (value === "orders"), onchange: () => edit((form) => { form.kind = value; }) }),
    h("span", label, h("span.hint", example)));
  return field("kind", "How does the line work?", [
    option("units", "Single units, a takt apart", " (assembly)"), option("orders", "Whole orders", " (filling, packing, printing)")]);
}

function runTimes(names) {
  const { files, missing } = work.view;
  const column = (keyword, label, other) =>
    h("label.sentence", label, select(keyword, [["", "No column"], ...names], { also: (form) => { form[other] = ""; } }));
  return field("rate", "How long does each order take?", [
    !files.rate && !missing.rate && [column("rate", "Rate", "run_time"), column("run_time", "or run time", "rate"), errors("run_time")],
    attachment("rate", "Load a table of rates")]);
}

function controls() {
  const { table } = work.view;
  const names = table.columns.map(({ name }) => name);
  const isAsked = (keyword) => work.form[keyword] || work.view.errors.some((error) => error.field === keyword);
  return h("section.card",
    (table.sheets.length > 1 || isAsked("sheet")) &&
      field("sheet", "Sheet", select("sheet", [...(work.form.sheet ? [AUTOMATIC] : []), ...table.sheets], { shown: table.sheet })),
    kind(),
    isBook() && runTimes(names),
    field("model", "Model", chips("model", names, table.uses.model), "Pick one column, or several that together make the model."),
    field("quantity", "Quantity", quantity()),
    field("where", "Rows to plan", conditions("where", work.form.where.length ? "Add a condition" : "Plan only some rows", table.columns)),
    h("details", { id: "reading-details", open: DETAILS.some(isAsked) }, h("summary", "More about the file"),
      h("div.stack",
        h("div.field", checkbox("no_header", "The first row is data, not headings"), errors("no_header")),
        field("totals", "Rows that may be totals", select("totals", [AUTOMATIC, ["drop", "Leave them out"], ["keep", "Plan them"]])),
        field("blank_labels", "Blank labels",
          select("blank_labels", [AUTOMATIC, ["above", "Repeat the label above"], ["empty", "Are really empty"]])),
        field("decimal", "Decimal mark", select("decimal", [AUTOMATIC, [".", "A point: 1.5"], [",", "A comma: 1,5"]])),
        field("encoding", "Letters", select("encoding", [AUTOMATIC, ...ENCODINGS]), "Change this if names look garbled."))));
}

// The setting is a list with commas, as on the command line, since columns may be added up.
function quantity() {
  const { columns, uses } = work.view.table;
  const quoted = (name) => (/[,"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
  const choices = columns.map(({ name }) => [quoted(name), name]);
  const current = work.form.quantity || (uses.model ? uses.quantity?.map(quoted).join(",") ?? "none" : "");
  const own = [...(work.form.quantity ? [AUTOMATIC] : []), ["none", "Each row is one unit"], ...choices];
  const isCounts = ({ name, values }) =>
    !current.split(",").includes(quoted(name)) && !uses.model?.includes(name) && values.some((value) => /^\d+$/.test(value));
  const more = ["", "none"].includes(current) ? [] : columns.filter(isCounts).map(({ name }) => [`${current},${quoted(name)}`, name]);
  return h("div.row",
    select("quantity", own, { shown: current, other: (list) => list.replaceAll(",", " + "), "aria-label": "Quantity" }),
    more.length > 0 && select("quantity", [[current, "Add a column…"], ...more], { id: "more-quantity", shown: current, "aria-label": "Add a column" }));
}

function asRead() {
  const { table } = work.view;
  const { rows = [], start = 0, total = 0, page_rows: step = 0 } = page.answer ?? {};
  const width = Math.max(table.columns.length, ...rows.map(({ cells }) => cells.length));
  const columns = Array.from({ length: width }, (_, index) => {
    const heading = table.columns[index]?.heading;
    return { heading, uses: Object.keys(USES).filter((use) => table.uses[use]?.includes(heading)) };
  });
  const hasReasons = rows.some(({ reason }) => reason);
  const tally = (count, noun) => h("span", h("b", number(count)), ` ${noun}${count === 1 ? "" : "s"}`);
  if (!total) return h("section.card.empty", { id: "as-read" }, h("p.hint", "The rows will show here once the file can be read."));
  return h("section.card", { id: "as-read" },
    table.units > 0 && h("div.tally", { id: "tally" },
      tally(table.units, table.noun), tally(table.models, "model"),
      h("span", tally(table.rows_used, "row"), " used"),
      table.left_out > 0 && [
        h("span", h("b", number(table.left_out)), " left out"),
        h("label.check", h("input", { id: "only-left-out", type: "checkbox", checked: page.onlyLeftOut, onchange: (event) => turnTo(0, event.target.checked) }),
          "Show only those")]),
    h("div.scroller", { id: `rows-from-${start}`, tabindex: 0, role: "region", "aria-label": "The table as it was read" }, h("table.rows",
      h("thead", h("tr", h("th.line", "Row"), hasReasons && h("th", "Left out"),
        columns.map(({ heading, uses }) =>
          h("th", { class: uses.length ? "used" : "" }, uses.length > 0 && h("small", uses.map((use) => USES[use]).join(" · ")), heading)))),
      h("tbody", rows.map(({ line, cells, reason }) =>
        h("tr", { class: reason ? "left-out" : "" }, h("td.line", `${line}`), hasReasons && h("td.reason", { title: reason }, reason),
          columns.map(({ uses }, index) => h("td", { class: uses.length ? "used" : "" }, cells[index]))))))),
    total > step && h("div.row.pager",
      h("span.hint", `${number(start + 1)}–${number(start + rows.length)} of ${counted(total, "row")}`),
      h("button.square", { "aria-label": "Earlier rows", disabled: !start, onclick: () => turnTo(start - step, page.onlyLeftOut) }, icon("left")),
      h("button.square", { "aria-label": "Later rows", disabled: start + step >= total, onclick: () => turnTo(start + step, page.onlyLeftOut) }, icon("right"))));
}
