"""When each order is due and each model may start, as positions or as times of the clock."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.planning.inputs.options import Rows
from rdsa.planning.inputs.plans import has_columns
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import join_list
from rdsa.planning.times.clock import Clock
from rdsa.tables import columns
from rdsa.tables.cells import notify, quoted, split_list
from rdsa.tables.parsing.dates import is_date
from rdsa.tables.table import Table
from rdsa.tables.values.time_columns import TimeContext, read_time, read_times

# A position, or a time of the clock.
Deadline: TypeAlias = int | datetime
# Is given a name and where it stands, and says of each row whether the name is for it.
Named: TypeAlias = Callable[[str, str], Sequence[bool]]


@dataclass(frozen=True)
class Deadlines:
    """The limits in time as they were given, before they are turned into working time.

    Attributes:
        due: By when each row of the orders is to be built. It is empty if none is due.
        release: When each row may start, at the earliest. It is empty if none is held.
        finish_by: By when the whole plan is to be built.
        examples: How a cell of each column was read, in words.
        deadline: By when each order of an order book must end. It is empty if none must.
    """

    due: Sequence[Deadline | None] = ()
    release: Sequence[Sequence[Deadline]] = ()
    finish_by: datetime | None = None
    examples: Sequence[str] = ()
    deadline: Sequence[Deadline | None] = ()


def read_deadlines(line: Line, rows: Rows, clock: Clock | None) -> Deadlines:
    """Read a line's due column, its earliest positions or times, and its finish.

    Raises:
        InputError: One of them is wrong, or a time has no clock to go by.
    """
    if line.late_weight is not None and line.due is None and rows.problem.due is None:
        notify("lateness has a weight, but no order is due. Name their column with `due`")
    units, table = rows.problem.units, rows.orders.table if rows.orders else None
    context = clock.calendar.context(units * clock.takt) if clock else TimeContext()
    return deadlines_in(line, table, context, units, rows.named)


def deadlines_in(
    line: Line, table: Table | None, context: TimeContext, units: int | None, named: Named
) -> Deadlines:
    """Do what ``read_deadlines`` does, for any rows. Without ``units`` nothing is a position."""
    examples = []

    def read_column(names: str | Sequence[str], keyword: str) -> list[Deadline | None]:
        assert table is not None
        found = columns.find_all(table, names, keyword)
        ends_day = keyword != "not_before"
        times = read_times(table, found, context, ends_day=ends_day, positions=units)
        if times.example is None:
            notify(
                f"{table.source}: {columns.names_of(table, found)} is empty, so it limits no order"
            )
            return []
        examples.append(f"{keyword.replace('_', ' ')}: {times.example}")
        return times.values

    with concerning("due"):
        due = read_column(line.due, "due") if line.due and table else ()
    with concerning("deadline"):
        deadline = read_column(line.deadline, "deadline") if line.deadline and table else ()
    with concerning("not_before"):
        release = _read_releases(line, table, context, units, named, read_column)
    finish_by = None
    if line.finish_by is not None:
        with concerning("finish_by"):
            moment = read_time(str(line.finish_by), "`finish_by`", context, ends_day=True)
        assert isinstance(moment, datetime)
        finish_by = moment
    return Deadlines(due, release, finish_by, examples, deadline)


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
    table: Table | None,
    context: TimeContext,
    units: int | None,
    rows_named: Named,
    read_column: Callable[[str, str], list[Deadline | None]],
) -> list[list[Deadline]]:
    pairs = split_earliest(line.not_before)
    named = [name for name, value in pairs if value is None]
    for name in named:
        if table is None or not has_columns(table, [name]):
            raise _misspelt(name)
    if table is not None and len(named) == 2 and _is_date_and_time(table, named):
        each = [read_column(join_list(named), "not_before")]
    else:
        each = [read_column(join_list([name]), "not_before") for name in named]
    for name, value in pairs:
        if value is not None:
            place = f"`not_before` for {quoted(name)}"
            limit = read_time(str(value), place, context, ends_day=False, positions=units)
            if isinstance(limit, int):
                checks.whole(limit, f"{place}: a position", 1)
            each.append([limit if is_named else None for is_named in rows_named(name, place)])
    found: list[list[Deadline]] = [[] for _ in max(each, key=len, default=())]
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
