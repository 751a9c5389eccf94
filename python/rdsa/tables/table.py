"""A user's table: cells as typed, columns found by loose name, errors that name the place."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables.cells import Merged, Typed, Uncomputed, listed, loose, quoted, spelling
from rdsa.tables.grid import Grid
from rdsa.tables.parsing.numbers import OTHER_MARK, parse, proven_marks, readings, without_unit
from rdsa.tables.words import header_key

_FAILED = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_FAILED |= {"#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#¡REF!", "#¡VALOR!", "#N/D", "#Н/Д", "#ERROR!"}
_MARKS = ((".", "a point: 1.5"), (",", "a comma: 1,5"))


class LeftOut(NamedTuple):
    """A row of a file that is not used: its number, and a few words that say why."""

    line: int
    reason: str


@dataclass(frozen=True)
class Table:
    """The rows under a header, all of one width. Rows and columns are addressed by index from 0.

    Attributes:
        source: What messages call the table.
        columns: The names. Columns without a header are "column 1", "column 2" and so on.
        rows: The cells, as text.
        lines: Each row's number in the file.
        has_header: Whether the names come from the file.
        delimiter: What separated the cells of a text file.
        decimal: The decimal mark, if the user named it.
        date_order: The order of day, month and year, if the user named it.
        energy: What a plan's JSON says that it scored.
        grid: All the cells of the file or the sheet.
        header_line: The header's row number.
        headings: For a header of two rows, each column's name in the upper and the lower one.
        total: The row number and the cells of a totals row that closed the table.
        left_out: The rows of the file that are not in the table.
        added_lines: Further row numbers, of rows that were added up into its own.
        conditions: The conditions by which rows were chosen.
        notes: The notes that were issued while it was read.
    """

    source: str
    columns: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    has_header: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    energy: float | None = None
    grid: Grid | None = field(default=None, repr=False, compare=False)
    header_line: int | None = field(default=None, compare=False)
    headings: Sequence[tuple[str, str]] = field(default=(), repr=False, compare=False)
    total: tuple[int, list[str]] | None = field(default=None, repr=False, compare=False)
    left_out: tuple[LeftOut, ...] = field(default=(), repr=False, compare=False)
    added_lines: tuple[int, ...] = field(default=(), repr=False, compare=False)
    conditions: tuple[str, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    date_order: str | None = field(default=None, compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    def matching(self, names: Iterable[str]) -> list[int]:
        """Find columns by name, in any case or spacing.

        Args:
            names: The names to look for.

        Returns:
            The indices of the columns that have one of them.
        """
        keys = set(map(loose, names))
        return [
            index
            for index, name in enumerate(self.columns)
            if loose(name) in keys or header_key(name) in keys
        ] or [
            index
            for index, heading in enumerate(self.headings)
            if any(name and header_key(name) in keys for name in heading)
        ]

    def column(self, name: str, option: str | None = None) -> int:
        """Find the one column of a name, or else of a number, counted from 1.

        Args:
            name: The name or the number.
            option: The keyword that asked for it, for the message.

        Returns:
            The column's index.

        Raises:
            InputError: There is no such column, or there are several.
        """
        exact = [index for index, column in enumerate(self.columns) if column == name]
        found = exact or self.matching([name])
        asked = f" for {named_setting(option)}" if option else ""
        if len(found) > 1:
            raise InputError(
                f"{self.source}: {len(found)} columns are called {quoted(name)}{asked}. Give the "
                f"column's number instead: {' or '.join(str(index + 1) for index in found)}",
                choices=[(str(index + 1), f"{name} (column {index + 1})") for index in found],
            )
        if found:
            return found[0]
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.columns):
            return int(name) - 1
        raise InputError(
            f"{self.source} has no column {quoted(name)}{asked}. "
            f"Its columns are {listed(self.columns, 30)}",
            choices=[(column, column) for column in self.columns],
        )

    def place(self, row: int, column: int | None = None) -> str:
        """Say where a row or a cell is, to open a message.

        Args:
            row: The row's index.
            column: The column's index, for a cell.

        Returns:
            The source, the row's number and the column's name.
        """
        place = f"{self.source}, row {self.lines[row]}"
        if column is None:
            return place
        return f"{place}, column {quoted(self.columns[column]) if self.has_header else column + 1}"

    def cells(self, column: int) -> list[str]:
        """Give a column's cells as typed, without padding.

        Args:
            column: The column's index.

        Returns:
            Each row's cell. An empty cell is the empty text.
        """
        return [row[column] for row in self.rows]

    def names(self, column: int) -> list[str]:
        """Give a column's cells as plain text.

        Args:
            column: The column's index.

        Returns:
            Each row's name.

        Raises:
            InputError: A cell is empty, or is a formula without a result.
        """
        self.check_formulas(column)
        cells = [str(cell) for cell in self.cells(column)]
        if "" in cells:
            raise InputError(f"{self.place(cells.index(''), column)}: the cell is empty")
        return cells

    def check_formulas(self, column: int) -> None:
        """Make sure that every formula in a column has a result.

        Args:
            column: The column's index.

        Raises:
            InputError: A formula has failed, or has never been calculated.
        """
        cells = self.cells(column)
        for cell in dict.fromkeys(cells):
            if fault := _formula_fault(cell):
                raise InputError(f"{self.place(cells.index(cell), column)}: {fault}")

    def note_lookalikes(self, column: int) -> None:
        """Give notice if a column has two names that are probably meant as one.

        Args:
            column: The column's index.
        """
        cells = self.cells(column)
        seen: dict[str, str] = {}
        for name in dict.fromkeys(cells):
            if (other := seen.setdefault(spelling(name), name)) != name and len(name) > 1:
                place = self.place(cells.index(name), column)
                notify(f"{place}: {quoted(name)} and {quoted(other)} count as different names")
                return

    def note_unread(self, read: Iterable[int]) -> None:
        """Give notice of the columns that hold something, and are not read.

        Args:
            read: The indices of the columns that are.
        """
        unread = sorted(set(range(len(self.columns))) - set(read))
        if names := [self.columns[column] for column in unread if any(self.cells(column))]:
            columns = "the column" if len(names) == 1 else "the columns"
            notify(f"{self.source}: did not use {columns} {listed(names)}")

    def take(self, rows: Iterable[int]) -> Table:
        """Make a table of some of the rows.

        Args:
            rows: Their indices, in the order wanted.

        Returns:
            The new table.
        """
        rows = list(rows)
        return replace(
            self, rows=[self.rows[row] for row in rows], lines=[self.lines[row] for row in rows]
        )

    def without(self, reasons: Mapping[int, str]) -> Table:
        """Make a table without some of the rows, which it lists as left out.

        Args:
            reasons: Why, for the index of each row to leave out.

        Returns:
            The new table.
        """
        if not reasons:
            return self
        rest = self.take(row for row in range(len(self)) if row not in reasons)
        left_out = (LeftOut(self.lines[row], reason) for row, reason in reasons.items())
        return replace(rest, left_out=(*self.left_out, *left_out))

    def noting(self, notes: Iterable[str]) -> Table:
        """Make a table that has further notes.

        Args:
            notes: The notes to add.

        Returns:
            The new table.
        """
        return replace(self, notes=tuple(dict.fromkeys([*self.notes, *notes])))

    def numbers(self, column: int) -> list[float]:
        """Read a column as finite numbers.

        Args:
            column: The column's index.

        Returns:
            Each row's number.

        Raises:
            InputError: A cell is empty, is no number, or could be either of two.
        """
        return [self.number(row, column) for row in range(len(self))]

    def number(self, row: int, column: int) -> float:
        """Read one cell as a finite number.

        Args:
            row: The row's index.
            column: The column's index.

        Returns:
            The number.

        Raises:
            InputError: The cell is empty, is no number, or could be either of two.
        """
        cell = self.rows[row][column]
        mark = self.decimal or (None if cell.isdigit() else self._decimal_marks[column])
        return self._value(cell, row, column, mark)

    def counts(self, column: int) -> list[int]:
        """Read a column as whole numbers. A dash is 0, and "12 pcs" is 12.

        Args:
            column: The column's index.

        Returns:
            Each row's count.

        Raises:
            InputError: A cell is no whole number, is negative, or is merged with another.
        """
        cells = self.cells(column)
        plain = {x: int(x) for x in set(cells) if x.isascii() and x.isdigit() and len(x) < 16}
        if plain.keys() >= set(cells) and not (self.grid and self.grid.merged):
            return [plain[cell] for cell in cells]
        cells = list(map(without_unit, cells))
        mark = self.decimal or _only(proven_marks(cells)) or self._mark_of_counts(cells, column)
        counts = []
        for row, cell in enumerate(cells):
            value = self._value(cell, row, column, mark)
            # A program's arithmetic leaves the likes of 2.9999999999999996.
            value = float(round(value)) if abs(value - round(value)) < 1e-9 else value
            if value and isinstance(cell, Merged):
                raise InputError(
                    f"{self.place(row, column)}: {quoted(cell)} is in a merged cell, so it may be "
                    "for each of its cells or for all together. Give each cell its own quantity"
                )
            if value < 0 or not value.is_integer():
                fault = "is negative" if value < 0 else "is not a whole number"
                choices = _MARKS if mark and value > 0 and len(readings(cell)) == 2 else ()
                if mark and choices:
                    fault += f". For {max(readings(cell)):.0f}, pass `decimal={OTHER_MARK[mark]}`"
                raise InputError(
                    f"{self.place(row, column)}: {quoted(cell)} {fault}", choices=choices
                )
            counts.append(int(value))
        return counts

    def _value(self, cell: str, row: int, column: int, mark: str | None) -> float:
        if cell.isascii() and cell.isdigit() and len(cell) < 300:
            return float(cell)
        values = readings(cell)
        if mark:
            value = parse(cell, mark)
        elif len(values) == 2:
            raise InputError(
                f"{self.place(row, column)}: {quoted(cell)} could be {min(values):g} or "
                f"{max(values):g}. Name the decimal mark with `decimal=.` or `decimal=,`",
                choices=_MARKS,
            )
        else:
            value = min(values, default=None)
        if value is not None and math.isfinite(value):
            return value
        if not cell:
            fault = "the cell is empty, and a number is needed"
        elif value is None and values:
            fault = f'{quoted(cell)} is not a number when the decimal mark is "{mark}"'
        else:
            fault = _formula_fault(cell) or f"{quoted(cell)} is not a number"
        raise InputError(f"{self.place(row, column)}: {fault}")

    @cached_property
    def marks(self) -> list[set[str]]:
        """The different cells of each column, in their loose form."""
        return [set(map(loose, set(cells))) for cells in zip(*self.rows, strict=True)]

    @cached_property
    def _decimal_marks(self) -> list[str | None]:
        """Each column's decimal mark, as shown by itself, by the others, or by the delimiter."""
        proven = [proven_marks(self.cells(column)) for column in range(len(self.columns))]
        overall = set().union(*proven)
        usual = _only(overall) or ("." if not overall and self.delimiter in (",", " ") else None)
        return [_only(marks) if marks else usual for marks in proven]

    def _mark_of_counts(self, cells: Sequence[str], column: int) -> str | None:
        """The decimal mark of a column of whole numbers whose only marks are as in 1.200."""
        doubtful = [
            row for row, cell in enumerate(cells) if not cell.isdigit() and len(readings(cell)) == 2
        ]
        marks = {cells[row][-4] for row in doubtful}
        if not (mark := _only(marks)):
            return None
        # A column formatted to three decimals would have them in every cell, and all zeros.
        bare = any(cell.isdigit() and not isinstance(cell, Typed) for cell in cells)
        fractions = any(not cells[row].endswith("000") for row in doubtful)
        if self.delimiter == ",":
            return None if mark == "." and bare else "."
        if not (bare or fractions):
            return None
        first = cells[doubtful[0]]
        notify(
            f"{self.place(doubtful[0], column)}: read {quoted(first)} as {max(readings(first)):.0f}"
        )
        return OTHER_MARK[mark]


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def named_setting(keyword: str) -> str:
    """A keyword as messages write it. Any other text stays as it is."""
    return f"`{keyword}`" if keyword.isidentifier() else keyword


def _formula_fault(cell: str) -> str | None:
    if isinstance(cell, Uncomputed):
        return (
            f"the formula {quoted(cell)} has never been calculated. Open the workbook in a "
            "spreadsheet, recalculate it and save it"
        )
    return f"a formula has failed with {cell}" if cell in _FAILED else None
