"""When each order is due and each model may start, as positions or as times of the clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.planning.clock import Clock
from rdsa.planning.line import Line
from rdsa.planning.lists import join_list
from rdsa.planning.options import Rows
from rdsa.planning.plans import has_columns
from rdsa.tables import columns
from rdsa.tables.cells import notify, quoted, split_list
from rdsa.tables.parsing.dates import is_date
from rdsa.tables.table import Table
from rdsa.tables.values.time_columns import TimeContext, read_time, read_times

# A position, or a time of the clock.
Deadline: TypeAlias = int | datetime


@dataclass(frozen=True)
class Deadlines:
    """The limits in time as they were given, before they are turned into working time.

    Attributes:
        due: By when each row of the orders is to be built. It is empty if none is due.
        release: When each row may start, at the earliest. It is empty if none is held.
        finish_by: By when the whole plan is to be built.
        examples: How a cell of each column was read, in words.
    """

    due: Sequence[Deadline | None] = ()
    release: Sequence[Sequence[Deadline]] = ()
    finish_by: datetime | None = None
    examples: Sequence[str] = ()


def read_deadlines(line: Line, rows: Rows, clock: Clock | None) -> Deadlines:
    """Read a line's due column, its earliest positions or times, and its finish.

    Raises:
        InputError: One of them is wrong, or a time has no clock to go by.
    """
    units, examples = rows.problem.units, []
    context = clock.calendar.context(units * clock.takt) if clock else TimeContext()

    def read_column(names: str, keyword: str) -> list[Deadline | None]:
        assert rows.orders is not None
        table = rows.orders.table
        found = columns.find_all(table, names, keyword)
        times = read_times(table, found, context, ends_day=keyword == "due", positions=units)
        if times.example is None:
            notify(
                f"{table.source}: {columns.names_of(table, found)} is empty, so it limits no order"
            )
            return []
        examples.append(f"{keyword.replace('_', ' ')}: {times.example}")
        return times.values

    if line.late_weight is not None and line.due is None and rows.problem.due is None:
        notify("lateness has a weight, but no order is due. Name their column with `due`")
    with concerning("due"):
        due = read_column(line.due, "due") if line.due and rows.orders else ()
    with concerning("not_before"):
        release = _read_releases(line, rows, context, read_column)
    finish_by = None
    if line.finish_by is not None:
        with concerning("finish_by"):
            moment = read_time(str(line.finish_by), "`finish_by`", context, ends_day=True)
        assert isinstance(moment, datetime)
        finish_by = moment
    return Deadlines(due, release, finish_by, examples)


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


def _read_releases(
    line: Line,
    rows: Rows,
    context: TimeContext,
    read_column: Callable[[str, str], list[Deadline | None]],
) -> list[list[Deadline]]:
    pairs, orders = split_earliest(line.not_before), rows.orders
    found: list[list[Deadline]] = [[] for _ in rows.models] if pairs else []
    named = [name for name, value in pairs if value is None]
    for name in named:
        if orders is None or not has_columns(orders.table, [name]):
            raise _misspelt(name)
    if orders is not None and len(named) == 2 and _is_date_and_time(orders.table, named):
        each = [read_column(join_list(named), "not_before")]
    else:
        each = [read_column(join_list([name]), "not_before") for name in named]
    for name, value in pairs:
        if value is not None:
            place, units = f"`not_before` for {quoted(name)}", rows.problem.units
            limit = read_time(str(value), place, context, ends_day=False, positions=units)
            if isinstance(limit, int):
                checks.whole(limit, f"{place}: a position", 1)
            each.append([limit if is_named else None for is_named in rows.named(name, place)])
    for limits in each:
        for own, limit_of_row in zip(found, limits, strict=False):
            own += [] if limit_of_row is None else [limit_of_row]
    return found


def _is_date_and_time(table: Table, names: Sequence[str]) -> bool:
    """Whether two columns hold one time between them, and not a time each."""
    first, second = (
        any(map(is_date, table.cells(columns.find(table, name, "not_before"))[:200]))
        for name in names
    )
    return first and not second
