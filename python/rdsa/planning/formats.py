"""The names and the version of the JSON documents that hold plans."""

BOOK_FORMAT, BOOK_FRONTIER_FORMAT = "rdsa-schedule", "rdsa-schedule-frontier"
PLAN_FORMAT, FRONTIER_FORMAT, VERSION = "rdsa-plan", "rdsa-frontier", 1
