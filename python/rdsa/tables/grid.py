"""A file's cells before a table has been looked for in them, and the limits on their number."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_UNITS
from rdsa.tables.cells import merged_copy
from rdsa.tables.parsing.numbers import is_number

MAX_BYTES = 64_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 250_000
MAX_CELLS = 5_000_000
# Past this many rows, which allows for headers and remarks, the first few are looked at first.
LONG_ROWS = MAX_UNITS * 21 // 20
TOP_ROWS = 500


class Span(NamedTuple):
    """A merged cell: its first and last row number, and its first and last column's index."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a file or a sheet. Rows may differ in length.

    Attributes:
        source: What messages call it.
        rows: The cells, as text.
        lines: Each row's number, as a spreadsheet would show it.
        delimiter: What separated the cells of a text file.
        file: The file's name.
        sheet: The sheet's name, if the file is a workbook.
        sheets: The names of all of the workbook's sheets.
        merged: The merged cells.
        indents: How far the first cell is indented, for the row numbers where it is.
        bold: The row numbers where the first cell is bold.
        sums: The row numbers where a formula adds up other cells of its column.
        outside: The row numbers of a ruled list that lie outside its rules.
    """

    source: str
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None
    file: str = ""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    merged: Sequence[Span] = ()
    indents: Mapping[int, int] = field(default_factory=dict)
    bold: Collection[int] = ()
    sums: Collection[int] = ()
    outside: Collection[int] = ()


# Is shown the top of a long table and its number of rows, and may raise InputError.
Preview = Callable[[Grid, int], None]


def too_large(source: str) -> InputError:
    """The error for a table past the limits."""
    return InputError(
        f"{source} is too large: a table may have {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. "
        "Save just the rows to be planned"
    )


def spread_merged(grid: Grid) -> None:
    """Write each merged cell into the rows that it covers, and a number into its columns too.

    Text is not spread across, so that a title stays one cell.

    Raises:
        InputError: The merged cells cover more than a table may have.
    """
    covered = 0
    for span in grid.merged:
        first, end = bisect_left(grid.lines, span.top), bisect_right(grid.lines, span.bottom)
        if first == end or grid.lines[first] != span.top or span.left >= len(grid.rows[first]):
            continue
        cell, right = grid.rows[first][span.left], span.left
        if is_number(cell):
            cell, right = merged_copy(cell), span.right
        covered += (end - first) * (right + 1)
        if covered > 4 * MAX_CELLS:
            raise too_large(grid.source)
        for index in range(first, end) if cell else ():
            row = grid.rows[index]
            row += [""] * (right + 1 - len(row))
            start = span.left + (index == first)
            row[start : right + 1] = [cell] * (right + 1 - start)
