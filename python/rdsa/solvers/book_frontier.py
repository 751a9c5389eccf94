"""The Pareto frontier of an order book: changeover time against lateness."""

from __future__ import annotations

import math
from collections.abc import Callable
from time import perf_counter

from rdsa.base import checks
from rdsa.model.book.order_book import OrderBook
from rdsa.model.book.results import BookFrontier, BookPlan, BookScore, scored, weighted
from rdsa.solvers.book_diagnosis import no_plan
from rdsa.solvers.curve import CurveSearch, Goal, Point

Numbered = list[list[int]]

# Up to this many orders every changeover time is tried in turn; past it, a spread of weights.
_EXHAUSTIVE_ORDERS = 12


def book_frontier(
    book: OrderBook,
    time_limit: float | None,
    seed: int,
    threads: int | None,
    progress: Callable[[int, int], object] | None,
    on_plan: Callable[[BookScore], object] | None,
) -> BookFrontier:
    """Do what ``frontier`` does for a book."""

    def show(point: Point[Numbered]) -> None:
        if on_plan is not None:
            on_plan(BookScore(**scored(book, point.plan)))

    search = CurveSearch(BookTradeOff(book, seed, threads), time_limit, progress, show)
    search.run()
    seconds, plans = perf_counter() - search.started, []
    for point in search.points:
        fields, least = scored(book, point.plan), search.least_other(point.cost, point.other)
        plans.append(
            BookPlan(
                **fields,
                lower_bound=weighted(book._encoding.weights, (point.cost, least, 0)),
                optimal=least == point.other,
                aims=(),
                stop_reason=search.stop_reason(least == point.other),
                seconds=seconds,
            )
        )
    complete = search.is_complete()
    reason = search.stop_reason(complete and search.halted != "interrupted")
    return BookFrontier(plans=tuple(plans), complete=complete, stop_reason=reason)


class BookTradeOff:
    """An OrderBook as the curve search sees it. Its plans are in the core's numbering."""

    def __init__(self, book: OrderBook, seed: int = 0, threads: int | None = None) -> None:
        self.book, self.seed, self.threads = book, checks.seed(seed), checks.threads(threads)
        self.size, self.is_small = len(book.orders), len(book.orders) <= _EXHAUSTIVE_ORDERS
        tables = [book.changeovers or {}, *book.line_changeovers.values()]
        times = {time for table in tables for row in table.values() for time in row.values()}
        self.cost_step = float(math.gcd(*map(int, times - {math.inf})) or 1)
        self.other_step = book._encoding.step((0, 1, 0))
        self._closest: Numbered | None = None

    def solve(
        self,
        goal: Goal,
        start: Numbered | None,
        effort: float,
        seconds: float | None,
        report: Callable[[], None],
    ) -> tuple[Point[Numbered] | None, float, str]:
        """See ``TradeOff``."""
        encoding, weights = self.book._encoding, (goal.cost_weight, goal.other_weight, 0.0)
        plan, keeps_rules, (_, bounds), reason, _ = encoding.core.solve(
            [(weights, encoding.step(weights))],
            [goal.cap if goal.cap == math.inf else math.floor(goal.cap), math.inf, math.inf],
            effort=effort,
            time_limit=seconds,
            seed=self.seed,
            threads=self.threads,
            start=start,
            progress=lambda *_: report(),
        )
        if plan is None or not keeps_rules:
            self._closest = plan
            return None, bounds[0][0], reason
        return self.point(plan, goal), bounds[0][0], reason

    def point(self, plan: Numbered, goal: Goal) -> Point[Numbered]:
        """Put a plan on the curve."""
        cost, lateness, _ = self.book._encoding.core.score(plan)[0]
        return Point(cost, lateness, plan, goal)

    def no_plan(self, stop_reason: str) -> BaseException:
        """See ``TradeOff``."""
        return no_plan(self.book, stop_reason, self._closest)
