"""Sheets that keep users' text as text, and that print in type large enough to read."""

from __future__ import annotations

import datetime
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter
from rich.cells import cell_len

from rdsa.base.errors import InputError
from rdsa.tables.cells import Typed, format_codes, quoted
from rdsa.tables.parsing.dates import REGIONAL_FORMATS, shown_date

HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#24303c"}

_LONGEST_TEXT = 32_767
_MOMENTS: dict[type, str] = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "yyyy-mm-dd",
    datetime.timedelta: "[h]:mm:ss",
}
_MARGIN_INCHES = 0.4
# The characters that fit between the margins of A4 and of Letter, at full size.
_PORTRAIT, _LANDSCAPE = 96, 130
# A sheet is shrunk no further than to this percentage. What is left over goes on further pages.
_LEAST_SCALE = 80
_WIDEST_COLUMN, _NARROW_COLUMN, _MANY_COLUMNS = 60, 5, 5


class Workbook:
    """A workbook in which text is always written as text, never as a formula, link or number."""

    def __init__(self, buffer: io.BytesIO) -> None:
        self.book = xlsxwriter.Workbook(buffer, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def sheet(self, name: str, widths: Sequence[int]) -> Any:
        """Add a sheet with columns of these widths, and set it up for printing."""
        sheet = self.book.add_worksheet(name)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.set_margins(_MARGIN_INCHES, _MARGIN_INCHES)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        if not _fits(widths, _PORTRAIT):
            sheet.set_landscape()
        if _fits(widths, _LANDSCAPE):
            sheet.fit_to_pages(1, 0)
        else:
            sheet.set_print_scale(_LEAST_SCALE)
            sheet.repeat_columns(0)
            sheet.print_across()
        return sheet

    def listing(self, name: str, header: Sequence[str], columns: Iterable[Sequence[object]]) -> Any:
        """Add a sheet whose header stays in view, on screen and on every printed page."""
        columns = list(columns)
        needed = [max(map(_width, cells[:2000])) + 2 for cells in columns]
        # A heading shares its cell with the filter's button.
        widths = [max(n, cell_len(title) + 4) for n, title in zip(needed, header, strict=True)]
        # Where room is short, the headings of many narrow columns stand upright.
        is_wide = not _fits(widths, _LANDSCAPE)
        upright = {c for c, n in enumerate(needed) if c and is_wide and n <= _NARROW_COLUMN}
        upright = upright if len(upright) >= _MANY_COLUMNS else set()
        widths = [needed[c] + 1 if c in upright else width for c, width in enumerate(widths)]
        sheet = self.sheet(name, [min(width, _WIDEST_COLUMN) for width in widths])
        for column, title in enumerate(header):
            turned = {"rotation": 90, "valign": "top"} if column in upright else {}
            self.put(sheet, 0, column, title, HEADER | turned)
        if upright:
            sheet.set_row(0, min(22 + 7 * max(cell_len(header[c]) for c in upright), 160))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(columns[0]), len(header) - 1)
        return sheet

    def put(self, sheet: Any, row: int, column: int, cell: object, style: dict[str, Any]) -> None:
        """Write a cell.

        Raises:
            InputError: Its text is too long for a workbook.
        """
        if isinstance(cell, Typed) and _is_storable(cell.value):
            shown = cell.number_format or _MOMENTS.get(type(cell.value))
            shown = shown or ("hh:mm:ss" if isinstance(cell.value, datetime.time) else "General")
            cell, style = cell.value, {**style, "num_format": REGIONAL_FORMATS.get(shown, shown)}
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"align": "left", **style})
        if isinstance(cell, float) and not math.isfinite(cell):
            cell = "infinite"
        if not isinstance(cell, str) or not cell:
            sheet.write(row, column, cell, self._formats[key])
        elif len(cell) > _LONGEST_TEXT:
            raise InputError(f"{quoted(cell)} is too long for a cell of a workbook. Write CSV")
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup, unless it comes in pieces.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], self._formats[key])
        else:
            sheet.write_string(row, column, cell, self._formats[key])


def _width(cell: object) -> int:
    """The room that a cell needs. A date that has too little is shown as ####."""
    if not isinstance(cell, Typed) or not (day := shown_date(cell)):
        return cell_len(str(cell))
    return max(cell_len(day), 10) + len(" 12:00:00") * (
        "h" in format_codes(cell.number_format or "")
    )


def _fits(widths: Sequence[int], page: int) -> bool:
    return sum(width + 1 for width in widths) * _LEAST_SCALE <= page * 100


def _is_storable(value: object) -> bool:
    """Whether a workbook can hold the value without changing it."""
    if isinstance(value, datetime.date | datetime.time):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", 2000) > 1900
    if isinstance(value, datetime.timedelta):
        return value.days >= 0
    return isinstance(value, int | float) and abs(value) < 1e15
