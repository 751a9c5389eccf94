"""How much of a part or an option a cell asks for."""

from __future__ import annotations

import math
import re
from collections import Counter

from rdsa.base.errors import InputError
from rdsa.base.exact import exact
from rdsa.base.notes import notify
from rdsa.tables.cells import loose, quoted
from rdsa.tables.parsing.numbers import is_number, readings
from rdsa.tables.table import Table
from rdsa.tables.words import vocabulary

# Beside one of these, a cross means no. Alone, it is a tick.
_CIRCLES = vocabulary("o, ○, ◯, 〇, ●, ✓, ✔, √")
_CROSSES = vocabulary("x, ×")
_YES = vocabulary("yes, y, true, ja, j, oui, sí, sim, 예") | _CIRCLES
_NO = vocabulary(", no, n, false, nein, non, não, -, ✗, ✘, 아니오")
TICKS = _YES | _CROSSES | _NO
# The comma of 1,5 is none of these.
_SEPARATOR = re.compile(r"[;|+\n，、]|(?<!\d),|,(?!\d\d?\b)")
# The solver adds parts up exactly, in whole multiples of their last digit and below this.
_EXACT_SUMS = 2**52
_MOST_ROUNDING = 0.001

Parts = dict[str, dict[str, float]]


def amount_in(table: Table, row: int, column: int) -> float:
    """How much of a part a cell asks for. A tick is 1, and an empty cell is 0."""
    cell = table.rows[row][column]
    if not cell.isdigit() and not readings(cell) and loose(cell) in TICKS:
        return int(_is_tick(table, row, column) if loose(cell) in _CROSSES else loose(cell) in _YES)
    amount = table.number(row, column)
    if amount < 0:
        raise InputError(f"{table.place(row, column)}: {quoted(cell)} is negative")
    return int(amount) if amount.is_integer() else amount


def _is_tick(table: Table, row: int, column: int) -> bool:
    """Whether a cross means yes, as the other marks in its column or in the table show."""
    own, name = table.marks[column], table.columns[column]
    # A column of nothing but crosses is read as the others are.
    marked = table.marks if own <= _CROSSES else [own]
    if any(marks & _CIRCLES and marks & _CROSSES and marks <= TICKS for marks in marked):
        notify(f'{table.source}: in {quoted(name)}, "X" means no, since "O" or a tick means yes')
        return False
    if own & _YES and not own & _NO:
        raise InputError(
            f"{table.place(row, column)}: {quoted(table.rows[row][column])} may mean yes or no. "
            'Write "yes" or "no"'
        )
    return True


def items_in(cell: str) -> list[str]:
    """The options that a cell lists, as "sunroof, towbar" does."""
    return [item for item in map(str.strip, _SEPARATOR.split(cell)) if item]


def uses_in(table: Table, column: int) -> list[dict[str, float]]:
    """Each row's use of the parts in a column: quantities, yes and no, or a choice of variants."""
    table.check_formulas(column)
    name, cells = table.columns[column], table.cells(column)
    times = Counter(cells)
    numbers = sum(n for cell, n in times.items() if is_number(cell))
    words = sum(n for cell, n in times.items() if not is_number(cell) and loose(cell) not in TICKS)
    # A stray word among numbers is a slip to report, and not a variant.
    if words and 2 * words >= numbers:
        items = {cell: items_in(cell) for cell in times}
        # "Red, metallic" is one variant, unless "Red" or "metallic" also comes alone.
        if not any(item in times for own in items.values() if len(own) > 1 for item in own):
            items = {cell: [cell] * bool(cell) for cell in times}
        uses: Parts = {cell: {f"{name}={item}": 1 for item in items[cell]} for cell in times}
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
