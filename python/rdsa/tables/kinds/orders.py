"""Demand tables and order lists."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_MODELS, MAX_UNITS
from rdsa.base.notes import collected_notes, notify
from rdsa.tables import columns, filters
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, loose, quoted, row_numbers
from rdsa.tables.grid import LONG_ROWS
from rdsa.tables.layout import labels
from rdsa.tables.reader import Source, read_table
from rdsa.tables.table import Table
from rdsa.tables.totals.total_rows import find_totals
from rdsa.tables.values import quantities
from rdsa.tables.values.part_amounts import levelable, uses_in
from rdsa.tables.words import KNOWN

Names = str | Sequence[str] | None
# The columns that are asked for: model, quantity, setup_by and level.
Named = tuple[Names, str | None, Names, Names]
T = TypeVar("T")

# What a spreadsheet makes of a long code, and of one such as 3-1 or MAR1.
_DAMAGED = re.compile(
    r"\d[.,]\d+E\+\d\d|\d{15}0{1,5}|\d\d?-(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
)


@dataclass(frozen=True)
class Orders:
    """A demand table or an order list: each row asks for some units of one model.

    `demand`, `setup_groups` and `parts` are in the form that `Problem` takes.

    Attributes:
        table: The rows that were chosen, without any totals.
        model_columns: The columns that together make the model.
        quantity_column: The quantity's column, or None if each row is one unit.
        group_columns: The columns that make the setup group.
        part_columns: The columns of parts or options.
        filter_columns: The columns by which the rows were chosen.
        unfiltered: The table before any rows were chosen.
        across: If that has the models in its header: the labels' columns and the models'.
    """

    table: Table
    model_columns: list[int]
    quantity_column: int | None
    group_columns: list[int]
    part_columns: list[int]
    filter_columns: list[int]
    unfiltered: Table | None = field(default=None, repr=False, compare=False)
    across: tuple[list[int], list[int]] | None = field(default=None, repr=False, compare=False)

    def others(self, conditions: Sequence[str], keyword: str) -> Orders:
        """Choose other orders from the same file, such as those of the day before.

        Args:
            conditions: They take the place of `where`.
            keyword: The setting that holds them, for messages.

        Returns:
            The orders that meet them.

        Raises:
            InputError: No row does, or a condition is wrong.
        """
        table = self.unfiltered or self.table
        filtered = filters.filter_columns(table, conditions, keyword)
        if unfilled := set(filtered) - set(self.filter_columns):
            table = labels.with_labels(table, unfilled, unfilled, (), None)
        table = filters.select(table, conditions, keyword)
        return replace(self, table=quantities.turned(table, *self.across) if self.across else table)

    @cached_property
    def account(self) -> Account:
        """What was read from the file, and what was left out."""
        counted = [] if self.quantity_column is None else [self.quantity_column]
        uses = {
            "model": self.model_columns,
            "quantity": counted,
            "setup_by": self.group_columns,
            "level": self.part_columns,
        }
        table = self.table
        if not table.added_lines:
            table = table.without({r: "no units" for r, n in enumerate(self.quantities) if not n})
        role = "plan" if columns.is_plan(table) else "demand"
        return Account.of(role, table, uses, None if counted else "each row is one unit")

    @cached_property
    def models(self) -> list[str]:
        """Each row's model."""
        return joined_names(self.table, self.model_columns)

    @cached_property
    def order_numbers(self) -> list[str]:
        """Each row's order number, or the empty text if the orders have none."""
        table, described = self.table, self.model_columns + self.group_columns + self.part_columns
        own = {columns.POSITION, columns.TIME, columns.UNIT} if columns.is_plan(table) else ()
        free = [(c, c) for c, n in enumerate(table.columns) if c not in described and n not in own]
        naming = [column for column, _ in columns.guess_identity(table, free)]
        return [" ".join(row[column] for column in naming) for row in table.rows]

    @cached_property
    def quantities(self) -> list[int]:
        """Each row's number of units."""
        if self.quantity_column is None:
            return [1] * len(self.table)
        return self.table.counts(self.quantity_column)

    @cached_property
    def demand(self) -> dict[str, int]:
        """The units of each model, in the order of first mention."""
        demand: Counter[str] = Counter()
        for model, quantity in zip(self.models, self.quantities, strict=True):
            demand[model] += quantity
        return dict(demand)

    @cached_property
    def unit_rows(self) -> list[int]:
        """Each unit's row, in the order given."""
        return [row for row, quantity in enumerate(self.quantities) for _ in range(quantity)]

    @property
    def sequence(self) -> list[str]:
        """Each unit's model, in the order given."""
        return [self.models[row] for row in self.unit_rows]

    @property
    def is_list(self) -> bool:
        """Whether the rows are orders, with data of their own, and not just the models' totals."""
        read = {*self.model_columns, *self.group_columns, *self.part_columns, *self.filter_columns}
        return len(read | {self.quantity_column}) < len(self.table.columns) or (
            self.quantity_column is None
        )

    @cached_property
    def groups(self) -> list[str]:
        """Each row's setup group."""
        return joined_names(self.table, self.group_columns) if self.group_columns else self.models

    @cached_property
    def setup_groups(self) -> dict[str, str] | None:
        """Each model's setup group, if a column was named for that."""
        if not self.group_columns:
            return None
        return self._by_model(self.groups, self.group_columns)

    @cached_property
    def parts(self) -> dict[str, dict[str, float]] | None:
        """The parts that each model uses, if columns were named for that."""
        if not self.part_columns:
            return None
        parts: dict[str, dict[str, float]] = {model: {} for model in self.demand}
        for column in self.part_columns:
            for model, use in self._by_model(uses_in(self.table, column), [column]).items():
                parts[model].update(use)
        return levelable(parts, sum(self.quantities), self.table.source)

    def _by_model(self, values: Sequence[T], source: Sequence[int]) -> dict[str, T]:
        """One value for each model. Raises InputError if two of a model's rows disagree."""
        first: dict[str, int] = {}
        for row, model in enumerate(self.models):
            other = first.setdefault(model, row)
            if values[other] != values[row]:
                table = self.table
                every = dict.fromkeys(self.model_columns + self.group_columns + self.part_columns)
                here, there = ([table.rows[r][c] for c in source] for r in (row, other))
                raise InputError(
                    f"{table.place(row, source[0])}: model {quoted(model)} has {listed(here)} here "
                    f"and {listed(there)} in row {table.lines[other]}. To plan these as different "
                    f"models, pass `model={','.join(table.columns[c] for c in every)}`"
                )
        return {model: values[row] for model, row in first.items()}


def read_orders(
    source: Source,
    *,
    model: Names = None,
    quantity: str | None = None,
    where: str | Sequence[str] = (),
    setup_by: Names = None,
    level: Names = None,
    totals: str | None = None,
    blank_labels: str | None = None,
    other_columns: Sequence[str] = (),
    **reading: Any,
) -> Orders:
    """Read a demand table, or an order list with a row for each unit or each order.

    Args:
        source: A path, "-" for standard input, a Loaded, or a polars or pandas frame.
        model: The columns that together make the model, if they cannot be guessed.
        quantity: The quantity's column, several to add up, or "none" if each row is one unit.
        where: Conditions that choose the rows, such as "Line=2" or "Due<=2025-03-31".
        setup_by: The columns that make the setup group.
        level: The columns of parts or options whose use is to be level.
        totals: "drop" or "keep", for rows that may or may not be totals.
        blank_labels: "above" if a blank label repeats the one above it, or "empty".
        other_columns: Columns that have another use, and so are no model or quantity.
        **reading: `sheet`, `encoding`, `decimal` and `header`, as for `read_table`.

    Returns:
        The orders.

    Raises:
        InputError: The table is wrong, ambiguous or past the limits.
    """
    where = [where] if isinstance(where, str) else where
    table = order_table(source, (model, quantity, setup_by, level), where, **reading)
    return orders_in(
        table,
        model,
        quantity,
        where,
        setup_by,
        level,
        totals=totals,
        blank_labels=blank_labels,
        other_columns=other_columns,
    )


def read_demand(source: Source, **options: Any) -> dict[str, int]:
    """Read how many units of each model are asked for.

    Args:
        source: As for `read_orders`.
        **options: The keywords of `read_orders`.

    Returns:
        The units of each model, in the order of first mention.

    Raises:
        InputError: The table is wrong, ambiguous or past the limits.
    """
    return read_orders(source, **options).demand


def order_table(source: Source, named: Named, where: Sequence[str], **reading: Any) -> Table:
    """Read a table whose header is likely to hold the usual names, or those that settings name."""
    asked = [name for names in named for name in columns.column_names(names)]
    asked += [filters.split_condition(condition).name for condition in where]
    known = KNOWN | {name for name in asked if not name.isdecimal()} - {columns.ONE_EACH}
    reading.setdefault("header", None)
    reading.setdefault("usual_sheets", ["demand", "orders", "sequence", "수요", "주문"])
    screen = None if where else partial(_refuse_long_list, named)
    return read_table(source, known=known, screen=screen, **reading)


def _refuse_long_list(named: Named, top: Table, rows: int) -> None:
    """Raise InputError if the top of a very long table shows that it has too many units."""
    model, quantity, setup_by, level = named
    try:
        orders = unchecked_orders(top, (model, quantity, setup_by, level), (), None, None, ())
        share = sum(map(bool, orders.quantities)) / len(top)
    except InputError:
        return  # The whole table gives the better message.
    # Text is read quickly enough to add its quantities up, and they may be 0 further down.
    if share * rows > LONG_ROWS and (orders.quantity_column is None or not top.delimiter):
        each = "one to a row" if orders.quantity_column is None else "or more"
        raise InputError(
            f"{top.source} has about {round(share * rows, -3):,.0f} units, {each}, and the limit "
            f"is {MAX_UNITS:,}. Choose the rows to be planned with `where`"
        )


def orders_in(
    table: Table,
    model: Names,
    quantity: str | None,
    where: Sequence[str],
    setup_by: Names,
    level: Names,
    *,
    totals: str | None = None,
    blank_labels: str | None = None,
    other_columns: Sequence[str] = (),
    order_columns: Sequence[str] = (),
) -> Orders:
    """The orders in a table that has been read. It takes and raises what `read_orders` does.

    `order_columns` hold what is true of a whole order, and may be written on its first line only.
    """
    with collected_notes() as notes:
        named = (model, quantity, setup_by, level)
        orders = unchecked_orders(
            table, named, where, totals, blank_labels, other_columns, order_columns
        )
        _check(orders)
    noted = replace(orders, table=orders.table.noting(notes))
    vars(noted).update(vars(orders) | vars(noted))  # Keep what `_check` has worked out.
    return noted


def unchecked_orders(
    table: Table,
    named: Named,
    where: Sequence[str],
    totals: str | None,
    blank_labels: str | None,
    other_columns: Sequence[str],
    order_columns: Sequence[str] = (),
) -> Orders:
    """Do what `orders_in` does, but for the checks that the rows can be sequenced as units."""
    model, quantity, setup_by, level = named
    is_plan = columns.is_plan(table)
    table = table if is_plan or totals == "keep" else labels.without_headings(table)
    filtered = filters.filter_columns(table, where)
    if not any(named) and (across := quantities.models_across(table, filtered)):
        table = labels.with_labels(table, filtered, filtered, (), blank_labels)
        turned = quantities.turned(filters.select(table, where), *across)
        return Orders(turned, [0], 1, [], [], [], table, across)
    groups = [] if setup_by is None else columns.find_all(table, setup_by, "setup_by")
    parts = [] if level is None else columns.find_all(table, level, "level")
    others = [
        column for name in (*other_columns, *order_columns) for column in table.matching([name])
    ]
    others += [len(table.columns) - 1] * (table.columns[-1] == columns.SECTION)
    counted = []
    if quantity is not None and loose(quantity) != columns.ONE_EACH:
        counted = quantities.named_quantities(table, quantity)
    if model is None:
        describing = list(dict.fromkeys(groups + parts))
        models = columns.guess_model(table, counted, describing, filtered + others)
    else:
        models = columns.find_all(table, model, "model")
    if quantity is None:
        guess = quantities.guess_quantity(table, models, groups + parts + filtered + others)
        counted = [] if guess is None else [guess]
    if both := set(counted) & set(models):
        raise InputError(f"`model` and `quantity` both name {columns.names_of(table, both)}")
    column = None
    if counted:
        table, column = quantities.with_quantity(table, counted)
    if not is_plan:
        table, found = find_totals(table, models, column, totals)
        used = dict.fromkeys(filtered + groups + models)
        if carried := [column for name in order_columns for column in table.matching([name])]:
            table = labels.with_order_cells(table, carried, found, blank_labels)
        table = labels.with_labels(table, used, filtered, found, blank_labels).without(found)
    return Orders(filters.select(table, where), models, column, groups, parts, filtered, table)


def _check(orders: Orders) -> None:
    table, demand = orders.table, orders.demand
    units, models = sum(demand.values()), sum(map(bool, demand.values()))
    if not units:
        raise InputError(f"{table.source}: every quantity is 0, so there is nothing to sequence")
    if units > MAX_UNITS:
        raise InputError(f"{table.source} has {units:,.15g} units, and the limit is {MAX_UNITS:,}")
    if models > MAX_MODELS:
        raise InputError(
            f"{table.source} has {models:,} different models, and the limit is {MAX_MODELS:,}. "
            "If the model is in another column, name it with `model`"
        )
    note_doubtful_names(table, orders.model_columns + orders.group_columns)
    if orders.quantity_column is None:
        return
    quantities.note_other_units(table, orders.quantity_column)
    is_week = quantities.is_period(table, orders.quantity_column)
    if orders.is_list and 0 in orders.quantities and not is_week:
        lines = [line for line, n in zip(table.lines, orders.quantities, strict=True) if not n]
        notify(f"{table.source}, {row_numbers(lines)}: a quantity of 0 has no place in a plan")


def note_doubtful_names(table: Table, named: Sequence[int]) -> None:
    """Give notice of names in these columns that are probably one, or were damaged."""
    for column in dict.fromkeys(named):
        table.note_lookalikes(column)
        cells = table.cells(column)
        if damaged := next(filter(_DAMAGED.fullmatch, dict.fromkeys(cells)), None):
            notify(
                f"{table.place(cells.index(damaged), column)}: {quoted(damaged)} looks like a code "
                "that a spreadsheet has damaged, so different ones may now count as one. Export "
                "the table again with this column as text"
            )


def joined_names(table: Table, indices: Sequence[int]) -> list[str]:
    """For each row, the name that these columns make together: "Sedan|Red"."""
    if len(indices) == 1:
        return table.names(indices[0])
    for column in indices:
        table.check_formulas(column)
    keys = list(zip(*map(table.cells, indices), strict=True))
    names = {}
    for key in dict.fromkeys(keys):
        if not any(key):
            raise InputError(f"{table.place(keys.index(key), indices[0])}: the cell is empty")
        # Escaping keeps "a|b" with "c" apart from "a" with "b|c".
        escaped = (cell.replace("\\", "\\\\").replace("|", "\\|") for cell in key)
        names[key] = "|".join(escaped)
    return [names[key] for key in keys]


def split_name(name: str) -> list[str]:
    """The cells that `joined_names` made a name of."""
    cells = re.findall(r"((?:[^\\|]|\\.)*)\|", f"{name}|", re.DOTALL)
    return [re.sub(r"\\(.)", r"\1", cell) for cell in cells]
