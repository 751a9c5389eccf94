// The line's settings, kept in this browser from one day to the next.

import { download, work } from "./work.js";

const KEY = "line";

/** What was saved: {text, revision}, or null. */
export function remembered() {
  try {
    return JSON.parse(localStorage.getItem(KEY));
  } catch {
    return null;
  }
}

/** Download the settings, and keep them here too. */
export async function remember() {
  const revision = `${work.id}/${work.view.plan.revision}`;
  const text = await (await download("line.toml"))?.text();
  if (!text) return;
  forget();
  try {
    localStorage.setItem(KEY, JSON.stringify({ text, revision }));
  } catch {
    // The browser has no room. The downloaded file still holds the settings.
  }
  work.onchange();
}

export function forget() {
  localStorage.removeItem(KEY);
}
