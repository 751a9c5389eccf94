"""Cells as text, and the words that messages use for them."""

from __future__ import annotations

import csv
import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from rdsa.base.notes import Notice as Notice
from rdsa.base.notes import notify as notify

_CODE_FORMAT = re.compile(r"0+(?:-0+)*")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.I)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad")) | {
    0xA0: " ",
    0x202F: " ",
}


class Typed(str):
    """The text of a cell that a workbook or a frame holds as a number, a date or a truth value.

    Attributes:
        value: What the cell holds.
        number_format: How the workbook shows it.
    """

    value: object
    number_format: str | None


class _Whole(Typed):
    """A whole number without a format. Order numbers are many, so it stores only its text."""

    number_format = None

    @property
    def value(self) -> int:  # type: ignore[override]
        return int(self)


class Merged(str):
    """A number that a merged cell spreads over this place too, so that it is written only once."""


class _MergedValue(Merged, Typed):
    """A Merged that a workbook holds as a number."""


def merged_copy(cell: str) -> Merged:
    """A number's cell for the further places of its merged cell."""
    if not isinstance(cell, Typed):
        return Merged(cell)
    copy = _MergedValue(cell)
    copy.value, copy.number_format = cell.value, cell.number_format
    return copy


class Uncomputed(str):
    """The text of a formula whose result the workbook does not store."""


def cell_of(value: object, number_format: str | None = None, own_text: str = "") -> str:
    """The cell for a value of a workbook or a frame. A missing value is the empty text."""
    if type(value) is float and not number_format and value.is_integer() and abs(value) < 1e15:
        return _Whole(int(value))
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        text = str(value).upper()
    elif isinstance(value, int | float | Decimal):
        # A spreadsheet shows 15 digits, so to its user 0.55 * 100 is exactly 55.
        near = isinstance(value, float) and 0.5 < abs(value) < 1e15
        if near and (rounded := float(f"{value:.15g}")).is_integer():
            value = int(rounded)
        whole = math.isfinite(value) and value == int(value)
        text = str(int(value)) if whole else str(value)
        if whole and number_format and value >= 0:
            text = _padded(text, number_format)
    elif isinstance(value, datetime.datetime):
        text = value.isoformat(" ").removesuffix(" 00:00:00")
    elif isinstance(value, datetime.date | datetime.time):
        text = value.isoformat()
    elif isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        text = f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    else:
        return tidy(str(value))
    cell = Typed(own_text or text)
    cell.value, cell.number_format = value, number_format
    return cell


@lru_cache(maxsize=1024)
def format_codes(number_format: str) -> str:
    """A number format without its fixed text and colours, in lower case: "dd/mm/yy hh:mm"."""
    return _LITERAL.sub("", number_format).partition(";")[0].lower()


def _padded(digits: str, number_format: str) -> str:
    """A code as the sheet shows it: 7 is 007 in the format 000, and 00-07 in the format 00-00."""
    pattern = number_format.partition(";")[0].replace("\\", "").replace('"', "")
    if not _CODE_FORMAT.fullmatch(pattern):
        return digits
    extra = max(len(digits) - pattern.count("0"), 0)
    rest = iter(digits[extra:].zfill(pattern.count("0")))
    return digits[:extra] + "".join(next(rest) if sign == "0" else sign for sign in pattern)


def tidy(text: str) -> str:
    """Text without the differences that nobody can see: padding, and how accents are stored."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip().replace("\r\n", "\n").replace("\r", "\n")


def split_list(text: str) -> list[str]:
    """The items of an option that separates them with commas. An item may be in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [item for row in rows for item in map(tidy, row) if item]


def loose(name: str) -> str:
    """A header reduced to its letters and digits, so that case and spacing do not matter."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(filter(str.isalnum, folded)) or folded.strip()


def spelling(name: str) -> str:
    """A name without what is usually a slip: case, width, spacing and a closing full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def shape(cell: str) -> str:
    """What a cell looks like: "a-0" for both "FG-100" and "X-7"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def filled(row: Sequence[str]) -> int:
    """How many of a row's cells are not empty."""
    return len(row) - row.count("")


def quoted(text: object) -> str:
    """A user's text for a message: in quotes, and cut if it is long."""
    text = str(text).replace("\n", "\\n")
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(names: Iterable[object], most: int = 12) -> str:
    """Several of a user's names for a message."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def row_numbers(lines: Sequence[int], most: int = 8) -> str:
    """Rows for a message, with neighbours as ranges: "row 4", or "rows 2-5, 9"."""
    spans: list[list[int]] = []
    for line in sorted(set(lines)):
        if spans and spans[-1][1] == line - 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    shown = [str(first) if first == last else f"{first}-{last}" for first, last in spans[:most]]
    noun = "row" if len(set(lines)) == 1 else "rows"
    return f"{noun} {', '.join(shown)}{', ...' if len(spans) > most else ''}"
