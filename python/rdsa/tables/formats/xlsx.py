"""xlsx workbooks, Strict ones included.

python-calamine parses the values. It tells nothing of formats, formulas, errors or hidden rows,
and allots memory for every place up to the farthest cell. So each sheet's XML is first searched for
these, which is many times faster than parsing it, and calamine is given that one sheet alone.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, lru_cache
from html import unescape
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from rdsa.base.notes import notify
from rdsa.tables.cells import Uncomputed, cell_of, row_numbers, tidy
from rdsa.tables.formats import sheets
from rdsa.tables.grid import (
    LONG_ROWS,
    MAX_CELLS,
    MAX_ROWS,
    TOP_ROWS,
    Grid,
    Preview,
    Span,
    too_large,
)

_PREFIX = re.compile(rb"<(\w+:)(?:worksheet|sst)\b")
_ODD_TAG = re.compile(rb'<(?:c|row)(?! r=")[\s>/]|<c r="\w+" (?!s="\d+"[ />]|t="\w+" ?/?>|/)')
_TAG = re.compile(rb"<(c|row)((?:\s[^>]*?)?)(/?)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_ROW = re.compile(rb'<row r="(\d+)"')
_PLACE = re.compile(rb'<c r="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"[^>]</[vt]>")
_HIDDEN = re.compile(rb'<row [^>]*hidden="(?:1|true)"')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)>\s*<f(?: [^>]*?)?(?:/>|>([^<]*)</f>)'
    rb"\s*(?:<v(?: [^>]*)?>([^<]*))?"
)
_PARTS = {
    "_rels/.rels": '<Relationships><Relationship Id="a" Target="xl/workbook.xml" Type="http://'
    'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
    "</Relationships>",
    "xl/workbook.xml": '<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/'
    'relationships"><sheets><sheet name="s" sheetId="1" r:id="s"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": '<Relationships><Relationship Id="s" Target="worksheets/s.xml" '
    'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>'
    "</Relationships>",
}


class _Style(NamedTuple):
    number_format: str | None
    bold: bool
    indent: int


class _Cells(dict[object, str]):
    """The cell for each value. Most values come many times, and are turned into text once."""

    def __missing__(self, value: object) -> str:
        cell = self[value] = tidy(value) if type(value) is str else cell_of(value)
        return cell


class Xlsx:
    """An xlsx workbook. See `sheets.Workbook`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        (path,) = [p for kind, p in related(archive, "").values() if kind == "officeDocument"]
        parts = related(archive, path)
        book = ElementTree.fromstring(self._read(path))
        self.titles, self._paths = {}, {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            key = next(value for name, value in sheet.items() if name.endswith("}id"))
            if key in parts and parts[key][0] == "worksheet":
                self.titles[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
                self._paths[sheet.attrib["name"]] = parts[key][1]
        self._from_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
        # A program that cannot calculate stores 0 for each formula, and asks for this.
        self._stale = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")
        by_kind = dict(parts.values())
        self._strings = self._read(by_kind.get("sharedStrings", "xl/sharedStrings.xml"))
        try:
            self._styles = _styles(self._read(by_kind.get("styles", "xl/styles.xml")) or b"<a/>")
        except (ElementTree.ParseError, ValueError):
            notify("the workbook's styles are damaged, so its dates are read as numbers")
            self._styles = []

    def top(self, title: str) -> list[list[str]]:
        """The first rows of a sheet."""
        return self._cells(_first_rows(self._sheet(title, 1_000_000), 40), title).rows

    def grid(self, title: str, source: str, preview: Preview) -> Grid:
        """All the cells of a sheet. Raises InputError if they are too many."""
        xml = self._sheet(title)
        merged = [
            Span(int(top), int(bottom), _index(left), _index(right))
            for left, top, right, bottom in _MERGED.findall(xml, max(xml.rfind(b"sheetData>"), 0))
        ]
        # Formatting alone can stretch a sheet to a million rows.
        last = max(xml.rfind(end) for end in (b"</v>", b"</is>", b"</f>"))
        xml = _closed(xml, xml.find(b"</row>", last) if last >= 0 else -1)
        rows = xml.count(b"</row>")
        if rows > MAX_ROWS or xml.count(b"</c>") > MAX_CELLS or xml.count(b"<") > 6 * MAX_CELLS:
            raise too_large(source)
        if rows > LONG_ROWS:
            count = sum(map(bool, map(_VALUE.search, xml.split(b"</row>"))))
            preview(self._cells(_first_rows(xml, TOP_ROWS), source), count)
        if b'hidden="' in xml and _HIDDEN.search(xml):
            sheets.note_hidden_rows(source)
        return self._cells(xml, source, merged)

    def _read(self, path: str, size: int = -1) -> bytes:
        """A part's XML in UTF-8 and without a prefix on its tags. A missing part is empty."""
        names = {name.lower(): name for name in self._archive.namelist()}
        if path.lower() not in names:
            return b""
        with self._archive.open(names[path.lower()]) as part:
            xml = part.read(size)
        if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
            xml = re.sub(r"^<\?xml[^>]*>", "", xml.decode("utf-16", "replace")).encode()
        if prefix := _PREFIX.search(xml, 0, 2000):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        return xml

    def _sheet(self, title: str, size: int = -1) -> bytes:
        xml = self._read(self._paths[title], size)
        if not xml:
            raise ValueError("a sheet is missing")
        return xml

    def _cells(self, xml: bytes, source: str, merged: list[Span] | None = None) -> Grid:
        xml = _regular(xml) if _ODD_TAG.search(xml) else xml
        values = dict(self._values(xml, source))
        cell = lru_cache(maxsize=None, typed=True)(sheets.formatted)
        # To a dictionary, TRUE is the same as 1.
        plain = lru_cache(None, typed=True)(cell_of) if b't="b"' in xml else _Cells().__getitem__
        rows = {line: list(map(plain, row)) for line, row in values.items()}
        shown = [n for n, style in enumerate(self._styles) if style.number_format]
        for line, column, style in self._styled(xml, shown):
            if column < len(row := values.get(line, ())) and not isinstance(row[column], str):
                rows[line][column] = cell(row[column], style.number_format, self._from_1904)
        bold: set[int] = set()
        indents: dict[int, int] = {}
        marked = [n for n, style in enumerate(self._styles) if style.bold or style.indent]
        for line, column, style in self._styled(xml, marked):
            if any(first := rows.get(line, [])[: column + 1]) and not any(first[:column]):
                bold |= {line} if style.bold else set()
                indents |= {line: style.indent} if style.indent else {}
        sums = self._mark_formulas(xml, rows, source) if b"<f" in xml else set()
        cells, lines = sheets.packed(((line, rows[line]) for line in sorted(rows)), source)
        return Grid(
            source, cells, lines, merged=merged or (), indents=indents, bold=bold, sums=sums
        )

    def _styled(self, xml: bytes, numbers: list[int]) -> Iterator[tuple[int, int, _Style]]:
        """The row number, the column and the style of each cell that has one of these styles."""
        if not numbers:
            return
        wanted = {b"%d" % number: self._styles[number] for number in numbers}
        among = b"|".join(wanted) if len(wanted) < 50 else rb"\d+"
        for letters, line, style in re.findall(rb'<c r="([A-Z]+)(\d+)" s="(%b)"' % among, xml):
            if style in wanted:
                yield int(line), _index(letters), wanted[style]

    def _values(self, xml: bytes, source: str) -> Iterator[tuple[int, list[object]]]:
        """Each row's number and values. An error is its text, and a date is still a number."""
        xml = xml.replace(b' t="e"', b' t="str"')
        height = max(map(int, _ROW.findall(xml)), default=0)
        width = max(map(_index, set(re.findall(rb'<c r="([A-Z]{2,})', xml))), default=25) + 1
        misplaced = re.search(rb'<c r="[A-Z]+\d{%d}' % (len(str(height)) + 1), xml)
        if height * width <= MAX_CELLS and not misplaced:
            yield from enumerate(self._parsed(xml), 1)
            return
        # Close up the empty rows and columns, so that a stray cell far away costs no memory.
        xml = re.sub(rb"<c [^>]*/>", b"", xml)
        places = _PLACE.findall(xml)
        lines = sorted({int(line) for _, line in places})
        columns = sorted({_index(letters) for letters, _ in places})
        if len(lines) * len(columns) > 2 * MAX_CELLS or max(columns, default=0) >= 2**14:
            raise too_large(source)
        new_line = {line: b"%d" % rank for rank, line in enumerate(lines, 1)}
        new_column = {column: sheets.column_letters(n).encode() for n, column in enumerate(columns)}
        xml = _PLACE.sub(
            lambda old: b'<c r="%b%b"' % (new_column[_index(old[1])], new_line[int(old[2])]), xml
        )
        spread = 0
        for line, close in zip(lines, self._parsed(xml), strict=False):
            held = [(column, v) for column, v in zip(columns, close, strict=False) if v != ""]
            row: list[object] = [""] * (held[-1][0] + 1 if held else 0)
            for column, value in held:
                row[column] = value
            if (spread := spread + len(row)) > 2 * MAX_CELLS:
                raise too_large(source)
            yield line, row

    def _parsed(self, xml: bytes) -> list[list[object]]:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, part in _PARTS.items():
                archive.writestr(name, part)
            # A stated size is often wrong, and memory would be set aside for it.
            archive.writestr(
                "xl/worksheets/s.xml", re.sub(rb"<dimension[^>]*/>", b"", xml, count=1)
            )
            if self._strings:
                strings = re.sub(rb'uniqueCount="\d+"', b"", self._strings, count=1)
                archive.writestr("xl/sharedStrings.xml", strings)
        buffer.seek(0)
        sheet = CalamineWorkbook.from_filelike(buffer).get_sheet_by_index(0)
        return sheet.to_python(skip_empty_area=False)  # type: ignore[return-value]

    def _mark_formulas(self, xml: bytes, rows: dict[int, list[str]], source: str) -> set[int]:
        """Put in the formulas that have no result. Return the rows that add up a column."""
        formulas = _FORMULA.findall(xml)
        sums = {
            int(line)
            for letters, line, _, formula, _ in formulas
            if formula[:2].upper() == b"SU"
            and sheets.adds_up_column(formula.decode(), _index(letters))
        }
        # One result other than 0 shows that the results were supplied.
        unsupplied = self._stale and all(found[4] in (b"", b"0") for found in formulas)
        missing, zeros = [], []
        for letters, line, attributes, formula, result in formulas:
            if (not result and b't="' not in attributes.replace(b't="n"', b"")) or (
                result == b"0" and unsupplied
            ):
                row, column = rows.setdefault(int(line), []), _index(letters)
                row += [""] * (column + 1 - len(row))
                row[column] = Uncomputed(f"={unescape(formula.decode()) or '...'}")
                missing.append(int(line))
            elif result == b"0" and self._stale:
                zeros.append(int(line))
        if missing := [line for line in missing if line not in sums]:
            notify(
                f"{source}, {row_numbers(missing)}: formulas have no stored result. To store "
                "them, open the workbook in a spreadsheet, recalculate it and save it"
            )
        if zeros:
            notify(
                f"{source}, {row_numbers(zeros)}: formulas count as their stored 0, although the "
                "workbook asks to be recalculated"
            )
        return sums


def related(archive: zipfile.ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that a part refers to, by the reference's identifier."""
    folder, name = posixpath.split(path)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))
            ).lstrip("/"),
        )
        for link in links
    }


@cache
def _index(letters: bytes) -> int:
    return sheets.column_index(letters.decode())


def _is_set(element: ElementTree.Element | None, attribute: str, default: str = "0") -> bool:
    return element is not None and element.get(attribute, default) in ("1", "true")


def _styles(xml: bytes) -> list[_Style]:
    root = ElementTree.fromstring(xml)
    formats = sheets.BUILT_IN_FORMATS | {
        int(entry.get("numFmtId", 0)): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    bold = {str(number) for number, font in fonts if _is_set(font.find("{*}b"), "val", "1")}
    styles = []
    for entry in root.iterfind("{*}cellXfs/{*}xf"):
        shown = formats.get(int(entry.get("numFmtId") or 0), "General")
        indent = sum(int(part.get("indent") or 0) for part in entry.iterfind("{*}alignment"))
        plain = shown.lower() in ("general", "@")
        styles.append(_Style(None if plain else shown, entry.get("fontId") in bold, indent))
    return styles


def _first_rows(xml: bytes, count: int) -> bytes:
    end = -1
    for _ in range(count):
        if (further := xml.find(b"</row>", end + 1)) < 0:
            break
        end = further
    return _closed(xml, end)


def _closed(xml: bytes, last_row_end: int) -> bytes:
    """A sheet that ends with the row whose closing tag is at this place, or has none at -1."""
    if last_row_end < 0:
        return b"<worksheet><sheetData></sheetData></worksheet>"
    return xml[:last_row_end] + b"</row></sheetData></worksheet>"


def _regular(xml: bytes) -> bytes:
    """A sheet in which each row and cell states its place, and then its style and its type."""
    line, column = 0, -1

    def rewritten(tag: re.Match[bytes]) -> bytes:
        nonlocal line, column
        given = dict(_ATTRIBUTE.findall(tag[2]))
        if tag[1] == b"row":
            line, column = int(given.get(b"r", line + 1)), -1
            return b'<row r="%d"%b>' % (line, tag[3])
        column = _index(given[b"r"].rstrip(b"0123456789")) if b"r" in given else column + 1
        rest = b"".join(b' %b="%b"' % (name, given[name]) for name in (b"s", b"t") if name in given)
        return b'<c r="%b%d"%b%b>' % (sheets.column_letters(column).encode(), line, rest, tag[3])

    return _TAG.sub(rewritten, xml)
