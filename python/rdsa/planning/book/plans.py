"""The columns of a written plan of an order book, and reading one back."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.planning.times.calendar import Calendar
from rdsa.tables import columns
from rdsa.tables.cells import cell_of, loose, notify, quoted
from rdsa.tables.table import Table
from rdsa.tables.values.time_columns import read_times

LINE, ORDER, CHANGE_START, START, END, DUE = (
    "line",
    "order",
    "changeover_start",
    "start",
    "end",
    "due",
)
CHANGE, SLACK = "changeover_minutes", "slack_minutes"
# The orders' own columns follow these.
OWN = (LINE, columns.POSITION, ORDER, CHANGE, CHANGE_START, START, END, DUE, SLACK)
# The first sheets of a plan's workbook.
SHEETS = ["Summary", "Orders"]

_UNDATED = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?(?: \+(\d{1,5}))?")


class WrittenPlan(NamedTuple):
    """A plan as its file has it.

    Attributes:
        table: All its columns.
        orders: The same rows as the orders had them, after a first column of their names.
        lines: Each line's rows, in the order of making.
    """

    table: Table
    orders: Table
    lines: dict[str, list[int]]

    @property
    def names(self) -> list[str]:
        """Each row's order."""
        return self.orders.names(0)

    @property
    def named_lines(self) -> dict[str, list[str]]:
        """Each line's orders."""
        names = self.names
        return {line: [names[row] for row in rows] for line, rows in self.lines.items()}

    @property
    def is_dated(self) -> bool:
        """Whether its times have dates."""
        return not any(map(_UNDATED.fullmatch, self.table.cells(self.table.column(START))))

    def times(self, name: str, calendar: Calendar) -> list[int | None]:
        """Read a column of times, as seconds from a calendar's start. Raises InputError."""
        column = self.table.column(name)
        moments: list[datetime | int | None] = []
        if not self.is_dated:
            midnight = calendar.start.replace(hour=0, minute=0, second=0)
            for each in map(_UNDATED.fullmatch, self.table.cells(column)):
                h, m, s, days = map(int, each.groups("0")) if each else (0, 0, 0, 0)
                moments.append(each and midnight + timedelta(days, 3600 * h + 60 * m + s))
        else:
            context = calendar.context()._replace(date_order=None)
            moments = read_times(self.table, [column], context, ends_day=False).values
        return [calendar.elapsed(x) if isinstance(x, datetime) else None for x in moments]


def time_cell(calendar: Calendar, seconds: int | None) -> str:
    """A time as a plan's file has it."""
    if seconds is None:
        return ""
    moment = calendar.after(seconds)
    if not calendar.dated:
        return calendar.shown(moment, seconds=True)
    return cell_of(moment, "yyyy-mm-dd hh:mm", str(moment))


def written_plan(table: Table, row_order: bool) -> WrittenPlan:
    """Take a plan apart. Each line's orders go by their positions, or with `row_order` as they are.

    Raises:
        InputError: The table is no plan, or an order has no line or no position.
    """
    if not columns.is_book_plan(table):
        raise InputError(f"{table.source} is not a plan that `rdsa schedule` wrote")
    kept = [table.column(ORDER), *(c for c, name in enumerate(table.columns) if name not in OWN)]
    names = [table.columns[column] for column in kept]
    for place, name in enumerate(names):
        own = name.removesuffix(columns.renamed(""))
        names[place] = own if loose(own) in map(loose, set(OWN) - {ORDER}) else name
    rows = [[row[column] for column in kept] for row in table.rows]
    first: dict[str, int] = {}
    for row, name in enumerate(table.names(kept[0])):
        if first.setdefault(name, row) != row:
            raise InputError(f"{table.place(row)}: {quoted(name)} is in the plan twice")
    positions = range(len(table)) if row_order else table.numbers(table.column(columns.POSITION))
    lines: dict[str, list[int]] = {}
    for row, line in enumerate(table.names(table.column(LINE))):
        lines.setdefault(line, []).append(row)
    for line, listed in lines.items():
        lines[line] = sorted(listed, key=positions.__getitem__)
        if len({positions[row] for row in listed}) < len(listed):
            notify(f"{table.source}: {line} has a position twice, so the rows' order decides there")
        elif lines[line] != listed:
            notify(
                f"{table.source}: the rows of {line} are not in the order of their positions, and "
                "the positions are used. If you moved rows to change the plan, pass `row_order`"
            )
    orders = replace(table, columns=tuple(names), rows=rows, headings=(), total=None)
    return WrittenPlan(table, orders, lines)
