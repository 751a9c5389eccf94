"""Clock times for the units of a plan. The line stops for changeovers, and by its calendar."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import duration, figure
from rdsa.model.orders import TICKS, Pace, timetable
from rdsa.model.results import Score
from rdsa.planning.times.calendar import Calendar
from rdsa.tables.cells import quoted
from rdsa.tables.parsing.durations import DAY, MINUTE, seconds_of, unit_named

LONGEST_TAKT = 30 * DAY


@dataclass(frozen=True)
class Clock:
    """A unit starts, and is built one takt later. Then comes any changeover, and the next unit.

    "Work" is a number of seconds since the start in which the calendar lets the line work.

    Attributes:
        takt: The seconds that a unit takes, or the least that any does.
        calendar: When the line starts, and when it works.
        changeover_unit: The seconds that each unit of a changeover's cost takes.
        delays: For each position, the seconds of all the changeovers before its unit.
        built: If the units differ in takt: for each position from 0, the takts up to there.
    """

    takt: float
    calendar: Calendar
    changeover_unit: float = 0
    delays: Sequence[float] = ()
    built: Sequence[float] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "calendar" not in state:  # It is from rdsa 0.2.
            start, dated, breaks = (state.pop(name) for name in ("start", "dated", "breaks"))
            state["calendar"] = Calendar(start, dated, breaks=breaks)
        vars(self).update(state)

    @property
    def start(self) -> datetime:
        """When the line starts. Its date means nothing unless the clock is ``dated``."""
        return self.calendar.start

    @property
    def dated(self) -> bool:
        """Whether the start was given with a date."""
        return self.calendar.dated

    def following(self, score: Score) -> Clock:
        """Return the clock that has this sequence's takts, and stops for its changeovers."""
        problem = score.problem
        orders = problem._encoding.kinds.orders
        has_takts = any(order.takt not in (None, self.takt) for order in orders)
        if not (self.changeover_unit or has_takts):
            return self
        pace = Pace(self.takt, self.changeover_unit)
        starts, ends = timetable(problem, pace, (orders[row] for row in problem._rows(score)))
        built = [0, *accumulate(end - start for start, end in zip(starts, ends, strict=True))]
        delays = tuple((start - work) / TICKS for start, work in zip(starts, built, strict=False))
        return replace(self, delays=delays, built=[t / TICKS for t in built] if has_takts else ())

    def at(self, position: int) -> datetime:
        """When the unit at a position, counted from 1, starts. Rounding does not add up."""
        return self.calendar.moment(self._work(position, 0))

    def end(self, position: int) -> datetime:
        """When the unit at a position is built."""
        return self.calendar.moment(self._work(position, 1), is_end=True)

    def seconds_after(self, moment: datetime, other: datetime) -> int:
        """How long after another a moment is, even if the clocks change between them."""
        return self.calendar.elapsed(moment) - self.calendar.elapsed(other)

    def day(self, position: int) -> int:
        """The day on which a unit starts, counted from 1."""
        return (self.at(position).date() - self.start.date()).days + 1

    def short(self, position: int) -> str:
        """When a unit starts, as ``shown`` words it."""
        return self.shown(self.at(position))

    def shown(self, moment: datetime) -> str:
        """A moment as ``Calendar.shown`` words it, with seconds if any unit's time has them."""
        return self.calendar.shown(moment, seconds=self._has_seconds)

    def in_full(self, moment: datetime) -> str:
        """A limit for a message."""
        return self.calendar.shown(moment)

    def by(self, moment: datetime) -> str:
        """A due time for a message. The end of a day is that day's 24:00."""
        if moment.time() != time() or moment.date() == date.min:
            return self.in_full(moment)
        return self.in_full(moment - timedelta(days=1)).replace("00:00", "24:00")

    def phrase(self, units: int) -> str:
        """Describe the clock of a plan with so many units."""
        day = f"{self.start.date()} " if self.dated and self.day(1) == 1 else ""
        takt = f"{figure(self.takt)} s" if self.takt % 60 else f"{figure(self.takt / 60)} min"
        takt += " or more" if self.built else ""
        text = f"a unit every {takt}, the first at {day}{self.short(1)} "
        text += f"and the last at {self.short(units)}"
        closed = "closed time" if self.calendar.shifts or self.calendar.stops else "breaks"
        stops = {
            closed: self.calendar.elapsed(self.at(units)) - self._work(units, 0),
            "changeovers": self.delays[-1] if self.delays else 0,
        }
        said = [f"{duration(seconds)} of {name}" for name, seconds in stops.items() if seconds >= 1]
        return f"{text}, with {' and '.join(said)}" if said else text

    @cached_property
    def _has_seconds(self) -> bool:
        times = (*self.delays, *self.built)
        return bool(self.takt % 60 or self.start.second or any(round(t) % 60 for t in times))

    def _work(self, position: int, takts: int) -> int:
        delay = self.delays[min(position, len(self.delays)) - 1] if self.delays else 0
        units = position - 1 + takts
        work = self.built[units] if self.built else units * round(self.takt, 6)
        return math.floor(round(work + delay, 6) + 0.5)


def parse_changeover_unit(unit: str | None) -> float:
    """The seconds that a changeover's cost of 1 stands for, or 0. Raises InputError."""
    if unit is None:
        return 0
    text = str(unit).strip()
    seconds = _seconds(f"1{text}" if text.isalpha() else text) if text[-1:].isalpha() else 0
    if not 0 < seconds <= LONGEST_TAKT:
        raise InputError(
            f"`changeover_unit` must be s, min, h or a time such as 20min, not {quoted(text)}"
        )
    return seconds


def _seconds(text: str) -> float:
    """Read a duration that was typed. A bare number is seconds, and 1.125 has a decimal point."""
    if match := re.fullmatch(r"(\d+(?:[.,]\d+)?) *([^\W\d]*)", text):
        return float(match[1].replace(",", ".")) * (unit_named(match[2] or "s") or 0)
    return seconds_of(text, MINUTE) or 0


def parse_takt(text: str) -> float:
    """Read the seconds in 90, 1.5min or 1:30. Raises InputError."""
    if not 0 < (seconds := _seconds(text)) <= LONGEST_TAKT:
        raise InputError(
            "`takt` must be a time above 0 and up to 30 days, such as 90 (seconds), 1.5min or "
            f"1:30, not {quoted(text)}"
        )
    return seconds
