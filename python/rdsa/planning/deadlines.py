"""When each order is due and each model may start, as positions or as times of the clock."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any, TypeAlias

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_POSITION
from rdsa.model.problem import Problem
from rdsa.planning.clock import Clock
from rdsa.planning.line import Line
from rdsa.planning.options import models_named
from rdsa.tables import columns
from rdsa.tables.cells import notify, quoted, split_list
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.parsing.dates import DATE_ORDERS, DateOrder, Moment, date_orders, moment_of
from rdsa.tables.parsing.numbers import readings

# A position, or a time of the clock.
Deadline: TypeAlias = int | datetime

_BLANK = ("", "-")


@dataclass(frozen=True)
class Deadlines:
    """The limits on single units as they were given, before times are turned into positions.

    Attributes:
        due: By when each row of the orders is to be built. It is empty if none is due.
        earliest: When the first unit of a model may start.
    """

    due: Sequence[Deadline | None] = ()
    earliest: Mapping[Hashable, Sequence[Deadline]] = field(default_factory=dict)

    @property
    def has_times(self) -> bool:
        """Whether any limit is a time."""
        limits = [*self.due, *(limit for own in self.earliest.values() for limit in own)]
        return any(isinstance(limit, datetime) for limit in limits)

    def urgency(self, clock: Clock | None) -> list[int] | None:
        """List the rows from the first that is due to those that never are."""
        if not self.due:
            return None
        positions = due_positions(self.due, clock)

        def key(row: int) -> tuple[bool, int, datetime]:
            due = self.due[row]
            moment = due if isinstance(due, datetime) else datetime.min
            return due is None, positions[row] or 0, moment

        return sorted(range(len(self.due)), key=key)

    def due_by_model(
        self, orders: Orders | None, pinned: Sequence[int], clock: Clock | None
    ) -> dict[Hashable, list[int]]:
        """Return Problem's ``due`` under this clock. ``pinned`` are the frozen orders' rows."""
        if not self.due or orders is None:
            return {}
        positions, left = due_positions(self.due, clock), list(orders.quantities)
        due: dict[Hashable, list[int]] = {}
        for model, end in zip(orders.models, positions, strict=True):
            if end is not None:
                due[model] = []
        # A frozen order is due where it stands, at the latest. Otherwise it would be taken to
        # meet the due position of another order of its model.
        for position, row in enumerate(pinned, 1):
            left[row] -= 1
            if (model := orders.models[row]) in due:
                end = positions[row]
                due[model].append(position if end is None else min(end, position))
        for model, end, units in zip(orders.models, positions, left, strict=True):
            if end is not None:
                due[model] += [end] * units
        return {model: sorted(own) for model, own in due.items() if own}

    def earliest_by_model(self, clock: Clock | None) -> dict[Hashable, int]:
        """Return Problem's ``not_before`` under this clock."""
        return {
            model: max(first_position(limit, clock) for limit in limits)
            for model, limits in self.earliest.items()
        }


def due_positions(limits: Sequence[Deadline | None], clock: Clock | None) -> list[int | None]:
    """Turn each time into the last position that is built by then."""
    if clock is None:
        return [limit if isinstance(limit, int) else None for limit in limits]
    position = cache(clock.last_built_by)
    return [position(limit) if isinstance(limit, datetime) else limit for limit in limits]


def first_position(limit: Deadline, clock: Clock | None) -> int:
    """Turn a time into the first position that starts then or later."""
    if isinstance(limit, int):
        return limit
    assert clock is not None
    return clock.first_starting_from(limit)


def read_deadlines(
    line: Line, problem: Problem, orders: Orders | None, clock: Clock | None
) -> Deadlines:
    """Read a line's due column and its earliest positions. Raises InputError."""
    if line.late_weight is not None and line.due is None and problem.due is None:
        notify("lateness has a weight, but no order is due. Name their column with `due`")
    with concerning("due"):
        due = _read_due(line.due, orders, clock) if line.due is not None and orders else ()
    with concerning("not_before"):
        return Deadlines(
            due, _read_earliest(split_earliest(line.not_before), problem, orders, clock)
        )


def _read_due(name: str, orders: Orders, clock: Clock | None) -> list[Deadline | None]:
    """Read a column of due positions or times. A date without a time means the end of that day.

    Raises:
        InputError: There is no such column, a cell is wrong, or a time has no clock to go by.
    """
    table, units = orders.table, len(orders.unit_rows)
    column = columns.find(table, name, "`due`")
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
            meant[cell] = _on_the_clock(moment, clock, units, place, ends_day=True)
        else:
            meant[cell] = _position(cell, place, -MAX_POSITION)
    given = [limit for limit in meant.values() if limit is not None]
    if not given:
        notify(f"{table.source}: {quoted(table.columns[column])} is empty, so no order is due")
    elif all(isinstance(limit, int) and limit > units for limit in given):
        notify(
            f"{table.source}: the numbers in {quoted(table.columns[column])} are read as "
            f"positions, and all lie past the last, {units:,}. Write a time as 14:30"
        )
    return [meant[cell] for cell in cells] if given else []


def split_earliest(given: str | Sequence[str] | Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    """List the names in Van=30,Coupe=10:00, each with its value."""
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for item in split_list(given) if isinstance(given, str) else map(str, given or ()):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name:
            raise InputError(
                f"`not_before` takes MODEL=POSITION or MODEL=TIME, as in Van=30 or Van=10:00, "
                f"not {quoted(item)}"
            )
        pairs.append((name, value))
    return pairs


def _read_earliest(
    pairs: Sequence[tuple[str, Any]], problem: Problem, orders: Orders | None, clock: Clock | None
) -> dict[Hashable, list[Deadline]]:
    """Look up the names of ``split_earliest``, and read their positions or times."""
    earliest: dict[Hashable, list[Deadline]] = {}
    for name, value in pairs:
        place = f"`not_before` {quoted(f'{name}={value}')}"
        text = str(value)
        if (moment := _moment(text, DATE_ORDERS, place)) is None:
            limit: Deadline = _position(text, place, 1)
        else:
            limit = _on_the_clock(moment, clock, problem.units, place, ends_day=False)
        for model in models_named(name, problem, orders, place):
            earliest.setdefault(model, []).append(limit)
    return earliest


def _moment(cell: str, orders: Sequence[DateOrder], place: str) -> Moment | None:
    """Read a date or a time, under the orders of day and month that its column allows."""
    if cell == "24:00":
        return time()
    found = {moment_of(cell, order) for order in orders}
    if len(found) > 1:
        raise InputError(f"{place} could be either of two dates. Write it as 2025-03-31 14:30")
    return found.pop()


def _position(text: str, place: str, least: int) -> int:
    whole = [value for value in readings(text) if value.is_integer()]
    if len(whole) != 1:
        raise InputError(
            f"{place} is neither a position, such as 30, nor a time, such as 14:30 or "
            "2025-03-31 14:30"
        )
    return checks.whole(whole[0], f"{place}: a position", least, MAX_POSITION)


def _on_the_clock(
    moment: Moment, clock: Clock | None, units: int, place: str, ends_day: bool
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
