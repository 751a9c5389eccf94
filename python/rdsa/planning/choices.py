"""Plans to choose from, so that a planner needs no weight.

Unlike a frontier's, each of these plans comes with the settings that lead to it. Saved in a line
file, they strike the same balance between setups and levelness on another day's orders.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from time import perf_counter

from rdsa.base.errors import InputError, NoPlanError
from rdsa.model import rules
from rdsa.model.problem import Problem
from rdsa.model.results import Plan, Score
from rdsa.model.rules.parts import part_count
from rdsa.planning.job import Job
from rdsa.planning.jobs import AS_GIVEN
from rdsa.planning.line import Line
from rdsa.planning.schedule import Schedule
from rdsa.solvers.ranking import ranks
from rdsa.solvers.solver import solve

# Seconds for each end of the curve, and for each plan on it, with more for each unit.
_END_SECONDS, _GLANCE_SECONDS, _SECONDS_PER_UNIT = 0.08, 0.3, 5e-5
# The first weights that are tried, as multiples of the balanced one.
_LADDER = (5, 1 / 5, 25, 1 / 25, 1e3, 1e-3, 1e5)
# Holes are then filled until one of these is reached.
_MOST_PLANS, _MOST_WEIGHTS, _MOST_SECONDS = 14, 40, 7.0
_CLOSEST_WEIGHTS = 1.2
# Where spacing cannot be kept, its price outweighs any setup, and only a cap gets fewer. The caps
# are these shares of the first plan's setups. Such plans also need longer to take shape.
_CAPS, _CAPPED_SECONDS = (0.85, 0.7, 0.55, 0.4), 2.0


@dataclass(frozen=True)
class Choice:
    """A plan on the curve.

    Attributes:
        number: Stays the same when the plan is improved.
        job: The job, with the weights that lead to this plan.
        schedule: The plan.
        is_rough: Whether it has had only a short search, which did not prove it.
    """

    number: int
    job: Job
    schedule: Schedule
    is_rough: bool


class Choices:
    """The plans found so far for a job. Another thread may read them while a search runs.

    Each search takes a function ``check``, which it calls about ten times a second. If that
    raises KeyboardInterrupt, the search keeps what it has and raises it again.

    Args:
        job: The job.
        like: The settings of a plan that was chosen earlier, whose weights the first plan takes.
    """

    def __init__(self, job: Job, like: Line | None = None) -> None:
        self.job = job
        self._like = like
        self.found: dict[int, Choice] = {}
        self._balance: float | None = None
        self._costs: dict[float, float | None] = {}
        self._caps: frozenset[int | str] = frozenset()
        self._seconds = 0.0

    def find_first(self, check: Callable[[], None], time_limit: float | None = None) -> None:
        """Find plan 0: by the line's own weights if it has any, or else mid-way along the curve.

        Args:
            check: May stop the search.
            time_limit: As for ``rdsa.solve``.

        Raises:
            NoPlanError: No plan satisfies the line rules, or none was found.
        """
        job, line = self.job, self.job.line
        if line.priorities is None and (like := self._like) is not None:
            job = _reweighted(job, like.setup_weight, like.usage_weight)
            job = job if line.max_setups or not like.max_setups else _capped(job, like.max_setups)
        elif (line.setup_weight, line.usage_weight, line.priorities) == (None, None, None):
            # Whoever caps the setups has chosen already, and wants the most level plan there.
            job = self._weighted(self._balanced() if line.max_setups is None else 0.0)
        with suppress(*([NoPlanError] if self.found else [])):
            self._search(0, job, check, time_limit, is_rough=False)

    def improve(self, number: int, check: Callable[[], None], time_limit: float | None) -> None:
        """Search again with a plan's settings, and keep the better plan.

        Args:
            number: The plan's.
            check: May stop the search.
            time_limit: As for ``rdsa.solve``.
        """
        with suppress(NoPlanError):
            self._search(number, self.found[number].job, check, time_limit, is_rough=False)

    def find_others(self, check: Callable[[], None]) -> None:
        """Spread plans along the curve, going on from where an earlier call was stopped."""
        if self.job.line.priorities is not None:
            return  # A ranking of the aims leaves nothing to choose.
        for cap in self._caps_to_try():
            if cap not in self._caps:
                level = self._weighted(0.0) if cap == AS_GIVEN else self.found[0].job
                self._glance(_capped(level, cap), check)
                self._caps |= {cap}
        while (weight := self._next_weight()) is not None:
            self._costs[weight] = self._glance(self._weighted(weight), check)

    def __copy__(self) -> Choices:
        other = Choices(self.job)
        vars(other).update(vars(self), _costs=dict(self._costs))
        return other

    def worth_showing(self, chosen: int | None) -> list[Choice]:
        """List, by rising cost of setups, the ``chosen`` plan and those that no other beats."""
        kept: list[Choice] = []
        for choice in sorted(self.found.values(), key=lambda c: (_aims(c), c.number != chosen)):
            cost, *others = _aims(choice)
            is_beaten = any(
                rival[0] == cost or all(map(operator.le, rival[1:], others))
                for rival in map(_aims, kept)
            )
            if choice.number == chosen:
                kept = [other for other in kept if _aims(other)[0] != cost]
            if choice.number == chosen or not is_beaten:
                kept.append(choice)
        return kept

    def _is_strained(self) -> bool:
        """Whether even the first plan pays for excess of a spacing rule, or for overload."""
        first = self.found.get(0)
        totals = first.schedule.score.totals if first else {}
        return any(total for key, total in totals.items() if key != "lateness")

    def _caps_to_try(self) -> list[int | str]:
        if self.job.line.max_setups is not None:
            return []
        caps: list[int | str] = [AS_GIVEN] if self.job.as_given else []
        if self._is_strained():
            caps += [round(share * self.found[0].schedule.score.setups) for share in _CAPS]
        return caps

    def _next_weight(self) -> float | None:
        if self._seconds > _MOST_SECONDS or self._is_strained():
            return None
        for factor in (*_LADDER, 1):
            if (weight := _rounded(self._balanced() * factor)) not in self._costs:
                return weight
        tried = sorted((w, cost) for w, cost in self._costs.items() if cost is not None)
        is_enough = len({cost for _, cost in tried}) >= _MOST_PLANS
        if is_enough or len(self._costs) >= _MOST_WEIGHTS:
            return None
        holes = [
            (dear / (cheap or dear / 2), middle)
            for (low, dear), (high, cheap) in pairwise(tried)
            if dear > cheap and high > _CLOSEST_WEIGHTS * low
            if (middle := _rounded(math.sqrt(low * high))) not in self._costs
        ]
        return max(holes)[1] if holes else None

    def _glance(self, job: Job, check: Callable[[], None]) -> float | None:
        """Add a plan from a short search, and return the cost of its setups."""
        started, number = perf_counter(), len(self.found)
        limit = _CAPPED_SECONDS if self._is_strained() else _GLANCE_SECONDS
        limit += _SECONDS_PER_UNIT * job.problem.units
        with suppress(NoPlanError):
            self._search(number, job, check, limit, is_rough=True)
        self._seconds += perf_counter() - started
        return self.found[number].schedule.score.setup_cost if number in self.found else None

    def _search(
        self, number: int, job: Job, check: Callable[[], None], limit: float | None, is_rough: bool
    ) -> None:
        def offer(schedule: Schedule, is_rough: bool = True) -> None:
            if held := self.found.get(number):
                schedule = _better(held.schedule, schedule)
            self.found = self.found | {number: Choice(number, job, schedule, is_rough)}

        def show(score: Score) -> None:
            offer(job.schedule(score))

        check()
        try:
            schedule = job.solve(
                time_limit=limit, progress=lambda _: check(), on_plan=None if is_rough else show
            )
        except NoPlanError:
            check()  # Having been stopped is no news about the rules.
            raise
        assert isinstance(schedule.score, Plan)
        is_short = is_rough or schedule.score.stop_reason == "interrupted"
        offer(schedule, is_short and not schedule.score.optimal)
        check()

    def _weighted(self, weight: float) -> Job:
        """Return the job in which a setup weighs so many times as much as usage variation."""
        setup, usage = weight, 1.0
        # Neither may grow past the prices of the rules, which would then count for less.
        ceiling = max(self.job.problem.setup_weight, 1.0)
        if rules.prices(self.job.problem) and weight > ceiling:
            setup, usage = ceiling, _rounded(ceiling / weight)
        return _reweighted(self.job, setup, usage)

    def _balanced(self) -> float:
        if self._balance is None:
            self._balance = balanced_weight(self.job.problem)
        return self._balance


def balanced_weight(problem: Problem) -> float:
    """Estimate the setup weight whose plan lies half-way along the curve, on logarithmic scales.

    Args:
        problem: Its own weights do not matter.

    Returns:
        The weight of a setup, where usage variation weighs 1.
    """
    plain = problem.replace(
        spacing=(), stations=(), due=None, max_setups=None, orders=None, built=None, finish_by=None
    )
    try:
        fewest, level = (
            solve(plain.replace(setup_weight=w, usage_weight=1 - w), time_limit=_END_SECONDS)
            for w in (1, 0)
        )
    except (InputError, NoPlanError):
        return 1.0
    low, high = fewest.setup_cost, level.setup_cost
    if not (0 < low < high and 0 < level.usage < fewest.usage):
        return 1.0
    # Usage falls about as a power of the cost of setups. This is the slope at the middle.
    power = math.log(fewest.usage / level.usage) / math.log(high / low)
    return _rounded(power * math.sqrt(fewest.usage / low * level.usage / high))


def typical_distance(score: Score) -> float:
    """Turn usage variation into units: the root mean square distance from a steady rate."""
    problem = score.problem
    levelled = part_count(problem) if problem.parts else sum(map(bool, problem.demand.values()))
    return math.sqrt(score.usage / (problem.units * max(levelled, 1)))


def _reweighted(job: Job, setup: float | None, usage: float | None) -> Job:
    weights = {"setup_weight": setup, "usage_weight": usage}
    given = {name: weight for name, weight in weights.items() if weight is not None}
    return replace(job, problem=job.problem.replace(**given), line=job.line.replace(**given))


def _capped(job: Job, cap: int | str) -> Job:
    """Allow a job so many setups, or with "given" as many as its order as given has."""
    most = cap if isinstance(cap, int) else job.as_given.score.setups if job.as_given else None
    if most is None:
        return job
    problem, line = job.problem.replace(max_setups=most), job.line.replace(max_setups=cap)
    return replace(job, problem=problem, line=line)


def _better(held: Schedule, new: Schedule) -> Schedule:
    """Return the better of two plans for one job, with the better of their bounds."""
    old, score = held.score, new.score
    # What a search shows on its way has no bound, and is never better than its result.
    if not isinstance(old, Plan) or ranks(score) < ranks(old):
        return new
    if not isinstance(score, Plan) or score.lower_bound <= old.lower_bound:
        return held
    if ranks(score) == ranks(old):
        return new
    return replace(held, score=replace(old, lower_bound=score.lower_bound))


def _aims(choice: Choice) -> tuple[float, ...]:
    score = choice.schedule.score
    return score.setup_cost, *score.totals.values(), score.usage


def _rounded(weight: float) -> float:
    return float(f"{min(max(weight, 1e-8), 1e8):.2g}")
