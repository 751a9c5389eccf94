"""The library's messages in the page's words, and the answers that they offer."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from rdsa.base.errors import InputError, reworded
from rdsa.web.changeover_grid import TYPED_CHANGEOVERS
from rdsa.web.form import fields_for

# What the page calls each setting.
LABELS = {
    "setup_weight": "Weight of a setup",
    "usage_weight": "Weight of levelness",
    "late_weight": "Late orders",
    "priorities": "Rank the aims",
    "run_time": "Run time",
    "rate": "Rate",
    "lines": "Lines",
    "deadline": "Deadline",
    "frozen_until": "Freeze until",
    "setup_by": "What causes a setup",
    "changeovers": "Changeovers",
    "level": "Options to keep level",
    "parts": "Parts",
    "max_run": "Longest run",
    "min_run": "Shortest run",
    "max_setups": "Most setups",
    "spacing": "Spacing",
    "stations": "Stations",
    "full_windows": "Count only whole windows",
    "due": "Due",
    "importance": "Importance",
    "finish_by": "Finish by",
    "stay_within": "Move orders by at most",
    "not_before": "Not ready at the start",
    "previous": "The last shift",
    "previous_where": "Rows built before",
    "carry_run": "A run goes on from the last shift",
    "frozen": "Freeze",
    "frozen_units": "Freeze up to",
    "remaining": "It leaves out the frozen orders",
    "identity": "Match orders by",
    "takt": "Takt",
    "start": "Start",
    "shifts": "Shifts",
    "breaks": "Breaks",
    "stops": "Holidays and maintenance",
    "line_name": "This line's name",
    "time_zone": "Time zone",
    "date_order": "Order of day and month",
    "changeover_by": "Changeovers by column",
    "changeovers_overlap": "Changeovers happen at the same time",
    "changeover_unit": "The figures are",
    "model": "Model",
    "quantity": "Quantity",
    "where": "Rows to plan",
    "sheet": "Sheet",
    "encoding": "Letters",
    "decimal": "Decimal mark",
    "no_header": "The first row is data",
    "row_order": "The order of the rows",
    "totals": "Rows that may be totals",
    "blank_labels": "Blank labels",
    "changeover_columns": "Columns of the changeovers",
    "changeover_where": "Rows of the changeovers",
    "changeover_direction": "Direction of the changeovers",
    "parts_columns": "Columns of the parts",
    "parts_where": "Rows of the parts",
}
# The values that a control offers under another name. "*" stands for any.
_VALUES = {
    "late_weight": {"*": "Only if unavoidable"},
    "max_setups": {"given": "No more than the list as given"},
    "quantity": {"none": "Each row is one unit"},
    "totals": {"drop": "Leave them out", "keep": "Plan them"},
    "blank_labels": {"above": "Repeat the label above", "empty": "Are really empty"},
    "changeover_unit": {"min": "Minutes", "s": "Seconds", "h": "Hours"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "changeover_direction": {
        "from-down": "Each row is what was built before",
        "from-across": "Each column is what was built before",
    },
    # No one field takes what a flag does for these.
    **{name: {"*": ""} for name in ("lines", "spacing", "previous", "changeover_by", "stops")},
    **{name: {"*": ""} for name in ("not_before", "shifts", "breaks", "encoding", "priorities")},
}
FAILURE = "Something went wrong in rdsa. The window in which it was started has the details."
_MOST_ANSWERS = 40
# Of no use here are how a command names a sheet, and the rows of a file that the page made.
_NEEDLESS = re.compile(rf", or in any option as .*|^{TYPED_CHANGEOVERS}[^:]*: ")
# Problem's own messages begin with a bare keyword.
_BARE_KEYWORD = re.compile(r"^((?:max|min)_(?:run|setups)|not_before)(?= )")
_PLAINER = {
    r"[Tt]o allow late units at a price instead, give a weight such as": "To plan anyway, use",
    r"its cost, or inf to forbid it": "its cost",
    "max run": "the longest run",
    "min run": "the shortest run",
}
_PLACEHOLDER = re.compile(r"(?:[A-Z]+[,=]?)+")


def for_page(message: object) -> str:
    """Make a sentence of an error or a note, with the page's label for each setting in it."""

    def label(keyword: str, value: str | None) -> str | None:
        if keyword not in LABELS:
            return None
        if value and (own := _VALUES.get(keyword)):
            value = own.get(value, own.get("*", value))
        is_bare = value in (None, "", "True", "False") or _PLACEHOLDER.fullmatch(value or "")
        return f"“{LABELS[keyword]}”" if is_bare else f"“{LABELS[keyword]}: {value}”"

    text = _NEEDLESS.sub("", reworded(_BARE_KEYWORD.sub(r"`\1`", str(message)), label))
    text = re.sub(r"\b([Pp])ass “", lambda found: "Use “" if found[1] == "P" else "use “", text)
    for name, plain in _PLAINER.items():
        text = re.sub(rf"\b{name}\b", plain, text)
    # A message may begin with a name of the user's, whose spelling must stay.
    if re.match(
        r"(the|there|an?|no|every|each|cannot|fill|give|only|this|that|position|say|changeovers) ",
        text,
    ):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."


def without_advice(error: InputError) -> str:
    """Leave out the sentences that list choices or name a setting to use, as buttons will do."""
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", str(error))
    kept = [text for text in others if "`" not in text and not text.startswith("Its columns")]
    return " ".join([first, *kept])


def answers(error: InputError, form: dict[str, Any], role: str | None) -> list[dict[str, Any]]:
    """List the ways to settle a doubt, each a label and the fields of the form to set.

    Args:
        error: The doubt.
        form: The form as it is.
        role: The setting whose file is in doubt, or None for the orders.

    Returns:
        What the page's buttons are made of.
    """
    keyword, found = error.keyword or "", []
    for value, label in error.choices[:_MOST_ANSWERS]:
        with suppress(InputError):
            fields = fields_for(keyword, value)
            if role and keyword == "sheet":
                fields = {f"{role}_sheet": value}
            elif keyword.endswith("where"):
                (new,) = fields[keyword]
                others = [old for old in form[keyword] if old["column"] != new["column"]]
                fields = {keyword: [*others, new]}
            found += [{"label": label, "settings": fields}] if fields else []
    if "`no_header`" in str(error) and role is None:
        found.append({"label": LABELS["no_header"], "settings": {"no_header": True}})
    if start := re.search(r"`start=(\d{4}-[^`]*)`", str(error)):
        found.append({"label": f"Start at {start[1]}", "settings": fields_for("start", start[1])})
    return found
