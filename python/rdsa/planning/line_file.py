"""A line's settings as a versioned TOML file, saved once and used daily."""

from __future__ import annotations

import base64
import datetime
import os
import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w

from rdsa.base.atomic import atomic_write
from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.base.settings_file import parse_settings
from rdsa.planning.inputs.changeovers_by import attribute_paths, split_changeover_by
from rdsa.planning.inputs.deadlines import split_earliest
from rdsa.planning.settings.line import SETTINGS, Line
from rdsa.planning.settings.lists import Saved, join_list
from rdsa.tables.cells import loose, notify, quoted, split_list
from rdsa.tables.filters import split_condition
from rdsa.tables.parsing.dates import DATE_ORDERS, moment_of
from rdsa.tables.reader import WORKBOOK_SUFFIXES, Loaded, load, read_grid
from rdsa.tables.words import USUAL_SHEETS

VERSION = 1
# These are true of one day or shift, so they are never saved.
OF_ONE_DAY = ("frozen", "frozen_units", "frozen_until", "stay_within", "remaining")

_HEADING = "# A line's settings for rdsa. Each key is the option of the same name.\n"
_RIVALS = (("level", "parts"), ("previous", "previous_where"))
# These hold for one day if they have a date.
_MAY_BE_DATED = ("where", "previous_where", "quantity", "sheet", "start", "finish_by")
_FILE_NAME = re.compile(r".*\.[A-Za-z]\w{1,4}(#.*)?|[^=]*[/\\][^=]*", re.DOTALL)
_EXPECTED = {
    "text": "text in quotes",
    "number": "a number",
    "count": "a whole number",
    "switch": "true or false",
    "list": 'a list, such as ["a", "b"]',
    "conditions": 'a list, such as ["line=2"]',
    "file": "a file's name in quotes",
    "list or file": "a list, or a file's name in quotes",
}


def read_line(path: str | os.PathLike[str]) -> Line:
    """Read a line's settings.

    Args:
        path: A file that ``write_line`` wrote, or a person. Paths in it are relative to it.

    Returns:
        The line.

    Raises:
        InputError: The file is unreadable, of another version, or has a wrong key or value.
    """
    line, paths = parse_line(load(path))
    folder = Path(path).parent
    line = _with_attribute_paths(line, lambda named: os.fspath(folder / named))
    return line.replace(**{name: folder / named for name, named in paths.items()})


def _with_attribute_paths(line: Line, moved: Callable[[str], str]) -> Line:
    """Return the line with each path within its changeovers by attribute changed."""
    if not (paths := attribute_paths(line.changeover_by)):
        return line
    sources = dict(split_changeover_by(line.changeover_by))
    return line.replace(changeover_by=sources | {name: moved(x) for name, x in paths.items()})


def parse_line(file: Loaded) -> tuple[Line, dict[str, str]]:
    """Read a line's settings from bytes, without a look at any path that they name.

    Args:
        file: The bytes of a line file.

    Returns:
        The line without those files, and for each setting that names a file, its path.

    Raises:
        InputError: The file is of another version, or has a wrong key or value.
    """
    settings: dict[str, Any] = {}
    paths = {}
    for key, value in parse_settings(file.data, file.name, VERSION).items():
        name = _setting_named(key, file.name)
        kind = SETTINGS[name].kind
        if "\ufffd" in str(value) and "\ufffd".encode() not in file.data:
            raise InputError(f"{file.name}: {key} has unreadable letters. Save the file as UTF-8")
        is_named = isinstance(value, str) and (kind == "file" or _FILE_NAME.fullmatch(value))
        # A column of rates may well be called "tins/h".
        is_column = name == "rate" and not Path(str(value)).suffix
        if "file" in kind and is_named and not is_column and "\0" not in value:
            paths[name] = value
        elif (plain := _from_toml(value, name)) is not None:
            settings[name] = Saved(plain) if isinstance(plain, str) else plain
        else:
            raise InputError(f"{file.name}: {key} must be {_EXPECTED[kind]}, not {quoted(value)}")
    return Line(**settings), paths


def overridden(line: Line, settings: Mapping[str, Any]) -> Line:
    """Put today's settings over saved ones, and give notice of saved ones that hold a date.

    Args:
        line: The saved settings.
        settings: Those that replace them. An empty text takes a setting back. A condition replaces
            only the saved ones on its own column, and a start's date keeps the saved time of day.

    Returns:
        The line to plan with.
    """
    changes = {name: None if value in ("", [""]) else value for name, value in settings.items()}
    for pair in _RIVALS:
        for new, old in (pair, pair[::-1]):
            if changes.get(new) and old not in changes and _is_set(line, old):
                notify(f"`{new}` takes the place of the saved `{old}`")
                changes[old] = None
    for name in [name for name in changes if SETTINGS[name].kind == "conditions" and changes[name]]:
        today = getattr(line.replace(**{name: changes[name]}), name)
        columns = {loose(split_condition(condition, name).name) for condition in today}
        saved = getattr(line, name) or ()
        kept = [x for x in saved if loose(split_condition(x, name).name) not in columns]
        for condition in saved:
            if condition not in today:
                fate = "also applies" if condition in kept else "is replaced"
                notify(f"the saved filter `{name}={condition}` {fate}")
        changes[name] = [*kept, *today]
    is_day = type(moment_of(str(changes.get("start")))) is datetime.date
    if is_day and (hour := _time_of_day(line.start)):
        changes["start"] = f"{changes['start']} {hour}"
    line_today = line.replace(**changes)
    for name, value in dated(line_today).items():
        if value in map(str, _items(line, name)) and value not in str(settings.get(name)):
            notify(f"the saved settings have `{name}={value}`. Change it for another day")
    return line_today


def dated(line: Line) -> dict[str, str]:
    """Return the settings that name a date, which may not be today's, each with that text."""
    texts = ((name, str(item)) for name in _MAY_BE_DATED for item in _items(line, name))
    return {name: text for name, text in texts if _has_date(text)}


def _items(line: Line, name: str) -> tuple[object, ...]:
    value = getattr(line, name, None)
    return value if isinstance(value, tuple) else () if value is None else (value,)


def _has_date(text: str) -> bool:
    """Whether a value, or the value of a condition, is a date."""
    value = re.split("[=<>≤≥≠]", text)[-1].strip()
    return any(isinstance(moment_of(value, order), datetime.date) for order in DATE_ORDERS)


def _time_of_day(start: object) -> str | None:
    """A start without its date. An offset from UTC goes too, since it changes with the season."""
    moments = (moment_of(str(start), order) for order in DATE_ORDERS)
    timed = (x for x in moments if isinstance(x, datetime.datetime | datetime.time))
    return next((f"{moment:%H:%M:%S}".removesuffix(":00") for moment in timed), None)


def _releases(line: Line) -> list[str]:
    """The columns that `not_before` names. What it says of a model holds for one day."""
    return [name for name, value in split_earliest(line.not_before) if value is None]


def _for_any_day(line: Line) -> Line:
    """Return the line without what holds for one day."""
    changes: dict[str, Any] = {name: getattr(Line, name) for name in of_one_day(line)}
    changes["not_before"] = _releases(line)
    for name in dated(line):
        if SETTINGS[name].kind == "conditions":
            changes[name] = [item for item in getattr(line, name) if not _has_date(item)]
    return line.replace(
        **changes | ({"start": _time_of_day(line.start)} if "start" in changes else {})
    )


def write_line(line: Line, path: str | os.PathLike[str]) -> None:
    """Save a line's settings, but for those of one day: what is frozen or built, and dates.

    Args:
        line: The settings. A file that is given as ``Loaded`` is saved within the line file; of
            a workbook, only the sheet that is read.
        path: The file to write. Other files' paths are saved relative to it.

    Raises:
        InputError: A setting cannot be saved, such as a frame, or the file cannot be written.
    """
    text = line_text(line, Path(path).parent)
    with atomic_write(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))
    dates = dated(line)
    named = {name: f"the date in `{name}={text}`" for name, text in dates.items()}
    named |= {name: f"`{name}={text}`" for name, text in dates.items() if name != "start"}
    if left_out := [named.get(name, f"`{name}`") for name in of_one_day(line)]:
        notify(f"{path} leaves out what holds for one day only: {', '.join(left_out)}")


def of_one_day(line: Line) -> list[str]:
    """List the settings in use that are not saved. A path of the plan before may be used daily."""
    held = ["not_before"] * (len(_releases(line)) < len(split_earliest(line.not_before)))
    names = [
        *OF_ONE_DAY,
        *held,
        *dated(line),
        *(() if "previous" in line.paths() else ("previous",)),
    ]
    return [name for name in SETTINGS if name in names and _is_set(line, name)]


def line_text(line: Line, folder: Path = Path()) -> str:
    """Return what ``write_line`` would write into a file in ``folder``."""
    line = _with_attribute_paths(_for_any_day(line), lambda named: _relative(named, folder))
    paths = line.paths()
    document: dict[str, Any] = {"version": VERSION}
    for name in SETTINGS:
        if _is_set(line, name):
            is_path = name in paths
            document[name] = _relative(paths[name], folder) if is_path else _to_toml(line, name)
    return _HEADING + tomli_w.dumps(document, multiline_strings=True)


def _is_set(line: Line, name: str) -> bool:
    return getattr(line, name) is not getattr(Line, name)


def _setting_named(key: str, source: str) -> str:
    flags = {s.flag[2:]: name for name, s in SETTINGS.items() if s.flag and s.kind != "switch"}
    if (name := flags.get(key, key.replace("-", "_"))) in SETTINGS:
        return name
    near = get_close_matches(name, SETTINGS, 1)
    hint = f"Did you mean {near[0]}?" if near else f"They are {', '.join(SETTINGS)}"
    raise InputError(f"{source}: {quoted(key)} is not one of a line's settings. {hint}")


def _from_toml(value: Any, name: str) -> object:
    """Return a value as its flag would give it, or None if it is not of its kind."""
    kind = SETTINGS[name].kind
    exact = {"number": (int, float), "count": (int,), "switch": (bool,)}
    if kind in exact:
        return value if type(value) in exact[kind] else None
    if "file" in kind and isinstance(value, dict):
        return _enclosed(value)
    if isinstance(value, dict) and kind == "list" and all(map(_is_word, value.values())):
        value = [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, dict) and name == "changeover_by":
        files = {key: _enclosed(x) if isinstance(x, dict) else str(x) for key, x in value.items()}
        return None if None in files.values() else files
    if isinstance(value, list) and kind not in ("text", "file") and all(map(_is_word, value)):
        items = [str(item) for item in value]
        return join_list(items) if kind == "list" and items else items
    if not _is_word(value) or kind == "file":
        return None
    return split_list(str(value)) if kind == "list or file" else str(value)


def _is_word(value: object) -> bool:
    return type(value) in (str, int, float) or isinstance(value, datetime.date | datetime.time)


def _enclosed(table: Mapping[str, Any]) -> Loaded | None:
    if not all(isinstance(value, str) for value in table.values()):
        return None
    try:
        data = table["text"].encode() if "text" in table else base64.b64decode(table["base64"])
        return Loaded(table["name"], data, table.get("sheet"))
    except (KeyError, ValueError):
        return None


def _to_toml(line: Line, name: str) -> object:
    value, kind = getattr(line, name), SETTINGS[name].kind
    if isinstance(value, Loaded):
        return _enclosure(value, name, line.encoding)
    if isinstance(value, Mapping) and kind == "list":
        return {
            str(key): _enclosure(x, "changeovers", line.encoding) if isinstance(x, Loaded) else x
            for key, x in value.items()
        }
    if isinstance(value, str) and kind in ("list", "list or file"):
        value = split_list(value)
        if name.endswith("_run") and len(value) == 1 and value[0].isdecimal():
            return int(value[0])
    if isinstance(value, Saved):
        return str(value)
    if isinstance(value, bool) or _is_word(value):
        return value
    if isinstance(value, list | tuple) and all(map(_is_word, value)):
        return value
    raise InputError(f"`{name}` cannot be saved as a {type(value).__name__}. Give it as a file")


def _enclosure(file: Loaded, name: str, encoding: str | None) -> dict[str, str]:
    file = _own_sheet(file, name, encoding)
    # Other bytes might not come back the same from text.
    if file.data.isascii() and file.data.replace(b"\n", b"").decode().isprintable():
        return {"name": file.name, "text": file.data.decode()}
    return {"name": file.name, "base64": base64.b64encode(file.data).decode()}


def _own_sheet(file: Loaded, name: str, encoding: str | None) -> Loaded:
    """A setting's file without its other sheets, which may hold the orders and the customers."""
    if not file.sheet and not file.name.lower().endswith(WORKBOOK_SUFFIXES):
        return file
    from rdsa.tables.formats.workbook import workbook_of

    with collected_notes(quiet=True):
        sheets = USUAL_SHEETS.get(name, [name])
        grid = read_grid(file, encoding=encoding, known=(), usual_sheets=sheets)
    return Loaded(file.name, workbook_of(grid)) if grid.sheet else file


def _relative(path: str, folder: Path) -> str:
    if path == "-":
        raise InputError("standard input cannot be saved among a line's settings. Name a file")
    # A link, such as yesterday.xlsx, may point elsewhere tomorrow, so it is kept as a link.
    real = Path(path).parent.resolve() / Path(path).name
    try:
        relative = Path(os.path.relpath(real, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return os.path.abspath(path)
    return relative if _FILE_NAME.fullmatch(relative) else f"./{relative}"
