"""A calendar's settings as they are typed: the start, the zone, shifts and breaks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from difflib import get_close_matches
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from rdsa.base.errors import InputError
from rdsa.tables.cells import loose, quoted, split_list
from rdsa.tables.parsing.dates import DAY_NAMES, as_datetime, date_orders, moment_of, since_midnight
from rdsa.tables.parsing.durations import DAY

# Stands for the date of a start that has none. It is a Saturday.
_NO_DATE = date(2000, 1, 1)
DASH = r"\s*(?:[-–—~]|\.\.|\bto\b)\s*"
_WEEKDAYS = {
    loose(name): day
    for names in (
        *([name[:length] for name in DAY_NAMES] for length in (2, 3, 4, 5, 9)),
        ("Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"),
        ("lun", "mar", "mer", "jeu", "ven", "sam", "dim"),
        ("lun", "mar", "mié", "jue", "vie", "sáb", "dom"),
        "월화수목금토일",
        "月火水木金土日",
    )
    for day, name in enumerate(names)
}


class Shift(NamedTuple):
    """A day of the week, with Monday as 0, and the seconds from its midnight to either end."""

    weekday: int
    begin: int
    end: int


def parse_zone(name: str | tzinfo | None) -> tzinfo | None:
    """Read a zone such as Europe/Berlin, or an offset such as +09:00. Raises InputError."""
    if not isinstance(name, str):
        return name
    if zone := getattr(moment_of(f"00:00 {name}"), "tzinfo", None):
        return zone  # type: ignore[no-any-return]
    zones = {zone.lower(): zone for zone in available_timezones()}
    if (key := name.strip().lower().replace(" ", "_")) in zones:
        return ZoneInfo(zones[key])
    near = [x for x in sorted(zones) if x.endswith(f"/{key}")] or get_close_matches(key, zones, 1)
    example = zones[near[0]] if near else "Europe/Berlin"
    raise InputError(f"`time_zone` {quoted(name)} is unknown. Write it as in `time_zone={example}`")


def parse_start(
    start: str | time | datetime | None, zone: tzinfo | None, date_order: str | None
) -> tuple[datetime, bool, tzinfo | None]:
    """Read the start. Return it with whether it has a date, and the zone, which may be its own."""
    text = str(start or "00:00").strip()
    orders = [date_order] if date_order else date_orders([text])
    moment, *others = dict.fromkeys(moment_of(text, order) for order in orders)
    if others:
        raise InputError(
            f"`start` {quoted(text)} could be either of two dates. Write it as 2025-03-31, or pass "
            "`date_order=dmy` or `date_order=mdy`"
        )
    if not isinstance(moment, date | time):
        raise InputError(
            f'`start` must be a time such as 06:00 or "2025-03-31 06:00", not {quoted(text)}'
        )
    whole = datetime.combine(_NO_DATE, moment) if isinstance(moment, time) else as_datetime(moment)
    if zone and whole.tzinfo:
        with suppress(OverflowError):
            whole = whole.astimezone(zone)
    return whole.replace(tzinfo=None), isinstance(moment, date), zone or whole.tzinfo


def parse_shifts(given: str | Sequence[str] | None) -> tuple[Shift, ...]:
    """Read the likes of "Mon-Fri 06:00-14:00,14:00-22:00,Sat,Sun 06:00-12:00".

    Hours without days are for the days before them, or at first for every day. Days without hours
    share the next hours, or at the end are worked from midnight to midnight.
    """
    shifts: set[Shift] = set()
    days, waiting = list(range(7)), []
    for item in items_of(given):
        named, hours = re.split(r"(?=\d)|$", item, maxsplit=1)
        ends = [_WEEKDAYS.get(loose(day)) for day in re.split(DASH, named) if named.strip()]
        known = [day for day in ends if day is not None]
        period = hours_in(hours)
        if len(known) < len(ends) or len(ends) > 2 or (hours and not period):
            raise InputError(
                '`shifts` takes days and hours, as in "Mon-Fri 06:00-22:00,Sat 06:00-12:00", '
                f"not {quoted(item)}"
            )
        if known:
            waiting += [(known[0] + n) % 7 for n in range((known[-1] - known[0]) % 7 + 1)]
        if period:
            days, waiting = waiting or days, []
            shifts |= {Shift(day, *period) for day in days}
    return tuple(sorted(shifts | {Shift(day, 0, DAY) for day in waiting}))


def parse_breaks(given: str | Sequence[str] | None) -> tuple[tuple[int, int], ...]:
    """Read the likes of 09:00-09:15,23:45-00:15. Raises InputError."""
    breaks = []
    for item in items_of(given):
        if not (period := hours_in(item)) or period[1] - period[0] == DAY > period[0] > 0:
            raise InputError(
                f"`breaks` takes times of day, as in 09:00-09:15,12:00-12:30, not {quoted(item)}"
            )
        breaks.append(period)
    return tuple(breaks)


def hours_in(text: str) -> tuple[int, int] | None:
    """The seconds from midnight to either end of 22:00-06:00, which ends on the next day."""
    ends = [
        moment_of(re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", x)) for x in re.split(DASH, text.strip())
    ]
    spans = [since_midnight(end) if isinstance(end, time) else end for end in ends]
    seconds = [span // timedelta(seconds=1) for span in spans if isinstance(span, timedelta)]
    if not len(seconds) == len(ends) == 2 or seconds[0] > DAY:
        return None
    return seconds[0], seconds[1] + DAY * (seconds[1] <= seconds[0])


def items_of(given: str | Sequence[object] | None) -> list[str]:
    """The items of a setting that is a list, or text with commas."""
    return split_list(given) if isinstance(given, str) else [str(x).strip() for x in given or ()]
