"""Opening a workbook of any kind, and choosing its sheet."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from functools import cache

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes, notify
from rdsa.tables.cells import Typed, filled, listed, loose, quoted
from rdsa.tables.formats.sheets import Workbook
from rdsa.tables.grid import MAX_CELLS, MAX_UNPACKED_BYTES, Grid, Preview, too_large
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.words import header_key

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_grid(
    data: bytes,
    source: str,
    sheet: str | None,
    usual: Collection[str],
    known: Collection[str],
    preview: Preview,
) -> Grid:
    """Read the cells of one sheet.

    Args:
        data: The file.
        source: Its name.
        sheet: The sheet's name or number. Without it, the only one that could be meant is read.
        usual: The loose names that such a sheet often has.
        known: The loose names of its likely headers.
        preview: Is shown the top of a very long sheet.

    Returns:
        The cells.

    Raises:
        InputError: The workbook is damaged or too large, or the sheet is in doubt.
    """
    try:
        book = _open(data, source)
        title = _named(book, source, sheet) if sheet else _likely(book, source, usual, known)
        place = f"{source}, sheet {quoted(title)}" if len(book.titles) > 1 else source
        return replace(book.grid(title, place, preview), sheet=title, sheets=tuple(book.titles))
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    # A damaged workbook fails in zip, XML or a parser in any way, and Rust's panic is no Exception.
    except BaseException as error:
        kind = "an xlsx workbook" if data.startswith(ZIP) else "an old .xls workbook"
        raise InputError(
            f"{source} cannot be read as {kind} ({str(error)[:100] or 'it is damaged'}). "
            "Save it again as xlsx or CSV"
        ) from error


def _open(data: bytes, source: str) -> Workbook:
    # Each parser is imported only when it is needed, which keeps a command's start quick.
    if data.startswith(OLE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{source} has a password. Save a copy without one")
        from rdsa.tables.formats.xls import Xls

        return Xls(data)
    if not data.startswith(ZIP):
        from rdsa.tables.formats.markup import Xml2003

        return Xml2003(data, source)
    archive = zipfile.ZipFile(io.BytesIO(data))
    for entry in archive.infolist():  # Some Windows programs put backslashes in the paths.
        entry.filename = entry.filename.replace("\\", "/")
        archive.NameToInfo[entry.filename] = entry
    _check_size(archive, source)
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        from rdsa.tables.formats.xlsb import Xlsb

        return Xlsb(archive, data)
    if "content.xml" in names and b"spreadsheet" in archive.read("mimetype"):
        from rdsa.tables.formats.ods import Ods

        return Ods(archive, source)
    if not any(name.startswith("xl/") for name in names):
        raise InputError(f"{source} is not a workbook. Save the table as xlsx or CSV")
    from rdsa.tables.formats.xlsx import Xlsx

    return Xlsx(archive)


def _check_size(archive: zipfile.ZipFile, source: str) -> None:
    # zipfile unpacks no more than an entry declares, so the declared sizes can be trusted.
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source} is too large: it unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:.0f} MB. Save just the sheet to be planned"
        )
    # Counting tags is some hundred times faster than parsing them. Sheets are counted when read.
    for entry in archive.infolist():
        is_sheet = "worksheets/" in entry.filename or entry.filename == "content.xml"
        is_xml = entry.filename.endswith((".xml", ".rels")) and entry.file_size > MAX_CELLS
        if is_xml and not is_sheet and archive.read(entry).count(b"<") > MAX_CELLS:
            raise too_large(source)


def _named(book: Workbook, source: str, wanted: str) -> str:
    titles = list(book.titles)
    for same in (str, loose):
        for title in titles:
            if same(title) == same(wanted):
                return title
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(
        f"{source} has no sheet {quoted(wanted)}. Its sheets are {listed(titles)}",
        keyword="sheet",
        choices=[(title, title) for title in titles],
    )


def _likely(book: Workbook, source: str, usual: Collection[str], known: Collection[str]) -> str:
    if not book.titles:
        raise InputError(f"{source} has no sheet of cells")
    if len(book.titles) == 1:
        return next(iter(book.titles))
    with collected_notes(quiet=True):
        tops = {title: book.top(title) for title, visible in book.titles.items() if visible}
    used = [title for title, rows in tops.items() if rows] or list(book.titles)[:1]
    named = [title for title in used if loose(title) in usual]
    if len(used) == 1 or len(named) == 1:
        return (named or used)[0]
    tables = [title for title in used if any(filled(row) > 1 for row in tops[title])]
    headed = [
        title
        for title in used
        if any(header_key(cell) in known for row in tops[title] for cell in row)
    ]
    if len(likely := headed or tables) == 1:
        notify(f"{source}: read the sheet {quoted(likely[0])}")
        return likely[0]
    raise InputError(
        f"{source} has several sheets: {listed(used)}. "
        f"Name one with `sheet=NAME`, or in any option as {quoted(f'{source}#{used[0]}')}",
        choices=[(title, title) for title in used],
    )


def workbook_of(grid: Grid) -> bytes:
    """An xlsx workbook that holds one sheet's cells, and nothing else of the file."""
    import xlsxwriter

    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # The same cells give the same bytes.
    sheet = book.add_worksheet(re.sub(r"[][:*?/\\']", " ", grid.sheet or "")[:31] or None)
    style = cache(lambda shown: book.add_format({"num_format": shown}))
    for line, row in zip(grid.lines, grid.rows, strict=True):
        for column, cell in enumerate(row):
            if isinstance(cell, Typed) and (cell.number_format or is_number(cell)):
                sheet.write(line - 1, column, cell.value, style(cell.number_format or "General"))
            elif cell:
                sheet.write_string(line - 1, column, cell)
    book.close()
    return buffer.getvalue()
