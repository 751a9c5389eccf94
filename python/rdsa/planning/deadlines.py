"""When each order is due and each model may start, as positions or as times of the clock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, TypeAlias

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_POSITION
from rdsa.planning.clock import Clock
from rdsa.planning.line import Line
from rdsa.planning.options import Rows
from rdsa.planning.plans import has_columns
from rdsa.tables import columns
from rdsa.tables.cells import notify, quoted, split_list
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.parsing.dates import DATE_ORDERS, DateOrder, date_orders, moment_of
from rdsa.tables.parsing.numbers import readings

# A position, or a time of the clock.
Deadline: TypeAlias = int | datetime

_BLANK = ("", "-")


@dataclass(frozen=True)
class Deadlines:
    """The limits in time as they were given, before they are turned into working time.

    Attributes:
        due: By when each row of the orders is to be built. It is empty if none is due.
        release: When each row may start, at the earliest. It is empty if none is held.
        finish_by: By when the whole plan is to be built.
    """

    due: Sequence[Deadline | None] = ()
    release: Sequence[Sequence[Deadline]] = ()
    finish_by: datetime | None = None


def read_deadlines(line: Line, rows: Rows, clock: Clock | None) -> Deadlines:
    """Read a line's due column, its earliest positions or times, and its finish.

    Raises:
        InputError: One of them is wrong, or a time has no clock to go by.
    """
    orders, units = rows.orders, rows.problem.units
    if line.late_weight is not None and line.due is None and rows.problem.due is None:
        notify("lateness has a weight, but no order is due. Name their column with `due`")
    with concerning("due"):
        due = _read_column(line.due, "due", orders, clock) if line.due and orders else ()
    with concerning("not_before"):
        release = _read_releases(line, rows, clock)
    finish_by = None
    if line.finish_by is not None:
        place = f"`finish_by` {quoted(line.finish_by)}"
        if (moment := _moment(str(line.finish_by), DATE_ORDERS, place)) is None:
            raise InputError(f"{place} is not a time, such as 14:30 or 2025-03-31 14:30")
        finish_by = _on_the_clock(moment, clock, units, place, ends_day=True)
    return Deadlines(due, release, finish_by)


def _read_column(
    name: str, keyword: str, orders: Orders, clock: Clock | None
) -> list[Deadline | None]:
    """Read a column of positions or times. As a due time, a date means the end of that day.

    Raises:
        InputError: There is no such column, a cell is wrong, or a time has no clock to go by.
    """
    table, units = orders.table, len(orders.unit_rows)
    column = columns.find(table, name, f"`{keyword}`")
    cells = table.cells(column)
    table.check_formulas(column)
    date_order = date_orders(cells)
    meant: dict[str, Deadline | None] = dict.fromkeys(_BLANK)
    for row, cell in enumerate(cells):
        if cell in meant:
            continue
        place = f"{table.place(row, column)}: {quoted(cell)}"
        if (moment := _moment(cell, date_order, place)) is not None:
            if isinstance(moment, datetime) and moment.time() == time() and ":" not in cell:
                moment = moment.date()
            meant[cell] = _on_the_clock(moment, clock, units, place, ends_day=keyword == "due")
        else:
            meant[cell] = _position(cell, place, -MAX_POSITION)
    given = [limit for limit in meant.values() if limit is not None]
    if not given:
        notify(f"{table.source}: {quoted(table.columns[column])} is empty, so it limits no order")
    elif all(isinstance(limit, int) and limit > units for limit in given):
        notify(
            f"{table.source}: the numbers in {quoted(table.columns[column])} are read as "
            f"positions, and all lie past the last, {units:,}. Write a time as 14:30"
        )
    return [meant[cell] for cell in cells] if given else []


def split_earliest(given: str | Sequence[str] | Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    """List the names in Van=30,Coupe=10:00, each with its value. A column's is None."""
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for item in split_list(given) if isinstance(given, str) else map(str, given or ()):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name and "=" in item:
            raise _misspelt(item)
        pairs.append((name, value) if name else (value, None))
    return pairs


def _misspelt(item: str) -> InputError:
    return InputError(
        "`not_before` takes a column, MODEL=POSITION or MODEL=TIME, as in Van=30 or Van=10:00, "
        f"not {quoted(item)}"
    )


def _read_releases(line: Line, rows: Rows, clock: Clock | None) -> list[list[Deadline]]:
    pairs, orders = split_earliest(line.not_before), rows.orders
    found: list[list[Deadline]] = [[] for _ in rows.models] if pairs else []
    for name, value in pairs:
        place, limits = f"`not_before` {quoted(f'{name}={value}')}", list[Deadline | None]()
        if value is None:
            if orders is None or not has_columns(orders.table, [name]):
                raise _misspelt(name)
            limits = _read_column(name, "not_before", orders, clock)
        elif (moment := _moment(str(value), DATE_ORDERS, place)) is None:
            position = _position(str(value), place, 1)
            limits = [position if is_named else None for is_named in rows.named(name, place)]
        else:
            start = _on_the_clock(moment, clock, rows.problem.units, place, ends_day=False)
            limits = [start if is_named else None for is_named in rows.named(name, place)]
        for own, limit in zip(found, limits, strict=False):
            own += [] if limit is None else [limit]
    return found


def _moment(cell: str, orders: Sequence[DateOrder], place: str) -> date | time | None:
    """Read a date or a time, under the orders of day and month that its column allows."""
    if cell == "24:00":
        return time()
    found = {moment_of(cell, order) for order in orders}
    if len(found) > 1:
        raise InputError(f"{place} could be either of two dates. Write it as 2025-03-31 14:30")
    moment = found.pop()
    return None if isinstance(moment, timedelta) else moment


def _position(text: str, place: str, least: int) -> int:
    whole = [value for value in readings(text) if value.is_integer()]
    if len(whole) != 1:
        raise InputError(
            f"{place} is neither a position, such as 30, nor a time, such as 14:30 or "
            "2025-03-31 14:30"
        )
    return checks.whole(whole[0], f"{place}: a position", least, MAX_POSITION)


def _on_the_clock(
    moment: date | time, clock: Clock | None, units: int, place: str, ends_day: bool
) -> datetime:
    if clock is None:
        raise InputError(
            f"{place} is a time, and there is no clock to go by. Give `takt` and `start`"
        )
    if isinstance(moment, time):
        return _nearest(moment, clock, units)
    if not clock.dated:
        raise InputError(
            f"{place} has a date, so the start needs one too, as in "
            f"`start={moment:%Y-%m-%d} {clock.start:%H:%M}`"
        )
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    return datetime.combine(moment, time()) + timedelta(days=ends_day and moment < date.max)


def _nearest(moment: time, clock: Clock, units: int) -> datetime:
    """Choose the day for a time: the first on which it falls in the plan, or else nearest to it."""
    after = datetime.combine(clock.start.date(), moment.replace(tzinfo=None))
    after += timedelta(days=after < clock.start)
    before = after - timedelta(days=1)
    is_past = before.date() == clock.start.date() and clock.start - before < after - clock.end(
        units
    )
    return before if is_past else after
