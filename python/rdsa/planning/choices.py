"""Plans to choose from, so that a planner needs no weight.

Unlike a frontier's, each of these plans comes with the settings that lead to it. Saved in a line
file, they strike the same balance on another day's orders.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from rdsa.base.errors import NoPlanError
from rdsa.model.book.results import BookScore, scored
from rdsa.model.results import Score
from rdsa.planning.balance import (
    AnyJob,
    AnySchedule,
    Balance,
    middle_of_curve,
    rebalanced,
    rounded,
    weighing,
)
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.job import Job
from rdsa.planning.job_reader import AS_GIVEN
from rdsa.solvers.book_frontier import BookTradeOff
from rdsa.solvers.curve import CurveSearch, Goal, Point
from rdsa.solvers.frontier import PacedTradeOff

# Is called about ten times a second. If it raises KeyboardInterrupt, the search keeps what it has
# and raises it again.
Check = Callable[[], None]
# Says what a planner would not take in a plan: "setups" if it has too many, "others" for the rest.
Shortfalls = Callable[[AnySchedule], Collection[str]]

# How many solves spread plans between the curve's ends.
_SPREAD = 12
# For a trial of the first plan, and for the whole curve, of a small job.
_TRIAL_SECONDS, _CURVE_SECONDS = 0.4, 5.0
# While the first plan falls short, the weight of its setups is changed by these factors in turn.
_FACTORS = (6, 40, 2000)


@dataclass(frozen=True)
class Choice:
    """A plan on the curve.

    Attributes:
        number: Stays the same when the plan is improved.
        job: The job, with the balance that leads to this plan.
        schedule: The plan. Any bound that it has is from a search of this very job.
        is_rough: Whether it has had no full search yet.
    """

    number: int
    job: AnyJob
    schedule: AnySchedule
    is_rough: bool


class Choices:
    """The plans found so far for a job. Another thread may read them while a search runs.

    Args:
        job: The job.
        shortfalls: Judges the plans that are tried for the first one.
        like: The balance of a plan that was chosen earlier, which the first plan takes.
        start: A plan of the same orders, from which the first search begins.

    Attributes:
        found: The plans, by their numbers.
        is_explored: Whether the search along the curve has come to its end.
    """

    def __init__(
        self,
        job: AnyJob,
        shortfalls: Shortfalls,
        like: Balance | None = None,
        start: AnySchedule | None = None,
    ) -> None:
        self.job, self.like = job, like
        self._shortfalls, self._start = shortfalls, start
        self.found: dict[int, Choice] = {}
        self.is_explored = False

    def find_first(self, check: Check, time_limit: float | None = None) -> None:
        """Find plan 0: by the earlier balance or the line's own, or else one that a planner takes.

        Raises:
            NoPlanError: No plan satisfies the line rules, or none was found.
        """
        job, line = self.job, self.job.line
        weights = (line.setup_weight, line.usage_weight, line.priorities)
        if self.like is not None and (isinstance(job, BookJob) or line.priorities is None):
            self._first_of(self.like, check, time_limit)
        elif weights != (None, None, None) or (isinstance(job, BookJob) and line.late_weight):
            self._search(0, job, check, time_limit)
        elif isinstance(job, Job) and line.max_setups is not None:
            # Whoever caps the setups has chosen already, and wants the most level plan there.
            self._search(0, rebalanced(job, weighing(job, 0)), check, time_limit)
        else:
            self._suggest(check, time_limit)

    def improve(self, number: int, check: Check, time_limit: float | None) -> None:
        """Search on from a plan, with its settings."""
        self._search(number, self.found[number].job, check, time_limit)

    def find_others(self, check: Check) -> None:
        """Spread rough plans along the curve."""
        job = self.found[0].job
        if isinstance(job, Job):
            job = rebalanced(job, {"max_setups": self.job.line.max_setups})
        # A ranking of a paced line's aims leaves nothing to choose, and so do no due times.
        if not self.is_explored and (
            job.due if isinstance(job, BookJob) else not job.line.priorities
        ):
            with suppress(NoPlanError):
                self._explore(job, check)
        self.is_explored = True

    def worth_showing(self, chosen: int | None) -> list[Choice]:
        """List, by rising cost of setups, the ``chosen`` plan and those that no other beats."""
        kept: list[Choice] = []
        ranked = sorted(
            self.found.values(), key=lambda c: (_aims(c), c.number != chosen, c.is_rough)
        )
        for choice in ranked:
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

    def _first_of(
        self, balance: Balance, check: Check, limit: float | None, is_trial: bool = False
    ) -> None:
        """Search for plan 0. A cap on setups that is not the line's own gives way if it must."""
        try:
            self._search(0, rebalanced(self.job, balance), check, limit, is_trial)
        except NoPlanError:
            if balance.get("max_setups") in (None, own := self.job.line.max_setups):
                raise
            self._first_of({**balance, "max_setups": own}, check, limit, is_trial)

    def _suggest(self, check: Check, limit: float | None) -> None:
        """Try one balance after another until a plan has no shortfall, and then search on."""

        def faults(choice: Choice) -> int:
            return len(self._shortfalls(choice.schedule))

        tried = []
        for balance in self._balances():
            self._first_of(balance, check, limit, is_trial=True)
            tried.append(self.found[0])
            if not faults(tried[-1]):
                break
        # A book's first trial has its usual aims. A paced line's last comes nearest to the list.
        trial = min(tried[:: -1 if isinstance(self.job, Job) else 1], key=faults)
        self.found = {0: trial}
        if trial.is_rough:
            self.improve(0, check, limit)
        best = min(self.found[0], replace(trial, is_rough=False), key=faults)
        job, self.found = best.job, {0: best}
        given = job.as_given if isinstance(job, Job) and not job.problem.frozen else None
        if faults(best) and given and given.score.feasible and not self._shortfalls(given):
            as_given = Choice(0, job, replace(given, given_schedule=given), False)
            self.found = {0: as_given, 1: replace(best, number=1)}

    def _balances(self) -> Iterator[Balance]:
        job = self.job
        if isinstance(job, BookJob):
            yield {}
            yield from (weighing(job, factor / 2) for factor in _FACTORS if job.due)
            return
        weight = middle_of_curve(job.problem)
        cap: dict[str, Any] = {"max_setups": AS_GIVEN} if job.as_given else {}
        yield weighing(job, weight) | cap
        is_dear = "setups" in self._shortfalls(self.found[0].schedule)
        for factor in _FACTORS:
            cap = {"max_setups": self.found[0].job.line.max_setups}
            yield weighing(job, weight * factor if is_dear else weight / factor) | cap

    def _search(
        self, number: int, job: Any, check: Check, limit: float | None, is_trial: bool = False
    ) -> None:
        held = self.found.get(number)
        check()
        try:
            schedule = job.solve(
                time_limit=_TRIAL_SECONDS * _slowness(job) if is_trial else limit,
                progress=lambda _: check(),
                on_plan=lambda score: self._keep(number, job, job.schedule(score), is_rough=True),
                start=held.schedule if held else self._start,
            )
        except NoPlanError as error:
            check()  # Having been stopped is no news about the rules.
            if error.proven or not is_trial:
                raise
            return self._search(number, job, check, limit)
        is_short = is_trial or schedule.score.stop_reason == "interrupted"
        self._keep(number, job, schedule, is_rough=is_short and not schedule.score.optimal)
        check()

    def _keep(self, number: int, job: AnyJob, schedule: AnySchedule, *, is_rough: bool) -> None:
        self.found = self.found | {number: Choice(number, job, schedule, is_rough)}

    def _explore(self, job: AnyJob, check: Check) -> None:
        line: Any = (
            BookTradeOff(job.book) if isinstance(job, BookJob) else PacedTradeOff(job.problem)
        )

        def add(point: Point[Any]) -> None:
            own = rebalanced(job, _leading_to(point, line))
            if isinstance(own, Job):
                schedule: AnySchedule = own.schedule(Score(**own.problem._scored(point.plan)))
            else:
                schedule = own.schedule(BookScore(**scored(own.book, point.plan)))
            self._keep(len(self.found), own, schedule, is_rough=True)

        search = CurveSearch(line, _CURVE_SECONDS * _slowness(job), progress=lambda *_: check())
        for choice in self.found.values():
            search.add(line.point(_numbered(choice.schedule), Goal(0.0, 1.0)))
        search.on_point = add
        search.ends()
        search.spread(_SPREAD)
        check()


def _slowness(job: AnyJob) -> float:
    """How many times as long as a small job's its plans need to take shape."""
    if isinstance(job, BookJob):
        return 1 + len(job.book.orders) / 1000
    return (
        1 + min(job.problem.units / 5000, 4) + 2 * bool(job.problem.spacing or job.problem.stations)
    )


def _numbered(schedule: AnySchedule) -> Any:
    """Return a plan as the core has it."""
    if isinstance(schedule, BookSchedule):
        return schedule.score.book._numbered(schedule.score.lines, "the plan")
    problem = schedule.score.problem
    return problem._encoding.kinds.numbered(problem._rows(schedule.score))


def _leading_to(point: Point[Any], line: Any) -> Balance:
    """Turn a point's goal into settings. Unlike a cap on cost, they hold on any day."""
    goal = point.goal
    is_cheapest = goal.cap < math.inf or not goal.other_weight
    if isinstance(line, PacedTradeOff):
        # No gain in the other aims could then pay for one more step of cost.
        weight = 2 * (point.other + 1) / line.cost_step if is_cheapest else goal.cost_weight
        return {"setup_weight": weight and rounded(weight), "usage_weight": line.usage_weight}
    if is_cheapest or not goal.cost_weight:
        first = "setups" if is_cheapest else "lateness"
        return {"setup_weight": None, "late_weight": None, "priorities": (first,)}
    return {"setup_weight": rounded(goal.cost_weight), "late_weight": 1.0, "priorities": None}


def _aims(choice: Choice) -> tuple[float, ...]:
    if isinstance(choice.schedule, BookSchedule):
        return choice.schedule.score.setup_cost, choice.schedule.score.lateness
    score = choice.schedule.score
    return score.setup_cost, *score.totals.values(), score.usage
