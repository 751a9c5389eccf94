"""Says why an order book has no plan, and names the orders."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from rdsa.base.errors import NoPlanError
from rdsa.base.limits import MAX_CHANGEOVER
from rdsa.base.wording import shortened
from rdsa.model.book.order_book import OrderBook, Table
from rdsa.model.book.results import BookScore, scored
from rdsa.model.book.work_order import WorkOrder
from rdsa.model.results import Name

# A clash in a large book is sought among this many orders at a time, around this many that miss
# their deadlines, and if the tables are no larger than this.
_SUSPECTS = 10
_TRIALS = 3
_MOST_CELLS = 100_000
_TRIAL_EFFORT = 0.01


class Moment(NamedTuple):
    """A time on the book's clock."""

    time: int


class Length(NamedTuple):
    """An amount of working time."""

    time: int


Word: TypeAlias = str | Moment | Length
# The orders at fault, and the words.
Cause: TypeAlias = tuple[Sequence[Name], Sequence[Word]]


class NoBookPlanError(NoPlanError):
    """An order book has no plan. ``orders`` names those at fault."""

    orders: tuple[Name, ...] = ()
    _words: Sequence[Word] = ()

    def worded(self, moment: Callable[[int], str], length: Callable[[int], str]) -> str:
        """Return the message, with its times and its amounts of working time written by these."""
        return _joined(self._words, moment, length)


def _joined(
    words: Sequence[Word], moment: Callable[[int], str], length: Callable[[int], str]
) -> str:
    return "".join(
        word
        if isinstance(word, str)
        else (moment if isinstance(word, Moment) else length)(word.time)
        for word in words
    )


def no_plan(book: OrderBook, stop_reason: str, closest: list[list[int]] | None) -> BaseException:
    """Return what to raise when the core stopped with no better plan than ``closest``."""
    if stop_reason == "interrupted":
        return KeyboardInterrupt()
    cause = next(_plain_causes(book), None)
    broken = [] if cause or closest is None else _at_fault(BookScore(**scored(book, closest)))
    cause = cause or next(_clashes_around(book, broken), None)
    if cause is None and stop_reason == "infeasible":
        cause = _clash(book)
    opening = "no plan satisfies the rules (proven): "
    if cause is None:
        opening = (
            "no plan that satisfies the rules was found, though it is not proven that none exists"
        )
    orders, words = cause or (broken, [_unproven(broken)])
    error = NoBookPlanError(_joined([opening, *words], str, str), proven=cause is not None)
    error.orders, error._words = tuple(orders), [opening, *words]
    return error


def _listed(names: Sequence[Name]) -> str:
    return shortened([str(name) for name in names])


def _unproven(broken: Sequence[Name]) -> str:
    trouble = f"; the closest breaks a deadline or a forbidden changeover at {_listed(broken)}"
    return f"{trouble if broken else ''}. A longer time limit may find one"


def _at_fault(score: BookScore) -> list[Name]:
    def is_missed(order: WorkOrder) -> bool:
        return order.deadline is not None and score.ends[order.name] > order.deadline

    return [
        name
        for name, slot in score.slots.items()
        if slot.changeover == math.inf or is_missed(score.book.order(name))
    ]


def _plain_causes(book: OrderBook) -> Iterator[Cause]:
    """Yield the causes that take no search, each of which proves that there is no plan."""
    encoding = book._encoding
    if nowhere := [order.name for order in book.orders if order.duration == {}]:
        yield nowhere, [f"no line can make {_listed(nowhere)}"]
    frozen = BookScore(**scored(book, encoding.frozen))
    for broken in frozen.violations:
        unmade = [n for n, s in frozen.slots.items() if book.order(n).duration_on(s.line) is None]
        yield unmade + _at_fault(frozen), [f"among the frozen orders, {broken.message}"]
    ends = zip(book.orders, encoding.core.earliest(), strict=True)
    free = [(order, end) for order, end in ends if order.name not in frozen.slots]
    if shut := [order.name for order, end in free if end is None]:
        yield shut, [f"every changeover that leads to {_listed(shut)} is forbidden"]
    missed = [
        (o.name, o.deadline, end)
        for o, end in free
        if end and o.deadline is not None and end > o.deadline
    ]
    if missed:
        (name, deadline, end), others = missed[0], [other for other, _, _ in missed[1:]]
        after = " after the frozen orders" if frozen.slots else ""
        words: list[Word] = [f"{name} cannot meet its deadline of ", Moment(deadline)]
        words += [f" even alone{after}: it cannot end before ", Moment(end)]
        yield [name, *others], [*words, f". Nor can {_listed(others)}" if others else ""]
    if overload := encoding.core.overload():
        numbers, lines, (begin, end), work, room = overload
        names = [encoding.names[number] for number in sorted(numbers)]
        where = f"line{'s' * (len(lines) > 1)} {_listed([book.lines[line] for line in lines])}"
        words = [f"the deadlines of {_listed(names)} clash: they need ", Length(work)]
        words += [" between ", Moment(begin), " and ", Moment(end)]
        yield names, [*words, ", and there is only ", Length(room), f" on {where}"]


def _is_infeasible(book: OrderBook) -> bool:
    found = book._encoding.core.solve([([0, 0, 0], 1)], [math.inf] * 3, effort=_TRIAL_EFFORT)
    return found[3] == "infeasible"


def _free(book: OrderBook) -> list[WorkOrder]:
    frozen = {name for names in book.frozen.values() for name in names}
    return [order for order in book.orders if order.name not in frozen]


def _clash(book: OrderBook) -> Cause:
    """For a book that is proven to have no plan, lift each deadline that the proof can spare."""

    def keeping(names: Sequence[Name]) -> OrderBook:
        orders = [o if o.name in names else o.replace(deadline=None) for o in book.orders]
        return book.replace(orders=orders, setup_weight=1)

    needed = [order.name for order in _free(book) if order.deadline is not None]
    if not needed or _is_infeasible(keeping([])):
        names = _dead_ends(book) or [order.name for order in _free(book)]
        return names, [f"the forbidden changeovers leave no way to make all of {_listed(names)}"]
    for name in list(needed):
        fewer = [other for other in needed if other != name]
        needed = fewer if _is_infeasible(keeping(fewer)) else needed
    if len(needed) == 1:
        return needed, [
            f"no sequence of the allowed changeovers gets to {needed[0]} in time for its deadline"
        ]
    return needed, [f"the deadlines of {_listed(needed)} clash: no plan meets them all"]


def _dead_ends(book: OrderBook) -> list[Name]:
    """Return the orders that no other group may follow, or precede, if the lines are too few."""
    free, tables = _free(book), [book.line_changeovers.get(n, book.changeovers) for n in book.lines]
    groups = {order.group for order in free}

    def is_forbidden(source: Name, to: Name) -> bool:
        return all(
            t is not None and t.get(source, {}).get(to, math.inf) == math.inf for t in tables
        )

    last = {group for group in groups if all(is_forbidden(group, to) for to in groups - {group})}
    first = {to for to in groups if all(is_forbidden(group, to) for group in groups - {to})}
    stuck = max(last, first, key=len)
    return [order.name for order in free if order.group in stuck and len(stuck) > len(book.lines)]


def _clashes_around(book: OrderBook, missed: Sequence[Name]) -> Iterator[Cause]:
    """Yield clashes among a few orders of a large book, whose deadlines are near a missed one.

    The other orders are taken out, and a change may go by way of any group, so that their absence
    makes nothing harder.
    """
    free = _free(book)
    bound = {order.name: (order, order.deadline) for order in free if order.deadline is not None}
    centres = [bound[name] for name in missed if name in bound][:_TRIALS]
    tables = [book.changeovers or {}, *book.line_changeovers.values()]
    if len(free) <= _SUSPECTS or not centres or sum(len(t) ** 2 for t in tables) > _MOST_CELLS:
        return
    frozen = [book.order(name) for names in book.frozen.values() for name in names]
    shortest = {
        "changeovers": book.changeovers and _shortest(book.changeovers),
        "line_changeovers": {line: _shortest(t) for line, t in book.line_changeovers.items()},
    }
    for centre, deadline in centres:
        lines = [line for line in book.lines if centre.duration_on(line) is not None]
        distances = {
            name: abs(own - deadline) + abs(order.release - centre.release)
            for name, (order, own) in bound.items()
            if any(order.duration_on(line) is not None for line in lines)
        }
        near = set(sorted(distances, key=distances.__getitem__)[:_SUSPECTS])
        few = book.replace(
            orders=frozen + [order for order in free if order.name in near], **shortest
        )
        if _is_infeasible(few):
            yield _clash(few)


def _shortest(table: Table) -> Table:
    """Return the least time for each change of a table, by way of any other groups."""
    import numpy as np

    groups = list(dict.fromkeys([*table, *(to for row in table.values() for to in row)]))
    times = np.array([[table.get(a, {}).get(b, math.inf) for b in groups] for a in groups], float)
    for by in range(len(groups)):
        np.minimum(times, times[:, by, None] + times[by], out=times)
    rows = zip(
        groups,
        np.where(np.isinf(times), times, times.clip(max=MAX_CHANGEOVER)).tolist(),
        strict=True,
    )
    return {source: dict(zip(groups, row, strict=True)) for source, row in rows}
