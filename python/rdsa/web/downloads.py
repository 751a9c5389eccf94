"""What the page hands over: the plan's files, the line's settings, and the same as a command."""

from __future__ import annotations

import os
import shlex
import subprocess
import tempfile
from itertools import groupby
from pathlib import Path

from rdsa.planning.drafts import Draft
from rdsa.planning.line import SETTINGS
from rdsa.planning.line_file import line_text, of_one_day
from rdsa.planning.lists import join_list
from rdsa.planning.schedule import Schedule
from rdsa.report.writing import write_schedule
from rdsa.tables.reader import Loaded

LINE_FILE = "line.toml"
TYPES = {
    "plan.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "plan.csv": "text/csv",
    "plan.html": "text/html",
    LINE_FILE: "application/toml",
}


def content(draft: Draft, name: str) -> bytes:
    """Return the bytes of one of the files in ``TYPES``."""
    if name == LINE_FILE:
        return line_text(draft.job.line).encode("utf-8", "backslashreplace")
    with tempfile.TemporaryDirectory() as folder:
        write_schedule(draft.schedule, path := Path(folder, name))
        return path.read_bytes()


def command(draft: Draft, orders: str) -> str:
    """Return the command that plans the file ``orders`` in the same way, given the line file."""
    line = draft.job.line
    words = ["rdsa", "solve", f"./{orders}" if orders.startswith("-") else orders]
    words += ["--line", LINE_FILE]
    for name in of_one_day(line):
        flag, value = SETTINGS[name].flag or f"--{name.replace('_', '-')}", getattr(line, name)
        for each in value if SETTINGS[name].kind == "conditions" else [value]:
            words += [flag] if each is True else [flag, _as_argument(each)]
    words += ["-o", "plan.xlsx" if line.frozen is None else "replan.xlsx"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _as_argument(value: object) -> str:
    if isinstance(value, Schedule):
        return "plan.xlsx"
    if isinstance(value, Loaded):
        return value.name
    if isinstance(value, tuple):
        runs = ((name, len(list(same))) for name, same in groupby(value))
        return join_list(name if times == 1 else f"{name}*{times}" for name, times in runs)
    return str(value)
