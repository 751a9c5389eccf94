// The fields of the line's calendar, and of the times that orders must keep.

import { h } from "./dom.js";
import { attachment, entries, field, input, isAsked, isBook, select } from "./fields.js";
import { work } from "./work.js";

const DAYS = [["Mon-Sun", "Every day"], "Mon-Fri", "Mon-Sat", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const LATENESS = [["", "Never allowed"], ["1000", "Only if unavoidable"], ["1", "Allowed to save setups"]];
const DATE_ORDERS = [["", "Find it for me"], ["dmy", "Day first"], ["mdy", "Month first"], ["ymd", "Year first"]];

export const CALENDAR = ["takt", "start", "start_date", "shifts", "breaks", "stops", "time_zone", "line_name", "finish_by"];
export const DUE = ["due", "late_weight", "deadline", "importance", "not_before", "release", "date_order"];

function time(path, label, placeholder) {
  return input(path, { class: "short", placeholder, "aria-label": label });
}

export function calendar() {
  const { files, table } = work.view;
  const day = work.form.start_date || "2027-01-13";
  const stop = (path) => [
    input(path("begin"), { class: "moment", placeholder: day, "aria-label": "From" }), "to",
    input(path("end"), { class: "moment", placeholder: "end of that day", "aria-label": "To" }),
    table.lines.length > 1 && select(path("line"), [["", "All lines"], ...table.lines], { "aria-label": "Line" })];
  return [
    h("div.fields",
      !isBook() && field("takt", "Takt", input("takt", { placeholder: "such as 90 s" })),
      field("start", "Start", input("start", { placeholder: "such as 06:00" })),
      field("start_date", "Date", input("start_date", { type: "date" })),
      field("finish_by", "Finish by", input("finish_by", { placeholder: "any time" }))),
    field("shifts", "Shifts", entries("shifts", "Add a shift", { days: work.form.start_date ? "Mon-Fri" : "Mon-Sun", from: "", to: "" }, (path) =>
      [select(path("days"), DAYS, { "aria-label": "Days" }), "from", time(path("from"), "From", "06:00"), "to", time(path("to"), "To", "14:00")])),
    h("div.fields",
      field("breaks", "Breaks", entries("breaks", "Add a break", { from: "", to: "" }, (path) =>
        ["From", time(path("from"), "From", "09:00"), "to", time(path("to"), "To", "09:15")])),
      field("stops", "Holidays and maintenance", h("div.entries",
        !files.stops && entries("stops", "Add a stop", { begin: "", end: "", line: "" }, stop),
        (files.stops || !work.form.stops.length) && attachment("stops", "Load a table of stops")),
      work.form.stops.length > 0 && `Type a day, or a day and a time: ${day} 10:00.`)),
    (work.form.start_date || isAsked("time_zone") || isAsked("line_name") || files.stops) && h("div.fields",
      field("time_zone", "Time zone", input("time_zone", { placeholder: "such as Europe/Berlin" })),
      !isBook() && (files.stops || isAsked("line_name")) && field("line_name", "This line's name", input("line_name"))),
  ];
}

export function dueTimes() {
  const { columns, options } = work.view.table;
  const column = (keyword, label) => field(keyword, label, select(keyword, [["", "No column"], ...columns.map(({ name }) => name)]));
  const isDue = isAsked("due") || isAsked("late_weight") || isAsked("importance");
  return [
    h("div.fields",
      column("due", "Due"),
      isDue && !isBook() && field("late_weight", "Late orders", select("late_weight", LATENESS, { other: (weight) => `Weight ${weight}` })),
      isDue && column("importance", "Importance"),
      isBook() && column("deadline", "Deadline")),
    h("div.fields", column("release", "Ready from"), field("date_order", "Order of day and month", select("date_order", DATE_ORDERS))),
    field("not_before", "Not ready at the start", entries("not_before", "Hold something back", { name: "", value: "" }, (path) =>
      ["No", select(path("name"), isBook() ? work.view.table.groups : options, { "aria-label": "What" }), "before", time(path("value"), "Time", "10:00")])),
  ];
}
