"""What ERP systems save under the name .xls: HTML, MHTML, and the XML of Excel 2003."""

from __future__ import annotations

import codecs
import email
import re
from contextlib import suppress
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

from rdsa.base.errors import InputError
from rdsa.tables.cells import Uncomputed, cell_of, tidy
from rdsa.tables.formats import sheets
from rdsa.tables.formats.decoding import decode
from rdsa.tables.grid import MAX_CELLS, MAX_ROWS, Grid, Preview, Span, too_large

_CHARSET = re.compile(rb"""<meta[^>]*charset=["']?([\w-]+)""", re.I)
_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
# Browsers read these as the larger code pages that Windows made of them.
_READ_AS = {"iso8859-1": "cp1252", "iso8859-9": "cp1254", "euc_kr": "cp949", "big5": "cp950"}
_READ_AS |= {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
_MOST_COLUMNS = 2**14
_NAMED_FORMATS = {"Short Date": "mm-dd-yy", "General Date": "m/d/yy h:mm"}


def read_grid(data: bytes, source: str, encoding: str | None) -> Grid:
    """The rows of a web page's tables, one table under another.

    Raises:
        InputError: The page has no table, is too large, or its encoding is in doubt.
    """
    stated = None
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        data, stated = _page_of_archive(data, source)
    if not stated and (meta := _CHARSET.search(data, 0, 4000)):
        stated = meta[1].decode()
    with suppress(LookupError, UnicodeError):
        if stated and not encoding and "16" not in stated:
            stated = codecs.lookup(stated).name
            stated = _READ_AS.get(stated, stated)
            data.decode(stated)
            encoding = stated
    text = decode(data, source, encoding)
    lower = text.lower()
    if lower.count("<tr") > MAX_ROWS or lower.count("<") > 4 * MAX_CELLS:
        raise too_large(source)
    parser = _Tables(source)
    parser.feed(text)
    parser.close()
    rows, lines = sheets.packed(parser.rows.items(), source)
    if not rows:
        raise InputError(f"{source} is a web page without a table. Save the table as xlsx or CSV")
    return Grid(source, rows, lines, merged=parser.merged)


def _page_of_archive(data: bytes, source: str) -> tuple[bytes, str | None]:
    """The page with the table in an MHTML file, and the encoding that the file states for it."""
    pages = []
    for part in email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n")).walk():
        page = part.get_payload(decode=True)
        # The frame round a workbook's sheets draws their tabs as a table.
        is_sheet = isinstance(page, bytes) and b"<frameset" not in page and b"<td" in page.lower()
        if (
            isinstance(page, bytes)
            and is_sheet
            and "tabstrip" not in part.get("Content-Location", "")
        ):
            pages.append((page, part.get_content_charset()))
    if len(pages) != 1:
        raise InputError(
            f"{source} is an MHTML file with {len(pages)} pages of tables, and one is needed. "
            "Save the table as xlsx or CSV"
        )
    return pages[0]


class _Tables(HTMLParser):
    """Collects the cells of a page. Closing tags may be missing, and tables may hold tables."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source, self.line, self.column, self.size = source, 0, 0, 0
        self.rows: dict[int, list[str]] = {}
        self.merged: list[Span] = []
        self.covered_to: dict[int, int] = {}
        self.pieces: list[str] | None = None
        self.number: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th", "script", "style"):
            self._end_cell()
        if tag == "table":
            self.line, self.covered_to = self.line + bool(self.line), {}
        elif tag == "tr":
            self.line, self.column = self.line + 1, 0
        elif tag in ("td", "th"):
            self._begin_cell(dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self.pieces is not None:
            self.pieces.append(data)

    def close(self) -> None:
        super().close()
        self._end_cell()

    def _begin_cell(self, attributes: dict[str, str | None]) -> None:
        while self.covered_to.get(self.column, -1) >= self.line:
            self.column += 1
        spans = (attributes.get(name) or "" for name in ("rowspan", "colspan"))
        down, across = (max(int(span[:4]), 1) if span.isdecimal() else 1 for span in spans)
        row = self.rows.setdefault(self.line, [])
        self.size += self.column + across - len(row)
        if self.size > 2 * MAX_CELLS:
            raise too_large(self.source)
        row += [""] * (self.column + 1 - len(row))
        if down * across > 1:
            span = Span(self.line, self.line + down - 1, self.column, self.column + across - 1)
            self.merged.append(span)
            self.covered_to |= dict.fromkeys(range(span.left, span.right + 1), span.bottom)
        self.column += across
        self.pieces, self.number = [], attributes.get("x:num")

    def _end_cell(self) -> None:
        if self.pieces is not None:
            cell = tidy(" ".join("".join(self.pieces).split()))
            # Excel gives the value of a number beside the way that it is shown.
            with suppress(ValueError):
                if self.number and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell):
                    cell = cell_of(float(self.number))
            self.rows[self.line][-1], self.pieces = cell, None


class Xml2003:
    """A workbook in the XML of Excel 2003. See `sheets.Workbook`."""

    def __init__(self, data: bytes, source: str) -> None:
        if data.count(b"<") > MAX_CELLS:
            raise too_large(source)
        root = ElementTree.fromstring(data.lstrip())
        self._sheets = {_get(sheet, "Name"): sheet for sheet in root.iterfind("{*}Worksheet")}
        self.titles = {
            title: sheet.find(".//{*}Visible") is None for title, sheet in self._sheets.items()
        }
        self._formats = {
            _get(style, "ID"): _get(shown, "Format")
            for style in root.iterfind("{*}Styles/{*}Style")
            for shown in style.iterfind("{*}NumberFormat")
        }

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        return self._cells(title, title).rows[:40]

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet. Raises InputError if they are too many."""
        if any(_get(row, "Hidden") == "1" for row in self._sheets[title].iterfind(".//{*}Row")):
            sheets.note_hidden_rows(source)
        return self._cells(title, source)

    def _cells(self, title: str, source: str) -> Grid:
        numbered, merged, line, size = [], [], 0, 0
        for element in self._sheets[title].iterfind("{*}Table/{*}Row"):
            line = max(int(_get(element, "Index") or 0), line + 1)
            row: list[str] = []
            for cell in element.iterfind("{*}Cell"):
                column = max(int(_get(cell, "Index") or 0) - 1, len(row))
                down, across = (int(_get(cell, f"Merge{way}") or 0) for way in ("Down", "Across"))
                size += column + across + 1 - len(row)
                if column + across > _MOST_COLUMNS or size > 2 * MAX_CELLS:
                    raise too_large(source)
                row += [""] * (column - len(row)) + [self._cell(cell)] + [""] * across
                if down or across:
                    merged.append(Span(line, line + down, column, column + across))
            numbered.append((line, row))
        return Grid(source, *sheets.packed(numbered, source), merged=merged)

    def _cell(self, cell: ElementTree.Element) -> str:
        if (data := cell.find("{*}Data")) is None:
            return Uncomputed(formula) if (formula := _get(cell, "Formula")) else ""
        text, kind = tidy("".join(data.itertext())), _get(data, "Type")
        shown = self._formats.get(_get(cell, "StyleID"), "")
        shown = _NAMED_FORMATS.get(shown, shown if re.search("0|yy|:", shown) else "")
        with suppress(ValueError):
            if kind == "Number":
                return cell_of(float(text), shown if "0" in shown else None)
            if kind == "DateTime":
                moment = datetime.fromisoformat(text)
                return cell_of(moment.time() if moment.year < 1900 else moment, shown or None)
        return cell_of(text == "1") if kind == "Boolean" else text


def _get(element: ElementTree.Element, name: str) -> str:
    return element.get(f"{_SPREADSHEET}{name}") or element.get(name, "")
