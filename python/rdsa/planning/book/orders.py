"""The rows of an order book: each order's name, and how long it runs on which line."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_ORDERS
from rdsa.base.notes import collected_notes, notify
from rdsa.base.wording import duration, figure
from rdsa.planning.book.plans import ORDER, WrittenPlan, written_plan
from rdsa.planning.inputs.changeovers_by import split_changeover_by
from rdsa.planning.inputs.plans import has_columns
from rdsa.planning.inputs.reading import text_format
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file
from rdsa.tables import columns, words
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, quoted, row_numbers, spelling
from rdsa.tables.kinds import rates
from rdsa.tables.kinds.orders import joined_names, note_doubtful_names, unchecked_orders
from rdsa.tables.parsing.durations import DAY, HOUR
from rdsa.tables.parsing.numbers import readings, without_unit
from rdsa.tables.table import Table
from rdsa.tables.values.duration_columns import read_durations

ONLY_LINE = "L1"

_LONGEST_RUN = 3660 * DAY
_BETWEEN_LINES = re.compile(r"\s*[,;|/+\n]\s*")


@dataclass(frozen=True)
class BookOrders:
    """The rows that are orders, with the columns that describe them.

    Attributes:
        table: The rows that were chosen, without any totals.
        identity_columns: The columns of the order's number.
        model_columns: Those that make the product.
        quantity_column: The quantity's, if there is one.
        group_columns: Those in which a change is a changeover.
        plan: The plan that the rows are, if they are one.
    """

    table: Table
    identity_columns: list[int]
    model_columns: list[int]
    quantity_column: int | None
    group_columns: list[int]
    plan: WrittenPlan | None = None

    @cached_property
    def models(self) -> list[str]:
        """Each row's product."""
        return joined_names(self.table, self.model_columns)

    @cached_property
    def groups(self) -> list[str]:
        """Each row's setup group."""
        return joined_names(self.table, self.group_columns)

    @cached_property
    def names(self) -> list[str]:
        """Each row's name: its number, and where rows share that, its product and a count."""
        numbers = [
            " ".join(row[c] for c in self.identity_columns).strip() for row in self.table.rows
        ]
        shared = Counter(numbers)
        names = [
            str(number) if number and shared[number] == 1 else f"{number} {model}".strip()
            for number, model in zip(numbers, self.models, strict=True)
        ]
        taken, seen = set(names), Counter[str]()
        for row, name in enumerate(names):
            seen[name] += 1
            while seen[name] > 1 and names[row] in taken:
                names[row] = f"{name} ({seen[name]})"
                seen[name] += names[row] in taken
            taken.add(names[row])
        return names

    @cached_property
    def row_of(self) -> dict[Any, int]:
        """Each order's row, by its name."""
        return {name: row for row, name in enumerate(self.names)}


class RunTimes(NamedTuple):
    """The lines, each order's seconds on those that can make it, and how that was read."""

    lines: list[str]
    seconds: list[dict[str, int]]
    uses: dict[str, list[int]]
    example: str | None
    accounts: list[Account]


def _is_rate_column(table: Table, line: Line) -> bool:
    return isinstance(line.rate, str) and (
        has_columns(table, [line.rate]) or not names_a_file(line.rate, ())
    )


def book_orders(table: Table, line: Line) -> BookOrders:
    """Find the orders in a table, which may be a plan. Raises InputError."""
    plan = written_plan(table, line.row_order) if columns.is_book_plan(table) else None
    table = plan.orders if plan else table
    with collected_notes() as notes:
        orders = _described(table, line, plan)
        table = orders.table
        if not 0 < len(table) <= MAX_ORDERS:
            raise InputError(
                f"{table.source} has {len(table):,} orders to plan, and there must be from 1 to "
                f"{MAX_ORDERS:,}. Choose the rows with `where`"
            )
        note_doubtful_names(table, orders.model_columns + orders.group_columns)
        table = _with_plain_numbers(orders, line)
    return replace(orders, table=table.noting(notes))


def _with_plain_numbers(orders: BookOrders, line: Line) -> Table:
    """Spell a number such as 1.200 as it is read here, so that a plan's file leaves no doubt."""
    table, counted = orders.table, None if line.run_time else orders.quantity_column
    named = {"run_time": line.run_time, "importance": line.importance}
    named["rate"] = line.rate if _is_rate_column(table, line) else None
    read = [counted, *(columns.find(table, name, key) for key, name in named.items() if name)]
    rows = [list(row) for row in table.rows]
    for column in (column for column in read if column is not None):
        doubtful = [row for row, cell in enumerate(table.cells(column)) if len(readings(cell)) == 2]
        units = _quantities(table, column) if doubtful and column == counted else None
        for row in doubtful:
            cell, value = rows[row][column], units[row] if units else table.number(row, column)
            rows[row][column] = f"{value:.0f}" if value == max(readings(cell)) else f"{cell}0"
    return replace(table, rows=rows)


def _described(table: Table, line: Line, plan: WrittenPlan | None) -> BookOrders:
    by = [name for name, _ in split_changeover_by(line.changeover_by)]
    timed = [line.run_time or line.rate] if line.run_time or _is_rate_column(table, line) else []
    settings = (line.due, line.not_before, line.deadline, line.importance)
    of_order = [name for names in settings for name in _column_names(names)]
    others = [*timed, *_column_names(line.lines), *of_order]
    quantity, model = line.quantity, line.model
    if line.run_time and quantity is None:
        # The quantity is only shown then. Failing one, the times tell the rows that are totals.
        counts = [*table.matching(words.QUANTITIES), columns.find(table, line.run_time, "run_time")]
        numeric = [column for column in counts if columns.is_numeric(table, column)]
        quantity = columns.as_choices(table, numeric)[0][0] if numeric else columns.ONE_EACH
    if model is None and not table.matching(words.MODELS | words.PERHAPS_MODELS):
        numbers = [name for name, _ in columns.as_choices(table, table.matching(words.IDENTITIES))]
        needs_product = line.changeovers is not None or line.changeover_unit or not timed
        model = line.setup_by or by or (None if needs_product else numbers[:1]) or None
    found = unchecked_orders(
        table,
        (model, quantity, line.setup_by, None),
        line.where or (),
        "keep" if plan else line.totals,
        line.blank_labels,
        [*others, *by],
        of_order,
    )
    table, counted = found.table, found.quantity_column
    if line.run_time and counted == columns.find(table, line.run_time, "run_time"):
        counted = None
    if counted is not None:
        cells = enumerate(table.cells(counted))
        none = [row for row, cell in cells if re.fullmatch(r"0+([.,]0+)?", without_unit(cell))]
        if none:
            lines = row_numbers([table.lines[row] for row in none])
            notify(f"{table.source}, {lines}: a quantity of 0 has no place in a plan")
        table = table.without(dict.fromkeys(none, "no units"))
    groups = found.group_columns
    if not groups and (line.changeovers is not None or not by):
        groups = found.model_columns
    groups = list(dict.fromkeys([*groups, *(columns.find(table, n, "changeover_by") for n in by)]))
    if plan:
        identity = [table.column(ORDER)]
    elif line.identity:
        identity = columns.find_all(table, line.identity, "identity")
    else:
        taken = {counted, *found.model_columns, *groups, *table.matching(others)}
        taken -= {*table.matching(words.IDENTITIES)}
        free = [(c, c) for c in range(len(table.columns)) if c not in taken]
        identity = [column for column, _ in columns.guess_identity(table, free)]
    return BookOrders(table, identity, found.model_columns, counted, groups, plan)


def _column_names(setting: Any) -> list[str]:
    return columns.column_names(setting) if isinstance(setting, str | tuple) else []


def run_times(orders: BookOrders, line: Line) -> RunTimes:
    """Read how long each order runs, and where. Raises InputError."""
    table, accounts, known, example = orders.table, [], list[str](), None
    found: Sequence[dict[str | None, float]]
    if line.run_time is not None:
        uses = {"run time": [column := columns.find(table, line.run_time, "run_time")]}
        seconds, example = read_durations(table, column)
        found = [{} if each is None else {None: each} for each in seconds]
        example = f"run time: {example}"
    else:
        if (counted := orders.quantity_column) is None:
            raise InputError(
                f"{table.source}: `rate` needs the orders' quantities. Pass `quantity`",
                keyword="quantity",
                choices=columns.as_choices(table, range(len(table.columns))),
            )
        units, uses = _quantities(table, counted), {}
        with concerning("rate"):
            if _is_rate_column(table, line):
                uses = {"rate": [column := columns.find(table, line.rate, "rate")]}
                rates.check_measures(table.columns[counted], table.columns[column])
                speeds = [{None: x} if x else {} for x in rates.rates_in(table, column)]
            else:
                speeds, known, account = rates.read_rates(  # type: ignore[assignment]
                    line.rate,
                    table,
                    orders.model_columns,
                    table.columns[counted],
                    **text_format(line),
                )
                accounts.append(account)
        pairs = zip(units, speeds, strict=True)
        found = [{on: HOUR * n / speed for on, speed in own.items()} for n, own in pairs]
        for on, speed in list(speeds[0].items())[:1]:
            example = f"row {table.lines[0]}, {figure(units[0])} at {figure(speed)} an hour, takes "
            example += duration(min(found[0][on], _LONGEST_RUN))
    what = "run time" if line.run_time else "rate"
    if bare := [row for row, own in enumerate(found) if not own and not known]:
        names = listed(orders.names[row] for row in bare)
        rows = row_numbers([table.lines[row] for row in bare])
        raise InputError(f"{table.source}, {rows}: there is no {what} for {names}")
    for row in (row for row, own in enumerate(found) if max([0, *own.values()]) > _LONGEST_RUN):
        raise InputError(f"{table.place(row)}: the order would take years. Check its {what}")
    with concerning("lines"):
        lines, allowed, uses["lines"] = _lines(orders, line, known)
    times = [
        {on: math.ceil(round(own[key], 6)) for on in may if (key := on if known else None) in own}
        for own, may in zip(found, allowed, strict=True)
    ]
    return RunTimes(lines, times, uses, example, accounts)


def _quantities(table: Table, column: int) -> list[float]:
    """Read quantities, which may have decimals."""
    try:
        return list(table.counts(column))
    except InputError as error:
        if "not a whole number" not in str(error):
            raise
    units = table.numbers(column)
    for row in (row for row, each in enumerate(units) if each < 0):
        raise InputError(f"{table.place(row, column)}: a quantity cannot be below 0")
    return units


def _lines(
    orders: BookOrders, line: Line, known: list[str]
) -> tuple[list[str], list[list[str]], list[int]]:
    """Return the lines, those on which each order may run, and the column that says so.

    ``known`` are the lines that have rates.
    """
    table, given = orders.table, columns.column_names(line.lines)
    spelled = {spelling(name): name for name in known}

    def named(name: str, place: str) -> str:
        if known and spelling(name) not in spelled:
            raise InputError(f"{place}: {quoted(name)} has no rates. These have: {listed(known)}")
        return spelled.setdefault(spelling(name), str(name))

    if len(given) == 1 and not given[0].isdecimal() and has_columns(table, given):
        column = columns.find(table, given[0], "lines")
        table.check_formulas(column)
        allowed = []
        for row, cell in enumerate(table.cells(column)):
            names = [cell] if spelling(cell) in spelled else _BETWEEN_LINES.split(cell)
            allowed.append([named(name, table.place(row, column)) for name in names if name])
        used = sorted(set().union(*allowed), key=lambda name: (len(name), name))
        lines = [name for name in known if name in used or not all(allowed)] or used or [ONLY_LINE]
        if blank := [number for number, own in zip(table.lines, allowed, strict=True) if not own]:
            notify(f"{table.source}, {row_numbers(blank)}: no line is named, so any may be used")
        return lines, [own or lines for own in allowed], [column]
    if len(given) == 1 and not known:
        notify(
            f"took `lines={given[0]}` as the name of the only line. For two, write `lines=L1,L2`"
        )
    if not given and not line.where and (unused := table.matching(words.LINES)):
        header = table.columns[unused[0]]
        notify(f"{table.source}: to keep each order on its line, pass `lines={header}`")
    planned = list(orders.plan.lines) if orders.plan else [ONLY_LINE]
    lines = [named(name, "`lines`") for name in given] or known or planned
    return lines, [lines] * len(table), []
