"""CSV and its relatives, read and written."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING

from rdsa.base.atomic import atomic_write
from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables.cells import row_numbers, shape, tidy
from rdsa.tables.grid import LONG_ROWS, MAX_CELLS, MAX_ROWS, TOP_ROWS, Grid, Preview, too_large
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.words import header_key

if TYPE_CHECKING:
    from _csv import Reader

# On a tie the earlier one wins: a file of semicolons may well have a decimal comma in every row.
_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
# Where a formula could begin, whichever sign the reader's region takes to separate cells.
_FORMULA = re.compile(r"""(?:^|(?<=[;,\t\n\r]))(?=['"]*[=+\-@])|^(?='*[\t\r])""")
_DEFUSED = re.compile(r"""(?:^|(?<=[;,\t\n\r]))'(?=['"]*[=+\-@])|^'(?='*[\t\r])""")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_PAIR = re.compile(r"\s*([^=:,;\t\n]*[^=:,;\s]) *(?:=|: ) *(\d[\d.' ]*)")
_END = "\0"


def read_grid(text: str, source: str, known: Collection[str], preview: Preview) -> Grid:
    """Split text into cells. `known` holds the loose names that a header is likely to have.

    Raises InputError for too large a table or a quote that is never closed.
    """
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if pairs := _pairs(text, source):
        return pairs
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:200_000], known)
    # A spreadsheet may save a million rows of nothing but separators below the table.
    last = text.find("\n", len(text.rstrip(f"\n {delimiter}")))
    text = text if last < 0 else text[:last]
    if text.count("\n") > MAX_ROWS or text.count(delimiter) > MAX_CELLS:
        raise too_large(source)
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    if text.count("\n") > LONG_ROWS:
        count = sum(any(record) for _, record in _records(text, source, delimiter))
        top = islice(_records(text, source, delimiter), TOP_ROWS)
        preview(_grid(top, source, delimiter), count)
    return _grid(_records(text, source, delimiter), source, delimiter)


def _pairs(text: str, source: str) -> Grid | None:
    """The cells of a text that is nothing but items such as A=6, perhaps under a title."""
    if len(text) > 200_000 or not re.search("=|: ", text):
        return None
    rows: list[list[str]] = []
    lines: list[int] = []
    found = False
    for number, line in enumerate(text.split("\n"), 1):
        items = [item for item in re.split("[,;\t]", line.strip().strip('"')) if item.strip()]
        pairs = [match for item in items if len(item) < 200 and (match := _PAIR.fullmatch(item))]
        if len(pairs) < len(items) and (len(items) > 1 or (rows and not line.startswith("#"))):
            return None
        new = [[tidy(pair[1]), tidy(pair[2])] for pair in pairs] or [[tidy(i)] for i in items]
        rows, lines, found = rows + new, lines + [number] * len(new), found or bool(pairs)
    return Grid(source, rows, lines, "=") if found else None


def _grid(records: Iterable[tuple[int, list[str]]], source: str, delimiter: str) -> Grid:
    rows, lines, cell = [], [], cache(_cell)
    for line, record in records:
        row = list(map(cell, record))
        if any(row):
            rows.append(row)
            lines.append(line)
    return Grid(source, rows, lines, delimiter)


def write_csv(path: str | os.PathLike[str], rows: Iterable[Sequence[object]]) -> None:
    """Write rows, the header first, as CSV that a spreadsheet opens safely. A .tsv gets tabs.

    Text that a spreadsheet would run as a formula gets an apostrophe, which `read_table` takes
    off again. Raises InputError if the file cannot be written.
    """
    text = csv_text(rows, "\t" if os.fspath(path).lower().endswith(".tsv") else ",")
    with atomic_write(path) as temporary:
        # Without the mark, Excel reads UTF-8 in the local code page.
        temporary.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))


def csv_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """The text that `write_csv` writes."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_defused(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _defused(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.search(cell) and not readings(cell):
        return _FORMULA.sub("'", cell)
    return cell


def _cell(text: str) -> str:
    text = tidy(text)
    if "'" in text and _DEFUSED.search(text):
        return _DEFUSED.sub("", text)
    if text.startswith("=") and (wrapped := _TEXT_FORMULA.fullmatch(text)):
        return wrapped[1]  # ="007" is how exports keep Excel from dropping the zeros.
    return text


def _reader(text: str, delimiter: str) -> Reader:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _records(text: str, source: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its row number, as a spreadsheet would count it."""
    line = read = width = 0
    physical: list[str] = []
    reader = _reader(f"{text}\n{_END}", delimiter)
    try:
        # An open quote swallows the rest of the file, and with it the end marker.
        for record in reader:
            if record == [_END]:
                return
            first, read = read, reader.line_num
            if read - first == 1 or record[-1].endswith(_END):
                line, width = line + 1, len(record) or width
                yield line, record
                continue
            physical = physical or text.split("\n")
            rows = _apart(physical[first:read], delimiter, width, source, line + 1)
            yield from enumerate(rows or [record], line + 1)
            line += len(rows) or 1
    except csv.Error:
        raise InputError(
            f"{source}, row {line + 1}: a cell is far too long, or its quote is never closed"
        ) from None
    raise InputError(f"{source}, row {line}: a quote is opened and never closed")


def _apart(lines: list[str], delimiter: str, width: int, source: str, line: int) -> list[list[str]]:
    """The rows that two stray quotes joined into one record. None do if it is a cell's own lines.

    Raises:
        InputError: It could be either.
    """
    rows = [text.split(delimiter) for text in lines]
    widths = [len(row) for row in rows if any(row)]
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        # The second quote stands where none can close a cell.
        if set(widths) == {width} and sum(text.count('"') for text in lines) == 2:
            where = row_numbers([line, line + len(lines) - 1])
            notify(f"{source}, {where}: a quote that encloses nothing was read as text")
            return rows
    else:
        alike = len(rows) > 2 or shape(rows[0][0].strip('"')) == shape(rows[1][0].strip('"'))
        if not (alike and widths[0] >= width and 2 * widths[1:].count(width) >= len(widths)):
            return []
    raise InputError(
        f"{source}, row {line}: a quote opens here and closes on a later line, "
        "which would make one cell of the rows between. Remove the two quotes, or save as xlsx"
    )


def _delimiter(sample: str, known: Collection[str]) -> str:
    """The delimiter that reveals the most known headers, and then cuts the rows most evenly."""

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(islice(filter(any, _reader(sample, delimiter)), 200))
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        headers = (
            sum(header_key(cell) in known for cell in row[:200] if len(cell) < 60)
            for row in rows[:30]
            if len(row) > 1
        )
        # A cell that keeps a quote at its end was quoted for another delimiter.
        torn = sum(any(c.endswith('"') and c.count('"') == 1 for c in row) for row in rows)
        even = max(widths.values(), default=0)
        named = max(headers, default=0)
        if not named and 3 * even < len(rows):
            return 0, 0
        return named if named > 1 else 0, max(even - torn, min(even, 1))

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    if any(merits[best]):
        return best
    # Spaces are also found in names ("Model 3"), so they need a header or aligned columns.
    lines = [line.strip() for line in sample.split("\n")[:200] if line.strip()]
    aligned = bool(lines) and all("  " in line for line in lines)
    named, even = merit(" ")
    return " " if aligned or (named and 2 * even >= len(lines)) else ","
