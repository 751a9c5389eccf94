"""What the page hands over: the plan's files, the line's settings, and the same as a command."""

from __future__ import annotations

import os
import re
import shlex
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from itertools import count, groupby
from pathlib import Path

from rdsa.base.errors import InputError
from rdsa.planning.line_file import line_text, of_one_day
from rdsa.planning.settings.line import SETTINGS
from rdsa.planning.settings.lists import join_list
from rdsa.report.line_list import render_list
from rdsa.report.writing import write_schedule
from rdsa.tables.formats.delimited import write_csv
from rdsa.tables.reader import Loaded
from rdsa.tables.table import Table
from rdsa.web.versions import AnyDraft
from rdsa.web.wording import for_page

LINE_FILE, EARLIER_FILE, LIST_FILE = "line.toml", "earlier-plan.csv", "list.html"
TYPES = {
    "plan.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "plan.csv": "text/csv",
    "plan.html": "text/html",
    LIST_FILE: "text/html",
    EARLIER_FILE: "text/csv",
    LINE_FILE: "application/toml",
}


def content(draft: AnyDraft, name: str) -> bytes:
    """Return the bytes of one of the files in ``TYPES``. Raises InputError."""
    line, notes = draft.job.line, tuple(map(for_page, draft.schedule.notes))
    if name in (LINE_FILE, LIST_FILE):
        text = line_text(line) if name == LINE_FILE else render_list(draft.schedule)
        return text.encode("utf-8", "backslashreplace")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        if name != EARLIER_FILE:
            write_schedule(replace(draft.schedule, notes=notes), path)
        elif isinstance(line.frozen, Table):
            write_csv(path, [line.frozen.columns, *line.frozen.rows])
        else:
            raise InputError("this is no replan, so there is no earlier plan")
        return path.read_bytes()


def command(draft: AnyDraft, orders: str, windows: bool = os.name == "nt") -> str:
    """Return the command that plans the file ``orders`` in the same way, given the line file."""
    line = draft.job.line
    words = ["rdsa", "schedule" if line.is_for_book else "solve"]
    words += [f"./{orders}" if orders.startswith("-") else orders, "--line", LINE_FILE]
    for name in of_one_day(line):
        flag, value = SETTINGS[name].flag or f"--{name.replace('_', '-')}", getattr(line, name)
        for each in value if SETTINGS[name].kind == "conditions" else [value]:
            words += [flag] if each is True else [flag, _as_argument(each)]
    read = {word.casefold().partition("#")[0] for word in words}
    outputs = (f"plan{f'-{number}' * (number > 1)}.xlsx" for number in count(1))
    words += ["-o", next(name for name in outputs if name not in read)]
    return " ".join(map(_for_windows if windows else shlex.quote, words))


def _for_windows(word: str) -> str:
    """Quote all but the plainest words, since cmd and PowerShell give many signs a meaning."""
    return word if re.fullmatch(r"[\w./:-]+", word) else '"' + word.replace('"', '""') + '"'


def _as_argument(value: object) -> str:
    if isinstance(value, Table):
        return EARLIER_FILE
    if isinstance(value, Loaded):
        return f"{value.name}#{value.sheet}" if value.sheet else value.name
    if isinstance(value, Mapping):
        return join_list(f"{name}={each}" for name, each in value.items())
    if isinstance(value, tuple):
        runs = ((name, len(list(same))) for name, same in groupby(value))
        return join_list(name if times == 1 else f"{name}*{times}" for name, times in runs)
    return str(value)
