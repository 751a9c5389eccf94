"""A plan of an order book with all that its files show: the orders' rows, and clock times."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import count
from typing import Any

from rdsa.model.book.results import BookScore, Slot
from rdsa.planning.book import plans
from rdsa.planning.book.orders import BookOrders
from rdsa.planning.times.calendar import Calendar
from rdsa.tables import columns
from rdsa.tables.account import Account
from rdsa.tables.cells import loose
from rdsa.tables.parsing.dates import spelled_out


@dataclass(frozen=True)
class BookSchedule:
    """A scored plan of an order book. Its times are the seconds that pass from the start.

    Attributes:
        score: Each line's orders, with their times and the plan's figures.
        orders: The rows that the orders were read from.
        calendar: When the lines work. ``calendar.after`` turns a time into that of the clock.
        due: When each order that has a due time is due, by its name. It may be before the start.
        given_schedule: The list as it came, with each order on the first line that is free.
        source: What reports call the orders.
        accounts: What was read from each file, and what was left out.
        notes: What had to be interpreted in the files and the settings, or looks wrong.
    """

    score: BookScore
    orders: BookOrders
    calendar: Calendar
    due: Mapping[Any, int]
    given_schedule: BookSchedule | None = None
    source: str | None = None
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()

    @cached_property
    def slack(self) -> dict[Any, int]:
        """The seconds by which each order ends before it is due. A late one's are below 0."""
        return {name: due - self.score.slots[name].end for name, due in self.due.items()}

    @cached_property
    def late(self) -> list[Slot]:
        """The orders that end after they are due, the earliest due first."""
        names = [name for name, slack in self.slack.items() if slack < 0]
        return [self.score.slots[name] for name in sorted(names, key=self.due.__getitem__)]

    @property
    def lateness(self) -> float:
        """The seconds by which orders are late, each times its importance.

        The score's own lateness leaves out the time by which orders are late at the start.
        """
        book = self.score.book
        return math.fsum(-self.slack[s.order] * book.order(s.order).weight for s in self.late)

    @property
    def finish(self) -> datetime:
        """When the last order ends."""
        return self.calendar.after(self.score.makespan)

    @property
    def changeover_minutes(self) -> float:
        """How long the changeovers take in all. It is infinite if one is forbidden."""
        return minutes(self.score.setup_cost)

    def shown(self, time: int, *, begins: bool = False) -> str:
        """Write a time for people, to the minute.

        Args:
            time: The seconds from the start.
            begins: Whether something begins then. Midnight is otherwise 24:00 of the day before.

        Returns:
            The likes of "Mon 11 Jan 06:00", or "06:00 +1" if the start has no date.
        """
        return shown_time(self.calendar, time, begins=begins)

    def closed(self, line: Any, until: int | None = None) -> list[tuple[int, int]]:
        """List the periods in which a line does not work.

        Args:
            line: The line's name.
            until: How far to look, in seconds from the start. By default, to the finish.

        Returns:
            Each period's beginning and end.
        """
        return closed_periods(
            self.calendar.on(line), self.score.makespan if until is None else until
        )

    @cached_property
    def table(self) -> dict[str, Sequence[object]]:
        """The columns of the written plan: rdsa's own, then the orders'."""
        own = zip(*map(self._own_cells, self.score.slots.values()), strict=True)
        table: dict[str, Sequence[object]] = dict(zip(plans.OWN, own, strict=True))
        if not self.due:
            del table[plans.DUE], table[plans.SLACK]
        source, reserved = self.orders.table, set(map(loose, plans.OWN))
        rows = [self.orders.row_of[name] for name in self.score.slots]
        for column, name in enumerate(source.columns):
            cells = tuple(map(spelled_out(source.cells(column)).__getitem__, rows))
            if loose(name) == plans.ORDER and cells == table[plans.ORDER]:
                continue
            if loose(name) in reserved or name in table:
                free = (columns.renamed(name, times) for times in count(1))
                name = next(new for new in free if new not in table and new not in source.columns)
            table[name] = cells
        return table

    def rows(self) -> list[Sequence[object]]:
        """Lay the plan out as its files do.

        Returns:
            The header, and then a row for each order, line by line.
        """
        return [list(self.table), *zip(*self.table.values(), strict=True)]

    def _own_cells(self, slot: Slot) -> tuple[object, ...]:
        change = slot.changeover_start if slot.changeover else None
        times = (change, slot.start, slot.end, self.due.get(slot.order))
        slack = self.slack.get(slot.order)
        return (
            *(slot.line, slot.position, slot.order, minutes(slot.changeover)),
            *(plans.time_cell(self.calendar, time) for time in times),
            None if slack is None else minutes(slack),
        )


def minutes(seconds: float) -> float:
    """Seconds as minutes for a file: whole if they are whole, and otherwise to two decimals."""
    if not math.isfinite(seconds):
        return seconds
    return round(seconds / 60, 2) if seconds % 60 else int(seconds // 60)


def shown_time(calendar: Calendar, time: int, *, begins: bool = False) -> str:
    """Do what ``BookSchedule.shown`` does."""
    moment = calendar.after(time).replace(second=0)
    if not calendar.dated:
        return calendar.shown(moment)
    is_midnight = time and not begins and f"{calendar.after(time):%H%M%S}" == "000000"
    day = calendar.after(time - 1) if is_midnight else moment
    year = f" {day.year}" * (abs((day - calendar.start).days) > 180)
    return f"{day:%a} {day.day} {day:%b}{year} " + ("24:00" if is_midnight else f"{moment:%H:%M}")


def closed_periods(calendar: Calendar, until: int) -> list[tuple[int, int]]:
    """The periods in which a line does not work, in seconds from the start."""
    periods = calendar.closed(calendar.start, calendar.after(until))
    return [(calendar.elapsed(begin), calendar.elapsed(end)) for begin, end in periods]
