"""When a plant works. It turns clock times into working time, and back.

Clock times are what the plant's own clocks show, and have no zone attached. In the hour that comes
twice in autumn, `fold` tells the two apart. Working time is in seconds from the start.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.planning.times.shifts import Shift, parse_breaks, parse_shifts, parse_start, parse_zone
from rdsa.planning.times.stops import Stop, read_stops
from rdsa.tables.account import Account
from rdsa.tables.cells import spelling
from rdsa.tables.parsing.dates import checked_order
from rdsa.tables.parsing.durations import DAY
from rdsa.tables.reader import Source
from rdsa.tables.values.time_columns import TimeContext

_MOST_YEARS = 20
_FARTHEST = _MOST_YEARS * 366 * DAY

# From when to when, in seconds that really pass from the start.
_Period = tuple[float, float]


class _Open(NamedTuple):
    """The periods in which the line works, and the working time at the beginning of each."""

    begins: list[float]
    ends: list[float]
    work: list[float]


@dataclass(frozen=True)
class Calendar:
    """The start of a plan, and the times at which the line works from then on.

    Attributes:
        start: When the plan starts. Its date means nothing unless the calendar is ``dated``.
        dated: Whether the start was given with a date.
        shifts: When the line works each week. Without any, it always does.
        breaks: When it stops each day, in seconds from midnight. One may end on the next day.
        stops: Holidays and maintenance. One that names a line counts only ``on`` that line.
        zone: The plant's zone, if it is known.
        date_order: How the plant writes dates, if that was given.
        account: How the file of stops was read, if there is one.
    """

    start: datetime
    dated: bool = True
    shifts: tuple[Shift, ...] = ()
    breaks: tuple[tuple[int, int], ...] = ()
    stops: tuple[Stop, ...] = ()
    zone: tzinfo | None = None
    date_order: str | None = None
    account: Account | None = None

    @classmethod
    def of(
        cls,
        start: str | time | datetime | None = None,
        *,
        shifts: str | Sequence[str] | None = None,
        breaks: str | Sequence[str] | None = None,
        stops: Source = None,
        time_zone: str | None = None,
        date_order: str | None = None,
        **reading: str | None,
    ) -> Calendar:
        """Read a calendar from the settings of these names. `reading` is for a file of stops.

        Raises:
            InputError: A setting is wrong, or the line would never work.
        """
        date_order = checked_order(date_order)
        moment, dated, zone = parse_start(start, parse_zone(time_zone), date_order)
        weekly, daily = parse_shifts(shifts), parse_breaks(breaks)
        if not dated and len(weekly) != 7 * len({(x.begin, x.end) for x in weekly}):
            raise InputError(
                "`shifts` names days of the week, so the start needs a date, as in "
                f"`start=2025-03-31 {moment:%H:%M}`",
                keyword="start",
            )
        if not cls(moment, dated, weekly, daily)._open(8 * DAY).begins:
            whole = "the whole of `shifts`" if weekly else "the whole day"
            raise InputError(f"`breaks` fill {whole}, so the line would never run")
        calendar = cls(moment, dated, weekly, daily, (), zone, date_order)
        read, account = read_stops(stops, calendar.context(), **reading)
        return replace(calendar, stops=read, account=account)

    @property
    def lines(self) -> list[str]:
        """The lines that stops name."""
        return list(dict.fromkeys(stop.line for stop in self.stops if stop.line))

    def on(self, line: str) -> Calendar:
        """Return the calendar of one line: with its own stops, and those of all lines."""
        own = (x for x in self.stops if x.line is None or spelling(x.line) == spelling(line))
        return replace(self, stops=tuple(stop._replace(line=None) for stop in own))

    def context(self, work: float = 0) -> TimeContext:
        """Return what times are read against, for a plan of about so much work."""
        end = self.moment(work, is_end=True)
        return TimeContext(self.start, self.dated, end, self.zone, self.date_order)

    def elapsed(self, moment: datetime) -> int:
        """The seconds that pass from the start to a moment, whether the line works or not."""
        offsets = (moment.replace(tzinfo=self.zone or UTC).utcoffset(), self._start_offset)
        return round(
            (moment - self.start - (offsets[0] or timedelta()) + offsets[1]).total_seconds()
        )

    def after(self, seconds: float) -> datetime:
        """What the clocks show when so many seconds have passed. It undoes ``elapsed``."""
        try:
            utc = self.start - self._start_offset + timedelta(seconds=seconds)
            return utc.replace(tzinfo=UTC).astimezone(self.zone or UTC).replace(tzinfo=None)
        except OverflowError:
            raise InputError("the plan would run past the year 9999. Check `start`") from None

    def work_until(self, moment: datetime) -> int:
        """The working time from the start to a moment. Before the start, it is negative."""
        seconds = self.elapsed(moment)
        if self._never_stops:
            return seconds
        near = max(-_FARTHEST, min(seconds, _FARTHEST))
        begins, ends, work = self._open(abs(near))
        at = bisect_right(begins, near) - 1
        done = work[0] if at < 0 else work[at] + min(near, ends[at]) - begins[at]
        # No plan reaches so far, and only the order of such moments matters.
        return round(done + seconds - near)

    def moment(self, work: float, *, is_end: bool = False) -> datetime:
        """When so much work is done. At a stop, an end comes before it, and a start after it.

        Raises:
            InputError: That is too many years away.
        """
        if self._never_stops or (is_end and not work):
            return self.after(work)
        reach = min(abs(work), _FARTHEST)
        while not (table := self._open(reach)).work[0] <= work < table.work[-1]:
            if reach >= _FARTHEST:
                raise InputError(f"the plan would take over {_MOST_YEARS} years. Check its times")
            reach = min(2 * reach + DAY, _FARTHEST)
        at = max((bisect_left if is_end else bisect_right)(table.work, work) - 1, 0)
        return self.after(table.begins[at] + work - table.work[at])

    def closed(self, begin: datetime, end: datetime) -> list[tuple[datetime, datetime]]:
        """List the periods between two moments in which the line does not work."""
        first, last = self.elapsed(begin), min(self.elapsed(end), _FARTHEST)
        table = self._open(min(max(abs(first), abs(last)), _FARTHEST))
        periods = _without([(first, last)], zip(table.begins, table.ends, strict=True))
        return [(self.after(a), self.after(b)) for a, b in periods]

    def shown(self, moment: datetime, *, seconds: bool = False) -> str:
        """A moment for people: its time, with its date unless that is the start's.

        If the start has no date, the days are counted from it: "06:00 +1".
        """
        text = f"{moment:%H:%M:%S}" if seconds or moment.second else f"{moment:%H:%M}"
        if not (days := (moment.date() - self.start.date()).days):
            return text
        return f"{moment.date()} {text}" if self.dated else f"{text} {days:+}"

    @cached_property
    def _start_offset(self) -> timedelta:
        return self.start.replace(tzinfo=self.zone).utcoffset() or timedelta()

    @cached_property
    def _never_stops(self) -> bool:
        return not (self.shifts or self.breaks or any(x.line is None for x in self.stops))

    @cached_property
    def _tables(self) -> dict[int, _Open]:
        return {}

    def _open(self, seconds: float) -> _Open:
        """The working periods for at least so long before and after the start."""
        days = 2 ** math.ceil(math.log2(seconds / DAY + 2))
        if days not in self._tables:
            midnight = datetime.combine(self.start, time())
            try:
                each = [midnight + timedelta(days=day) for day in range(-days - 2, days + 2)]
            except OverflowError:
                raise InputError("the plan would run past the year 9999. Check `start`") from None
            shifts = self.shifts or [Shift(weekday, 0, DAY) for weekday in range(7)]
            working = [
                self._period(day, shift.begin, shift.end)
                for day in each[1:-1]
                for shift in shifts
                if shift.weekday == day.weekday()
            ]
            closed = [self._period(day, *times) for day in each for times in self.breaks]
            closed += [
                (self._first_shows(stop.begin), self._first_shows(stop.end))
                for stop in self.stops
                if stop.line is None
            ]
            periods = _without(working, closed)
            before = sum(min(end, 0) - begin for begin, end in periods if begin < 0)
            work = accumulate((end - begin for begin, end in periods), initial=-before)
            self._tables[days] = _Open([p[0] for p in periods], [p[1] for p in periods], [*work])
        return self._tables[days]

    def _period(self, day: datetime, begin: int, end: int) -> _Period:
        first, last = (day + timedelta(seconds=seconds) for seconds in (begin, end))
        return self._first_shows(first), self._first_shows(last)

    def _first_shows(self, moment: datetime) -> int:
        """When the clocks first show a time or a later one. In spring they skip an hour."""
        late = self.elapsed(moment)
        if self.zone is None or (early := self.elapsed(moment.replace(fold=1))) >= late:
            return late
        return early + bisect_left(range(early, late), moment, key=self.after)


def _without(periods: Iterable[_Period], closed: Iterable[_Period]) -> list[_Period]:
    """The time that is in some of the periods and in none of the closed ones, in order."""
    changes: dict[float, list[int]] = {}
    for kind, spans in enumerate((periods, closed)):
        for begin, end in spans:
            changes.setdefault(begin, [0, 0])[kind] += 1
            changes.setdefault(end, [0, 0])[kind] -= 1
    edges: list[float] = []
    inside = shut = 0
    for at, (entered, shutting) in sorted(changes.items()):
        inside, shut = inside + entered, shut + shutting
        if (inside > 0 and not shut) != len(edges) % 2:
            edges.append(at)
    return list(zip(edges[::2], edges[1::2], strict=True))
