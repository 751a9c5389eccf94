"""Binary xlsb workbooks.

python-calamine parses the values. As with xlsx, a sheet's records are first searched for what it
does not tell: the size, formats, errors, merged cells and hidden rows.
"""

from __future__ import annotations

import io
import struct
import zipfile
from collections.abc import Iterator
from functools import lru_cache

from python_calamine import CalamineWorkbook

from rdsa.tables.formats import sheets
from rdsa.tables.formats.xlsx import related
from rdsa.tables.grid import MAX_CELLS, MAX_ROWS, Grid, Preview, Span, too_large

# The numbers of the records, from [MS-XLSB].
_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_VALUES, _ERRORS = range(2, 12), (3, 11)
_HIDDEN_BIT = 0x10


class Xlsb:
    """An xlsb workbook. See `sheets.Workbook`."""

    def __init__(self, archive: zipfile.ZipFile, data: bytes) -> None:
        self._archive = archive
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        parts = related(archive, "xl/workbook.bin")
        self.titles, self._paths = {}, {}
        for kind, record in _records(archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                key, end = _text(record, 8)
                if key in parts and parts[key][0] == "worksheet":
                    title = _text(record, end)[0]
                    self.titles[title], self._paths[title] = not record[0], parts[key][1]
        has_styles = "xl/styles.bin" in archive.namelist()
        self._formats = _formats(archive.read("xl/styles.bin")) if has_styles else {}

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        return self._cells(title, title)[0].rows[:40]

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet. Raises InputError if they are too many."""
        grid, hidden = self._cells(title, source)
        if hidden.intersection(grid.lines):
            sheets.note_hidden_rows(source)
        return grid

    def _cells(self, title: str, source: str) -> tuple[Grid, set[int]]:
        """A sheet's cells, and the numbers of its hidden rows."""
        row = height = width = 0
        hidden, merged, errors, shown, used = set(), [], {}, {}, set()
        for kind, record in _records(self._archive.read(self._paths[title])):
            if kind in _VALUES:
                column, style = struct.unpack_from("<II", record)
                height, width = max(height, row + 1), max(width, column + 1)
                used.add(row)
                if len(used) > MAX_ROWS or height * width > 2 * MAX_CELLS:
                    raise too_large(source)
                if kind in _ERRORS:
                    errors[row, column] = sheets.ERROR_CODES.get(record[8], "#N/A")
                elif number_format := self._formats.get(style & 0xFFFFFF):
                    shown[row, column] = number_format
            elif kind == _ROW:
                (row,) = struct.unpack_from("<I", record)
                hidden |= {row + 1} if record[11] & _HIDDEN_BIT else set()
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", record)
                merged.append(Span(top + 1, bottom + 1, left, right))
        values = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        cell = lru_cache(maxsize=None, typed=True)(sheets.formatted)
        cells = {
            row + 1: [cell(value, shown.get((row, column))) for column, value in enumerate(held)]
            for row, held in enumerate(values)
        }
        for (row, column), error in errors.items():
            held_cells = cells.setdefault(row + 1, [])
            held_cells += [""] * (column + 1 - len(held_cells))
            held_cells[column] = error
        return Grid(source, *sheets.packed(sorted(cells.items()), source), merged=merged), hidden


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and content. Its number and length come in groups of seven bits."""
    at = 0
    while at < len(data):
        head = []
        for _ in range(2):
            value = shift = 0
            while data[at] & 0x80 and shift < 21:
                value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
            head.append(value | data[at] << shift)
            at += 1
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _text(record: bytes, at: int) -> tuple[str, int]:
    """The text at a place in a record, and the place after it."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", record, at)[0], 0)  # -1 is no text.
    return record[at + 4 : end].decode("utf-16-le"), end


def _formats(data: bytes) -> dict[int, str | None]:
    """The number format of each style of cell."""
    formats = dict(sheets.BUILT_IN_FORMATS)
    styles: list[str | None] = []
    for kind, record in _records(data):
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", record)[0]] = _text(record, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # Those before this record are named styles, which no cell refers to.
        elif kind == _STYLE:
            styles.append(formats.get(struct.unpack_from("<H", record, 2)[0]))
    return dict(enumerate(styles))
