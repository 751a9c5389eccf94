"""Clock times for the units of a plan. The line stands still for breaks and for changeovers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import accumulate

from rdsa.base.errors import InputError
from rdsa.base.wording import counted, figure
from rdsa.model.orders import TICKS, Pace, timetable
from rdsa.model.results import Score
from rdsa.tables.cells import quoted, split_list

_SECONDS = {"": 1, "s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600}
_DAY = 86_400
_LONGEST_TAKT = 30 * _DAY
_NO_DATE = date(2000, 1, 1)
_BREAK = re.compile(r"(\d\d?):([0-5]\d) *[-–~] *(\d\d?):([0-5]\d)")


@dataclass(frozen=True)
class Clock:
    """A unit starts, and is built one takt later. Then comes any changeover, and the next unit.

    "Work" is a number of seconds since ``start``, without the breaks.

    Attributes:
        takt: The seconds that a unit takes, or the least that any does.
        start: When the line starts. Its date means nothing unless the clock is ``dated``.
        dated: Whether the start was given with a date.
        breaks: When the line stands every day, in seconds from midnight. They do not overlap.
        changeover_unit: The seconds that each unit of a changeover's cost takes.
        delays: For each position, the seconds of all the changeovers before its unit.
        built: If the units differ in takt: for each position from 0, the takts up to there.
    """

    takt: float
    start: datetime
    dated: bool
    breaks: tuple[tuple[int, int], ...] = ()
    changeover_unit: float = 0
    delays: Sequence[float] = ()
    built: Sequence[float] = ()

    @classmethod
    def of(
        cls,
        takt: float | str | None,
        start: str | time | datetime | None,
        breaks: str | Sequence[str] | None = None,
        changeover_unit: float = 0,
    ) -> Clock | None:
        """Return the clock for a line's settings, or None without a takt. Raises InputError."""
        if takt is None:
            for name, value in (("start", start), ("breaks", breaks)):
                if value is not None:
                    raise InputError(f"`{name}` needs `takt`, the time from one unit to the next")
            return None
        text = str(start or "00:00").strip()
        if (moment := _parse_moment(text)) is None:
            raise InputError(
                f'`start` must be a time such as 06:00 or "2025-03-31 06:00", not {quoted(text)}'
            )
        dated = not isinstance(moment, time)
        if not isinstance(moment, datetime):
            parts = (_NO_DATE, moment) if isinstance(moment, time) else (moment, time())
            moment = datetime.combine(*parts)
        return cls(
            parse_takt(str(takt).strip()), moment, dated, _breaks(breaks or ()), changeover_unit
        )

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
        return self._moment(self._work(position, 0), is_end=False)

    def end(self, position: int) -> datetime:
        """When the unit at a position is built."""
        return self._moment(self._work(position, 1), is_end=True)

    def work_until(self, moment: datetime) -> float:
        """The work that is done by a moment. Before the start, it counts down."""
        return self._open_until(moment) - self._open_before_start

    def day(self, position: int) -> int:
        """The day on which a unit starts, counted from 1."""
        return (self.at(position).date() - self.start.date()).days + 1

    def short(self, position: int) -> str:
        """A unit's time of day, with "+1" for each midnight since the start."""
        return self.shown(self.at(position))

    def shown(self, moment: datetime) -> str:
        """A time of day, with "+1" for each midnight since the start, or "-1" before it."""
        days = (moment.date() - self.start.date()).days
        pattern = "%H:%M:%S" if self._has_seconds or moment.second else "%H:%M"
        return f"{moment:{pattern}}" + f" {days:+}" * bool(days)

    def in_full(self, moment: datetime) -> str:
        """A moment for a message, with its date if that is known and is not the start's."""
        if not self.dated or moment.date() == self.start.date():
            return self.shown(moment)
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")

    def phrase(self, units: int) -> str:
        """Describe the clock of a plan with so many units."""
        day = f"{self.start:%Y-%m-%d} " if self.dated else ""
        takt = f"{figure(self.takt)} s" if self.takt % 60 else f"{figure(self.takt / 60)} min"
        takt += " or more" if self.built else ""
        text = f"a unit every {takt}, the first at {day}{self.short(1)} "
        text += f"and the last at {self.short(units)}"
        stops = {
            "breaks": (self.at(units) - self.start).total_seconds() - self._work(units, 0),
            "changeovers": self.delays[-1] if self.delays else 0,
        }
        said = [f"{duration(seconds)} of {name}" for name, seconds in stops.items() if seconds >= 1]
        return f"{text}, with {' and '.join(said)}" if said else text

    @cached_property
    def _has_seconds(self) -> bool:
        times = (*self.delays, *self.built)
        return bool(self.takt % 60 or self.start.second or any(round(t) % 60 for t in times))

    @cached_property
    def _midnight(self) -> datetime:
        return datetime.combine(self.start.date(), time())

    @cached_property
    def _open_each_day(self) -> int:
        return _DAY - sum(end - begin for begin, end in self.breaks)

    @cached_property
    def _open_before_start(self) -> float:
        return self._open_until(self.start)

    def _work(self, position: int, takts: int) -> int:
        delay = self.delays[min(position, len(self.delays)) - 1] if self.delays else 0
        units = position - 1 + takts
        work = self.built[units] if self.built else units * round(self.takt, 6)
        return math.floor(round(work + delay, 6) + 0.5)

    def _open_until(self, moment: datetime) -> float:
        """The seconds outside breaks, from the first day's midnight to a moment."""
        days, seconds = divmod((moment - self._midnight).total_seconds(), _DAY)
        stood = sum(min(seconds, end) - begin for begin, end in self.breaks if begin < seconds)
        return days * self._open_each_day + seconds - stood

    def _moment(self, work: int, is_end: bool) -> datetime:
        """When some work is done. At a break, an end comes before it, and a start after it."""
        days, seconds = divmod(self._open_before_start + work, self._open_each_day)
        if is_end and not seconds:
            days, seconds = days - 1, self._open_each_day
        for begin, end in self.breaks:
            if begin < seconds or (begin == seconds and not is_end):
                seconds += end - begin
        try:
            return self._midnight + timedelta(days=days, seconds=seconds)
        except OverflowError:
            raise InputError("`takt` and `start` put the plan past the year 9999") from None


def duration(seconds: float) -> str:
    """A length of time in words: "45 s", "20 min", "1 h 5 min", "2 days 3 h"."""
    minutes, rest = divmod(round(seconds), 60)
    days, hours, minutes = minutes // 1440, minutes // 60 % 24, minutes % 60
    parts = {counted(days, "day"): days, f"{hours} h": hours, f"{minutes} min": minutes}
    words = [text for text, count in (parts | {f"{rest} s": rest}).items() if count]
    return " ".join(words) or "0 min"


def _parse_moment(text: str) -> datetime | date | time | None:
    """Read 6:00, 2025-03-31 or 2025-03-31 06:00. Any other text gives None."""
    padded = re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", text)
    try:
        if re.match(r"\d\d:", padded):
            return time.fromisoformat(padded).replace(tzinfo=None)
        moment = datetime.fromisoformat(padded).replace(tzinfo=None)
    except ValueError:
        return None
    return moment if len(padded) > len("2025-03-31") else moment.date()


def parse_changeover_unit(unit: str | None) -> float:
    """The seconds that a changeover's cost of 1 stands for, or 0. Raises InputError."""
    if unit is None:
        return 0
    text = str(unit).strip()
    seconds = _seconds(f"1{text}" if text.isalpha() else text) if text[-1:].isalpha() else 0
    if not 0 < seconds <= _LONGEST_TAKT:
        raise InputError(
            f"`changeover_unit` must be s, min, h or a time such as 20min, not {quoted(text)}"
        )
    return seconds


def _seconds(text: str) -> float:
    if match := re.fullmatch(r"(\d+(?:[.,]\d+)?) *([a-z]*)", text.lower()):
        unit = match[2] if match[2] in _SECONDS or len(match[2]) < 3 else match[2].removesuffix("s")
        return float(match[1].replace(",", ".")) * _SECONDS.get(unit, 0)
    if match := re.fullmatch(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d)", text):
        return 3600.0 * int(match[1] or 0) + 60 * int(match[2]) + int(match[3])
    return 0


def parse_takt(text: str) -> float:
    """Read the seconds in 90, 1.5min or 1:30. Raises InputError."""
    if not 0 < (seconds := _seconds(text)) <= _LONGEST_TAKT:
        raise InputError(
            "`takt` must be a time above 0 and up to 30 days, such as 90 (seconds), 1.5min or "
            f"1:30, not {quoted(text)}"
        )
    return seconds


def _breaks(given: str | Sequence[str]) -> tuple[tuple[int, int], ...]:
    """Read the likes of 09:00-09:15. A break over midnight is cut in two."""
    spans = []
    for item in split_list(given) if isinstance(given, str) else map(str, given):
        match = _BREAK.fullmatch(item.strip())
        begin, end = (int(match[i]) * 3600 + int(match[i + 1]) * 60 if match else 0 for i in (1, 3))
        if begin == end or max(begin, end) > _DAY:
            raise InputError(
                f"`breaks` takes times of day, as in 09:00-09:15,12:00-12:30, not {quoted(item)}"
            )
        spans += [(begin, end)] if begin < end else [(begin, _DAY), (0, end)]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if merged and begin <= merged[-1][1]:
            begin, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((begin, end))
    if merged == [(0, _DAY)]:
        raise InputError("`breaks` fill the whole day, so the line would never run")
    return tuple(merged)
