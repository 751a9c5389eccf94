"""A column of lengths of time, such as each order's run time or each model's takt."""

from __future__ import annotations

from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.wording import duration
from rdsa.tables.cells import quoted
from rdsa.tables.parsing.durations import HOUR, before_colon_in, seconds_of, unit_in
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.table import Table


class Durations(NamedTuple):
    """Each row's seconds, or None for an empty cell, and one of them in words for the account."""

    seconds: list[float | None]
    example: str | None


def read_durations(
    table: Table,
    column: int,
    *,
    unit: float | None = None,
    before_colon: int = HOUR,
    by_header: bool = True,
) -> Durations:
    """Read a column of durations.

    Args:
        table: The rows.
        column: The column.
        unit: The seconds that a bare 1 stands for, unless the header gives a unit.
        before_colon: The unit of the 1 in 1:30, unless the header says "mm:ss" or "hh:mm".
        by_header: False if the header is a name, whose last word only looks like a unit.

    Returns:
        The durations.

    Raises:
        InputError: A cell is no duration, is negative, or is a number whose unit nothing shows.
    """
    table.check_formulas(column)
    name, cells = table.columns[column], table.cells(column)
    unit, before_colon = (
        (unit_in(name) if by_header else None) or unit,
        before_colon_in(name, before_colon),
    )
    read: dict[str, float | None] = {"": None, "-": None}
    example = None
    for row, cell in enumerate(cells):
        if cell in read:
            continue
        about = f"{table.place(row, column)}: {quoted(cell)}"
        if (seconds := seconds_of(cell, before_colon)) is None:
            if not is_number(cell):
                raise InputError(f"{about} is not a length of time, such as 90 s, 15 min or 1.5 h")
            if not unit:
                raise InputError(
                    f"{about} has no unit. Put one in the header, as in {quoted(f'{name} (min)')} "
                    f"or {quoted(f'{name} (h)')}"
                )
            seconds = round(table.number(row, column) * unit, 6)
        if seconds < 0:
            raise InputError(f"{about} is negative")
        read[cell] = seconds
        example = example or f"row {table.lines[row]}, {cell}, is {duration(seconds)}"
    return Durations([read[cell] for cell in cells], example)
