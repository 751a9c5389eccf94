"""Options in an order list: a column of yes and no, or one value of a column, COL:VALUE."""

from __future__ import annotations

import re

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables import columns
from rdsa.tables.cells import listed, loose, quoted, spelling, tidy
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.table import Table
from rdsa.tables.values.part_amounts import TICKS, amount_in, items_in


def find_option(table: Table, name: str) -> tuple[int, str | None] | None:
    """Return the column that a name stands for, with the value after its colon, if there is one."""
    cuts: list[tuple[str, str | None]] = [(name, None)]
    cuts += [(name[:at], tidy(name[at + 1 :])) for at, sign in enumerate(name) if sign == ":"]
    for column, value in cuts:
        if table.has_header and table.matching([column]):
            return columns.find(table, tidy(column), "`spacing`"), value
    return None


def having(table: Table, column: int, value: str | None) -> list[bool]:
    """Say of each row whether its cell is or lists the value. Without one, whether it says yes.

    Raises:
        InputError: There is no value, and a cell is neither yes nor no.
    """
    cells = table.cells(column)
    first = {cell: row for row, cell in reversed(list(enumerate(cells)))}
    if value is not None:
        has = {cell: spelling(value) in map(spelling, [cell, *items_in(cell)]) for cell in first}
        word = re.compile(rf"(?<![^ /]){re.escape(spelling(value))}(?![^ /])")
        if near := [
            cell for cell in has if value and not has[cell] and word.search(spelling(cell))
        ][:1]:
            notify(
                f"{table.place(first[near[0]], column)}: {quoted(near[0])} does not count as "
                f"{quoted(value)}. If it lists several options, put commas between them"
            )
    else:
        has = {cell: _is_yes(table, row, column) for cell, row in reversed(first.items())}
    return [has[cell] for cell in cells]


def _is_yes(table: Table, row: int, column: int) -> bool:
    cell, name = table.rows[row][column], table.columns[column]
    try:
        return amount_in(table, row, column) > 0
    except InputError:
        if is_number(cell) or loose(cell) in TICKS:
            raise
        raise InputError(
            f"{table.place(row, column)}: {quoted(cell)} is neither yes nor no. For a rule on one "
            f"of the values {listed(filter(None, dict.fromkeys(table.cells(column))), 6)}, name it "
            f"as {quoted(f'{name}:{(items_in(cell) or [cell])[0]}')}"
        ) from None
