"""The xls workbooks of Excel 97 to 2003, through xlrd, which also tells their formats."""

from __future__ import annotations

import io
import re
import struct
from functools import lru_cache

import xlrd

from rdsa.tables.cells import Uncomputed
from rdsa.tables.formats import sheets
from rdsa.tables.grid import MAX_CELLS, Grid, Preview, Span, too_large
from rdsa.tables.parsing.dates import REGIONAL_FORMATS

# A formula's record whose stored result is the empty text: its length, its row and its column.
_EMPTY_FORMULA = re.compile(rb"\x06\x00(......)..\x03\x00{5}\xff\xff", re.DOTALL)
_EMPTY_TEXT = b"\x17\x00"


class Xls:
    """An xls workbook. See `sheets.Workbook`."""

    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
        self.titles = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        self._cell = lru_cache(maxsize=None, typed=True)(self._cell_of)
        # A program that cannot calculate stores the empty text. So does a formula that has "".
        found = [(x.end(), *struct.unpack("<3H", x[1])) for x in _EMPTY_FORMULA.finditer(data)]
        is_meant = any(_EMPTY_TEXT in data[at + 8 : at + size - 14] for at, size, _, _ in found)
        self._uncomputed = set() if is_meant else {(row, column) for _, _, row, column in found}

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        sheet = self._book.sheet_by_name(title)
        rows = (self._row(sheet, index) for index in range(min(sheet.nrows, 40)))
        return [row for row in rows if any(row)]

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet. Raises InputError if they are too many."""
        book, sheet = self._book, self._book.sheet_by_name(title)
        if sum(map(sheet.row_len, range(sheet.nrows))) > MAX_CELLS:
            raise too_large(source)
        numbered = ((index + 1, self._row(sheet, index)) for index in range(sheet.nrows))
        rows, lines = sheets.packed(numbered, source)
        bold, indents = set(), {}
        for line, row in zip(lines, rows, strict=True):
            first = next(column for column, cell in enumerate(row) if cell)
            style = book.xf_list[sheet.cell_xf_index(line - 1, first)]
            if book.font_list[style.font_index].weight >= 700:
                bold.add(line)
            if style.alignment.indent_level:
                indents[line] = style.alignment.indent_level
        if any(sheet.rowinfo_map[n - 1].hidden for n in lines if n - 1 in sheet.rowinfo_map):
            sheets.note_hidden_rows(source)
        merged = [Span(top + 1, end, left, past - 1) for top, end, left, past in sheet.merged_cells]
        return Grid(source, rows, lines, merged=merged, indents=indents, bold=bold)

    def _row(self, sheet: xlrd.sheet.Sheet, index: int) -> list[str]:
        return [
            Uncomputed("=...")
            if cell.ctype == xlrd.XL_CELL_TEXT
            and not cell.value
            and (index, column) in self._uncomputed
            else self._cell(cell.ctype, cell.value, cell.xf_index)
            for column, cell in enumerate(sheet.row(index))
        ]

    def _cell_of(self, kind: int, value: float | str, style: int) -> str:
        if kind == xlrd.XL_CELL_ERROR:
            return sheets.ERROR_CODES.get(int(value), "#N/A")
        if kind == xlrd.XL_CELL_BOOLEAN:
            return sheets.formatted(bool(value), None)
        key = self._book.xf_list[style].format_key
        stated = self._book.format_map.get(key)
        shown = (stated and stated.format_str) or sheets.BUILT_IN_FORMATS.get(key)
        shown = sheets.BUILT_IN_FORMATS[key] if key in REGIONAL_FORMATS.values() else shown
        return sheets.formatted(value, shown if key else None, bool(self._book.datemode))
