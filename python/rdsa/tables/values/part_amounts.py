"""How much of a part or an option a cell asks for."""

from __future__ import annotations

import math
from collections import Counter

from rdsa.base.errors import InputError
from rdsa.base.exact import exact
from rdsa.base.notes import notify
from rdsa.tables.cells import loose, quoted
from rdsa.tables.parsing.numbers import is_number, readings
from rdsa.tables.table import Table
from rdsa.tables.words import vocabulary

_YES = vocabulary("yes, y, x, true, ja, oui, o, ✓, 예")
TICKS = _YES | vocabulary(", no, n, false, nein, non, -, 아니오")
# The solver adds parts up exactly, in whole multiples of their last digit and below this.
_EXACT_SUMS = 2**52
_MOST_ROUNDING = 0.001

Parts = dict[str, dict[str, float]]


def amount_in(table: Table, row: int, column: int) -> float:
    """How much of a part a cell asks for. A tick is 1, and an empty cell is 0."""
    cell = table.rows[row][column]
    if not cell.isdigit() and not readings(cell) and loose(cell) in TICKS:
        return int(loose(cell) in _YES)
    amount = table.number(row, column)
    if amount < 0:
        raise InputError(f"{table.place(row, column)}: {quoted(cell)} is negative")
    return int(amount) if amount.is_integer() else amount


def uses_in(table: Table, column: int) -> list[dict[str, float]]:
    """Each row's use of the parts in a column: quantities, yes and no, or a choice of variants."""
    table.check_formulas(column)
    name, cells = table.columns[column], table.cells(column)
    times = Counter(cells)
    numbers = sum(n for cell, n in times.items() if is_number(cell))
    words = sum(n for cell, n in times.items() if not is_number(cell) and loose(cell) not in TICKS)
    # A stray word among numbers is a slip to report, and not a variant.
    if words and 2 * words >= numbers:
        uses: Parts = {cell: {f"{name}={cell}": 1} if cell else {} for cell in times}
    else:
        first = {cell: row for row, cell in reversed(list(enumerate(cells)))}
        amounts = {cell: amount_in(table, first[cell], column) for cell in times}
        uses = {cell: {name: amount} if amount else {} for cell, amount in amounts.items()}
    return [uses[cell] for cell in cells]


def levelable(parts: Parts, units: int, source: str) -> Parts:
    """Parts without the last digits of amounts such as 0.333333333, if the solver needs that.

    Nothing is rounded if that would change an amount by more than a thousandth.
    """
    amounts = {amount for uses in parts.values() for amount in uses.values() if amount}
    if all(amount == int(amount) for amount in amounts):
        return parts
    room = _EXACT_SUMS / (max(amounts) * units**2)
    if room <= 1 or math.lcm(*(exact(amount).denominator for amount in amounts)) < room:
        return parts
    digits = math.ceil(math.log10(room)) - 1
    if any(abs(round(amount, digits) - amount) > _MOST_ROUNDING * amount for amount in amounts):
        return parts
    notify(f"{source}: the quantities of parts were rounded to {digits} decimals")
    return {
        model: {part: round(amount, digits) for part, amount in uses.items()}
        for model, uses in parts.items()
    }
