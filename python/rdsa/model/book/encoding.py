"""Turns an OrderBook's names into the numbered form that the Rust core works on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from rdsa import _core
from rdsa.base.errors import InputError, concerning
from rdsa.base.exact import common_step, exact
from rdsa.base.limits import MAX_CHANGEOVER_CELLS, MAX_GROUPS
from rdsa.model.results import Name

if TYPE_CHECKING:
    from rdsa.model.book.order_book import OrderBook

# A plan's three figures in the core's order: as ranked aims, and as the keywords of their weights.
AIMS = ("setups", "lateness", "finish")
WEIGHTS = ("setup_weight", "late_weight", "makespan_weight")


class BookEncoding:
    """A book as the core sees it. Lines with equal changeovers share a table."""

    def __init__(self, book: OrderBook) -> None:
        self.lines = book.lines
        self.names = [order.name for order in book.orders]
        self.index = {name: i for i, name in enumerate(self.names)}
        with concerning("frozen"):
            self.frozen = self.numbered(book.frozen, "the frozen orders")
        durations = [[order.duration_on(line) for order in book.orders] for line in book.lines]
        groups, tables, table_of = _tables(book, durations)
        none = max(len(groups), 1)
        self.core = _core.Book(
            [(groups.get(o.group, 0), o.release, o.due, o.deadline, o.weight) for o in book.orders],
            [
                (
                    [-1 if time is None else time for time in times],
                    book.stops.get(line, ()),
                    table,
                    groups.get(book.previous[line], 0) if line in book.previous else none,
                    frozen,
                )
                for line, times, table, frozen in zip(
                    book.lines, durations, table_of, self.frozen, strict=True
                )
            ],
            none + 1,
            tables,
        )
        self.weights = [getattr(book, keyword) for keyword in WEIGHTS]
        order_weights = {order.weight for order in book.orders if order.due is not None}
        # Each figure is a multiple of its step, which lets a bound be rounded up.
        self.steps = [Fraction(1), common_step(map(exact, order_weights)), Fraction(1)]
        has_rules = any(order.deadline is not None for order in book.orders)
        if not (any(self.weights) or book.priorities or has_rules):
            raise InputError("the three weights are all zero; raise one", keyword="setup_weight")

    def aims(self, priorities: Iterable[str] | None) -> list[tuple[Sequence[float], float]]:
        """Return the weights of each aim, and the step between the values that it can have."""
        ranked = [[float(aim == name) for aim in AIMS] for name in priorities or ()]
        return [(weights, self.step(weights)) for weights in ranked or [self.weights]]

    def step(self, weights: Sequence[float]) -> float:
        """Return a step of which this weighted sum of the figures is always a multiple."""
        return float(
            common_step(exact(w) * step for w, step in zip(weights, self.steps, strict=True))
        )

    def numbered(self, lines: Mapping[Name, Iterable[Name]], what: str) -> list[list[int]]:
        """Return each line's orders by their numbers. No order may come twice."""
        seen = set()
        for line, names in lines.items():
            for name in names:
                if name not in self.index:
                    raise InputError(f"{name!r}, on line {line!r} of {what}, is not in the book")
                if name in seen:
                    raise InputError(f"{name!r} comes twice in {what}")
                seen.add(name)
        return [[self.index[name] for name in lines.get(line, ())] for line in self.lines]


def _tables(
    book: OrderBook, durations: list[list[int | None]]
) -> tuple[dict[Name, int], list[list[int]], list[int]]:
    """Return the groups' numbers, the distinct tables, and the table of each line."""
    given = [book.line_changeovers.get(line, book.changeovers) for line in book.lines]
    if all(table is None for table in given):
        return {}, [[0] * 4], [0] * len(given)
    names = dict.fromkeys([*(order.group for order in book.orders), *book.previous.values()])
    groups = {name: number for number, name in enumerate(names)}
    distinct = [table for i, table in enumerate(given) if table not in given[:i]]
    if len(groups) > MAX_GROUPS:
        raise InputError(f"there are {len(groups):,} groups; the limit is {MAX_GROUPS:,}")
    if len(distinct) * len(groups) ** 2 > MAX_CHANGEOVER_CELLS:
        raise InputError(
            f"{len(distinct)} changeover tables of {len(groups):,} groups pass the limit of "
            f"{MAX_CHANGEOVER_CELLS:,} cells"
        )
    for line, table, times in zip(book.lines, given, durations, strict=True):
        if table is not None:
            _require_changeovers(book, line, table, times)
    tables = []
    for table in distinct:
        cells: list[float] = []
        for row in ((table or {}).get(source, {}).copy() for source in groups):  # type: ignore[attr-defined]
            cells += [row.get(to, 0) for to in groups]
            cells.append(0)
        entries = [_core.Book.FORBIDDEN if cell == math.inf else int(cell) for cell in cells]
        tables.append(entries + [0] * (len(groups) + 1))
    return groups, tables, [distinct.index(table) for table in given]


def _require_changeovers(
    book: OrderBook, line: Name, table: Mapping[Name, Mapping[Name, float]], times: list[int | None]
) -> None:
    """A line needs the changes between the groups that it can make, and from its previous one."""
    made = {o.group: o.name for o, time in zip(book.orders, times, strict=True) if time is not None}
    for source in [*made, *([book.previous[line]] if line in book.previous else [])]:
        row = table.get(source, {}).keys()
        if missing := made.keys() - row - {source}:
            to = next(group for group in made if group in missing)
            origin = f"order {made[source]!r}" if source in made else "the previous group"
            raise InputError(
                f"the changeover from {source!r} to {to!r} is missing, which line {line!r} needs "
                f"between {origin} and order {made[to]!r}; give its time, or inf to forbid it",
                keyword="line_changeovers" if line in book.line_changeovers else "changeovers",
            )
