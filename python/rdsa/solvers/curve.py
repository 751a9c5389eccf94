"""The search for a trade-off curve: the cost of setups against another aim, on any kind of line.

It finds the two ends, splits the widest holes by a weight, and then walks down a cap on the cost.
Each solve also gives a bound, and together they may prove that the curve is whole.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from time import perf_counter
from typing import Generic, NamedTuple, Protocol, TypeVar

from rdsa.base import checks

PlanT = TypeVar("PlanT")

# How many solves spread plans along the curve, and the effort of each that starts from a plan.
_SPREAD = 20
_SPREAD_EFFORT = 0.12
_MAX_STEPS = 400


class Goal(NamedTuple):
    """What one solve is to minimise: weights on the cost and the other aim, under a cap on cost."""

    cost_weight: float
    other_weight: float
    cap: float = math.inf


@dataclass(frozen=True)
class Point(Generic[PlanT]):
    """A plan, with its two aims and the goal that led to it."""

    cost: float
    other: float
    plan: PlanT
    goal: Goal


def middle_weight(a: Point[PlanT], b: Point[PlanT]) -> float:
    """Return the weight of cost that aims half-way between a point and a dearer one."""
    weight = (a.other - b.other) / (b.cost - a.cost)
    if a.cost > 0 and b.other > 0:
        # The other aim falls about as a power of the cost; this is the slope in the middle.
        power = math.log(a.other / b.other) / math.log(b.cost / a.cost)
        weight = power * math.sqrt(a.other * b.other / (a.cost * b.cost))
    return float(f"{weight:.3g}")


class TradeOff(Protocol[PlanT]):
    """What the search needs of a line.

    Attributes:
        cost_step: Any two plans' costs differ by a multiple of it. It is above 0.
        other_step: The same for the other aim, or 0 if there is no such step.
        size: The number of things to sequence.
        is_small: Whether every cost is tried in turn, at full effort.
    """

    cost_step: float
    other_step: float
    size: int
    is_small: bool

    def solve(
        self,
        goal: Goal,
        start: PlanT | None,
        effort: float,
        seconds: float | None,
        report: Callable[[], None],
    ) -> tuple[Point[PlanT] | None, float, str]:
        """Return the best point if any, a bound on the weighted sum, and the stop reason.

        ``effort`` is a part of the default, and counts only without ``seconds``. ``report`` is
        to be called about ten times a second.
        """

    def no_plan(self, stop_reason: str) -> BaseException:
        """Return what to raise when the first solve finds no plan."""


class CurveSearch(Generic[PlanT]):
    """The points and the bounds that a series of solves has given.

    Attributes:
        points: Those that no other beats, the cheapest first.
        halted: ``time_limit`` or ``interrupted``, once that has ended the search.
    """

    def __init__(
        self,
        line: TradeOff[PlanT],
        time_limit: float | None = None,
        progress: Callable[[int, int], object] | None = None,
        on_point: Callable[[Point[PlanT]], object] | None = None,
    ) -> None:
        self.started, limit = perf_counter(), checks.time_limit(time_limit)
        self.deadline = None if limit is None else self.started + limit
        self.line, self.progress, self.on_point = line, progress, on_point
        self.points: list[Point[PlanT]] = []
        self.halted: str | None = None
        # Every plan within a goal's cap has a weighted sum of at least the figure beside it.
        self._bounds: list[tuple[Goal, float]] = []
        self._tried: set[tuple[float, float]] = set()
        self._least_cost = 0.0
        self._solves = 0

    def run(self) -> None:
        """Search until the effort or the time is spent. Ctrl-C keeps the points so far."""
        try:
            self.ends()
            if not self.line.is_small:
                self.spread()
            if self.line.is_small or self.deadline is not None:
                self.descend()
        except KeyboardInterrupt:
            self.halted = "interrupted"
        if not self.points:
            raise KeyboardInterrupt

    def ends(self) -> None:
        """Find the cheapest plan, and the one that is best in the other aim."""
        self.solve(Goal(1.0, 0.0), _SPREAD)
        self.solve(Goal(0.0, 1.0), _SPREAD - 1)

    def spread(self, solves: int = _SPREAD - 2) -> None:
        """Split the widest hole again and again, by a weight that aims at its middle."""
        cheapest = self.points[0].cost
        self.solve(Goal(0.0, 1.0, cheapest + self._slack(cheapest)), solves)
        for left in range(solves - 1, 0, -1):
            holes = [
                (a, b)
                for a, b in pairwise(self.points)
                if (a.cost, b.cost) not in self._tried
                and b.cost - a.cost > 1.5 * self.line.cost_step
            ]
            if not holes:
                return
            a, b = max(holes, key=lambda hole: self._width(hole[0].cost, hole[1].cost))
            self._tried.add((a.cost, b.cost))
            self.solve(Goal(middle_weight(a, b), 1.0), left)

    def descend(self) -> None:
        """Find the best plan under each cap on the cost, from the dearest point down."""
        cost = self.points[-1].cost
        for _ in range(_MAX_STEPS):
            cap = cost - self._slack(cost)
            if self.halted or cap < self._least_cost:
                return
            left = math.ceil(min((cost - self._least_cost) / self.line.cost_step, self.line.size))
            self.solve(Goal(0.0, 1.0, cap), left)
            if not (within := [point for point in self.points if point.cost <= cap]):
                return
            cost = within[-1].cost

    def solve(self, goal: Goal, left: int = 1) -> None:
        """Add what one solve finds. It shares the time with the ``left`` − 1 that are to follow."""
        share = None
        if self.deadline is not None:
            remaining = max(0.0, self.deadline - perf_counter())
            share = remaining / max(left, 1)
            if self.points and not remaining:
                self.halted = self.halted or "time_limit"
        if self.halted:
            return
        start = min(
            (point for point in self.points if point.cost <= goal.cap),
            key=lambda point: goal.cost_weight * point.cost + goal.other_weight * point.other,
            default=None,
        )
        effort = 1.0 if self.line.is_small or start is None else _SPREAD_EFFORT
        point, bound, reason = self.line.solve(
            goal, start.plan if start else None, effort, share, lambda: self._report(left)
        )
        if point is not None:
            self.add(point)
        elif not self.points:
            raise self.line.no_plan(reason)
        if goal.other_weight:
            self._bounds.append((goal, math.inf if reason == "infeasible" else bound))
        else:
            self._least_cost = bound
        if reason == "interrupted":
            self.halted = reason
        self._solves += 1
        self._report(max(left - 1, 0))

    def add(self, new: Point[PlanT]) -> None:
        """Keep a point unless another beats it, and drop those that it beats."""

        def beats(a: Point[PlanT], b: Point[PlanT]) -> bool:
            return a.cost <= b.cost + self._slack(b.cost) and a.other <= b.other

        if not any(beats(point, new) for point in self.points):
            kept = [point for point in self.points if not beats(new, point)]
            self.points = sorted([*kept, new], key=lambda point: point.cost)
            if self.on_point is not None:
                self.on_point(new)

    def least_other(self, cost: float, other: float) -> float:
        """Bound the other aim of plans that cost at most ``cost``; ``other`` if none beats it."""
        least = 0.0
        for goal, bound in self._bounds:
            if cost <= goal.cap:
                # Taking the setups out of an energy leaves that energy's rounding behind.
                rounding = 1e-14 * bound if goal.cost_weight else 0.0
                least = max(least, bound - goal.cost_weight * cost - rounding)
        return other if least >= other - self.line.other_step / 2 else least

    def is_complete(self) -> bool:
        """Whether it is proven that every point is the best for its cost, and none is missing."""
        last = self.points[-1]
        # Costs in whole steps that are too large to tell apart may hide points.
        step = self.line.cost_step
        return (
            not (step >= 1e-6 and self._slack(last.cost) > step / 2)
            and all(self.least_other(p.cost, p.other) == p.other for p in self.points)
            and all(map(self._nothing_cheaper, self.points, [None, *self.points]))
            and any(goal == Goal(0.0, 1.0) and bound >= last.other for goal, bound in self._bounds)
        )

    def stop_reason(self, is_proven: bool) -> str:
        """Say why the search for a point, or for the whole curve, ended."""
        if is_proven:
            return "optimal"
        return self.halted or ("effort" if self.deadline is None else "time_limit")

    def _width(self, low: float, high: float) -> float:
        """A hole between two costs counts on a log scale, and for planners on a plain one too."""
        ratio = (high + self.line.cost_step) / (low + self.line.cost_step)
        return math.log(ratio) + 4 * (high - low) / self.points[-1].cost

    def _slack(self, cost: float) -> float:
        """Less than the step between two costs, and more than their rounding."""
        return max(self.line.cost_step / 2, max(3e-13, 4e-16 * self.line.size) * cost)

    def _report(self, left: int) -> None:
        if self.progress is not None:
            self.progress(self._solves, self._solves + left)

    def _nothing_cheaper(self, point: Point[PlanT], cheaper: Point[PlanT] | None) -> bool:
        """Whether it is proven that no point lies between ``cheaper`` and ``point``."""
        cap = point.cost - self._slack(point.cost)
        if cheaper is None:
            return cap < self._least_cost or self.least_other(cap, math.inf) == math.inf
        dearest = max(cheaper.cost, min(cap, point.cost - self.line.cost_step))
        return self.least_other(dearest, cheaper.other) == cheaper.other
