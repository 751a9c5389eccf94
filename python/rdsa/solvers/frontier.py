"""The Pareto frontier of a paced line: setup cost against usage.

Where a rule is priced, the second aim is all of the energy but the setups. The
frontier then still holds the best plan for every setup weight.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, overload

from rdsa import _core
from rdsa.base import checks
from rdsa.base.exact import common_step, exact
from rdsa.model import rules
from rdsa.model.book.order_book import OrderBook
from rdsa.model.book.results import BookFrontier, BookScore
from rdsa.model.problem import Demand, Problem, as_problem
from rdsa.model.results import Frontier, Plan, Score
from rdsa.solvers.book_frontier import book_frontier
from rdsa.solvers.curve import CurveSearch, Goal, Point
from rdsa.solvers.diagnosis import no_plan

# Up to this many units every setup cost is tried in turn; past it, a spread of weights.
_EXHAUSTIVE_UNITS = 40


@overload
def frontier(
    problem: OrderBook,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    on_plan: Callable[[BookScore], object] | None = None,
) -> BookFrontier: ...
@overload
def frontier(
    problem: Problem | Demand,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    on_plan: Callable[[Score], object] | None = None,
) -> Frontier: ...
def frontier(
    problem: OrderBook | Problem | Demand,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    on_plan: Callable[[Any], object] | None = None,
) -> BookFrontier | Frontier:
    """Find the plans that no other beats on both setup cost and usage.

    The problem's weights only price each plan's energy. But where a rule is priced, setup
    cost is traded against all the rest of the energy. Ctrl-C returns the plans so far.

    Args:
        problem: A Problem, a demand for one, or an OrderBook, whose changeover time is traded
            against its lateness.
        time_limit: Seconds for the whole call. Without one the effort is a fixed amount of work.
        seed: Seeds the random parts of the search.
        threads: By default, one for each core.
        progress: Called with the solves done and an estimate of their total: after each solve, and
            about ten times a second during one. If it raises KeyboardInterrupt, the search stops
            as it does for Ctrl-C.
        on_plan: Called with the Score of each new point. A later point may beat it.

    Returns:
        The plans, cheapest first.

    Raises:
        InputError: An argument is wrong.
        NoPlanError: No plan satisfies the line rules, or none was found.
    """
    if isinstance(problem, OrderBook):
        return book_frontier(problem, time_limit, seed, threads, progress, on_plan)
    line = PacedTradeOff(as_problem(problem), seed, threads)

    def show(point: Point[list[int]]) -> None:
        if on_plan is not None:
            on_plan(Score(**line.problem._scored(point.plan)))

    search = CurveSearch(line, time_limit, progress, show)
    search.run()
    seconds, plans = perf_counter() - search.started, []
    share = 1.0 if line.is_priced else line.problem.usage_weight
    for point in search.points:
        fields, least = (
            line.problem._scored(point.plan),
            search.least_other(point.cost, point.other),
        )
        plans.append(
            Plan(
                **fields,
                lower_bound=fields["energy"] - share * (point.other - least),
                optimal=least == point.other,
                stop_reason=search.stop_reason(least == point.other),
                seconds=seconds,
            )
        )
    complete = search.is_complete()
    reason = search.stop_reason(complete and search.halted != "interrupted")
    return Frontier(plans=tuple(plans), complete=complete, stop_reason=reason)


def second_objective(plan: Score) -> float:
    """Return what a frontier trades setup cost against: usage, or all the rest of the energy."""
    problem = plan.problem
    if not rules.prices(problem):
        return plan.usage
    return max(0.0, plan.energy - problem.setup_weight * plan.setup_cost)


class PacedTradeOff:
    """A Problem as the curve search sees it. Its plans are sequences in the core's numbering."""

    def __init__(self, problem: Problem, seed: int = 0, threads: int | None = None) -> None:
        self.problem, encoding = problem, problem._encoding
        self.seed, self.threads = checks.seed(seed), checks.threads(threads)
        self.size, self.is_small = problem.units, problem.units <= _EXHAUSTIVE_UNITS
        self.is_priced = bool(rules.prices(problem))
        # Priced terms keep their weights, so usage must keep its own beside them.
        self.usage_weight = problem.usage_weight if self.is_priced else 1.0
        self.cost_step = float(encoding.cost_step) or 1.0
        usage_step = exact(self.usage_weight) * encoding.usage_step
        self.other_step = float(common_step([usage_step, encoding.price_step]))
        self._without_setups = encoding.core.reweighted(
            encoding.weights(0.0, self.usage_weight), math.inf
        )

    def solve(
        self,
        goal: Goal,
        start: list[int] | None,
        effort: float,
        seconds: float | None,
        report: Callable[[], None],
    ) -> tuple[Point[list[int]] | None, float, str]:
        """See ``TradeOff``."""
        encoding = (self.problem if goal.other_weight else _unpriced(self.problem))._encoding
        weights = encoding.weights(goal.cost_weight, goal.other_weight * self.usage_weight)
        sequence, bound, reason, _ = _core.solve(
            encoding.core.reweighted(weights, goal.cap),
            effort,
            seconds,
            self.seed,
            self.threads,
            [] if start is None else [start],
            lambda *_: report(),
        )
        return None if sequence is None else self.point(sequence, goal), bound, reason

    def point(self, sequence: list[int], goal: Goal) -> Point[list[int]]:
        """Put a sequence on the curve."""
        other, _, _, cost = self._without_setups.score(sequence)
        return Point(cost, other, sequence, goal)

    def no_plan(self, stop_reason: str) -> BaseException:
        """See ``TradeOff``."""
        return no_plan(self.problem, stop_reason)


def _unpriced(problem: Problem) -> Problem:
    """Return the problem with every price at 0, for a search that looks at setups alone."""
    if not rules.prices(problem):
        return problem
    changes = {
        k: v for rule in rules.priced(problem) for k, v in rule.repriced(problem, {}).items()
    }
    return problem.replace(**changes, setup_weight=1)
