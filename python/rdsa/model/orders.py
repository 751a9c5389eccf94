"""A problem's orders, and the working time at which a sequence builds them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rdsa.model.results import Name

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# Working time is counted in whole microseconds, so that rounding does not add up.
TICKS = 1_000_000
# About 400 days. A changeover that would take longer takes this long.
LONGEST_STEP = 1 << 45


class Order(NamedTuple):
    """Some units of one model. Times are seconds of working time from the start of the plan.

    Attributes:
        model: What is to be built.
        units: How many.
        options: The names of the spacing rules that count its units, whatever their model, and
            of the stations' extras that they need.
        due: The position by which each unit should be built.
        due_time: The time by which each unit should be built.
        importance: Multiplies its lateness.
        release: The first position that a unit may have.
        release_time: No unit may start before this time.
        takt: The seconds that a unit takes, if that is not the line's takt.
        planned: Where its units stood in an earlier plan, for ``stay_within``.
    """

    model: Name
    units: int = 1
    options: tuple[str, ...] = ()
    due: int | None = None
    due_time: float | None = None
    importance: float = 1
    release: int | None = None
    release_time: float | None = None
    takt: float | None = None
    planned: tuple[int, ...] = ()

    @property
    def is_due(self) -> bool:
        """Whether it can be late."""
        return self.due is not None or self.due_time is not None


class Pace(NamedTuple):
    """The seconds that a unit takes, and that a changeover takes for each unit of its cost."""

    takt: float
    changeover_unit: float = 0


def ticks(seconds: float) -> int:
    """Turn seconds into the core's unit of time."""
    return round(seconds * TICKS)


def orders_of(problem: Problem) -> Sequence[Order]:
    """Return a problem's orders, or else orders that say what its keywords say."""
    if problem.orders:
        return problem.orders
    orders = []
    for model, units in problem.demand.items():
        dues, release = (problem.due or {}).get(model, ()), (problem.not_before or {}).get(model)
        orders += [Order(model, due=due, release=release) for due in dues]
        orders += [Order(model, units - len(dues), release=release)] * (units > len(dues))
    return orders


def assign(problem: Problem, orders: Sequence[Order], models: Sequence[Name]) -> list[int]:
    """Give each position of a sequence, or of its beginning, the index of an order.

    The built orders keep their places if the sequence begins with them. A model's other orders
    come in the order in which they are due.
    """
    is_begun = tuple(models[: len(problem.built)]) == problem.frozen
    rows, left = list(problem.built if is_begun else ()), [order.units for order in orders]
    for row in rows:
        left[row] -= 1
    waiting: defaultdict[Name, list[int]] = defaultdict(list)
    for row in sorted(range(len(orders)), key=lambda row: urgency(orders[row], problem.pace))[::-1]:
        waiting[orders[row].model] += [row] * left[row]
    return rows + [waiting[model].pop() for model in models[len(rows) :]]


def urgency(order: Order, pace: Pace | None) -> tuple[float, ...]:
    """Return what sorts orders from the first that is due to those that never are."""
    due_time = math.inf if order.due_time is None else order.due_time
    return last_position(order, pace), due_time, -order.importance * order.is_due


def last_position(order: Order, pace: Pace | None) -> float:
    """Return the last position at which an order could be on time, were there no changeovers."""
    last = math.inf if order.due is None else order.due
    if order.due_time is None or pace is None:
        return last
    return min(last, ticks(order.due_time) // ticks(pace.takt))


def timetable(problem: Problem, pace: Pace, orders: Iterable[Order]) -> tuple[list[int], list[int]]:
    """Return the ticks at which each unit starts, and at which it is built.

    Args:
        problem: Gives the changeovers. A forbidden one takes no time.
        pace: The line's. The line never waits.
        orders: Each position's order.

    Returns:
        The starts and the ends.
    """
    starts, ends, now, last = [], [], 0, problem.previous[-1:]
    per_cost, costs = pace.changeover_unit * TICKS, problem.changeovers
    for order in orders:
        group = problem.group_of(order.model)
        if per_cost and last and last[0] != group:
            cost = costs[last[0]][group] if costs else 1
            now += min(int(cost * per_cost + 0.5), LONGEST_STEP) if cost < math.inf else 0
        starts.append(now)
        now += ticks(order.takt or pace.takt)
        ends.append(now)
        last = (group,)
    return starts, ends
