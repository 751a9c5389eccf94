"""The default solver: the best plan that can be found, and how far from optimal it can be."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any, overload

from rdsa import _core
from rdsa.base import checks
from rdsa.model.book.order_book import Lines, OrderBook
from rdsa.model.book.results import BookPlan, BookScore
from rdsa.model.problem import Demand, Problem, as_problem
from rdsa.model.results import Name, Plan, Progress, Score, relative_gap
from rdsa.solvers.book import solve_book
from rdsa.solvers.diagnosis import no_plan
from rdsa.solvers.ranking import solve_ranked


@overload
def solve(
    problem: OrderBook,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[BookScore], object] | None = None,
    start: BookScore | Lines | None = None,
) -> BookPlan: ...
@overload
def solve(
    problem: Problem | Demand,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[Score], object] | None = None,
    start: Score | Iterable[Name] | None = None,
) -> Plan: ...
def solve(
    problem: OrderBook | Problem | Demand,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    on_plan: Callable[[Any], object] | None = None,
    start: Any = None,
) -> BookPlan | Plan:
    """Find a plan with a lower bound, and stop early if it is proven optimal.

    Ctrl-C returns the best plan so far, with ``stop_reason`` ``interrupted``.

    Args:
        problem: A Problem, a demand for one with the default weights, or an OrderBook.
        time_limit: Seconds for the whole call. Without one the effort is a fixed amount of
            work, and the same problem and seed give the same plan on any number of threads.
        seed: Seeds the random parts of the search.
        threads: By default, one for each core. Without a time limit, two at most are used.
        progress: Called with a Progress about ten times a second. If it raises KeyboardInterrupt,
            the search stops as it does for Ctrl-C, which is how another thread can stop it.
        on_plan: Called with the Score of the best plan so far, when that has changed.
        start: A sequence to begin from, or a book's ``{line: [names]}``. If it keeps the rules,
            the plan is no worse.

    Returns:
        The best plan that was found.

    Raises:
        InputError: An argument is wrong.
        NoPlanError: No plan satisfies the line rules, or none was found.
    """
    started = perf_counter()
    limit, seed, threads = checks.time_limit(time_limit), checks.seed(seed), checks.threads(threads)
    if isinstance(problem, OrderBook):
        return solve_book(problem, limit, seed, threads, start, progress, on_plan)
    problem = as_problem(problem)
    starts = [] if start is None else [_numbered(problem, start)]

    def report(energy: float | None, bound: float, best: list[int] | None = None) -> None:
        if on_plan is not None and best is not None:
            on_plan(Score(**problem._scored(best)))
        if progress is not None:
            gap = None if energy is None else relative_gap(energy, bound)
            progress(Progress(energy, bound, gap, perf_counter() - started))

    # Stopping the threads and handing over the plan take time too, and more for a long one.
    reserve = perf_counter() - started + 1e-6 * problem.units
    left = None if limit is None else max(0.0, 0.99 * limit - reserve)
    if problem.priorities:
        found = solve_ranked(problem, left, seed, threads, starts, report)
        sequence, bound, reason, aims = found
    else:
        core, aims = problem._encoding.core, ()
        sequence, bound, reason, _ = _core.solve(core, 1.0, left, seed, threads, starts, report)
    if sequence is None:
        raise no_plan(problem, reason)
    return Plan(
        **problem._scored(sequence),
        lower_bound=bound,
        optimal=reason == "optimal",
        stop_reason=reason,
        seconds=perf_counter() - started,
        aims=aims,
    )


def _numbered(problem: Problem, start: Score | Iterable[Name]) -> list[int]:
    if not (
        isinstance(start, Score) and start.order_rows and start.problem.orders == problem.orders
    ):
        start = problem.evaluate(start.sequence if isinstance(start, Score) else start)
    return problem._encoding.kinds.numbered(problem._rows(start))
