// Controls for the settings, each with its label, and its error beside it.

import { act, work, edit, type, upload } from "./work.js";
import { h, icon } from "./dom.js";

/** Why the last request from `place` was refused, if it was. */
export function refusal(place) {
  return work.refusal?.place === place && h("p.error", { role: "alert" }, work.refusal.message);
}

/** What is wrong with these settings. A doubt comes with a button for each answer. */
export function errors(...keywords) {
  return work.view.errors.filter((error) => keywords.includes(error.field)).map((error) =>
    h("div.error", { id: `error-${error.field}`, role: "alert", class: error.is_question ? "question" : "" },
      h("p", error.message),
      error.choices.length > 0 && h("div.answers", error.choices.map(({ label, settings }) =>
        h("button", { onclick: () => edit((form) => Object.assign(form, settings)) }, label)))));
}

function isWrong(keyword) {
  return work.view.errors.some((error) => error.field === keyword);
}

export function isBook() {
  return work.form.kind === "orders";
}

/** Whether a setting has a value, a file or an error. */
export function isAsked(keyword) {
  const { files, missing } = work.view;
  return Boolean(work.form[keyword]?.length || files[keyword] || missing[keyword] || isWrong(keyword));
}

/** What had to be interpreted in the files. */
export function notes(texts = work.view.notes) {
  return texts.length > 0 && h("ul.notes", { id: "notes" }, texts.map((note) => h("li", note)));
}

/** A labelled control for the setting `keyword`. */
export function field(keyword, label, control, hint) {
  if (Array.isArray(control)) control = h("div.entries", control);
  const isSingle = control.id === keyword;
  return h("div.field", {
    id: `field-${keyword}`,
    class: isWrong(keyword) ? "wrong" : "",
    role: isSingle ? null : "group",
    "aria-label": isSingle ? null : label,
  },
  h(isSingle ? "label.label" : "span.label", { for: isSingle ? keyword : null }, label),
  control, errors(keyword), refusal(keyword), hint && h("p.hint", hint));
}

// A path leads to a value in the form: "takt", or ["spacing", 0, "at_most"].
function bound(path) {
  const keys = [path].flat();
  const holder = (form) => keys.slice(0, -1).reduce((value, key) => value[key], form);
  return {
    id: keys.join("-"),
    value: holder(work.form)[keys.at(-1)],
    set: (value) => (form) => { holder(form)[keys.at(-1)] = value; },
  };
}

export function input(path, options = {}) {
  const { id, value, set } = bound(path);
  return h("input", {
    id, type: "text", value: value ?? "", autocomplete: "off", spellcheck: "false", ...options,
    oninput: (event) => type(set(event.target.value)),
    onchange: (event) => edit(set(event.target.value.trim())),
  });
}

export function count(path, options = {}) {
  return input(path, { class: "short", inputmode: "numeric", ...options });
}

/** A list to choose from. A choice is a value, or [value, label]; `other` labels any other value. */
export function select(path, choices, { shown, also, other = String, ...options } = {}) {
  const { id, value, set } = bound(path);
  const current = value || shown || "";
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  if (!pairs.some(([choice]) => choice === current)) pairs.unshift([current, current ? other(current) : "Choose…"]);
  return h("select", {
    id, value: current, ...options,
    onchange: (event) => edit((form) => {
      set(event.target.value)(form);
      also?.(form);
    }),
  }, pairs.map(([choice, label]) => h("option", { value: choice }, label)));
}

/** A switch between two values. */
export function checkbox(path, label, [off, on] = [false, true]) {
  const { id, value, set } = bound(path);
  const onchange = (event) => edit(set(event.target.checked ? on : off));
  return h("label.check", h("input", { id: `${id}-switch`, type: "checkbox", checked: value === on, onchange }), label);
}

/** Several of `names`, each switched on or off. `found` stands in while none has been chosen. */
export function chips(keyword, names, found = [], ranked = false) {
  const chosen = work.form[keyword].length ? work.form[keyword] : found;
  const toggle = (name) => edit((form) => {
    form[keyword] = chosen.includes(name) ? chosen.filter((other) => other !== name) : [...chosen, name];
  });
  return h("div.chips", [...new Set([...names, ...chosen])].map((name) =>
    h("button.chip", { "aria-pressed": chosen.includes(name), title: name, onclick: () => toggle(name) },
      ranked && chosen.includes(name) && `${chosen.indexOf(name) + 1}. `, name)));
}

/** A list of like entries, which can be added and removed. */
export function entries(keyword, addition, blank, draw) {
  const remove = (index) => edit((form) => form[keyword].splice(index, 1));
  return h("div.entries",
    work.form[keyword].map((entry, index) =>
      h("div.entry", h("div.sentence", draw((key) => [keyword, index, key], entry)),
        h("button.quiet.square", { "aria-label": "Remove", title: "Remove", onclick: () => remove(index) }, icon("close")))),
    h("button.link", { id: `add-${keyword}`, onclick: () => edit((form) => form[keyword].push({ ...blank })) },
      icon("plus"), addition));
}

const SIGNS = [["=", "is"], ["!=", "is not"], ["<=", "is at most"], [">=", "is at least"], ["<", "is below"], [">", "is above"]];

/** Conditions on the rows of a table that has these `columns`. */
export function conditions(keyword, addition, columns) {
  return entries(keyword, addition, { column: "", sign: "=", value: "" }, (path, entry) => {
    const values = columns.find(({ name }) => name === entry.column)?.values ?? [];
    const forget = (form) => { form[keyword][path("")[1]].value = ""; };
    const choices = values.map((value) => [value || EMPTY, value || "(empty)"]);
    return [
      select(path("column"), columns.map(({ name }) => name), { "aria-label": "Column", also: forget }),
      select(path("sign"), SIGNS, { "aria-label": "Comparison", class: "sign" }),
      select(path("value"), choices, { "aria-label": "Value", disabled: !entry.column }),
    ];
  });
}

// Stands for an empty cell. Cells are trimmed, so none holds this.
const EMPTY = " ";

/** A button that asks for a file, and hands it to `take`. */
export function chooser(id, label, take, { style = "", ...options } = {}) {
  const onchange = (event) => {
    const files = [...event.target.files];
    event.target.value = "";
    if (files.length) take(files);
  };
  const ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  };
  return h("label.button", { class: style, ondrop }, icon("upload"), label,
    h("input.unseen", { id, type: "file", onchange, ...options }));
}

/** The file that plays `role`, or a button to give one. */
export function attachment(role, label) {
  const [name, wanted] = [work.view.files[role], work.view.missing[role]];
  const remove = h("button.quiet.square",
    { "aria-label": `Remove ${name ?? wanted}`, title: "Remove", onclick: () => act("remove", { role }) }, icon("close"));
  const told = work.view.accounts[role]?.map(([label, text], index) => (index ? `${label}: ${text}` : text)).join(". ");
  if (name) return [h("div.attachment", icon("file"), h("bdi", name), remove), told && h("p.hint", `${told}.`)];
  const button = chooser(`file-${role}`, wanted ? `Choose ${wanted}` : label, ([file]) => upload(role, file), { style: wanted ? "" : "link" });
  const { sheets, sheet } = work.view.table;
  const others = sheets.filter((each) => each !== sheet);
  const onchange = (event) => act("sheet", { role, sheet: event.target.value }, role);
  return h("div.row", button, wanted && remove, others.length > 0 && h("select.slim", { id: `sheet-${role}`, value: "", "aria-label": "Or take a sheet", onchange },
    h("option", { value: "" }, "or a sheet…"), others.map((each) => h("option", { value: each }, each))));
}

export function card(title, lead, ...content) {
  return h("section.card", h("h2", title), lead && h("p.lead", lead), content);
}

/** A card that is folded away, unless one of its settings is in use or it `isUsual`. */
export function section(id, title, keywords, isUsual, ...content) {
  return h("details.card", { id, open: isUsual || keywords.some(isAsked) }, h("summary", title), h("div.stack", content));
}

export function swatch(colour) {
  return h("i.swatch", { style: { background: colour } });
}
