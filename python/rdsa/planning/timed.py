"""Planning for due and earliest times when changeovers stop the clock.

The solvers know positions only, and a position's time depends on the changeovers before it. So
the first search takes the most lenient positions, which makes its bound a true one. A plan that
the clock then finds late or early is searched for again with the positions that its own times
give. If that is not enough, setups are made dearer, since fewer changeovers leave more time.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from time import perf_counter
from typing import Any, Generic, NamedTuple, TypeVar

from rdsa.base.errors import NoPlanError
from rdsa.base.limits import MAX_POSITION
from rdsa.base.wording import counted
from rdsa.model.problem import Problem
from rdsa.model.results import Frontier, Plan, Score
from rdsa.model.rules import due as due_rule
from rdsa.planning.clock import Clock
from rdsa.planning.deadlines import Deadlines
from rdsa.planning.schedule import Schedule
from rdsa.solvers.diagnosis import counting_arguments
from rdsa.solvers.pareto import frontier, second_objective
from rdsa.solvers.run import Run
from rdsa.solvers.solver import solve
from rdsa.tables.kinds.orders import Orders

Found = TypeVar("Found", Plan, Run)

# The searches at one setup weight, and the halvings between a weight too low and one high enough.
_TIGHTENINGS = 4
_HALVINGS = 4
# The share of the time left that a search gets, while another may have to follow it.
_SHARE = 0.25


class Positions(NamedTuple):
    """Problem's keywords for the limits on single units."""

    due: Mapping[Hashable, Sequence[int]]
    not_before: Mapping[Hashable, int]

    def tightened(self, other: Positions, step: int) -> Positions:
        """Move each limit toward the other's where that is stricter, by at most ``step``."""
        due = {
            model: [max(min(a, b), a - step) for a, b in zip(own, other.due[model], strict=True)]
            for model, own in self.due.items()
        }
        earliest = {
            model: min(max(own, other.not_before[model]), own + step)
            for model, own in self.not_before.items()
        }
        return Positions(due, earliest)


@dataclass(frozen=True)
class Timetable:
    """What turns a job's times into positions, and judges a sequence by the clock."""

    problem: Problem
    orders: Orders | None
    pinned: Sequence[int]
    clock: Clock
    deadlines: Deadlines
    judge: Callable[[Score], Schedule]

    def positions(self, clock: Clock) -> Positions:
        """Return the limits that hold under a clock with these delays."""
        return Positions(
            self.deadlines.due_by_model(self.orders, self.pinned, clock),
            self.deadlines.earliest_by_model(clock),
        )

    def lenient(self) -> Positions:
        """Return limits that every valid plan keeps: as if changeovers took no time, or most."""
        rows = (self.problem.changeovers or {}).values()
        dearest = max((c for row in rows for c in row.values() if c < math.inf), default=1)
        stop, is_first_free = dearest * self.clock.changeover_unit, not self.problem.previous
        delays = [stop * (n + 1 - is_first_free) for n in range(self.problem.units)]
        slowest = self.positions(replace(self.clock, delays=delays))
        return Positions(self.positions(self.clock).due, slowest.not_before)

    def problem_with(self, positions: Positions, setup_weight: float) -> Problem:
        """Return the problem to search. The limits of a Problem given as the demand stay."""
        limits = {name: value for name, value in positions._asdict().items() if value}
        return self.problem.replace(**limits, setup_weight=setup_weight)

    def judged(self, found: Score) -> Schedule:
        """Score a result by the job's own weights and clock."""
        fields = self.problem._scored([self.problem._encoding.index[m] for m in found.sequence])
        return self.judge(replace(found, **fields))

    def refuse_overload(self) -> None:
        """Raise NoPlanError if more units are due by some time than the line can build by then."""
        if self.orders is None or self.problem.late_weight is not None:
            return
        dues = [self.deadlines.due[row] for row in self.orders.unit_rows if self.deadlines.due]
        times = sorted(due for due in dues if isinstance(due, datetime))
        for moment in dict.fromkeys(times):
            units, room = bisect_right(times, moment), max(0, self.clock.last_built_by(moment))
            if units > room:
                raise NoPlanError(
                    f"no plan satisfies the rules (proven): {counted(units, 'unit')} "
                    f"{'is' if units == 1 else 'are'} due by {self.clock.in_full(moment)}, and the "
                    f"line can build {room:,} by then. {due_rule.REMEDY}",
                    proven=True,
                )


@dataclass
class TimedSearch(Generic[Found]):
    """A series of searches. ``find`` is given a problem and the seconds that it may take."""

    timetable: Timetable
    find: Callable[[Problem, float | None], Found]
    time_limit: float | None
    on_plan: Callable[[Score], object] | None = None
    started: float = field(default_factory=perf_counter)
    # The first result, on the lenient positions, and the best valid one with its problem.
    first: Found | None = None
    best: Schedule | None = None
    best_problem: Problem | None = None
    nearest: Schedule | None = None
    is_interrupted: bool = False

    def run(self) -> Schedule:
        """Return the best plan that is valid by the clock, or raise NoPlanError."""
        try:
            self._search()
        except KeyboardInterrupt:
            self.is_interrupted = True
        if self.best is None:
            raise KeyboardInterrupt if self.is_interrupted else self._failure()
        return replace(self.best, score=self._result(self.best.score))

    def _search(self) -> None:
        problem = self.timetable.problem
        low = problem.setup_weight
        lateness = self._at_weight(low)
        assert self.first is not None
        if lateness > self.first.lateness:
            # At this weight, saving the least changeover is worth more than all else.
            high = max(2 * low, self.first.energy / float(problem._encoding.cost_step or 1), 1)
            high = float(f"{min(2 * high, 1e15):.2g}")
            least = self._at_weight(high)
            for _ in range(_HALVINGS if least < lateness else 0):
                middle = float(f"{math.sqrt(high * (low or high / 1e4)):.2g}")
                low, high = (low, middle) if self._at_weight(middle) <= least else (middle, high)
            # Changeovers also fill the wait for a model that may not start yet. A plan may then
            # need limits between the lenient ones and those of any plan that was tried.
            for weight in (0, high) if problem.not_before else ():
                if self.best is None:
                    self._at_weight(weight, step=1)
        if self.best_problem is not None and self._left() and not self._is_proven():
            self._attempt(self.best_problem, 1)

    def _at_weight(self, weight: float, step: int = MAX_POSITION) -> float:
        """Search until positions and clock agree. Return the least lateness of a valid plan."""
        timetable, least = self.timetable, math.inf
        positions = timetable.lenient()
        for _ in range(_TIGHTENINGS):
            problem = timetable.problem_with(positions, weight)
            if self.first and (self._left() == 0 or next(counting_arguments(problem), None)):
                break
            if (result := self._attempt(problem, _SHARE)) is None:
                break
            found, schedule = result
            if schedule.score.feasible:
                least = min(least, schedule.score.lateness)
            assert schedule.clock is not None
            tighter = positions.tightened(timetable.positions(schedule.clock), step)
            if least <= found.lateness or tighter == positions:
                break
            positions = tighter
        return least

    def _attempt(self, problem: Problem, share: float) -> tuple[Found, Schedule] | None:
        left = self._left()
        try:
            found = self.find(problem, None if left is None else max(share * left, 1e-3))
        except NoPlanError as error:
            if self.first is not None:
                return None
            if error.proven or share == 1 or not self._left():
                raise
            return self._attempt(problem, 1)
        self.first = self.first or found
        schedule = self.timetable.judged(found)
        score = schedule.score
        if not score.feasible:
            if not self.nearest or len(score.violations) < len(self.nearest.score.violations):
                self.nearest = schedule
        elif self.best is None or score.energy < self.best.score.energy:
            self.best, self.best_problem = schedule, problem
            if self.on_plan is not None:
                self.on_plan(score)
        if found.stop_reason == "interrupted":
            raise KeyboardInterrupt
        return found, schedule

    def _left(self) -> float | None:
        if self.time_limit is None:
            return None
        return max(0.0, 0.97 * self.time_limit - (perf_counter() - self.started))

    def _is_proven(self) -> bool:
        """Whether more search is in vain. A run of the annealer ends by itself."""
        if not isinstance(self.first, Plan):
            return True
        assert self.best is not None
        return self.first.optimal and self.best.score.energy <= self.first.energy

    def _result(self, score: Score) -> Score:
        seconds = perf_counter() - self.started
        if isinstance(score, Run):
            reason = "interrupted" if self.is_interrupted else score.stop_reason
            return replace(score, stop_reason=reason, seconds=seconds)
        assert isinstance(score, Plan)
        assert isinstance(self.first, Plan)
        reason = "effort" if self.time_limit is None else "time_limit"
        reason = "interrupted" if self.is_interrupted else reason
        optimal = self._is_proven()
        return replace(
            score,
            lower_bound=min(self.first.lower_bound, score.energy),
            optimal=optimal,
            stop_reason="optimal" if optimal else reason,
            seconds=seconds,
        )

    def _failure(self) -> NoPlanError:
        assert self.nearest is not None
        broken = self.nearest.score.violations
        remedy = f". {due_rule.REMEDY}" if any(each.rule == "due" for each in broken) else ""
        return NoPlanError(
            "no plan was found that keeps the times once changeovers stop the clock, though it is "
            f"not proven that none exists. In the nearest, {broken[0].message}{remedy}"
        )


def timed_frontier(
    timetable: Timetable,
    time_limit: float | None,
    on_plan: Callable[[Score], object] | None,
    *,
    seed: int,
    threads: int | None,
    progress: Callable[[int, int], object] | None,
) -> Frontier:
    """Find the frontier under lenient positions, and then under those of a valid plan.

    Only points that are valid by the clock are kept. One of the first frontier keeps its proof
    if the clock leaves its energy as it is.
    """
    problem, started = timetable.problem, perf_counter()

    def seconds(share: float) -> float | None:
        return time_limit and max(share * (time_limit - (perf_counter() - started)), 1e-3)

    def show(score: Score) -> None:
        if on_plan and (real := timetable.judged(score).score).feasible:
            on_plan(real)

    def points(searched: Problem, share: float) -> Frontier:
        effort: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}
        return frontier(searched, time_limit=seconds(share), on_plan=show, **effort)

    def report(_: object) -> None:
        if progress is not None:
            progress(len(lenient), 2 * len(lenient))

    def find(searched: Problem, limit: float | None) -> Plan:
        return solve(searched, time_limit=limit, seed=seed, threads=threads, progress=report)

    lenient = points(timetable.problem_with(timetable.lenient(), problem.setup_weight), 0.5)
    plans = [_by_the_clock(timetable, plan, is_bound=True) for plan in lenient]
    if all(a.feasible and a.energy == b.energy for a, b in zip(plans, lenient, strict=True)):
        return replace(lenient, plans=tuple(plans))
    reason = "effort" if lenient.stop_reason == "optimal" else lenient.stop_reason
    try:
        if reason == "interrupted":
            raise KeyboardInterrupt
        search = TimedSearch(timetable, find, seconds(0.5), on_plan)
        best = search.run().score
        assert isinstance(best, Plan)
        assert search.best_problem is not None
        plans.append(_by_the_clock(timetable, best, is_bound=False))
        if search.is_interrupted:
            raise KeyboardInterrupt
        tighter = points(search.best_problem, 1)
        plans += [_by_the_clock(timetable, plan, is_bound=False) for plan in tighter]
        reason = "interrupted" if tighter.stop_reason == "interrupted" else reason
    except (KeyboardInterrupt, NoPlanError) as error:
        if not any(plan.feasible for plan in plans):
            raise
        reason = "interrupted" if isinstance(error, KeyboardInterrupt) else reason
    return Frontier(plans=_unbeaten(plans), complete=False, stop_reason=reason)


def _by_the_clock(timetable: Timetable, plan: Plan, is_bound: bool) -> Plan:
    """Judge a point. ``is_bound`` says whether its bound holds for the job."""
    real = timetable.judged(plan).score
    assert isinstance(real, Plan)
    if is_bound and real.energy == plan.energy:
        return real
    bound = plan.lower_bound if is_bound else timetable.problem.setup_weight * plan.setup_cost
    return replace(real, lower_bound=bound, optimal=False, stop_reason="effort")


def _unbeaten(plans: Sequence[Plan]) -> tuple[Plan, ...]:
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda p: (p.setup_cost, second_objective(p), not p.optimal)):
        if plan.feasible and (not kept or second_objective(plan) < second_objective(kept[-1])):
            kept.append(plan)
    return tuple(kept)
