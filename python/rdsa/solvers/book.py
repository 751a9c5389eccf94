"""The solver of order books."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any, TypeAlias

from rdsa.base.errors import concerning
from rdsa.model.book.encoding import AIMS
from rdsa.model.book.order_book import Lines, OrderBook
from rdsa.model.book.results import BookPlan, BookScore, scored, weighted
from rdsa.model.results import Aim, Progress, relative_gap
from rdsa.solvers.book_diagnosis import no_plan

# On each figure for all plans, and on each aim with whether the plan meets it.
Bounds: TypeAlias = tuple[list[float], list[tuple[float, bool]]]


def solve_book(
    book: OrderBook,
    limit: float | None,
    seed: int,
    threads: int,
    start: BookScore | Lines | None,
    progress: Callable[[Progress], object] | None,
    on_plan: Callable[[BookScore], object] | None,
) -> BookPlan:
    """Do what ``solve`` does for a book. The limit, seed and threads are checked already."""
    started, encoding = perf_counter(), book._encoding
    with concerning("start"):
        start = start.lines if isinstance(start, BookScore) else start
        given = None if start is None else book._numbered(start, "the start")
    energy = None

    def report(bounds: Bounds, best: list[list[int]] | None) -> None:
        nonlocal energy
        if best is not None:
            energy = weighted(encoding.weights, encoding.core.score(best)[0])
            if on_plan is not None:
                on_plan(BookScore(**scored(book, best)))
        if progress is not None:
            bound = _energy_bound(book, bounds)
            gap = None if energy is None else relative_gap(energy, bound)
            progress(Progress(energy, bound, gap, perf_counter() - started))

    # Stopping the threads and timing the plan take time too, and more for a long one.
    reserve = perf_counter() - started + 2e-3 + 1e-5 * len(book.orders)
    plan, keeps_rules, bounds, reason, _ = encoding.core.solve(
        encoding.aims(book.priorities),
        [math.inf] * 3,
        time_limit=None if limit is None else max(0.0, 0.99 * limit - reserve),
        seed=seed,
        threads=threads,
        start=given,
        progress=report if progress or on_plan else None,
    )
    if plan is None or not keeps_rules:
        raise no_plan(book, reason, plan)
    fields = _planned(book, plan, bounds)
    return BookPlan(**fields, stop_reason=reason, seconds=perf_counter() - started)


def _planned(book: OrderBook, plan: list[list[int]], bounds: Bounds) -> dict[str, Any]:
    """Return the fields of a BookPlan, but for those on how the search ended."""
    fields = scored(book, plan)
    values = dict(
        zip(AIMS, map(fields.__getitem__, ("setup_cost", "lateness", "makespan")), strict=True)
    )
    aims = [
        Aim(name, values[name], *bound)
        for name, bound in zip(book.priorities or (), bounds[1], strict=False)
    ]
    return fields | {
        "lower_bound": _energy_bound(book, bounds),
        "optimal": all(is_met for _, is_met in bounds[1]),
        "aims": tuple(aims),
    }


def _energy_bound(book: OrderBook, bounds: Bounds) -> float:
    least, aims = bounds
    if not aims:
        return 0.0
    if not book.priorities:
        return aims[0][0]
    ranked = {name: bound for name, (bound, _) in zip(book.priorities, aims, strict=True)}
    return weighted(book._encoding.weights, [*map(ranked.get, AIMS, least)])
