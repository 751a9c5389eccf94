"""The page's form, which holds a line's settings as they are typed, and its way to and from a Line.

No text of the form is ever given to a Line where it could be taken for a path.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rdsa.base.errors import InputError, concerning
from rdsa.planning.line import SETTINGS, Line
from rdsa.planning.lists import Saved, join_list, parse_count
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.filters import split_condition
from rdsa.tables.kinds.spacing import parse_spacing
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.reader import Loaded

Form = dict[str, Any]

# The settings that a file may be uploaded for.
FILES = ("changeovers", "parts", "spacing", "previous", "priorities")
# Changeovers that are typed into the page become a file of this name.
TYPED_CHANGEOVERS = "typed-changeovers.csv"

_TEXTS = ["quantity", "sheet", "encoding", "decimal", "totals", "blank_labels", "max_setups"]
_TEXTS += ["changeover_direction", "changeover_unit", "due", "takt", "shifts", "time_zone"]
_TEXTS += ["date_order"]
_NUMBERS = ("setup_weight", "usage_weight", "late_weight")
_SWITCHES = ("no_header", "full_windows", "carry_run")
_NAMES = ("model", "setup_by", "level", "priorities", "changeover_columns", "parts_columns")
_CONDITIONS = ("where", "previous_where", "changeover_where", "parts_where")
_LIMITS = ("max_run", "min_run")
# Lists of entries, and the fields of an entry.
_ENTRIES = {
    **dict.fromkeys(_CONDITIONS, ("column", "sign", "value")),
    **dict.fromkeys(("max_run_for", "min_run_for", "not_before", "previous"), ("name", "value")),
    "spacing": ("option", "at_most", "in_any", "price"),
    "breaks": ("from", "to"),
    "costs": ("from", "to", "cost"),
}
_LONGEST_RUN_BEFORE = 100_000


def blank_form() -> Form:
    """Return the form of a line without any settings."""
    texts = [*_TEXTS, *_NUMBERS, *_LIMITS, "start", "start_date", "usual_cost"]
    return {
        **dict.fromkeys([*texts, *(f"{name}_sheet" for name in FILES)], ""),
        **{name: getattr(Line, name) for name in _SWITCHES},
        **{name: [] for name in (*_NAMES, *_ENTRIES)},
    }


def checked_form(given: object, blank: Form) -> Form:
    """Return the fields of ``blank`` from what a request holds. Raises InputError if misshapen."""
    if not isinstance(given, dict):
        raise InputError("the request holds no form")
    form = {name: given.get(name, value) for name, value in blank.items()}
    for name, value in form.items():
        fits = type(value) is type(blank[name])
        if fits and isinstance(value, list):
            fits = all(_is_entry(item, _ENTRIES.get(name)) for item in value)
        if not fits:
            raise InputError(f"the form's {name} has the wrong shape")
    return form


def _is_entry(item: object, fields: Sequence[str] | None) -> bool:
    if fields is None:
        return isinstance(item, str)
    is_whole = isinstance(item, dict) and set(item) == set(fields)
    return isinstance(item, dict) and is_whole and all(isinstance(v, str) for v in item.values())


class Unfinished(InputError):
    """An entry has been added to a list, and is not filled in yet."""


def line_of(form: Form, files: Mapping[str, Loaded]) -> tuple[Line, list[InputError]]:
    """Turn a form into a line.

    Args:
        form: As ``checked_form`` returns it.
        files: The uploads, by the settings that they are for.

    Returns:
        The line, without whatever is wrong or unfinished, and an error for each such field.
    """
    settings: dict[str, Any] = {}
    errors = []
    for name in SETTINGS:
        if name in files:
            sheet = form[f"{name}_sheet"] or files[name].sheet
            settings[name] = replace(files[name], sheet=sheet)
            continue
        try:
            with concerning(name):
                value = _setting(name, form)
        except InputError as error:
            errors.append(error)
            continue
        if value not in ("", None):
            # The page keeps its settings for the next day's file.
            settings[name] = Saved(value) if isinstance(value, str) else value
        lists = (name, f"{name}_for")
        if any(len(_finished(form, key)) < len(form[key]) for key in lists if key in _ENTRIES):
            errors.append(Unfinished("fill this in, or remove it", keyword=name))
    return Line(**settings), errors


def _finished(form: Form, name: str) -> list[dict[str, str]]:
    needed = [field for field in _ENTRIES[name] if field != "price"]
    return [entry for entry in form[name] if all(entry[field] for field in needed)]


def _setting(name: str, form: Form) -> Any:
    if name in _NUMBERS:
        return _number(form[name]) if form[name] else None
    if name == "start":
        time = form["start"] or ("00:00" if form["start_date"] else "")
        return f"{form['start_date']} {time}".strip()
    if name == "changeovers":
        return _typed_changeovers(form)
    if name in _LIMITS:
        each = [f"{e['name']}={e['value']}" for e in _finished(form, f"{name}_for")]
        return join_list(filter(None, [form[name], *each]))
    if name in _ENTRIES:
        return [item for entry in _finished(form, name) for item in _items(name, entry)] or None
    return form.get(name) if form.get(name) != [] else None


def _items(name: str, entry: Mapping[str, str]) -> list[str]:
    if name in _CONDITIONS:
        return [f"{entry['column']}{entry['sign']}{entry['value'].strip()}"]
    if name == "spacing":
        ratio = f"{parse_count(entry['at_most'], '`spacing`')}/"
        ratio += str(parse_count(entry["in_any"], "`spacing`"))
        return [f"{entry['option']}={ratio}" + (f"@{entry['price']}" if entry["price"] else "")]
    if name == "previous":
        if (count := parse_count(entry["value"], "`previous`")) > _LONGEST_RUN_BEFORE:
            raise InputError(f"a run may have at most {_LONGEST_RUN_BEFORE:,} units")
        return [entry["name"]] * count
    return [("-" if name == "breaks" else "=").join(entry[field] for field in _ENTRIES[name])]


def _number(text: str) -> float:
    values = set(readings(text))
    if len(values) != 1 or min(values) < 0:
        raise InputError(f"{quoted(text)} is not a plain number of 0 or more, such as 20 or 0.5")
    return values.pop()


def _typed_changeovers(form: Form) -> Loaded | None:
    rows = [[entry["from"], entry["to"], entry["cost"]] for entry in _finished(form, "costs")]
    if not rows and not form["usual_cost"]:
        return None
    text = io.StringIO()
    usual = ["*", "*", form["usual_cost"] or "1"]
    csv.writer(text, lineterminator="\n").writerows([_ENTRIES["costs"], *rows, usual])
    return Loaded(TYPED_CHANGEOVERS, text.getvalue().encode("utf-8", "replace"))


def form_of(line: Line) -> tuple[Form, dict[str, Loaded]]:
    """Turn a line that names no path into a form, and the files that go with it."""
    form = blank_form()
    files: dict[str, Loaded] = {}
    for name in SETTINGS:
        value = getattr(line, name)
        if isinstance(value, Loaded) and not (typed := _typed_costs(name, value)):
            files |= {name: value} if name in FILES else {}
        elif isinstance(value, Loaded):
            form |= typed
        elif value is not None:
            form |= fields_for(name, value)
    return form, files


def fields_for(name: str, value: Any) -> Form:
    """Return the fields of the form that hold one setting, given as its flag would take it."""
    if name in _SWITCHES:
        return {name: value}
    if name in _TEXTS or name in _NUMBERS:
        return {name: f"{value:.12g}" if isinstance(value, float) else str(value)}
    if name == "start":
        dated = re.fullmatch(r"(\d{4}-\d\d-\d\d)?[ T]?(.*)", str(value), re.DOTALL)
        assert dated is not None
        return {"start_date": dated[1] or "", "start": dated[2]}
    if name in _CONDITIONS:
        parts = (split_condition(c, name) for c in ([value] if isinstance(value, str) else value))
        return {name: [{"column": c, "sign": sign, "value": v or " "} for c, sign, v in parts]}
    items = list(value) if isinstance(value, tuple | list) else split_list(str(value))
    if name in _NAMES:
        return {name: items}
    if name in _LIMITS:
        usual = next((item for item in items if "=" not in item), "")
        each = [item for item in items if item != usual]
        return {name: usual, f"{name}_for": list(_entries(name, each))}
    return {name: list(_entries(name, items))} if name in _ENTRIES else {}


def _entries(name: str, items: Sequence[str]) -> Iterator[dict[str, str]]:
    for item in items:
        before, _, after = item.rpartition("*" if name == "previous" else "=")
        if name == "previous":
            is_run = before and after.isdecimal()
            yield {"name": before if is_run else item, "value": after if is_run else "1"}
        elif name == "breaks":
            begin, _, end = item.replace("–", "-").partition("-")
            yield {"from": begin.strip(), "to": end.strip()}
        elif name == "spacing":
            rule = parse_spacing(item)
            price = rule.priority or ("" if rule.weight is None else f"{rule.weight:.12g}")
            fields = (rule.name, str(rule.at_most), str(rule.in_any), price)
            yield dict(zip(_ENTRIES[name], fields, strict=True))
        else:
            yield {"name": before, "value": after}


def _typed_costs(name: str, file: Loaded) -> Form:
    """Take apart a file that ``_typed_changeovers`` made. Any other gives nothing."""
    if (name, file.name) != ("changeovers", TYPED_CHANGEOVERS):
        return {}
    try:
        _, *rows, (_, _, usual) = csv.reader(io.StringIO(file.data.decode()))
        costs = [dict(zip(_ENTRIES["costs"], row, strict=True)) for row in rows]
    except (ValueError, csv.Error):
        return {}
    form = {"costs": costs, "usual_cost": usual}
    return form if _typed_changeovers(form) == file else {}
