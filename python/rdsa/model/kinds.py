"""Sorts a problem's units into the kinds that the core takes for its models.

Units of one kind share their model, their options and their takt. Their limits may differ, but the
first is at least as urgent as the second in every way, and so on. A best plan then builds them in
that order, so the core need not tell them apart. Limits that cannot bind are left out here, so they
cost the search nothing.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from rdsa.base.errors import InputError
from rdsa.base.exact import common_step, exact
from rdsa.base.limits import MAX_MODELS, MAX_POSITION
from rdsa.model.orders import LONGEST_STEP, TICKS, Order, assign, orders_of, ticks, urgency
from rdsa.model.results import Name
from rdsa.model.workloads import Workloads, binding, cycle_of

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# The core's number for no limit.
NEVER = 2**62 - 1


class Window(NamedTuple):
    """One unit's limits, in positions and ticks. In each of them, less is more urgent."""

    due: int = NEVER
    due_time: int = NEVER
    latest: int = NEVER
    release: int = 1
    release_time: int = 0
    unimportance: int = 0


OPEN = Window()
# What the units of one kind share: the model, the options that are spaced, the takt, the
# options that take work or parts, and the stations' cycle.
_Key: TypeAlias = tuple[Name, frozenset[str], int, frozenset[str], float]


@dataclass
class Kind:
    """Its ``rows`` are its units' orders, as they are built, and ``windows`` their limits."""

    model: Name
    options: frozenset[str]
    takt: int
    extras: frozenset[str]
    cycle: float
    rows: list[int] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)


class Kinds:
    """A problem's kinds of unit, numbered as the core numbers its models.

    Attributes:
        orders: The problem's orders, or some that stand for its keywords.
        kinds: In the order in which the demand or the orders first mention them.
        frozen: The kinds of the frozen units.
        having: For each spacing rule's name, whether each order has its option.
        spacing: The spacing rules that can bind.
        stations: The stations that can be overloaded.
        importance_step: Every order's importance is a multiple of it.
    """

    def __init__(self, problem: Problem) -> None:
        self.orders = orders = orders_of(problem)
        self.having = {rule.name: rule.having(orders) for rule in problem.spacing}
        self.spacing = [
            rule for rule in problem.spacing if rule.can_bind(self.units_having(rule.name))
        ]
        self.stations = binding(problem, orders)
        weights = {order.importance for order in orders if order.is_due}
        is_weighed = problem.late_weight is not None and any(weights)
        self.importance_step = common_step(map(exact, weights)) if is_weighed else Fraction(1)
        self._importance = {w: int(exact(w) / self.importance_step) for w in weights}
        if is_weighed and max(self._importance.values()) > MAX_POSITION // 25_000:
            raise InputError(
                "the orders' importances are too far apart, or have too many digits; round them",
                keyword="importance",
            )
        frozen_rows = assign(problem, orders, problem.frozen) if problem.frozen else []
        self._slowest = _slowest_finish(problem, orders)
        self.kinds, self.frozen = self._sorted(problem, frozen_rows)
        if len(self.kinds) > MAX_MODELS:
            raise InputError(
                f"the orders' options and times make {len(self.kinds):,} different kinds of unit, "
                f"and the limit is {MAX_MODELS:,}. Plan fewer orders at a time, or leave out some "
                "rules"
            )

    def units_having(self, name: str) -> int:
        """Return the number of units that have the option of the spacing rule with this name."""
        return sum(order.units for order in compress(self.orders, self.having[name]))

    @cached_property
    def workloads(self) -> Workloads:
        """The times of those stations."""
        return Workloads(self.stations, self.kinds)

    def rows(self, numbered: Sequence[int]) -> list[int]:
        """Turn a sequence of kinds into each position's order."""
        waiting = [iter(kind.rows) for kind in self.kinds]
        return [next(waiting[number]) for number in numbered]

    def numbered(self, rows: Sequence[int]) -> list[int]:
        """Turn each position's order into a kind."""
        if (kind_of := self._kind_of) is not None:
            return [kind_of[row] for row in rows]
        waiting = defaultdict(list)
        for number, kind in reversed(list(enumerate(self.kinds))):
            for row in kind.rows:
                waiting[row].append(number)
        begun = self.frozen if list(rows[: len(self.frozen)]) == self.rows(self.frozen) else []
        for row, number in zip(rows, begun, strict=False):
            waiting[row].remove(number)
        return begun + [waiting[row].pop() for row in rows[len(begun) :]]

    @cached_property
    def _kind_of(self) -> dict[int, int] | None:
        """Each order's kind, unless the units of some order are of several."""
        pairs = {(row, number) for number, kind in enumerate(self.kinds) for row in kind.rows}
        return kind_of if len(kind_of := dict(pairs)) == len(pairs) else None

    def _sorted(self, problem: Problem, frozen_rows: list[int]) -> tuple[list[Kind], list[int]]:
        having = [(rule.name, self.having[rule.name]) for rule in self.spacing]
        extras = {name for each in self.stations for name, time in each.extras.items() if time}
        extras |= {str(row)[1:] for row in problem.parts or () if str(row).startswith("+")}
        frozen = defaultdict(list)
        for position, row in enumerate(frozen_rows, 1):
            frozen[row].append(position)
        units = [
            list(self._windows(problem, order, len(frozen.get(row, ()))))
            for row, order in enumerate(self.orders)
        ]
        windows = {window for own in units for window, _ in own}
        is_timed = any(window.due_time < NEVER or window.release_time for window in windows)
        pace = problem.pace if is_timed else None

        keys: list[_Key] = []
        free: defaultdict[_Key, list[tuple[Window, int, int]]] = defaultdict(list)
        for row, order in enumerate(self.orders):
            options = frozenset(name for name, has in having if has[row])
            takt = ticks(order.takt or pace.takt) if pace else 0
            cycle = cycle_of(problem, order) if self.stations else 0
            extra = frozenset(extras.intersection(order.options))
            keys.append((order.model, options, takt, extra, cycle))
            free[keys[row]] += [(window, row, count) for window, count in units[row][1:] if count]
        urgencies = [urgency(order, problem.pace) for order in self.orders]
        chains: dict[_Key, list[Kind]] = {}
        for key, own in free.items():
            chains[key] = [Kind(*key)]
            for window, row, count in sorted(own, key=lambda each: (each[0], urgencies[each[1]])):
                kind = next((kind for kind in chains[key] if _may_follow(window, kind)), None)
                if kind is None:
                    chains[key].append(kind := Kind(*key))
                kind.rows += [row] * count
                kind.windows += [window] * count
        begun = defaultdict(list)
        for row in frozen_rows:
            begun[keys[row]].append(row)
        for key, rows in begun.items():
            chains[key][0].rows[:0] = rows
            chains[key][0].windows[:0] = [units[row][0][0] for row in rows]
        kinds = [kind for own in chains.values() for kind in own if kind.rows]
        numbers = {id(kind): number for number, kind in enumerate(kinds)}
        return kinds, [numbers[id(chains[keys[row]][0])] for row in frozen_rows]

    def _windows(self, problem: Problem, order: Order, frozen: int) -> Iterator[tuple[Window, int]]:
        """Yield an order's limits with their numbers of units. The first are its frozen units'."""
        window, is_priced = OPEN, problem.late_weight is not None
        if order.is_due and (order.importance or not is_priced):
            due = NEVER if order.due is None or order.due >= problem.units else order.due
            time = NEVER if order.due_time is None else ticks(order.due_time)
            time = NEVER if time >= self._slowest else time
            if min(due, time) < NEVER:
                importance = self._importance[order.importance] if is_priced else 1
                window = Window(due, time, unimportance=-importance)
        priced = window if is_priced else OPEN
        if order.release is not None or order.release_time is not None:
            release = min(order.release or 1, problem.units + 1)
            time = min(max(0, ticks(order.release_time or 0)), self._slowest)
            window = window._replace(release=release, release_time=time)
        yield priced if problem.built else window, frozen
        planned = order.planned if problem.stay_within is not None else ()
        reach, planned = problem.stay_within or 0, planned[: order.units - frozen]
        for position in planned:
            first, last = position - reach, position + reach
            latest = last if last < problem.units else NEVER
            yield window._replace(release=max(window.release, first), latest=latest), 1
        yield window, order.units - frozen - len(planned)


def _may_follow(window: Window, kind: Kind) -> bool:
    return not kind.windows or all(map(operator.le, kind.windows[-1], window))


def _slowest_finish(problem: Problem, orders: Sequence[Order]) -> int:
    """Return a time by which every sequence is built."""
    if (pace := problem.pace) is None:
        return 0
    work = sum(order.units * ticks(order.takt or pace.takt) for order in orders)
    rows = (problem.changeovers or {}).values() if pace.changeover_unit else ()
    dearest = max((cost for row in rows for cost in row.values() if cost < math.inf), default=1)
    longest = min(math.ceil(dearest * pace.changeover_unit * TICKS), LONGEST_STEP)
    return min(work + problem.units * longest, NEVER - 1)
