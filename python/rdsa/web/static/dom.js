// Building elements. Strings only ever become text nodes, so users' text cannot become markup.

const SVG = "http://www.w3.org/2000/svg";
const FORMATS = [];
const PROPERTIES = new Set(["value", "checked", "selected"]);

/** Make an element. `tag` may end in classes, as in "p.note". */
export function h(tag, ...rest) {
  const [name, ...classes] = tag.split(".");
  return filled(document.createElement(name), classes, rest);
}

/** Make an SVG element, as `h` does. */
export function svg(tag, ...rest) {
  const [name, ...classes] = tag.split(".");
  return filled(document.createElementNS(SVG, name), classes, rest);
}

function filled(element, classes, rest) {
  const hasOptions = rest[0]?.constructor === Object;
  const { class: more, style, ...options } = hasOptions ? rest.shift() : {};
  const names = [...classes, more].filter(Boolean).join(" ");
  if (names) element.setAttribute("class", names);
  for (const [name, value] of Object.entries(style ?? {})) element.style.setProperty(name, value);
  element.append(...rest.flat(Infinity).filter((child) => child || child === 0));
  element.handlers = {};
  for (const [name, value] of Object.entries(options)) {
    if (name.startsWith("on")) element[name] = element.handlers[name] = value;
    else if (PROPERTIES.has(name)) element[name] = value;
    else if (name.startsWith("aria-") && value != null) element.setAttribute(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return element;
}

/**
 * Give `parent` the children `wanted`, keeping the nodes that it has where they fit. Focus,
 * scrolling and a click in progress so outlive a redraw. The children of an element with
 * `data-own` are left to the code that draws them.
 */
export function patch(parent, wanted) {
  wanted.forEach((next, index) => {
    let old = parent.childNodes[index];
    const same = next.id && [...parent.children].find((child) => child.id === next.id);
    while (same && old !== same && [...parent.childNodes].indexOf(same) > index) {
      old.remove();
      old = parent.childNodes[index];
    }
    if (old?.nodeName === next.nodeName && old.id === next.id) update(old, next);
    else parent.insertBefore(next, old ?? null);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, next) {
  if (old === next) return;
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== next.data) old.data = next.data;
    return;
  }
  const { value, checked } = next;
  const isOwn = next.hasAttribute("data-own");
  for (const name of new Set([...old.getAttributeNames(), ...next.getAttributeNames()])) {
    const wanted = next.getAttribute(name);
    const isUsers = name === "open" && old.nodeName === "DETAILS" && wanted === null;
    if (wanted === old.getAttribute(name) || isUsers || (isOwn && wanted === null)) continue;
    if (name === "style") old.style.cssText = next.style.cssText;
    else if (wanted === null) old.removeAttribute(name);
    else old.setAttribute(name, wanted);
  }
  for (const name of Object.keys({ ...old.handlers, ...next.handlers })) old[name] = next[name];
  old.handlers = next.handlers;
  if (!isOwn) patch(old, [...next.childNodes]);
  if (old.matches("select, input:not([type=file])")) {
    if (old.value !== value) old.value = value;
    old.checked = checked;
  }
}

/** A number with thousands marks, and at most `digits` decimals. */
export function number(value, digits = 0) {
  FORMATS[digits] ??= new Intl.NumberFormat("en", { maximumFractionDigits: digits });
  return FORMATS[digits].format(value);
}

/** A count with its noun: "1 unit", "3 units". */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

const ICONS = {
  upload: "M12 16V4m0 0L7 9m5-5 5 5M4 15v4a1 1 0 0 0 1 1h14a1 1 0 0 0 1-1v-4",
  download: "M12 4v12m0 0-5-5m5 5 5-5M4 15v4a1 1 0 0 0 1 1h14a1 1 0 0 0 1-1v-4",
  file: "M14 3H6v18h12V7zm0 0v4h4M9 12h6m-6 4h6",
  table: "M4 5h16v14H4zm0 5h16M4 14.5h16M10 5v14",
  print: "M7 9V4h10v5M7 17H4V9h16v8h-3M7 14h10v6H7z",
  check: "m5 12.5 4.5 4.5L19 7.5",
  close: "m6 6 12 12M18 6 6 18",
  plus: "M12 5v14M5 12h14",
  undo: "M9 5 4 10l5 5m-5-5h10a5 5 0 0 1 0 10h-3",
  redo: "m15 5 5 5-5 5m5-5H10a5 5 0 0 0 0 10h3",
  lock: "M6 11h12v9H6zm2.5 0V8a3.5 3.5 0 0 1 7 0v3",
  left: "M19 12H5m0 0 6-6m-6 6 6 6",
  right: "M5 12h14m0 0-6-6m6 6-6 6",
  minus: "M5 12h14",
  pin: "M9 4h6l-.5 6 3.5 4H6l3.5-4zm3 10v7",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zm4.7 11.2L20 20",
  stop: "M7 7h10v10H7z",
};

/** A small line drawing that goes beside a word. */
export function icon(name) {
  return svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: ICONS[name] }));
}
