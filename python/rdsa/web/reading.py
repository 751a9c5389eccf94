"""Reading the files as far as they can be read, with each error laid at its field."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.planning.balance import AnyJob
from rdsa.planning.book.earlier import book_table
from rdsa.planning.book.orders import BookOrders, book_orders
from rdsa.planning.book.reading import read_book
from rdsa.planning.evaluation import own_table
from rdsa.planning.inputs.plans import has_columns
from rdsa.planning.inputs.reading import orders_of, plan_of, with_rules_read
from rdsa.planning.job_reader import job_for, read_job
from rdsa.planning.settings.line import SETTINGS, Line
from rdsa.tables import columns
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.grid import Grid
from rdsa.tables.kinds.orders import Orders, joined_names
from rdsa.tables.reader import Loaded, read_grid
from rdsa.tables.table import Table

# The fields of the first step. "orders" stands for the file as a whole.
TABLE_FIELDS = ["orders", "sheet", "encoding", "decimal", "no_header", "model", "quantity", "where"]
TABLE_FIELDS += ["totals", "blank_labels", "rate", "run_time"]
# Where a setting is wrong, it is dropped to find the next error, and these go with it.
_CLOCK = (
    *("takt", "start", "shifts", "breaks", "stops", "time_zone"),
    *("due", "late_weight", "not_before", "finish_by", "deadline", "stations"),
)
_DEPENDENTS = {
    "setup_by": ("changeovers", "max_run", "min_run", "previous"),
    "changeovers": ("changeover_unit",),
    "spacing": ("priorities",),
    "priorities": ("spacing",),
    "due": ("late_weight",),
    "takt": _CLOCK,
    "start": _CLOCK,
}
_FILE_OF = {name: "changeovers" for name in SETTINGS if name.startswith("changeover_")}
_FILE_OF |= {name: name for name in ("changeover_unit", "changeover_by")}
_FILE_OF |= {"parts_columns": "parts", "parts_where": "parts"}


class Fault(NamedTuple):
    """An error, and the field that it is shown at. "rules" stands for all of them together."""

    field: str
    error: InputError


@dataclass
class Reading:
    """What could be read.

    Attributes:
        grid: The cells of the orders' file.
        table: The table in them.
        orders: The orders in that.
        job: The job, without the settings that are wrong.
        setup_groups: The names that a table of changeovers must have.
        faults: What is wrong.
        notes: What had to be interpreted.
    """

    grid: Grid | None = None
    table: Table | None = None
    orders: Orders | BookOrders | None = None
    job: AnyJob | None = None
    setup_groups: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_plan(self) -> bool:
        """Whether the file is a plan that rdsa wrote."""
        table = self.table
        return table is not None and (columns.is_plan(table) or columns.is_book_plan(table))


class Tables:
    """The last table that was read, so that a change of rule does not read a workbook again."""

    def __init__(self) -> None:
        self._last: tuple[object, Table] | None = None

    def read(self, file: Loaded, line: Line) -> Table:
        """Return the table in a file. Raises InputError as the commands would."""
        key = file, [getattr(line, name) for name in ("setup_by", "level", *TABLE_FIELDS[1:])]
        if (last := self._last) is None or last[0] != key:
            with collected_notes(quiet=True):
                try:
                    table = book_table(file, line, main=True)
                except InputError as error:
                    if error.keyword != "sheet":
                        raise
                    table = own_table(file, line)
            self._last = last = key, table
        return last[1]


def read(files: Mapping[str, Loaded], line: Line, tables: Tables, is_book: bool) -> Reading:
    """Read ``files["orders"]`` under a line's settings, and find as many errors as can be."""
    file, reading, setup_by = files["orders"], Reading(), line.setup_by
    try:
        reading.table = table = tables.read(file, line)
    except InputError as error:
        reading.faults.append(Fault(_table_field(error), error))
        with suppress(InputError), collected_notes(quiet=True):
            reading.grid = read_grid(file, sheet=line.sheet, encoding=line.encoding)
        return reading
    reading.grid, reading.notes = table.grid, list(table.notes)
    for _ in SETTINGS:
        try:
            with collected_notes(quiet=True) as notes:
                job = _book_job(table, line) if is_book else _paced_job(table, line)
        except InputError as error:
            if (eased := _without_cause(error, files, line, reading, is_book)) == line:
                break
            line = eased
        else:
            assert job.orders is not None
            reading.notes = list(dict.fromkeys([*table.notes, *notes]))
            reading.job, reading.orders = replace(job, notes=(*reading.notes,)), job.orders
            break
    if (orders := reading.orders) is not None:
        with suppress(InputError):
            own = columns.find_all(orders.table, setup_by, "setup_by") if setup_by else None
            names = joined_names(orders.table, own) if own else orders.models
            reading.setup_groups = list(dict.fromkeys(names))
    return reading


def _paced_job(table: Table, line: Line) -> AnyJob:
    if not columns.is_plan(table):
        return read_job(table, line)
    read_line = with_rules_read(line)
    return replace(job_for(plan_of(table, read_line, main=True), read_line, table), line=line)


def _book_job(table: Table, line: Line) -> AnyJob:
    if isinstance(line.rate, tuple) and not has_columns(table, line.rate):
        # It would be taken for a path.
        raise InputError(f"{table.source} has no column {quoted(line.rate[0])}", keyword="rate")
    if not line.is_for_book:
        raise InputError("say how long each order takes", keyword="rate")
    return replace(read_book(table, line), line=line)


def _without_cause(
    error: InputError, files: Mapping[str, Loaded], line: Line, reading: Reading, is_book: bool
) -> Line:
    """Record an error, and return the line to try next. The same line means that there is none."""
    assert reading.table is not None
    keyword = error.keyword or ""
    reading.orders = None
    with suppress(InputError), collected_notes(quiet=True):
        find = book_orders if is_book else orders_of
        reading.orders = find(reading.table, _with_readable_spacing(line))
    # Models that differ in a column of setups or options are simply planned as different ones.
    finer = re.search("`model=([^`]*)`", str(error))
    refined = line.replace(model=split_list(finer[1])) if finer else line
    if refined != line and reading.orders and (line.setup_by or line.level):
        return refined
    about = [role for role, file in files.items() if str(error).startswith(file.name)]
    if keyword in SETTINGS and keyword not in TABLE_FIELDS:
        at = _FILE_OF.get(keyword, keyword)
    elif reading.orders is None:
        at = _table_field(error)
    else:
        at = next((role for role in about if role != "orders"), "rules")
    reading.faults.append(Fault(at, error))
    if at in TABLE_FIELDS or at == "rules":
        return line
    return line.replace(**{name: getattr(Line, name) for name in (at, *_DEPENDENTS.get(at, ()))})


def _with_readable_spacing(line: Line) -> Line:
    try:
        return with_rules_read(line)
    except InputError:
        return line.replace(spacing=None, priorities=None)


def _table_field(error: InputError) -> str:
    return error.keyword if error.keyword and error.keyword in TABLE_FIELDS else "orders"
