"""The order book: what to make, on which lines, and how plans are weighed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice
from types import MappingProxyType
from typing import Any, TypeAlias, TypeVar

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_CHANGEOVER, MAX_LINES, MAX_ORDERS, MAX_STOPS
from rdsa.base.wording import shortened
from rdsa.model.book.encoding import AIMS, WEIGHTS, BookEncoding
from rdsa.model.book.results import BookScore, scored
from rdsa.model.book.work_order import WorkOrder, checked_time
from rdsa.model.results import Name

Table: TypeAlias = Mapping[Name, Mapping[Name, float]]
Lines: TypeAlias = Mapping[Name, Iterable[Name]]
T = TypeVar("T")


class OrderBook:
    """An immutable set of whole orders, for one line or several.

    A line changes over as soon as it is free, and an order starts when that is done and the order
    is released. The energy is setup_weight·setup_cost + late_weight·lateness +
    makespan_weight·makespan.

    Args:
        orders: The WorkOrders.
        lines: The lines' names. By default those that the durations name, or else one, "L1".
        changeovers: ``{from: {to: time}}`` between groups. ``inf`` forbids a change. Without a
            table, a change takes no time.
        line_changeovers: ``{line: table}`` for the lines that have their own.
        previous: ``{line: group}`` that each line is set up for. Without one, a line's first order
            needs no changeover.
        stops: ``{line: [(from, to), ...]}``. A stop interrupts a changeover or an order, which
            goes on after it.
        frozen: ``{line: [names]}`` with which those lines begin.
        setup_weight: Energy for each unit of changeover time.
        late_weight: Energy for each unit of weighted lateness.
        makespan_weight: Energy for each unit of time until the last order ends.
        priorities: Any of "lateness", "setups" and "finish", the most important first. Plans are
            then ranked by these, and not by their energy.
        name: What reports call the book.

    Raises:
        InputError: A value is wrong, a changeover is missing, or the book is past the size limits.
    """

    orders: tuple[WorkOrder, ...]
    lines: tuple[Name, ...]
    changeovers: Table | None
    line_changeovers: Mapping[Name, Table]
    previous: Mapping[Name, Name]
    stops: Mapping[Name, tuple[tuple[int, int], ...]]
    frozen: Mapping[Name, tuple[Name, ...]]
    setup_weight: float
    late_weight: float
    makespan_weight: float
    priorities: tuple[str, ...] | None
    name: str | None
    _keywords: dict[str, Any]
    _encoding: BookEncoding

    def __init__(
        self,
        orders: Iterable[WorkOrder],
        lines: Iterable[Name] | None = None,
        *,
        changeovers: Table | None = None,
        line_changeovers: Mapping[Name, Table] | None = None,
        previous: Mapping[Name, Name] | None = None,
        stops: Mapping[Name, Iterable[tuple[int, int]]] | None = None,
        frozen: Lines | None = None,
        setup_weight: float = 1,
        late_weight: float = 1,
        makespan_weight: float = 0,
        priorities: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        given = dict(locals())
        by_line = self._by_line
        checkers: dict[str, Callable[[Any, str], object]] = {
            "orders": _checked_orders,
            "lines": self._checked_lines,
            "changeovers": lambda table, what: (
                table if table is None else _checked_table(table, what)
            ),
            "line_changeovers": partial(by_line, _checked_table, "{'A': {'B': 20}}"),
            "previous": partial(by_line, checks.name, "'Red'"),
            "stops": partial(by_line, _checked_stops, "[(960, 1440)]"),
            "frozen": partial(by_line, checks.names, "['PO-17']"),
            **dict.fromkeys(WEIGHTS, checks.amount),
            "priorities": _checked_priorities,
            "name": lambda name, _: name,
        }
        vars(self).update(_keywords={})
        for keyword, check in checkers.items():
            with concerning(keyword):
                self._keywords[keyword] = check(given[keyword], f"the {keyword.replace('_', ' ')}")
            vars(self)[keyword] = _read_only(self._keywords[keyword])
        vars(self).update(_encoding=BookEncoding(self))

    def _checked_lines(self, given: object, what: str) -> tuple[Name, ...]:
        timed = [order for order in self.orders if not isinstance(order.duration, int)]
        named = {line: order for order in timed for line in order.duration}  # type: ignore[union-attr]
        lines = (tuple(named) or ("L1",)) if given is None else checks.names(given, what)
        if not 1 <= len(lines) <= MAX_LINES:
            raise InputError(f"a book needs from 1 to {MAX_LINES} lines, not {len(lines):,}")
        for index, line in enumerate(lines):
            if line in lines[:index]:
                raise InputError(f"line {line!r} is listed twice")
        for line, order in named.items():
            _require_line(line, lines, f"the duration of order {order.name!r}")
        return lines

    def _by_line(
        self, check: Callable[[Any, str], T], example: str, given: object, what: str
    ) -> dict[Name, T]:
        """Check a mapping from lines. A line's None counts as no entry."""
        items = {} if given is None else checks.mapping(given, what, f"{{'L1': {example}}}")
        for line in items:
            _require_line(line, self.lines, what)
        return {k: check(v, f"{what} of line {k!r}") for k, v in items.items() if v is not None}

    def order(self, name: Name) -> WorkOrder:
        """Look up an order.

        Args:
            name: Its name.

        Returns:
            The order.

        Raises:
            KeyError: The book has no such order.
        """
        return self.orders[self._encoding.index[name]]

    def replace(self, **keywords: Any) -> OrderBook:
        """Return a copy with some of the constructor's arguments changed.

        Args:
            **keywords: The new arguments.

        Returns:
            The new book.

        Raises:
            InputError: A value is wrong.
        """
        return OrderBook(**{**self._keywords, **keywords})

    def evaluate(self, lines: Lines) -> BookScore:
        """Time and score a plan. The rules that it breaks are listed, not raised.

        Args:
            lines: ``{line: [names]}``, in the order of making. An idle line may be left out.

        Returns:
            The plan with its times and figures.

        Raises:
            InputError: The plan does not hold each order exactly once.
        """
        return BookScore(**scored(self, self._numbered(lines, "the plan")))

    def _numbered(self, lines: object, what: str) -> list[list[int]]:
        """Return a whole plan in the core's numbering."""
        plan = self._encoding.numbered(self._by_line(checks.names, "['PO-17']", lines, what), what)
        if sum(map(len, plan)) < len(self.orders):
            placed = {order for orders in plan for order in orders}
            missing = [repr(order.name) for i, order in enumerate(self.orders) if i not in placed]
            raise InputError(f"{what} leaves out {shortened(missing)}")
        return plan

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an OrderBook cannot be changed; use replace({name}=...)")

    def __reduce__(self) -> tuple[object, tuple[()]]:
        return partial(OrderBook, **self._keywords), ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OrderBook) and self._keywords == other._keywords

    def __hash__(self) -> int:
        return hash((self.orders, self.lines))

    def __repr__(self) -> str:
        keys = ("lines", *(("priorities",) if self.priorities else WEIGHTS))
        shown = ", ".join(f"{key}={self._keywords[key]!r}" for key in keys)
        return f"OrderBook({len(self.orders)} orders, {shown})"


def _read_only(value: object) -> object:
    if not isinstance(value, dict):
        return value
    if isinstance(next(iter(value.values()), None), dict):
        value = {key: _read_only(item) for key, item in value.items()}
    return MappingProxyType(value)


def _require_line(line: Name, lines: tuple[Name, ...], what: str) -> None:
    if line not in lines:
        known = shortened([repr(each) for each in lines])
        raise InputError(f"{line!r}, in {what}, is not one of the lines: {known}")


def _listed(given: object, what: str, example: str, most: int) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list such as {example}, not {given!r:.60}")
    items = list(islice(given, most + 1))
    if len(items) > most:
        raise InputError(f"{what} pass the limit of {most:,}")
    return items


def _checked_orders(given: object, what: str) -> tuple[WorkOrder, ...]:
    orders, names = _listed(given, what, "[WorkOrder('PO-17', 90)]", MAX_ORDERS), set()
    for place, order in enumerate(orders, 1):
        if not isinstance(order, WorkOrder):
            raise InputError(f"order {place} must be a WorkOrder, not {order!r:.60}")
        if order.name in names:
            raise InputError(f"two orders are called {order.name!r}")
        names.add(order.name)
    if not orders:
        raise InputError("the book is empty: there are no orders to plan")
    return tuple(orders)


def _checked_table(given: Any, what: str) -> dict[Name, dict[Name, float]]:
    """Staying with a group is no change, so the diagonal is dropped."""

    def time(value: object, source: Name, to: Name) -> float:
        cell = f"in {what}, the time from {source!r} to {to!r}"
        is_forbidden = checks.number(value, cell) == math.inf
        return math.inf if is_forbidden else checks.whole(value, cell, most=MAX_CHANGEOVER)

    return {
        source: {
            # A table may have millions of cells, so the usual ones skip the wording of errors.
            to: cell
            if type(cell) is int and 0 <= cell <= MAX_CHANGEOVER
            else time(cell, source, to)
            for to, cell in checks.mapping(row, f"{what} from {source!r}", "{'B': 20}").items()
            if to != source
        }
        for source, row in checks.mapping(given, what, "{'A': {'B': 20}}").items()
    }


def _checked_stops(given: object, what: str) -> tuple[tuple[int, int], ...]:
    """Return the stops in order, with those that touch or overlap joined."""
    stops = []
    for stop in _listed(given, what, "[(960, 1440)]", MAX_STOPS):
        if not isinstance(stop, tuple | list) or len(stop) != 2:
            raise InputError(f"each of {what} must be a pair (from, to), not {stop!r:.60}")
        begin, end = (checked_time(time, f"a time in {what}") for time in stop)
        if end < begin:
            raise InputError(f"in {what}, ({begin}, {end}) ends before it begins")
        stops.append((begin, end))
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(stops):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        elif begin < end:
            joined.append((begin, end))
    return tuple(joined)


def _checked_priorities(given: object, what: str) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = _listed(given, what, "['lateness', 'setups', 'finish']", len(AIMS) + 1)
    for index, name in enumerate(names):
        if name not in AIMS:
            raise InputError(f"{name!r} is not a priority; choose among {', '.join(AIMS)}")
        if name in names[:index]:
            raise InputError(f"{what} name {name!r} twice")
    if not names:
        raise InputError(f"{what} are empty; name at least one of {', '.join(AIMS)}")
    return tuple(names)
