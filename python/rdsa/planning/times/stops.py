"""Holidays and maintenance, from a list or from a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from rdsa.base.errors import InputError, concerning
from rdsa.base.notes import collected_notes
from rdsa.planning.settings.lists import names_a_file
from rdsa.planning.times.shifts import DASH, hours_in, items_of
from rdsa.tables import words
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, quoted
from rdsa.tables.parsing.dates import as_datetime, date_orders, in_words, is_date, moment_of
from rdsa.tables.reader import Source, read_grid, table_in
from rdsa.tables.table import Table
from rdsa.tables.values.duration_columns import read_durations
from rdsa.tables.values.time_columns import TimeContext, read_time, read_times

_DAY = timedelta(days=1)
# A column is for the first of these uses whose words its header has.
_USES = {
    "to": words.vocabulary("to, end, ends, until, till, finish, last, bis, ende, fin, hasta, 종료"),
    "from": words.vocabulary("from, start, starts, begin, first, von, beginn, début, desde, 시작"),
    "duration": words.vocabulary("duration, length, hours, minutes, days, dauer, durée, duración"),
    "line": words.LINES,
}
_KNOWN = words.DAY_HEADERS.union(*_USES.values())
_EVERY_LINE = ("", "*", "-", "all", "all lines", "alle")


class Stop(NamedTuple):
    """From when to when a line does not work. Without a line's name, no line does."""

    begin: datetime
    end: datetime
    line: str | None = None


def read_stops(
    given: Source, context: TimeContext, **reading: Any
) -> tuple[tuple[Stop, ...], Account | None]:
    """Read the setting `stops`. Return the stops, and for a file its account. Raises InputError."""
    with concerning("stops"):
        if isinstance(given, list | tuple | None) or (
            isinstance(given, str) and not names_a_file(given)
        ):
            items = items_of(given)
            # One date of the list may show how the others are written.
            days = re.findall(r"\b\d\d?[-/.]\d\d?[-/.]\d+", " ".join(items))
            if days and len(orders := date_orders(days, context.start)) == 1:
                context = context._replace(date_order=context.date_order or orders[0])
            return tuple(_parsed(item, context) for item in items), None
        with collected_notes() as notes:
            sheets = words.USUAL_SHEETS["stops"]
            grid = read_grid(
                given, known=_KNOWN, usual_sheets=sheets, encoding=reading.get("encoding")
            )
            has_header = not (grid.rows and any(map(is_date, grid.rows[0])))
            table = table_in(grid, decimal=reading.get("decimal"), header=has_header, known=_KNOWN)
            uses = _columns(table)
            stops = _in_table(table, uses, context)
            table.note_unread(column for use in uses.values() for column in use)
    begin, end, line = stops[0]
    example = f"row {table.lines[0]} stops {line or 'work'} from {in_words(begin)} {begin:%H:%M} "
    example += f"to {in_words(end)} {end:%H:%M}"
    return stops, Account.of("stops", table.noting(notes), uses, example)


def _parsed(item: str, context: TimeContext) -> Stop:
    """Read a day, a day with hours, or two days or times. LINE= may come first."""
    line, _, text = (part.strip() for part in item.rpartition("="))
    place = "`stops`"

    def read(part: str, ends_day: bool) -> datetime:
        moment = read_time(part, place, context, ends_day=ends_day)
        assert isinstance(moment, datetime)
        return moment

    if is_date(text) and ":" not in text:
        return Stop(read(text, False), read(text, True), line or None)
    for dash in re.finditer(DASH, text):
        first, last = text[: dash.start()], text[dash.end() :]
        if is_date(first) and is_date(last):
            return _checked(
                Stop(read(first, False), read(last, True), line or None), f"{place} {quoted(item)}"
            )
        if hours_in(f"00:00-{last}") and ":" in first and (is_date(first) or moment_of(first)):
            begin = read(first, False)
            hours = hours_in(f"{begin:%H:%M:%S}-{last}") or (0, 0)
            return Stop(
                begin, as_datetime(begin.date()) + timedelta(seconds=hours[1]), line or None
            )
    raise InputError(
        '`stops` takes a day, as in 2025-04-18, hours, as in "2025-04-22 10:00-14:00", several '
        f"days, as in 2025-12-24..2025-12-26, or a file, not {quoted(item)}"
    )


def _columns(table: Table) -> dict[str, list[int]]:
    """The columns of each use. A time may have two: its date and then its time of day."""
    uses: dict[str, list[int]] = {use: [] for use in ("from", "to", "duration", "line")}
    dated, unnamed = set(), []
    for column, name in enumerate(table.columns):
        cells = table.cells(column)[:50]
        use = next((use for use, known in _USES.items() if words.mentions(name, known)), None)
        if any(map(is_date, cells)):
            dated.add(column)
            use = use if use in ("from", "to") else None
        if use:
            uses[use].append(column)
        elif column in dated or any(":" in cell and moment_of(cell) for cell in cells):
            unnamed.append(column)
    for column in unnamed:
        # The first date and the first time of day are the beginning, and the next are the end.
        free = (
            x for x in ("from", "to") if all((c in dated) != (column in dated) for c in uses[x])
        )
        uses[next(free, "to")].append(column)
    for use in ("from", "to"):
        uses[use].sort(key=lambda column: column not in dated)
    if not dated.intersection(uses["from"]) or len(uses["to"]) > 2 or len(uses["line"]) > 1:
        raise InputError(
            f"{table.source}: cannot tell when the stops are from the columns "
            f'{listed(table.columns)}. A table of stops has the columns "date", or "from" and '
            '"to", and perhaps "line"'
        )
    return uses | {"duration": [] if uses["to"] else uses["duration"][:1]}


def _in_table(table: Table, uses: dict[str, list[int]], context: TimeContext) -> tuple[Stop, ...]:
    def times(columns: Sequence[int], ends_day: bool) -> list[Any]:
        return read_times(table, columns, context, ends_day=ends_day).values

    day, until = uses["from"][0], uses["to"]
    # Hours under "to" are on the day under "from", or past its midnight.
    is_same_day = bool(until) and not any(map(is_date, table.cells(until[0])[:50]))
    begins, day_ends = times(uses["from"], False), times([day], True)
    ends = times([day, *until] if is_same_day else until, True) if until else [None] * len(table)
    for column in uses["duration"]:
        lengths = zip(begins, read_durations(table, column).seconds, strict=True)
        ends = [
            begin + timedelta(seconds=min(x, 1e9)) if begin and x else None for begin, x in lengths
        ]
    stops: list[Stop] = []
    for row, (begin, end) in enumerate(zip(begins, ends, strict=True)):
        if end and any(table.rows[row][column] for column in until + uses["duration"]):
            end += _DAY * bool(is_same_day and begin and end <= begin)
        else:
            end = begin + _DAY if begin and day_ends[row] == begin + _DAY else None
        if not (table.rows[row][day] and begin and end):
            raise InputError(f"{table.place(row)}: a stop needs a day, or a beginning and an end")
        named = "".join(table.rows[row][column] for column in uses["line"])
        lines = [None] if named.lower() in _EVERY_LINE else re.split(r"\s*[,;]\s*", named)
        stops += [_checked(Stop(begin, end, line), table.place(row)) for line in lines]
    return tuple(stops)


def _checked(stop: Stop, place: str) -> Stop:
    if stop.end <= stop.begin:
        raise InputError(f"{place}: the stop must end after it begins")
    return stop
