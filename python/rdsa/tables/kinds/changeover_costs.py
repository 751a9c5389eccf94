"""The costs in a table of changeovers, once it is known which cell is for which change."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.base.wording import duration
from rdsa.tables.cells import quoted
from rdsa.tables.kinds import matrices
from rdsa.tables.parsing.durations import HOUR, MINUTE, before_colon_in, seconds_of, unit_in
from rdsa.tables.parsing.numbers import is_number, readings
from rdsa.tables.table import Table
from rdsa.tables.words import mentions, vocabulary

ANY = "*"
_FORBIDDEN = {"x", "×", "inf", "+inf", "infinity", "∞"}
_MONEY = vocabulary("price, eur, usd, euro, scrap, kg, penalty")

Costs = dict[str, dict[str, float]]


class Entries(NamedTuple):
    """Where a table has its costs.

    Attributes:
        table: The table.
        names: The groups that it names.
        cells: Gives each cost's two groups, from and to, and then its row and its column.
        columns: The columns that were read, by their use.
        doubt: The error to raise if the direction, which nothing shows, makes a difference.
        heading: The header that says what the costs are: their column's, or a matrix's corner.
    """

    table: Table
    names: list[str]
    cells: Callable[[], Iterator[tuple[str, str, int, int]]]
    columns: dict[str, list[int]]
    doubt: InputError | None
    heading: str

    @property
    def unit(self) -> int | None:
        """The seconds in the unit that the header, a title or the sheet's name gives the costs."""
        grid, header = self.table.grid, self.table.header_line or 0
        top = (
            [row for row, line in zip(grid.rows, grid.lines, strict=True) if line < header]
            if grid
            else []
        )
        titles = [cell for row in top[::-1] for cell in row] + [(grid and grid.sheet) or ""]
        if mentions(self.heading, _MONEY) and not unit_in(self.heading):
            return None
        # "Line S" and "for each day" say nothing about the costs.
        titles = [re.sub(r"(?i)(?<!in)\s[^\W\d]$|\bdays?\b", "", title) for title in titles]
        return next(filter(None, map(unit_in, [self.heading, *titles])), None)


def is_cost(cell: str) -> bool:
    """Whether a cell is a number, a duration, or forbids a change."""
    return is_number(cell) or cell.lower() in _FORBIDDEN or seconds_of(cell) is not None


def costs_in(
    entries: Entries, groups: Collection[Hashable] | None, previous: Hashable | None
) -> tuple[Costs, bool]:
    """The costs, with those that * stands for, and whether they were durations."""
    table = entries.table
    before_first = [] if previous is None else [str(previous)]
    spelled = matrices.respeller(entries.names, [*(groups or ()), *before_first], table.source)
    costs: Costs = {}
    parsed: dict[str, float] = {}
    blanks, plain = [], None
    unit, before_colon = entries.unit, before_colon_in(entries.heading, HOUR)
    texts = {table.rows[row][column] for _, _, row, column in entries.cells()} if unit else ()
    timed = any(seconds_of(text) is not None for text in texts)
    # Beside durations, bare numbers are turned into minutes too.
    scale = unit / MINUTE if unit and timed else 1
    for before, after, row, column in entries.cells():
        before, after, cell = spelled[before], spelled[after], table.rows[row][column]
        onward = costs[before] if before in costs else costs.setdefault(before, {})
        if before == after != ANY:
            if any(readings(cell)) or seconds_of(cell):
                notify(f"{table.source}: the diagonal is left out, since it is no changeover")
        elif not cell or cell == "-":
            blanks.append((before, after, row, column))
        else:
            # A matrix may have millions of cells, and few different ones.
            if (cost := parsed.get(cell)) is None:
                minutes = (seconds := seconds_of(cell, before_colon)) and seconds / 60
                cost = scale * _number(table, row, column) if minutes is None else minutes
                parsed[cell] = cost
                timed |= minutes is not None
                plain = plain or (
                    (row, column) if minutes is None and 0 < cost < math.inf else None
                )
            if onward.setdefault(after, cost) != cost:
                change = _change(table, before, after, row, column)
                fault = f"{change} already has the cost {onward[after]:g}"
                same = (
                    r
                    for a, b, r, _ in entries.cells()
                    if (spelled[a], spelled[b]) == (before, after)
                )
                rows = (next(same), row)
                used = [c for use in entries.columns.values() for c in use]
                raise matrices.clash(table, rows, used, fault, "changeover_where")
    if timed and plain and not unit:
        raise InputError(
            f"{table.place(*plain)}: {quoted(table.rows[plain[0]][plain[1]])} has no unit, and "
            "other costs are durations. Write it as 15 min or 0:15"
        )
    if groups is None:
        # A group that has no cost at all is one that is not built.
        costed = {
            name for before, onward in costs.items() for after in onward for name in (before, after)
        }
        groups = [
            name
            for name in dict.fromkeys(spelled.values())
            if name != ANY and (name in costed or ANY in costed)
        ]
    targets = [str(group) for group in groups]
    sources = list(dict.fromkeys(targets + before_first))
    if ANY in spelled and ANY not in targets:
        costs = _with_defaults(costs, sources, targets, table.source)
    needed = set(sources), set(targets)
    for before, after, row, column in blanks:
        if before in needed[0] and after in needed[1] and after not in costs[before]:
            raise InputError(
                f"{_change(table, before, after, row, column)} has no cost. "
                "Write a number, or x to forbid it"
            )
    if entries.doubt and any(
        costs.get(after, {}).get(before) != costs.get(before, {}).get(after)
        for before in sources
        for after in targets
    ):
        raise entries.doubt
    return {
        before: onward for before, onward in costs.items() if onward or before in sources
    }, timed


def _change(table: Table, before: str, after: str, row: int, column: int) -> str:
    return f"{table.place(row, column)}: the change from {quoted(before)} to {quoted(after)}"


def _number(table: Table, row: int, column: int) -> float:
    cell = table.rows[row][column]
    cost = math.inf if cell.lower() in _FORBIDDEN else table.number(row, column)
    if cost < 0:
        raise InputError(f"{table.place(row, column)}: the cost {quoted(cell)} is negative")
    return cost


def _with_defaults(
    costs: Costs, sources: Sequence[str], targets: Sequence[str], source: str
) -> Costs:
    """The costs without *, and with what it says for each change that has no cost of its own."""
    from_any = costs.get(ANY, {})
    whole = {before: dict(onward) for before, onward in costs.items() if before != ANY}
    for before in sources:
        onward = whole.setdefault(before, {})
        to_any = onward.get(ANY)
        for after in targets:
            if after == before or after in onward:
                continue
            defaults = {to_any, from_any.get(after)} - {None} or {from_any.get(ANY)}
            if len(defaults) > 1:
                raise InputError(
                    f"{source}: the change from {quoted(before)} to {quoted(after)} costs "
                    f"{to_any:g} as a change to *, and {from_any[after]:g} as a change from *. "
                    "Give it a row of its own"
                )
            if (cost := defaults.pop()) is not None:
                onward[after] = cost
    return {
        before: {to: x for to, x in onward.items() if to != ANY} for before, onward in whole.items()
    }


def example_of(costs: Costs, groups: Collection[Hashable] | None, unit: float) -> str | None:
    """One change in words. If possible its way back differs, which shows the direction."""
    names = [str(group) for group in groups or costs][:50]
    changes = [(a, b) for a in names for b in names if b in costs.get(a, {})]
    telling = [(a, b) for a, b in changes if costs.get(b, {}).get(a, costs[a][b]) != costs[a][b]]

    def said(before: str, after: str) -> str:
        if (cost := costs[before][after]) == math.inf:
            return f"{before} to {after} is forbidden"
        price = f"takes {duration(cost * unit)}" if unit else f"costs {cost:g}"
        return f"{before} to {after} {price}"

    if telling:
        return f"{said(*telling[0])}, and {said(*telling[0][::-1])}"
    return said(*changes[0]) if changes else None
