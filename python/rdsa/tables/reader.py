"""The one way in for tables: a path, standard input or a frame becomes a Table."""

from __future__ import annotations

import gc
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.base.system import why_refused
from rdsa.tables.cells import cell_of, loose, quoted
from rdsa.tables.formats import delimited, ruled
from rdsa.tables.formats.decoding import decode
from rdsa.tables.grid import (
    LONG_ROWS,
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    TOP_ROWS,
    Grid,
    Preview,
    spread_merged,
    too_large,
)
from rdsa.tables.layout.finding import find_table, table_of_frame
from rdsa.tables.table import Table
from rdsa.tables.words import KNOWN

# A path, "-" for standard input, a Loaded, or a polars or pandas frame (not imported here).
Source: TypeAlias = Any

_FOREIGN = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
}
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_WEB_PAGE = re.compile(
    rb"mime-version:|(?=<)(?:.*?>)??\s*<(?:!doctype html|html|head|body|table|meta)\b", re.DOTALL
)


@dataclass(frozen=True)
class Loaded:
    """A file's bytes, as from an upload or from standard input. No path is opened to read it.

    Attributes:
        name: What messages call the file.
        data: Its content.
        sheet: The sheet to read, if it is a workbook.
    """

    name: str
    data: bytes = field(repr=False)
    sheet: str | None = None


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = True,
    known: Iterable[str] = (),
    usual_sheets: Iterable[str] = (),
    screen: Callable[[Table, int], None] | None = None,
) -> Table:
    """Read a table as people save it, with its cells as typed.

    What is left out, such as a title or a totals row, is reported as a Notice.

    Args:
        source: A path ("book.xlsx#Sheet" names a sheet), "-" for standard input, a Loaded, or a
            polars or pandas frame.
        sheet: The sheet of a workbook.
        encoding: The encoding of text without a byte-order mark.
        decimal: The decimal mark, "." or ",".
        header: Whether there is a header. With None, the cells decide.
        known: Names that the header is likely to have. They tell it from a title.
        usual_sheets: Names of the sheet to take from a workbook with several.
        screen: Is given the top of a very long table and its number of rows, so that it can
            raise InputError before the rest is read.

    Returns:
        The table.

    Raises:
        InputError: The table is unreadable, ambiguous or too large.
    """
    known = list(known)

    def preview(top: Grid, rows: int) -> None:
        if screen and rows > LONG_ROWS:
            with collected_notes(quiet=True):
                table = None
                with suppress(InputError):  # The whole table gives the better message.
                    table = table_in(top, decimal=decimal, header=header, known=known)
                if table:
                    screen(table, rows)

    with collected_notes() as notes, _room_for(source):
        grid = read_grid(
            source,
            sheet=sheet,
            encoding=encoding,
            known=known,
            usual_sheets=usual_sheets,
            preview=preview,
        )
        table = table_in(grid, decimal=decimal, header=header, known=known)
    return table.noting(notes)


@contextmanager
def _room_for(source: Source) -> Iterator[None]:
    """Pause the collector, since a table has no cycles, and say so if memory runs out."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # They hold what has been read so far.
        name = (
            source if isinstance(source, str | os.PathLike) else getattr(source, "name", "a table")
        )
        raise InputError(
            f"there is not enough memory to read {name}. Close other programs, or save just the "
            "rows and columns to be planned"
        ) from None
    finally:
        if was_on:
            gc.enable()


def table_in(
    grid: Grid,
    *,
    decimal: str | None = None,
    header: bool | None = True,
    known: Iterable[str] = (),
    header_line: int | None = None,
) -> Table:
    """Find the table among a file's cells.

    Args:
        grid: The cells.
        decimal: As for `read_table`.
        header: As for `read_table`.
        known: As for `read_table`.
        header_line: The header's row number, if the caller knows it.

    Returns:
        The table.

    Raises:
        InputError: There is no table, or its header is in doubt.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'`decimal` must be "." or ",", not {quoted(decimal)}')
    if grid.lines[:1] == [0]:  # Only a frame has a row 0: its columns' names.
        return replace(table_of_frame(grid), decimal=decimal)
    return replace(find_table(grid, set(map(loose, known)), header, header_line), decimal=decimal)


def read_grid(
    source: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    known: Iterable[str] = KNOWN,
    usual_sheets: Iterable[str] = (),
    preview: Preview = lambda top, rows: None,
) -> Grid:
    """Read all the cells of a file or a sheet. The content decides the format, not the name.

    Args:
        source: As for `read_table`.
        sheet: As for `read_table`.
        encoding: As for `read_table`.
        known: Names that the header is likely to have. They show the delimiter and the sheet.
        usual_sheets: As for `read_table`.
        preview: Is given the top of a very long table and its number of rows.

    Returns:
        The rows that are not empty, with their numbers.

    Raises:
        InputError: The file is unreadable or too large, or its sheet or encoding is in doubt.
    """
    if not isinstance(source, str | os.PathLike | Loaded):
        return _frame_grid(source, preview)
    file, keys = load(source), set(map(loose, known))
    data, name, sheet = file.data, file.name, file.sheet or sheet
    for signature, kind in _FOREIGN.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}. Save the table as plain xlsx or CSV")
    opening = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").lower()
    is_xml = opening.startswith(b"<") and re.search(rb"<(?:ss:)?workbook\s[^>]*office", opening)
    if is_xml or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from rdsa.tables.formats import workbook

        grid = workbook.read_grid(data, name, sheet, set(map(loose, usual_sheets)), keys, preview)
    elif sheet is not None:
        raise InputError(
            f"{name} is not a workbook, so it has no sheet {quoted(sheet)}", keyword="sheet"
        )
    elif _WEB_PAGE.match(opening):
        from rdsa.tables.formats import markup

        grid = markup.read_grid(data, name, encoding)
    elif opening.startswith(b"<?xml"):
        raise InputError(f"{name} is XML that holds no workbook. Save the table as xlsx or CSV")
    else:
        text = decode(data, name, encoding)
        grid = ruled.read_grid(text, name) or delimited.read_grid(text, name, keys, preview)
    spread_merged(grid)
    return replace(grid, file=name)


def split_sheet(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The path and the sheet in "book.xlsx#Sheet". A file of that very name comes first."""
    text = os.fspath(source)
    for suffix in (f"{suffix}#" for suffix in (*WORKBOOK_SUFFIXES, ".json")):
        cut = text.lower().find(suffix) + len(suffix)
        if cut >= len(suffix) and not os.path.exists(text):
            return Path(text[: cut - 1]), text[cut:]
    return Path(text), None


def load(source: str | os.PathLike[str] | Loaded) -> Loaded:
    """A file's bytes. Raises InputError if it cannot be read or is too large."""
    if isinstance(source, Loaded):
        return _within_limit(source)
    path, sheet = split_sheet(source)
    piped = os.fspath(source) == "-"
    name = "standard input" if piped else str(path)
    try:
        if piped:
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {name}") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {why_refused(error, path)}") from None
    return _within_limit(Loaded(name, data, sheet))


def _within_limit(file: Loaded) -> Loaded:
    if len(file.data) > MAX_BYTES:
        raise InputError(
            f"{file.name} is too large: the limit is {MAX_BYTES / 1e6:.0f} MB. "
            "Save just the rows to be planned"
        )
    return file


def _frame_grid(frame: Any, preview: Preview) -> Grid:
    """A frame's column names and rows, by way of Python values so that pandas needs no pyarrow."""
    if hasattr(frame, "collect_schema") and not hasattr(frame, "iter_rows"):
        frame = frame.head(MAX_ROWS + 1).collect()
    from_pandas = hasattr(frame, "iloc")
    if not from_pandas and not hasattr(frame, "iter_rows"):
        raise InputError(
            f"a table must be a path, or a polars or pandas frame, not {type(frame).__name__}"
        )
    if from_pandas:
        frame = frame.to_frame() if frame.ndim == 1 else frame
        # An index of names is data, but what filtering left of the row numbers is not.
        square = list(frame.index) == list(frame.columns) and len(frame) > 2
        if any(frame.index.names) or frame.index.dtype.kind not in "iu" or square:
            frame = frame.reset_index(allow_duplicates=True)
    height, width = frame.shape
    if height > MAX_ROWS or height * width > MAX_CELLS:
        raise too_large("the frame")
    if height > LONG_ROWS:
        first = frame.iloc[:, 0].count() if from_pandas else frame.to_series().count()
        preview(_frame_cells(frame.head(TOP_ROWS)), int(first))
    return _frame_cells(frame)


def _frame_cells(frame: Any) -> Grid:
    if hasattr(frame, "iloc"):
        values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    else:
        values = frame.iter_rows()
    rows = [[cell_of(value) for value in row] for row in (frame.columns, *values)]
    lines = [line for line, row in enumerate(rows) if any(row) or not line]
    return Grid("the frame", [rows[line] for line in lines], lines)
