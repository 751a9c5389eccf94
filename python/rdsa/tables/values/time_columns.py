"""A column of due or release times, read as a whole, with the plan's start as evidence."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_POSITION
from rdsa.base.notes import notify
from rdsa.tables.cells import Typed, format_codes, quoted, shape
from rdsa.tables.parsing import dates
from rdsa.tables.parsing.dates import Moment, moment_of
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.table import Table

_DAY = timedelta(days=1)
_BLANK = ("", "-", "–", "null")
_POINT_TIME = re.compile(r"([01]?\d|2[0-4])\.([0-5]\d)(?:\.([0-5]\d))?")
_PACKED_TIME = re.compile(r"([01]?\d|2[0-4])([0-5]\d)([0-5]\d)?")
_OFFSET_OR_PERIOD = re.compile(r"(?:^| )(\d\d?:\d\d) ?-(\d\d?:\d\d)$")
_SERIAL_ZERO = datetime(1899, 12, 30)


class TimeContext(NamedTuple):
    """What the times of a plan are read against. All of its times are the plant's own.

    Attributes:
        start: When the plan starts, or None if there is no clock.
        dated: Whether the start was given with a date.
        end: About when the plan ends. It shows on which day a time without a date falls.
        zone: The plant's zone, to which times with an offset are converted.
        date_order: "dmy", "mdy" or "ymd", if the user said which.
    """

    start: datetime | None = None
    dated: bool = False
    end: datetime | None = None
    zone: tzinfo | None = None
    date_order: str | None = None


class Times(NamedTuple):
    """Each row's time, position or None, and one of them in words for the account."""

    values: list[datetime | int | None]
    example: str | None


def read_times(
    table: Table,
    columns: Sequence[int],
    context: TimeContext,
    *,
    ends_day: bool,
    positions: int | None = None,
) -> Times:
    """Read a column of times, or a column of dates with a column of times of day.

    Args:
        table: The rows.
        columns: The column, or the two.
        context: The plan's start, and what else is known.
        ends_day: Whether a date without a time is the end of that day, or else its beginning.
        positions: The number of units, if a whole number is a position in the sequence.

    Returns:
        The times, without a zone, as the plant's clock shows them.

    Raises:
        InputError: A cell is no time, or could be either of two.
    """
    if len(columns) > 2:
        raise InputError("a time takes one column, or two: the date and the time of day")
    for column in columns:
        table.check_formulas(column)
    cells = table.cells(columns[0])
    reader = _Reader(cells, lambda row: table.place(row, columns[0]), context, positions)
    read = reader.moments([cell for row in table.rows[:200] for cell in row])
    if len(columns) == 2:
        hours = table.cells(columns[1])
        of_day = _Reader(hours, lambda row: table.place(row, columns[1]), context, None).moments()
        read = [
            reader.joined(row, *pair) for row, pair in enumerate(zip(read, of_day, strict=True))
        ]
        cells = [f"{day} {hour}".strip() for day, hour in zip(cells, hours, strict=True)]
    read = reader.as_days(read, ends_day)
    values = reader.on_the_clock(read, ends_day)
    row = next((row for row, value in enumerate(values) if value is not None), None)
    if row is None:
        return Times(values, None)
    value, moment = values[row], read[row]
    if not isinstance(value, datetime):
        meaning = f"position {value:,}"
    elif type(moment) is date:
        meaning = f"{dates.in_words(moment)}, {'by the end' if ends_day else 'from the start'}"
        meaning += " of the day"
    else:
        meaning = f"{dates.in_words(value)} at " * context.dated + _of_day(value)
    return Times(values, f"row {table.lines[row]}, {cells[row]}, is {meaning}")


def read_time(
    text: str, place: str, context: TimeContext, *, ends_day: bool, positions: int | None = None
) -> datetime | int:
    """Read one time of a setting as `read_times` reads a cell. `place` opens the messages."""
    reader = _Reader([text], lambda row: place, context, positions)
    (value,) = reader.on_the_clock(reader.moments(), ends_day)
    if value is None:
        raise reader.no_time(0)
    return value


def _of_day(moment: datetime) -> str:
    return f"{moment:%H:%M:%S}".removesuffix(":00")


class _Reader:
    """Reads one column. `place` says where the cell of a row is."""

    def __init__(
        self,
        cells: Sequence[str],
        place: Callable[[int], str],
        context: TimeContext,
        positions: int | None,
    ) -> None:
        self.cells, self.place, self.context, self.positions = cells, place, context, positions
        self.near = context.start.date() if context.start and context.dated else None
        # Two cells of a workbook may have the same text, and formats that mean different things.
        self.keys = [(cell, getattr(cell, "number_format", "")) for cell in cells]
        first = {key: row for row, key in reversed(list(enumerate(self.keys)))}
        self.rows = sorted(row for row in first.values() if cells[row].lower() not in _BLANK)

    def about(self, row: int) -> str:
        return f"{self.place(row)}: {quoted(self.cells[row])}"

    def no_time(self, row: int) -> InputError:
        what = "not" if self.positions is None else "neither a position, such as 30, nor"
        return InputError(f"{self.about(row)} is {what} a time, such as 14:30 or 2025-03-31 14:30")

    def moments(self, nearby: Sequence[str] = ()) -> list[Moment | int | None]:
        """What each cell holds. Other dates `nearby` may show whether the day comes first."""
        cells = self.cells
        if unset := {row for row in self.rows if dates.is_no_date(cells[row])}:
            notify(f"{self.about(min(unset))} stands for no date, and is read as an empty cell")
            self.rows = [row for row in self.rows if row not in unset]
        order = self._date_order(nearby)
        read: dict[int, Moment | int | None] = {
            row: moment_of(cells[row], order, self.near or date.today()) for row in self.rows
        }
        timed = [row for row in self.rows if read[row] is not None]
        read |= self._numbers([row for row in self.rows if read[row] is None], bool(timed))
        bare = [row for row in timed if type(read[row]) is date]
        whole = [cells[row] for row in timed if isinstance(read[row], datetime)]
        # A program wrote these times, with their seconds, and wrote none as 00:00:00.
        is_cut = all(re.search(r"\d:\d\d:\d\d", x) and "00:00:00" not in x for x in whole)
        if bare and whole and is_cut and not isinstance(cells[bare[0]], Typed):
            notify(
                f"{self.about(bare[0])} is read as 00:00, the midnight with which that day begins, "
                "since the other cells have times. For the end of the day, add 24:00"
            )
            read |= {row: dates.as_datetime(x) for row in bare if isinstance(x := read[row], date)}
        by_key = {self.keys[row]: moment for row, moment in read.items()}
        return [by_key.get(key) for key in self.keys]

    def _date_order(self, nearby: Sequence[str]) -> str:
        texts = dates.one_for_each_day(self.cells[row] for row in self.rows)
        near = self.near or date.today()
        if given := self.context.date_order:
            return given

        def meanings(text: str, orders: Sequence[str]) -> dict[str, date]:
            moments = {order: moment_of(text, order, near) for order in orders}
            days = {order: day for order, day in moments.items() if isinstance(day, date)}
            return days if len(set(days.values())) > 1 else {}

        orders = dates.date_orders(texts, near)
        if not (doubtful := [text for text in texts if meanings(text, orders)]):
            return orders[0]
        doubt = self.cells.index(doubtful[0])
        alike = [cell for cell in set(nearby) if shape(cell) == shape(self.cells[doubt])]
        shown = [order for order in dates.date_orders([*texts, *alike], near) if order in orders]
        if len(shown) == 1 or not self.near:  # Without a dated start, no date can be used.
            return (shown or orders)[0]
        days = meanings(self.cells[doubt], orders)
        if (order := dates.nearest_order(texts, orders, near)) in days:
            notify(
                f"{self.about(doubt)} is read as {dates.in_words(days[order])}, which is near the "
                "start (see `date_order`)"
            )
            return order
        choices = [(order, dates.in_words(day)) for order, day in days.items()]
        ways = " or ".join(f"`date_order={order}` for {words}" for order, words in choices)
        raise InputError(
            f"{self.about(doubt)} could be either of two dates. Pass {ways}", choices=choices
        )

    def _numbers(self, rows: list[int], beside_times: bool) -> dict[int, Moment | int]:
        """Read the cells that are bare numbers: as 7.30 or 0730, as days, or as positions."""
        if not rows:
            return {}
        texts, units = [self.cells[row] for row in rows], self.positions
        # A workbook holds 7.3 where it shows 7.30.
        shown = [
            f"{x.value:.2f}" if isinstance(x, Typed) and x.number_format == "0.00" else x
            for x in texts
        ]
        values = [min(readings(text), default=-1.0) for text in texts]
        if self.near and not beside_times and not texts[0].startswith("0"):
            today = (self.near - _SERIAL_ZERO.date()).days
            if all(abs(value - today) < 1000 and value > (units or 0) for value in values):
                days = [_SERIAL_ZERO + timedelta(seconds=round(x * 86_400)) for x in values]
                words = dates.in_words(days[0])
                notify(f"{self.about(rows[0])} is read as a spreadsheet's number for {words}")
                is_whole = all(value.is_integer() for value in values)
                return {r: x.date() if is_whole else x for r, x in zip(rows, days, strict=True)}
        is_packed = units is None or any(re.fullmatch(r"0\d{3}(\d\d)?", text) for text in shown)
        clocks = [
            _POINT_TIME.fullmatch(x) or (_PACKED_TIME.fullmatch(x) if is_packed else None)
            for x in shown
        ]
        read: dict[int, Moment | int] = {}
        is_fraction = any(isinstance(x, Typed) and "." in x for x in shown)
        if self.context.start and all(clocks) and not is_fraction:
            for row, clock in zip(rows, filter(None, clocks), strict=True):
                read[row] = moment_of(f"{clock[1]}:{clock[2]}:{clock[3] or '00'}") or time()
            if units is not None:
                notify(f"{self.about(rows[0])} is read as a time of day, and not as a position")
            return read
        for row, text in zip(rows, texts, strict=True):
            whole = [value for value in readings(text) if value.is_integer()]
            if units is None or len(whole) != 1:
                raise self.no_time(row)
            what = f"{self.about(row)}: a position"
            read[row] = checks.whole(whole[0], what, -MAX_POSITION, MAX_POSITION)
        if beside_times or min(values) > (units or 0):
            why = "beside times" if beside_times else f"past the last, {units:,}"
            notify(f"{self.about(rows[0])} is read as a position, {why}. Write a time as 14:30")
        return read

    def joined(
        self, row: int, day: Moment | int | None, of_day: Moment | int | None
    ) -> Moment | int | None:
        """A date from one column with its time of day from another."""
        if day is None or of_day is None:
            # A system that has no date for an order gives it the time 00:00.
            return day if day is not None or of_day == time() else of_day
        if isinstance(of_day, datetime) and isinstance(day, date):
            of_day = of_day.timetz()
        if isinstance(day, date) and dates.as_datetime(day).time() == time():
            if isinstance(of_day, time):
                return datetime.combine(day, of_day)
            if isinstance(of_day, timedelta):
                return dates.as_datetime(day) + of_day
        raise InputError(
            f"{self.about(row)} must be a date, with its time of day in the second column"
        )

    def as_days(self, read: list[Moment | int | None], ends_day: bool) -> list[Moment | int | None]:
        """Read a column in which every time is 00:00:00 as one of days."""
        whole = {row: x for row, x in enumerate(read) if isinstance(x, datetime)}
        if not whole or any(x.time() != time() or "24:" in self.cells[r] for r, x in whole.items()):
            return read
        row = min(whole)
        shown = format_codes(self.keys[row][1] or "") or self.cells[row]
        if len(whole) < sum(moment is not None for moment in read) and ":" in shown:
            return read  # Other cells are bare dates, so these are meant otherwise.
        if len(whole) == 1 and shown.count(":") == 1:
            return read  # A person wrote this one time.
        if ends_day and ":" in shown:
            notify(f"{self.about(row)} is read as a whole day, since every time is 00:00:00")
        return [x.date() if isinstance(x, datetime) else x for x in read]

    def on_the_clock(
        self, read: Sequence[Moment | int | None], ends_day: bool
    ) -> list[datetime | int | None]:
        """Turn days, times of day and offsets into the plant's times."""
        rows = [row for row, moment in enumerate(read) if not isinstance(moment, int | None)]
        if rows:
            self._check_start(rows, read)
        self._check_offsets({row: x for row in rows if getattr(x := read[row], "tzinfo", None)})
        first = {moment: row for row, moment in reversed(list(enumerate(read)))}
        local = {x: self._local(row, x, ends_day) for x, row in reversed(first.items())}
        year = self.near.year if self.near else None
        for moment, row in reversed(first.items()):
            if year and isinstance(moment, date) and abs(moment.year - year) > 5:
                notify(
                    f"{self.about(row)} is read as {dates.in_words(moment)}, years from the start"
                )
                break
        hours = (x for x in reversed(first) if ends_day and isinstance(x, time))
        if past := [first[x] for x in hours if local[x] < self.context.start]:  # type: ignore[operator]
            notify(f"{self.about(past[0])} is read as a time that has passed when the plan starts")
        return [local[moment] for moment in read]

    def _check_start(self, rows: list[int], read: Sequence[Moment | int | None]) -> None:
        if (start := self.context.start) is None:
            raise InputError(
                f"{self.about(rows[0])} is a time, and there is no clock to go by. "
                "Give `takt` and `start`"
            )
        days = {row: day for row in rows if isinstance(day := read[row], date)}
        if days and not self.context.dated:
            # The example is the last such start before the first of these times.
            soonest = min(
                day.date() - _DAY * (day.time() <= start.time())
                if isinstance(day, datetime)
                else day
                for day in days.values()
            )
            raise InputError(
                f"{self.about(min(days))} has a date, so the start needs one too, as in "
                f"`start={soonest} {start:%H:%M}`"
            )

    def _check_offsets(self, zoned: dict[int, object]) -> None:
        if not zoned:
            return
        periods = [_OFFSET_OR_PERIOD.search(self.cells[row]) for row in zoned]
        if all(x and x[1].zfill(5) < x[2].zfill(5) for x in periods):
            raise InputError(
                f"{self.about(min(zoned))} could be a period, or a time with its offset from UTC. "
                "Give one time, as in 2025-03-31 03:00 or 2025-03-31T03:00-04:00"
            )
        if self.context.zone is None:
            offsets = {f"{moment:%z}": row for row, moment in reversed(zoned.items())}
            advice = "Name the plant's zone, as in `time_zone=Europe/Berlin`"
            if len(offsets) > 1:
                one, other = sorted(offsets.values())[:2]
                raise InputError(
                    f"{self.about(other)} has another offset from UTC than "
                    f"{quoted(self.cells[one])}. {advice}"
                )
            notify(
                f"{self.about(min(zoned))}: its offset from UTC is taken as the plant's. {advice}"
            )

    def _local(
        self, row: int, moment: Moment | int | None, ends_day: bool
    ) -> datetime | int | None:
        start, _, end, zone, _ = self.context
        if isinstance(moment, int | None):
            return moment
        assert start is not None
        if isinstance(moment, timedelta):
            return dates.as_datetime(start.date()) + moment
        if not isinstance(moment, datetime | time):
            return dates.as_datetime(moment) + _DAY * ends_day
        local = moment if isinstance(moment, datetime) else datetime.combine(start, moment)
        local = (local.astimezone(zone) if zone and local.tzinfo else local).replace(tzinfo=None)
        if isinstance(moment, datetime):
            return local
        after = datetime.combine(start, local.time()) + _DAY * (local.time() < start.time())
        ago, ahead = start - (after - _DAY), after - (end or start)
        # A time on the evening before is past only if it was a moment ago, as 23:30 is at 00:30.
        is_today = after.date() > start.date() and after.time() > time()
        is_recent = is_today or (start.time() > time() and ago < _DAY / 8)
        return after - _DAY if is_recent and ago < ahead else after
