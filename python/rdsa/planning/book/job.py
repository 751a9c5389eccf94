"""An order book under a line's settings, ready to be solved or to score a plan."""

from __future__ import annotations

import math
import os
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import duration
from rdsa.model.book.order_book import Lines, OrderBook
from rdsa.model.book.results import BookFrontier, BookScore
from rdsa.model.results import Progress
from rdsa.planning.book.orders import BookOrders
from rdsa.planning.book.schedule import BookSchedule, shown_time
from rdsa.planning.settings.line import Line
from rdsa.planning.times.calendar import Calendar
from rdsa.solvers.book_diagnosis import NoBookPlanError
from rdsa.solvers.frontier import frontier
from rdsa.solvers.solver import solve
from rdsa.tables.account import Account


@dataclass(frozen=True)
class BookJob:
    """What ``read_book`` returns: an OrderBook, with all that is needed to write its plans.

    Attributes:
        book: The orders and the lines. Its times are the seconds that pass from the start, and its
            stops are all the times at which a line does not work.
        orders: The rows that the orders were read from.
        calendar: When the lines work. ``calendar.elapsed`` turns a clock's time into the book's.
        due: When each order that has a due time is due, by its name. It may be before the start.
        horizon: The time up to which the book knows its stops.
        line: The settings that the job was read with.
        accounts: What was read from each file, and what was left out.
        notes: What had to be interpreted in the files and the settings, or looks wrong.
        earlier: Each line's orders in the plan that is being replanned.
    """

    book: OrderBook
    orders: BookOrders
    calendar: Calendar
    due: Mapping[Any, int]
    horizon: float = math.inf
    line: Line = field(default_factory=Line)
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()
    earlier: Mapping[Any, Sequence[Any]] | None = None

    @property
    def source(self) -> str:
        """What reports call the orders."""
        return os.path.basename(self.orders.table.source)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        on_plan: Callable[[BookScore], object] | None = None,
        start: BookSchedule | None = None,
    ) -> BookSchedule:
        """Find the best plan.

        It is no worse than the list as given, or the earlier plan, if that keeps the rules.

        Args:
            time_limit: As for ``rdsa.solve``, like all the others.
            seed: Seeds the random parts of the search.
            threads: By default, one for each core.
            progress: Called about ten times a second. It may raise KeyboardInterrupt to stop.
            on_plan: Called with each better plan, which ``schedule`` takes.
            start: Another plan of these orders to be no worse than.

        Returns:
            A schedule whose ``score`` is a BookPlan.

        Raises:
            InputError: An argument is wrong.
            NoPlanError: No plan satisfies the rules, or none was found.
        """
        starts = [*([self.book.evaluate(start.score.lines)] if start else []), self.as_given.score]
        starts += [self._completed(self.book.frozen, self.earlier)] if self.earlier else []
        best = min(starts, key=self._ranks)
        effort: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
        try:
            plan = solve(self.book, progress=progress, on_plan=on_plan, start=best, **effort)
        except NoBookPlanError as error:
            raise self._with_dates(error) from None
        return self.schedule(plan)

    def frontier(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[int, int], object] | None = None,
        on_plan: Callable[[BookScore], object] | None = None,
    ) -> BookFrontier:
        """Find the plans that trade changeover time against lateness.

        Args:
            time_limit: As for ``rdsa.frontier``, like all the others.
            seed: Seeds the random parts of the search.
            threads: By default, one for each core.
            progress: Called about ten times a second. It may raise KeyboardInterrupt to stop.
            on_plan: Called with each new point.

        Returns:
            The frontier. ``schedule`` takes any of its plans.

        Raises:
            InputError: An argument is wrong, or no order is due.
            NoPlanError: No plan satisfies the rules, or none was found.
        """
        if not self.due:
            raise InputError("changeover time is traded against lateness, so `due` is needed")
        effort: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
        try:
            return frontier(self.book, progress=progress, on_plan=on_plan, **effort)
        except NoBookPlanError as error:
            raise self._with_dates(error) from None

    def arrange(self, lines: Lines) -> BookSchedule:
        """Time and score the orders in the very places given.

        Args:
            lines: ``{line: [names]}``, in the order of making.

        Returns:
            A schedule, whose score lists the rules that it breaks.

        Raises:
            InputError: The lines do not hold each order once.
        """
        return self.schedule(self.book.evaluate(lines))

    def schedule(self, score: BookScore) -> BookSchedule:
        """Put a plan that has been scored on the calendar.

        Args:
            score: A plan of this job's book.

        Returns:
            The plan with its orders and its times.

        Raises:
            InputError: The plan runs for longer than the calendar can be followed.
        """
        if score.makespan > self.horizon:
            raise InputError(
                f"the plan would run past {shown_time(self.calendar, int(self.horizon))}, which is "
                "too far to follow its shifts and stops. Choose fewer orders with `where`"
            )
        return replace(self.as_given, score=score, given_schedule=self.as_given)

    def freeze(self, plan: BookSchedule, until: int) -> BookJob:
        """Make the job of replanning a plan from some time on.

        Args:
            plan: A plan of these orders.
            until: The seconds from the start. An order whose changeover begins before then keeps
                its place and its time, and no other begins earlier.

        Returns:
            The new job, whose plans are no worse than that one if it keeps the rules.

        Raises:
            InputError: The plan has a line or a frozen order that this job lacks.
        """
        frozen: dict[Any, dict[Any, int]] = {}
        for slot in plan.score.slots.values():
            if slot.changeover_start < until:
                frozen.setdefault(slot.line, {})[slot.order] = slot.start
        return self._continued(frozen, until, plan.score.lines)

    def _continued(
        self,
        frozen: Mapping[Any, Mapping[Any, int]],
        until: int,
        earlier: Mapping[Any, Sequence[Any]],
    ) -> BookJob:
        """Freeze each line's orders at their starts, and keep it idle after them until a time."""
        starts = {name: start for own in frozen.values() for name, start in own.items()}
        orders = [
            order.replace(release=starts[order.name]) if order.name in starts else order
            for order in self.book.orders
        ]
        lines = {line: list(own) for line, own in frozen.items() if own}
        book = self.book.replace(orders=orders, frozen=lines)
        ends, stops = replace(self, book=book)._completed(lines).ends, dict(book.stops)
        for line in book.lines:
            if (free := ends[lines[line][-1]] if line in lines else 0) < until:
                stops[line] = (*stops.get(line, ()), (free, until))
        return replace(self, book=book.replace(stops=stops), earlier=earlier)

    @cached_property
    def as_given(self) -> BookSchedule:
        """The list as it came, with each order on the first line that is free and can make it.

        The frozen orders come first. If the list is a plan, it is that plan.
        """
        plan = self.orders.plan
        score = self._completed(plan.named_lines if plan else self.book.frozen)
        described = (None, self.source, self.accounts, self.notes)
        return BookSchedule(score, self.orders, self.calendar, self.due, *described)

    def _completed(self, *beginnings: Mapping[Any, Sequence[Any]]) -> BookScore:
        """Begin the lines with these orders, and give each other to the first line that is free."""
        book = self.book
        lines: dict[Any, list[Any]] = {line: [] for line in book.lines}
        left = {order.name: order for order in book.orders}
        free = {line: _after(book.stops.get(line, ()), 0, 0) for line in book.lines}
        groups = dict(book.previous)

        def change(line: Any, group: Any) -> float:
            return (book.changeovers or {}).get(groups.get(line), {}).get(group, 0)

        def add(line: Any, name: Any) -> None:
            order, stops = left.pop(name), book.stops.get(line, ())
            cost = change(line, order.group)
            ready = max(order.release, _after(stops, free[line], 0 if cost == math.inf else cost))
            free[line] = _after(stops, ready, order.duration_on(line) or 0)
            lines[line].append(name)
            groups[line] = order.group

        for each, line in product(beginnings, book.lines):
            for name in filter(left.__contains__, each.get(line, ())):
                add(line, name)
        for name, order in list(left.items()):
            able = book.lines if isinstance(order.duration, int) else order.duration or book.lines
            add(min(able, key=lambda on: (change(on, order.group) == math.inf, free[on])), name)
        return book.evaluate(lines)

    def _ranks(self, score: BookScore) -> tuple[float, ...]:
        figures = {"lateness": score.lateness, "setups": score.setup_cost, "finish": score.makespan}
        ranked = (figures[aim] for aim in self.book.priorities or ())
        return (len(score.violations), *ranked, score.energy)

    def _with_dates(self, error: NoBookPlanError) -> NoBookPlanError:
        error.args = (error.worded(lambda time: shown_time(self.calendar, time), hours),)
        return error


def hours(seconds: float) -> str:
    """Working time in words. It is never in days, since a line does not work all day."""
    if seconds < 24 * 3600:
        return duration(seconds if seconds < 600 else round(seconds / 60) * 60)
    whole, rest = divmod(round(seconds / 60), 60)
    return f"{whole:,} h" + f" {rest} min" * bool(rest)


def _after(stops: Sequence[tuple[int, int]], time: float, work: float) -> float:
    """When a line that is free at a time can go on, after so much work."""
    for at in range(bisect_right(stops, time, key=lambda stop: stop[1]), len(stops)):
        begin, end = stops[at]
        if time + work < begin:
            break
        work, time = work - max(0, begin - time), end
    return time + work
