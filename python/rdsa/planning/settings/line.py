"""A line's settings: the columns to read, the weights, the rules and the clock.

Each field is also a flag of the commands, a key of line.toml and a control of the page.
The commands and line.toml take it from its `Setting`. The page needs a label and a control too.
"""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

from rdsa.base.errors import InputError
from rdsa.model.workloads import Station
from rdsa.planning.settings.lists import names_a_file
from rdsa.tables.kinds.orders import Names
from rdsa.tables.reader import Loaded, Source

Kind: TypeAlias = Literal[
    "text",
    "number",
    "count",
    "switch",
    "list",  # Items with commas between them, or a list.
    "conditions",  # A list of COL=VALUE.
    "file",  # A path, a Loaded or a frame.
    "list or file",  # Text may be either of the two, and only text is ever taken for a path.
]
# The section of the settings that only an order book has.
BOOKS = "Order books"
Limit: TypeAlias = str | int | Mapping[str, int] | None


class Setting(NamedTuple):
    """How the fronts offer a field of Line. ``flag`` is given where it is not the field's name."""

    section: str
    kind: Kind
    example: str | None
    help: str
    flag: str | None


def _field(
    section: str,
    kind: Kind,
    example: str | None,
    help: str,
    *,
    flag: str | None = None,
    default: object = None,
) -> Any:
    default = bool(default) if kind == "switch" else default
    setting = Setting(section, kind, example, help, flag)
    return dataclasses.field(default=default, metadata={"setting": setting})


_weight = partial(_field, "Weights")
_read = partial(_field, "Reading a table")
_rule = partial(_field, "Line rules")
_replan = partial(_field, "Replanning")
_clock = partial(_field, "Clock")
_book = partial(_field, BOOKS)


@dataclass(frozen=True, kw_only=True)
class Line:
    """The immutable settings of a line. Each is the commands' flag of the same name.

    A value may be the text that the flag takes, or the plain Python value: ``max_run="Red=3"``
    or ``max_run={"Red": 3}``. A file is a path, a frame, or ``Loaded(name, data)``. ``previous``
    and ``frozen`` also take an earlier Schedule. Values are checked when a job is read.
    """

    setup_weight: float | None = _weight("number", "W", "Weight of a setup. Default 1.")
    usage_weight: float | None = _weight("number", "W", "Weight of usage variation. Default 1.")
    late_weight: float | None = _weight(
        "number", "W", "Weight of each position late. Without it, no order may be late."
    )
    priorities: Source = _weight(
        "list or file", "AIMS|FILE", "Rank the aims instead of weighing them: high,setups,low."
    )

    run_time: str | None = _book("text", "COL", "The column of each order's run time.")
    rate: Source = _book(
        "list or file", "COL|FILE", "Units an hour: a column, or a file by product and line."
    )
    lines: Names = _book(
        "list", "L1,L2|COL", "Equal lines, or the column that says where each order may run."
    )
    deadline: Names = _book("list", "COL", "The column of times by which orders must end.")
    frozen_until: str | time | datetime | None = _book(
        "text", "TIME", "Keep the orders that begin before this time, and plan the rest."
    )

    setup_by: Names = _rule("list", "COL,...", "Only a change in this column is a setup.")
    changeovers: Source = _rule("file", "FILE", "Costs of changes: a matrix, or from,to,cost rows.")
    changeover_by: str | Sequence[str] | Mapping[str, Source] | None = _rule(
        "list", "COL=FILE|TIME", "The time for a change in one column: pack=20min. They add up."
    )
    changeovers_overlap: bool = _rule("switch", None, "Of those times, only the longest counts.")
    level: Names = _rule(
        "list", "COL,...", "Level these options, or stations, not the models. * is a wildcard."
    )
    parts: Source = _rule("file", "FILE", "Level parts: a matrix, or model,part,quantity rows.")
    max_run: Limit = _rule("list", "N", "Longest run: 5, or Red=3,Blue=5.")
    min_run: Limit = _rule("list", "N", "Shortest run: 2, or Red=3,Blue=2.")
    max_setups: int | str | None = _rule(
        "text", "N|given", "At most this many setups, or as many as the order given has."
    )
    spacing: Source = _rule(
        "list or file",
        "RULES|FILE",
        "At most N in any P units: sunroof=2/5, or towbar=1/4@1000 at a price.",
    )
    full_windows: bool = _rule("switch", None, "Count no spacing window that runs past an end.")
    stations: Source | Sequence[Station] = _rule(
        "file", "FILE", "Each station's length and its work for each model or option. Needs --takt."
    )
    due: str | None = _rule(
        "text", "COL", "The column of due positions or times, or DATE_COL,TIME_COL."
    )
    importance: str | None = _rule("text", "COL", "The column that multiplies an order's lateness.")
    not_before: str | Sequence[str] | Mapping[str, Any] | None = _rule(
        "list", "MODEL=WHEN|COL", "The earliest position or time: Van=30, Van=10:00, or a column."
    )
    finish_by: str | time | datetime | None = _rule(
        "text", "TIME", "The whole plan is built by then."
    )
    previous: Source = _rule(
        "list or file", "LIST|FILE", "Groups built just before, or the plan before."
    )
    previous_where: Sequence[str] | None = _rule(
        "conditions", "COL=VALUE", "The rows of FILE that were built just before."
    )
    carry_run: bool = _rule(
        "switch",
        None,
        "Units built before do not count toward a run's length.",
        flag="--no-carry-run",
        default=True,
    )

    frozen: Source = _replan(
        "list or file", "LIST|FILE", "Models to begin with, or an earlier plan."
    )
    frozen_units: int | None = _replan(
        "count", "N", "Freeze just the first N of --frozen, or else of FILE."
    )
    stay_within: int | None = _replan(
        "count", "N", "Orders of the frozen plan move by at most N positions."
    )
    remaining: bool = _replan("switch", None, "The demand leaves out the frozen units: add them.")
    identity: Names = _replan(
        "list", "COL,...", "The column that identifies an order.", flag="--id"
    )

    takt: float | str | None = _clock(
        "text", "TIME|COL", "Time for a unit: 90 (seconds), 1.5min, 60s,Van=90s, or a column."
    )
    start: str | time | datetime | None = _clock(
        "text", "TIME", 'First unit\'s time: 06:00 or "2025-03-31 06:00".'
    )
    shifts: str | Sequence[str] | None = _clock(
        "list", "DAYS HOURS,...", 'When the line works: "Mon-Fri 06:00-22:00,Sat 06:00-12:00".'
    )
    breaks: str | Sequence[str] | None = _clock(
        "list", "FROM-TO,...", "The line stops each day: 09:00-09:15,12:00-12:30."
    )
    stops: Source = _clock(
        "list or file", "DAYS|FILE", 'Holidays and repairs: 2025-04-18,"2025-04-22 10:00-14:00".'
    )
    line_name: str | None = _clock("text", "NAME", "Which line this is, if the stops name lines.")
    time_zone: str | None = _clock("text", "ZONE", "The plant's zone, such as Europe/Berlin.")
    changeover_unit: str | None = _clock(
        "text", "UNIT", "Changeovers stop the clock for their cost in s, min or h."
    )

    model: Names = _read("list", "COL,...", "Columns that make the model.")
    quantity: str | None = _read(
        "text", "COL", "The quantity's column or columns, or none: a row is one unit."
    )
    where: Sequence[str] | None = _read(
        "conditions", "COL=VALUE", "Only these rows. Also != < <= > >=. Repeatable."
    )
    sheet: str | None = _read("text", "NAME", "The sheet of a workbook.")
    encoding: str | None = _read("text", "NAME", "Such as cp1252 or cp949.")
    decimal: str | None = _read("text", "MARK", "The decimal mark: . or ,")
    date_order: str | None = _read("text", "dmy|mdy|ymd", "How to read a date such as 01/04/25.")
    no_header: bool = _read("switch", None, "The first row is data.")
    row_order: bool = _read("switch", None, "Read a plan by its rows, not its positions.")
    totals: str | None = _read("text", "drop|keep", "What to do with rows that may be totals.")
    blank_labels: str | None = _read(
        "text", "above|empty", "Whether a blank repeats the label above it."
    )
    changeover_columns: Names = _read(
        "list", "FROM,TO,COST", "The columns of a list of changeovers."
    )
    changeover_where: Sequence[str] | None = _read(
        "conditions", "COL=VALUE", "Only these rows of the changeovers."
    )
    changeover_direction: str | None = _read(
        "text", "WAY", "A matrix of changeovers has from-down or from-across."
    )
    parts_columns: Names = _read("list", "MODEL,PART,QTY", "The columns of a list of parts.")
    parts_where: Sequence[str] | None = _read(
        "conditions", "COL=VALUE", "Only these rows of the parts."
    )

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            value = getattr(self, name)
            if setting.kind == "conditions" and isinstance(value, str):
                value = [value]
            if isinstance(value, list | tuple):
                object.__setattr__(self, name, tuple(value) or None)

    def replace(self, **settings: Any) -> Line:
        """Return a copy with some settings changed.

        Args:
            **settings: The new values, by the names of the fields.

        Returns:
            The new line.

        Raises:
            InputError: There is no such setting.
        """
        for name in settings:
            if name not in SETTINGS:
                raise InputError(f"{name!r} is not a setting; they are {', '.join(SETTINGS)}")
        return dataclasses.replace(self, **settings)

    @property
    def is_for_book(self) -> bool:
        """Whether the settings are those of an order book: they say how long each order runs."""
        return self.run_time is not None or self.rate is not None

    def paths(self) -> dict[str, str]:
        """List the settings that name a file on disk.

        Returns:
            Each such setting's path, by its name.
        """
        values = {name: getattr(self, name) for name in SETTINGS}
        return {
            name: os.fspath(value)
            for name, value in values.items()
            if isinstance(value, os.PathLike | str) and is_file(value, SETTINGS[name].kind)
        }


def is_file(value: object, kind: Kind) -> bool:
    """Whether the value of a setting of this kind stands for a file."""
    if kind == "list or file" and isinstance(value, str):
        return names_a_file(value)
    return kind in ("file", "list or file") and isinstance(value, os.PathLike | str | Loaded)


SETTINGS: dict[str, Setting] = {
    field.name: field.metadata["setting"] for field in dataclasses.fields(Line)
}
