"""The page's form, which holds a line's settings as they are typed, and its way to and from a Line.

No text of the form is ever given to a Line where it could be taken for a path.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rdsa.base.errors import InputError, concerning
from rdsa.planning.book.reading import BOOK_SETTINGS
from rdsa.planning.inputs.changeovers_by import split_changeover_by
from rdsa.planning.inputs.deadlines import split_earliest
from rdsa.planning.settings.line import BOOKS, SETTINGS, Line
from rdsa.planning.settings.lists import Saved, join_list, parse_count
from rdsa.planning.times.shifts import parse_shifts
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.filters import split_condition
from rdsa.tables.kinds.spacing import parse_spacing
from rdsa.tables.parsing.durations import seconds_of
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.reader import Loaded
from rdsa.web import changeover_grid

Form = dict[str, Any]

# The values of the field "kind". While it is empty, the line is a paced one.
PACED, BOOK = "units", "orders"
# The settings that a file may be uploaded for.
FILES = ("changeovers", "parts", "spacing", "previous", "priorities", "stops", "rate", "stations")

_TEXTS = ["quantity", "sheet", "encoding", "decimal", "totals", "blank_labels", "max_setups"]
_TEXTS += ["changeover_direction", "changeover_unit", "due", "takt", "time_zone", "date_order"]
_TEXTS += ["importance", "finish_by", "line_name", "run_time", "rate", "deadline"]
_NUMBERS = ("setup_weight", "usage_weight", "late_weight")
_SWITCHES = ("no_header", "full_windows", "carry_run", "changeovers_overlap")
_NAMES = (
    "model",
    "setup_by",
    "level",
    "priorities",
    "changeover_columns",
    "parts_columns",
    "lines",
)
_CONDITIONS = ("where", "previous_where", "changeover_where", "parts_where")
_LIMITS = ("max_run", "min_run")
_PAIRS = ("max_run_for", "min_run_for", "not_before", "previous", "changeover_by", "set_up")
# Lists of entries, and the fields of an entry.
_ENTRIES = {
    **dict.fromkeys(_CONDITIONS, ("column", "sign", "value")),
    **dict.fromkeys(_PAIRS, ("name", "value")),
    "spacing": ("option", "at_most", "in_any", "price"),
    "breaks": ("from", "to"),
    "shifts": ("days", "from", "to"),
    "stops": ("begin", "end", "line"),
    "costs": changeover_grid.FIELDS,
}
_OPTIONAL = ("price", "end", "line")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LONGEST_RUN_BEFORE = 100_000


def blank_form() -> Form:
    """Return the form of a line without any settings."""
    texts = [*_TEXTS, *_NUMBERS, *_LIMITS, "kind", "start", "start_date", "release"]
    return {
        **dict.fromkeys([*texts, *(f"{name}_sheet" for name in FILES)], ""),
        **{name: getattr(Line, name) for name in _SWITCHES},
        **{name: [] for name in (*_NAMES, *_ENTRIES)},
        "has_grid": False,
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
    for name, setting in SETTINGS.items():
        # What was typed for the other kind of line waits, in case the planner turns back to it.
        if name not in BOOK_SETTINGS if form["kind"] == BOOK else setting.section == BOOKS:
            continue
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
    needed = [field for field in _ENTRIES[name] if field not in _OPTIONAL]
    return [entry for entry in form[name] if all(entry[field] for field in needed)]


def _setting(name: str, form: Form) -> Any:
    if name in _NUMBERS:
        return _number(form[name]) if form[name] else None
    if name == "start":
        time = form["start"] or ("00:00" if form["start_date"] else "")
        return f"{form['start_date']} {time}".strip()
    if name == "changeovers":
        return changeover_grid.file_of(_finished(form, "costs"))
    if name == "rate":
        return [form[name]] if form[name] else None
    if name == "changeover_by":
        return {e["name"]: _duration(e["value"]) for e in _finished(form, name)} or None
    if name == "not_before":
        held = {entry["name"]: entry["value"] for entry in _finished(form, name)}
        if not form["release"]:
            return held or None
        return [form["release"], *map("=".join, held.items())]
    if name == "previous" and form["kind"] == BOOK:
        return {entry["name"]: entry["value"] for entry in _finished(form, "set_up")} or None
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
    if name == "stops":
        period = "..".join(filter(None, [entry["begin"], entry["end"]]))
        return [f"{entry['line']}={period}" if entry["line"] else period]
    return [f"{entry.get('days', '')} {entry['from']}-{entry['to']}".strip()]


def _duration(text: str) -> str:
    if seconds_of(text) is None:
        raise InputError(f"{quoted(text)} is not a time with its unit, such as 20 min")
    return text


def _number(text: str) -> float:
    values = set(readings(text))
    if len(values) != 1 or min(values) < 0:
        raise InputError(f"{quoted(text)} is not a plain number of 0 or more, such as 20 or 0.5")
    return values.pop()


def form_of(line: Line) -> tuple[Form, dict[str, Loaded]]:
    """Turn a line that names no path into a form, and the files that go with it."""
    form = blank_form() | {"kind": BOOK if line.is_for_book else PACED}
    files: dict[str, Loaded] = {}
    by = dict(split_changeover_by(line.changeover_by))
    table = next((name for name, source in by.items() if isinstance(source, Loaded)), None)
    if table and line.changeovers is None and line.setup_by is None:
        line = line.replace(setup_by=[table], changeovers=by.pop(table), changeover_by=by)
    for name in SETTINGS:
        value = getattr(line, name)
        if not isinstance(value, Loaded):
            field = "set_up" if name == "previous" and line.is_for_book else name
            form |= {} if value is None else fields_for(field, value)
        elif name == "changeovers" and (cells := changeover_grid.cells_in(value)) is not None:
            form |= {"costs": cells, "has_grid": True}
        elif name in FILES:
            files[name] = value
    return form, files


def fields_for(name: str, value: Any) -> Form:
    """Return the fields of the form that hold one setting, given as its flag would take it."""
    if name in _SWITCHES:
        return {name: value}
    if name == "shifts":
        return {name: list(_shifts(value))}
    if name in ("changeover_by", "not_before"):
        pairs = split_earliest(value) if name == "not_before" else split_changeover_by(value)
        entries = [{"name": n, "value": getattr(x, "name", str(x))} for n, x in pairs if x]
        columns = ",".join(n for n, x in pairs if x is None)
        return {name: entries} | ({"release": columns} if columns else {})
    if name in _TEXTS and isinstance(value, tuple | list):
        return {name: ", ".join(value)}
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
        elif name == "stops":
            begin, _, end = after.partition("..")
            yield {"begin": begin, "end": end, "line": before}
        elif name == "spacing":
            rule = parse_spacing(item)
            price = rule.priority or ("" if rule.weight is None else f"{rule.weight:.12g}")
            fields = (rule.name, str(rule.at_most), str(rule.in_any), price)
            yield dict(zip(_ENTRIES[name], fields, strict=True))
        else:
            yield {"name": before, "value": after}


def _shifts(given: Any) -> Iterator[dict[str, str]]:
    days: dict[tuple[int, int], list[int]] = {}
    for day, begin, end in parse_shifts(given):
        days.setdefault((begin, end), []).append(day)
    for hours, own in days.items():
        begin_at, end_at = (f"{s // 3600 - 24 * (s > 86_400):02}:{s // 60 % 60:02}" for s in hours)
        is_range = len(own) > 1 and own[-1] - own[0] == len(own) - 1
        for name in [f"{_DAYS[own[0]]}-{_DAYS[own[-1]]}"] if is_range else (_DAYS[d] for d in own):
            yield {"days": name, "from": begin_at, "to": end_at}
