"""Numbers as people write them: 1.5, 1,5, 1,200.0, 1.200,0, 1 200 and 1'200."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from rdsa.tables.cells import Typed, loose
from rdsa.tables.words import PIECES

OTHER_MARK = {".": ",", ",": "."}


def _pattern(decimal: str) -> re.Pattern[str]:
    group = f"[{OTHER_MARK[decimal]} ']"
    # The groups of two are the Indian way: 1,00,000.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {mark: _pattern(mark) for mark in OTHER_MARK}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'"})
_WITH_UNIT = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d_]{1,12}\.?)")
_DASHES = ("-", "–", "—", "--")
_NOT_FINITE = {"nan", "inf", "+inf", "-inf", "infinity", "∞"}


def parse(cell: str, decimal: str) -> float | None:
    """The cell's value under the given decimal mark, or None if it is no number that way."""
    if isinstance(cell, Typed):
        decimal = "."
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    if not _PATTERNS[decimal].fullmatch(cell):
        return None
    bare = cell.replace(OTHER_MARK[decimal], "").replace(" ", "").replace("'", "")
    try:
        return float(bare.replace(",", "."))
    except ValueError:
        return None


def readings(cell: str) -> set[float]:
    """Every value that the cell may have. There are two for the likes of 1.200."""
    if cell.isascii() and cell.isdigit():
        return {float(cell)}
    return {value for mark in OTHER_MARK if (value := parse(cell, mark)) is not None}


def is_number(cell: str) -> bool:
    """Whether the cell was meant as a number, if perhaps not a usable one."""
    return bool(readings(cell)) or cell.lower() in _NOT_FINITE


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks without which some of the cells would be no number."""
    proven = set()
    for cell in {c for c in cells if ("." in c or "," in c) and not isinstance(c, Typed)}:
        marks = [mark for mark in OTHER_MARK if parse(cell, mark) is not None]
        if len(marks) == 1:
            proven.add(marks[0])
    return proven


def without_unit(cell: str) -> str:
    """A count without its word for pieces: "12" for "12 pcs", and "0" for a dash."""
    if cell in _DASHES:
        return "0"
    match = None if cell.isdigit() else _WITH_UNIT.fullmatch(cell)
    return match[1] if match and loose(match[2]) in PIECES else cell


def is_measure(cell: str) -> bool:
    """Whether the cell is a number, a dash for none, or a number and then a unit."""
    match = _WITH_UNIT.fullmatch(cell) if " " in cell else None
    return is_number(match[1] if match else without_unit(cell))
