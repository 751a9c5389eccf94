// This tab's piece of work: what the page knows of it, and the requests that change it.

const POLL_MS = 200;
// How long the page before a reload may take to let go of its work.
const HANDOVER_MS = 400;

export const work = {
  id: null,
  /** The server's last word on the work. */
  view: null,
  /** The settings as typed, which may be ahead of the server's. */
  form: null,
  /** Why the last request was refused, and the place on the page that asked. */
  refusal: null,
  /** Whether the server has gone. */
  lost: false,
  hasQuit: false,
  waiting: 0,
  onchange: () => {},
  onwait: () => {},
};

let queue = Promise.resolve();
let unsent = false;
let poll = null;

let letGo = () => {};

/** Take up a piece of work, by default this tab's own. If another tab has it, take a copy. */
export async function open(id = sessionStorage.getItem("work") ?? "") {
  const draft = id === sessionStorage.getItem("work") && sessionStorage.getItem("form");
  const isMine = id && (await hold(id));
  const response = await fetch("api/work", asJson("POST", { id, copy: !isMine })).catch(() => null);
  work.lost = !response || response.status === 403;
  if (work.lost) return false;
  const view = await response.json();
  if (!response.ok) return (work.view || (await open(""))) && refuse("", view.error);
  if (isMine) work.id = id;
  adopt(view);
  if (draft && view.files.orders) await edit((form) => Object.assign(form, JSON.parse(draft)));
  return true;
}

// A duplicated tab inherits sessionStorage, but not a lock.
function hold(id) {
  letGo();
  if (!navigator.locks) return false;
  return new Promise((resolve) => {
    const keep = () => new Promise((release) => {
      letGo = release;
      resolve(true);
    });
    navigator.locks.request(id, { signal: AbortSignal.timeout(HANDOVER_MS) }, keep).catch(() => resolve(false));
  });
}

export async function quit() {
  await queue;
  clearTimeout(poll);
  await fetch("api/quit", { method: "POST" }).catch(() => null);
  work.hasQuit = true;
  work.onchange();
}

/** Save one of the plan's files. Resolves to its content, or to null if that failed. */
export async function download(name) {
  work.waiting += 1;
  work.onwait();
  await queue;
  const response = await fetch(address(`download/${name}`)).catch(() => null);
  const content = await response?.blob().catch(() => null);
  work.waiting -= 1;
  work.lost = !content || response.status === 403;
  if (work.lost || !response.ok) {
    refuse("", `${name} was not downloaded. ${work.lost ? "" : JSON.parse(await content.text()).error}`);
    return null;
  }
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  work.onchange();
  return content;
}

function asJson(method, body) {
  return { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}

function address(path) {
  return `api/work/${work.id}/${path}`;
}

/** Ask for something that leaves the work as it is. Gives null if it is refused. */
export async function read(path) {
  const response = await fetch(address(path)).catch(() => null);
  return response?.ok ? response.json() : null;
}

/** Change the work. Resolves to whether that worked; a refusal is shown at `place`. */
export function act(path, body = {}, place = "") {
  if (unsent) edit(() => {});
  return send(path, () => asJson("POST", body), place);
}

/** Send a file, which is to play `role`. */
export function upload(role, file, place = role) {
  if (file.size > work.view.most_bytes) {
    const limit = Math.round(work.view.most_bytes / 1e6);
    return refuse(place, `${file.name} is too large: the limit is ${limit} MB. Save just the rows to be planned.`);
  }
  if (unsent) edit(() => {});
  const unreadable = () => {
    throw new Error(`${file.name} cannot be read. If it is a folder, open it and drop the spreadsheet from it.`);
  };
  const request = async () => ({ method: "PUT", body: await file.arrayBuffer().catch(unreadable) });
  return send(`files/${role}?name=${encodeURIComponent(file.name)}`, request, place);
}

export function refuse(place, message) {
  work.refusal = { place, message };
  work.onchange();
  return false;
}

/** Change the settings in the page alone, while a field is being typed in. */
export function type(change) {
  change(work.form);
  unsent = true;
  sessionStorage.setItem("form", JSON.stringify(work.form));
}

/** Change the settings, and have the server check them. */
export function edit(change) {
  type(change);
  unsent = false;
  const sent = send("form", () => asJson("POST", work.form), "");
  work.onchange();
  return sent;
}

// Requests go one at a time, so that their answers cannot overtake each other.
function send(path, request, place) {
  const isPoll = place === null;
  if (!isPoll) {
    work.waiting += 1;
    work.refusal = null;
    work.onwait();
  }
  queue = queue.then(async () => {
    const options = await Promise.resolve(request()).catch((error) => error);
    const response = options instanceof Error
      ? Response.json({ error: options.message }, { status: 400 })
      : await fetch(address(path), options).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (!isPoll) work.waiting -= 1;
    work.lost = !response || response.status === 403;
    if (response?.ok && answer) adopt(answer);
    else if (!work.lost) work.refusal = { place: place ?? "", message: answer?.error ?? "That did not work." };
    work.onchange();
    return Boolean(response?.ok);
  });
  return queue;
}

// An answer holds only the parts of the view that may have changed.
function adopt(parts) {
  if (parts.id && parts.id !== work.id) hold((work.id = parts.id));
  sessionStorage.setItem("work", work.id);
  work.view = { ...work.view, ...parts };
  if (parts.form && !unsent && !work.waiting) {
    work.form = structuredClone(parts.form);
    sessionStorage.removeItem("form");
  }
  clearTimeout(poll);
  // The server stops a search that nobody asks after.
  if (work.view.search.running) {
    poll = setTimeout(() => send(`progress?seen=${work.view.plan?.revision ?? ""}`, () => ({}), null), POLL_MS);
  }
}
