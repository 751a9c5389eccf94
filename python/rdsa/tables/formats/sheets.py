"""What all kinds of workbook share: number formats, merged cells and formulas that add up."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Protocol

from rdsa.base.notes import notify
from rdsa.tables.cells import cell_of, format_codes
from rdsa.tables.grid import MAX_CELLS, MAX_ROWS, Grid, Preview, too_large

# The formats that a workbook gives by number alone. From 27 on they are East Asian, from 71 Thai.
BUILT_IN_FORMATS = {
    **{1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00"},
    **{14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM"},
    **{19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm"},
    **{45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0", 32: "h:mm", 33: "h:mm:ss"},
    **dict.fromkeys([*range(27, 32), 34, 35, 36, *range(50, 59)], "yyyy-mm-dd"),
    **{71: "d/m/yyyy", 72: "d-mmm-yy", 73: "d-mmm", 74: "mmm-yy", 75: "h:mm", 76: "h:mm:ss"},
    **{77: "d/m/yyyy h:mm", 78: "mm:ss", 79: "[h]:mm:ss", 80: "mm:ss.0", 81: "d/m/yy"},
}
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}

# SUM(B2:B9), SUBTOTAL(9,B2:B9) and a table's SUBTOTAL(109,[Qty]), or their OpenDocument forms.
_SUM = re.compile(
    r"SUBTOTAL\(|SUM\(\[?\.?\$?(?P<column>[A-Z]+)\$?\d+:\.?\$?(?P=column)\$?\d+\]?\)$", re.I
)


class Workbook(Protocol):
    """A file that holds sheets.

    Attributes:
        titles: The names of its sheets, each with whether it is visible.
    """

    titles: dict[str, bool]

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet, or more, by which it can be told from the others."""

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet. Raises InputError if they are too many."""


def formatted(value: object, number_format: str | None, from_1904: bool = False) -> str:
    """The cell for a stored value. A date is stored as a number of days, with a date's format."""
    kind = _kind(number_format) if number_format else None
    if kind is None or isinstance(value, bool) or not isinstance(value, int | float):
        return cell_of(value, number_format)
    with suppress(OverflowError, ValueError):
        span = timedelta(milliseconds=round(value * 86_400_000))
        if kind == "elapsed" or (kind == "time" and not 0 <= value < 1 and value < 366):
            return cell_of(span, number_format)
        if 0 <= value < 1:
            return cell_of((datetime.min + span).time(), number_format)
        if value > 0:
            # Spreadsheets count a 29 February 1900 that never was.
            epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 + (value < 60))
            return cell_of(epoch + span, number_format)
    return cell_of(value)  # No date has this number, so it is kept as a number.


def _kind(number_format: str) -> str | None:
    codes = format_codes(number_format)
    if "[" in codes:
        return "elapsed"
    if "d" in codes or "y" in codes or "mmm" in codes:
        return "date"
    return "time" if "h" in codes or "s" in codes else None


def adds_up_column(formula: str, column: int) -> bool:
    """Whether a formula, without its = sign, is the sum of other cells in its own column."""
    match = _SUM.match(formula)
    return match is not None and (not match["column"] or column_index(match["column"]) == column)


def column_index(letters: str) -> int:
    """The index of a column: 0 for A, and 26 for AA."""
    index = 0
    for letter in letters.upper():
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def column_letters(index: int) -> str:
    """The letters of a column: A for 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def packed(
    numbered: Iterable[tuple[int, list[str]]], source: str
) -> tuple[list[list[str]], list[int]]:
    """The rows that are not empty, without empty cells at their ends, and their numbers.

    Raises:
        InputError: There are more than a table may have.
    """
    rows, lines, cells = [], [], 0
    for line, row in numbered:
        if any(row):
            while not row[-1]:
                row.pop()
            rows.append(row)
            lines.append(line)
            cells += len(row)
            if len(rows) > MAX_ROWS or cells > 2 * MAX_CELLS:
                raise too_large(source)
    return rows, lines


def note_hidden_rows(source: str) -> None:
    """Give notice that a sheet has rows which its user does not see."""
    notify(
        f"{source}: rows that are hidden or filtered out were read like the others. "
        "To choose rows, pass `where`"
    )
