"""OpenDocument spreadsheets.

They are parsed here, since each cell holds the text that is shown, such as 007 or #N/A, and
python-calamine passes on neither that nor the merged cells.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from xml.etree import ElementTree

from rdsa.tables.cells import Uncomputed, cell_of, tidy
from rdsa.tables.formats import sheets
from rdsa.tables.grid import MAX_CELLS, MAX_ROWS, Grid, Preview, Span, too_large
from rdsa.tables.parsing.dates import shown_date
from rdsa.tables.parsing.durations import DAY, seconds_of

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_MOST_COLUMNS = 2**14
_DATE_FORMATS = [
    order.replace(" ", mark) + year.replace(" ", mark)
    for order in ("dd mm", "mm dd", "d m", "m d", "d mmm", "dd mmm")
    for mark in "/.-"
    for year in (" yyyy", " yy", "")
]


class Ods:
    """An OpenDocument spreadsheet. See `sheets.Workbook`."""

    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        xml = archive.read("content.xml")
        if xml.count(b":table-row>") > 2 * MAX_ROWS or xml.count(b"<") > 5 * MAX_CELLS:
            raise too_large(source)
        self.titles: dict[str, bool] = {}
        self._sheets: dict[str, _Sheet] = {}
        sheet, unseen = _Sheet(source), set()
        for _, element in ElementTree.iterparse(archive.open("content.xml")):
            if element.tag == f"{_TABLE}table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                title = element.get(f"{_TABLE}name", "")
                self.titles[title] = element.get(f"{_TABLE}style-name") not in unseen
                self._sheets[title], sheet = sheet, _Sheet(source, sheet.cells)
            elif element.tag == f"{_STYLE}style" and any(
                part.get(f"{_TABLE}display") == "false" for part in element
            ):
                unseen.add(element.get(f"{_STYLE}name"))

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        return self._sheets[title].rows[:40]

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet."""
        sheet = self._sheets[title]
        if sheet.has_hidden_rows:
            sheets.note_hidden_rows(source)
        return Grid(source, sheet.rows, sheet.lines, merged=sheet.merged, sums=sheet.sums)


class _Sheet:
    """A sheet's rows so far. `cells` counts those of the sheets before it too."""

    def __init__(self, source: str, cells: int = 0) -> None:
        self.source, self.cells, self.line, self.has_hidden_rows = source, cells, 1, False
        self.rows: list[list[str]] = []
        self.lines: list[int] = []
        self.merged: list[Span] = []
        self.sums: set[int] = set()

    def add(self, element: ElementTree.Element) -> None:
        row: list[str] = []
        column = 0
        for part in element:
            times = _count(part, "columns-repeated")
            if part.tag == f"{_TABLE}table-cell" and (cell := _cell(part)):
                if column + times > _MOST_COLUMNS:
                    raise too_large(self.source)
                row += [""] * (column - len(row)) + [cell] * times
                down, across = _count(part, "rows-spanned"), _count(part, "columns-spanned")
                if down * across > 1:
                    self.merged.append(
                        Span(self.line, self.line + down - 1, column, column + across - 1)
                    )
                if sheets.adds_up_column(_formula(part), column):
                    self.sums.add(self.line)
            column += times
        times = _count(element, "rows-repeated")
        if row:
            self.cells += times * len(row)
            if len(self.rows) + times > MAX_ROWS or self.cells > 2 * MAX_CELLS:
                raise too_large(self.source)
            self.rows += [list(row) for _ in range(times)]
            self.lines += range(self.line, self.line + times)
            self.has_hidden_rows |= element.get(f"{_TABLE}visibility", "visible") != "visible"
        self.line += times


def _count(element: ElementTree.Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _formula(cell: ElementTree.Element) -> str:
    return cell.get(f"{_TABLE}formula", "").partition("=")[2]


def _cell(cell: ElementTree.Element) -> str:
    text = tidy("\n".join("".join(_pieces(line)) for line in cell.iterfind(f"{_TEXT}p")))
    kind = cell.get(f"{_OFFICE}value-type")
    if _formula(cell) and text.startswith(("#", "Err:")):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "percentage", "currency") and (value := cell.get(f"{_OFFICE}value")):
        is_code = re.fullmatch(r"0\d+(?:-\d+)*", text)
        return cell_of(float(value), re.sub(r"\d", "0", text) if is_code else None)
    if kind == "date":
        return _date_cell(cell.attrib[f"{_OFFICE}date-value"], text)
    if (seconds := seconds_of(cell.get(f"{_OFFICE}time-value", ""))) is not None:
        # The text shows whether the hours go on past 24.
        is_elapsed = seconds >= DAY and (seconds_of(text) or DAY) >= DAY
        return sheets.formatted(seconds / DAY, "[h]:mm:ss" if is_elapsed else "h:mm:ss")
    if kind == "boolean":
        return cell_of(cell.get(f"{_OFFICE}boolean-value") == "true")
    if _formula(cell) and not len(cell) and kind != "string":
        return Uncomputed(f"={_formula(cell)}")
    return text or tidy(cell.get(f"{_OFFICE}string-value", ""))


@lru_cache(maxsize=4096)
def _date_cell(value: str, text: str) -> str:
    """A date's cell, with the number format that gives the text which is shown."""
    moment = datetime.fromisoformat(value)
    day, hours = re.split(r"(?= \d\d?:\d\d)|$", text, maxsplit=1)
    clock = " hh:mm:ss"[: 3 + 3 * hours.count(":")] if hours else ""
    cells = (cell_of(moment, number_format + clock) for number_format in _DATE_FORMATS)
    otherwise = f"yyyy-mm-dd{clock}" if ":" not in text or hours else None
    return next((cell for cell in cells if shown_date(cell) == day), cell_of(moment, otherwise))


def _pieces(element: ElementTree.Element) -> Iterator[str]:
    """A paragraph's text. Runs of spaces, tabs and line breaks are elements of their own."""
    yield element.text or ""
    for part in element:
        if part.tag == f"{_TEXT}s":
            yield " " * min(int(part.get(f"{_TEXT}c", 1)), 1000)
        yield {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(part.tag, "")
        yield from _pieces(part)
        yield part.tail or ""
