"""Dates and times of day, as people write them and as workbooks show them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import TypeAlias

from rdsa.base.errors import InputError
from rdsa.tables.cells import Typed, cell_of, format_codes, loose, quoted
from rdsa.tables.words import SHORT_WEEKDAYS, WEEKDAYS, vocabulary, words_of

# A date is a whole day. A timedelta is a time of day from 24:00 on, such as 27:00.
Moment: TypeAlias = datetime | date | time | timedelta
# The order of day, month and year in a date such as 01/04/25.
DATE_ORDERS = ("dmy", "mdy", "ymd")
# A workbook's built-in formats 14 and 22, which each computer shows as its region writes dates.
REGIONAL_FORMATS = {"mm-dd-yy": 14, "m/d/yy h:mm": 22}

_MONTHS = (
    "January, januar, janvier, janv, enero, ene, gennaio, gen, janeiro, januari",
    "February, februar, février, févr, febrero, febbraio, fev, fevereiro, februari",
    "March, märz, mär, mrz, mars, marzo, março, maart, mrt",
    "April, avril, avr, abril, abr, aprile",
    "May, mai, mayo, maggio, mag, maio, mei",
    "June, juni, juin, junio, giugno, giu, junho",
    "July, juli, juillet, juil, julio, luglio, lug, julho",
    "August, août, agosto, ago, augustus",
    "September, sept, septembre, septiembre, settembre, set, setembro",
    "October, oktober, okt, octobre, octubre, ottobre, ott, out, outubro",
    "November, novembre, noviembre, novembro",
    "December, dezember, dez, décembre, déc, diciembre, dicembre, dic, dezembro",
)
_MONTH_NAMES = [names.partition(",")[0] for names in _MONTHS]
_MONTH_NUMBERS = {
    word: number
    for number, names in enumerate(_MONTHS, 1)
    for word in vocabulary(f"{names}, {names[:3]}")
}
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_HALF = r"[ap]\.?\s?m\.?|오전|오후|上午|下午|午前|午後"
_CLOCK = re.compile(
    rf"""(?:^|(?<=[\dt])t|[ ]|(?<=[日일])) (?P<before>{_HALF})? [ ]? (?P<h>\d\d?)
    (?: (?P<mark>[:.]) (?P<m>\d\d) (?: (?P=mark) (?P<s>\d\d) (?:[.,]\d+)? )?
      | [ ]?(?P<word>[h시時时点]|uhr)
        (?: [ ]?(?P<wm>\d\d?)[분分]? (?:[ ]?(?P<ws>\d\d?)[초秒])? )? )?
    (?:[ ]?(?:h|hrs|uhr))? [ ]? (?P<after>{_HALF})? [ ]?
    (?P<utc>z|utc|gmt)? (?: (?P<sign>[+-]) (?P<oh>\d\d?) (?: :?(?P<om>\d\d) )? )? $""",
    re.VERBOSE,
)
_ISO = re.compile(r"2\d{3}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):\d\d(?::\d\d)?")
_PACKED = re.compile(r"^(20\d{6}|\d{4}-\d\d-\d\d)[t ]?(\d\d)(\d\d)(\d\d)?(?=$|z|[+-])")
_PACKED_DATE = re.compile(r"(20\d\d)(\d\d)(\d\d)")
_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d?))?\.?")
_EAST_ASIAN = re.compile(r"(?:(\d{4}|\d\d) ?[年년] ?)?(\d\d?) ?[月월] ?(\d\d?) ?[日일]?")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of|at|um|à)\b")
_NO_DATE = re.compile(r"0{8}|0+[-./]0+[-./]0+|0?[01][-./]0?[01][-./]1900|1900-01-00")
_FORMAT_PIECE = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|y+|m+|d+|.', re.I)


def moment_of(cell: str, order: str = "dmy", near: date | None = None) -> Moment | None:
    """The date, the time of day, or both, that a cell holds. None if it holds neither.

    Args:
        cell: The cell. An offset from UTC is kept. 7.00 alone is a number, and no time.
        order: One of DATE_ORDERS, for a date that does not show its own.
        near: A date without a year is the one nearest to this day. Without it, that is no date.
    """
    if isinstance(cell, Typed) and isinstance(cell.value, date | time | timedelta):
        return _stored(cell.value, format_codes(cell.number_format or ""))
    if _ISO.fullmatch(cell):
        # A long column of these is common, and the standard library reads them many times faster.
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    if len(cell) > 60 or not any(map(str.isdigit, cell)):
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).lower().replace("−", "-").split())
    text = _PACKED.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    with suppress(ValueError, OverflowError):
        day = None if ":" in text else _date(text, order, near)
        if day or not (clock := _CLOCK.search(text)):
            return day
        rest = text[: clock.start()].rstrip(",- ")
        is_worded = clock["word"] or clock["before"] or clock["after"] or text.endswith("uhr")
        if not (is_worded or clock["mark"] == ":" or (clock["mark"] and rest)):
            return None
        days, of_day = _time(clock)
        if not rest and not (days and of_day.tzinfo):
            return since_midnight(of_day) + timedelta(days) if days else of_day
        if day := _date(rest, order, near):
            return datetime.combine(day + timedelta(days), of_day)
    return None


def _stored(value: Moment, codes: str) -> Moment:
    """A workbook's value as its format means it: a day, or a moment even if at midnight."""
    if isinstance(value, timedelta) and ("[" not in codes or value.days == 0):
        return (datetime.min + value % timedelta(1)).time()
    if isinstance(value, datetime) and codes and "h" not in codes and value.time() == time():
        return value.date()
    return value


def since_midnight(of_day: time) -> timedelta:
    """How long after midnight a time of day is."""
    return timedelta(hours=of_day.hour, minutes=of_day.minute, seconds=of_day.second)


def _time(clock: re.Match[str]) -> tuple[int, time]:
    """The days that a time such as 24:00 runs over, and the time of day."""
    hour, zone = int(clock["h"]), None
    if half := clock["before"] or clock["after"]:
        is_late = half[0] == "p" or half in ("오후", "下午", "午後")
        if hour > (23 if is_late else 12):
            raise ValueError(half)
        hour = hour % 12 + 12 * is_late
    if clock["utc"] or clock["sign"]:
        offset = timedelta(hours=int(clock["oh"] or 0), minutes=int(clock["om"] or 0))
        if offset > timedelta(hours=12 if clock["sign"] == "-" else 14):
            raise ValueError(offset)
        zone = timezone(-offset if clock["sign"] == "-" else offset)
    minute, second = (int(clock[name] or clock[f"w{name}"] or 0) for name in "ms")
    if hour >= 48:
        raise ValueError(hour)
    return hour // 24, time(hour % 24, minute, second, tzinfo=zone)


@lru_cache(maxsize=1024)
def _date(text: str, order: str, near: date | None) -> date | None:
    text = re.sub(r" ?\(\D+\)$", "", text)  # A weekday in brackets.
    if match := _PACKED_DATE.fullmatch(text) or _EAST_ASIAN.fullmatch(text):
        return _day(match[1], match[2], match[3], near)
    if match := _NUMBERS.fullmatch(text):
        first, mark, second, third = match.groups()
        if third is None and (len(first) > 2 or not (mark == "/" or text.endswith("."))):
            return None
        if third and (len(first) == 4 or (order == "ymd" and len(third) < 4)):
            return _day(first, second, third, near)
        if order == "ymd" and third:
            return None
        return _day(third, *((second, first) if order == "dmy" else (first, second)), near)
    if (match := re.match(r"([^\W\d]+)\.?,? ", text)) and _is_weekday(loose(match[1])):
        with suppress(ValueError):
            if day := _date(text[match.end() :], order, near):
                return day
    if ":" in text:
        return None
    parts = re.findall(r"\d+|[^\W\d]+", _FILLER.sub(" ", text))
    months = [_MONTH_NUMBERS.get(loose(part)) for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    if len(months) != 1 or not months[0] or len(numbers) not in (1, 2):
        return None
    day_text, *year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _day(year[0] if year else None, months[0], day_text, near)


def _day(year: str | None, month: str | int, day: str, near: date | None) -> date | None:
    if len(day) > 2 or (year and len(year) not in (2, 4)):
        return None
    if year:
        number = int(year) + 2000 * (len(year) == 2)
        # Thailand counts its years from 543 BC.
        return date(number - 543 * (2540 < number < 2640), int(month), int(day))
    if near is None:
        return None
    days_ahead = (int(month) - near.month) * 30.4 + int(day) - near.day
    return date(near.year - round(days_ahead / 365), int(month), int(day))


def _is_weekday(word: str) -> bool:
    return word in WEEKDAYS or word in SHORT_WEEKDAYS


def is_date(cell: str) -> bool:
    """Whether a cell can be read as a date, with or without a time."""
    return any(isinstance(moment_of(cell, order, date.today()), date) for order in DATE_ORDERS)


def is_no_date(cell: str) -> bool:
    """Whether a cell is what systems write for no date: 00.00.0000, day 0, or the year 9999."""
    if isinstance(cell, Typed) and cell.value == time():
        return "d" in format_codes(cell.number_format or "")
    if _NO_DATE.fullmatch(cell.partition(" ")[0]):
        return True
    day = moment_of(cell) if re.search("9999|1[789]\\d\\d|0001", cell) else None
    return isinstance(day, date) and not 1900 < day.year < 9999


def checked_order(date_order: str | None) -> str | None:
    """The setting `date_order` in lower case. Raises InputError if it is no such order."""
    if date_order is not None and str(date_order).lower() not in DATE_ORDERS:
        raise InputError(
            f"`date_order` must be dmy, mdy or ymd, not {quoted(date_order)}",
            choices=[(order, order) for order in DATE_ORDERS],
        )
    return date_order and date_order.lower()


def one_for_each_day(cells: Iterable[str]) -> list[str]:
    """The first text that has each date. A workbook's own dates are in no doubt, and left out."""
    first: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, Typed):
            first.setdefault(re.sub(r"[ T]\d\d?:.*", "", cell), cell)
    return list(first.values())


def date_orders(cells: Iterable[str], near: date | None = None) -> list[str]:
    """The orders in which a column's dates can be meant.

    They are those in which the most cells are dates. Whether the year comes first or last is shown
    by the reading whose dates lie far closer together, and closer to the day `near`.
    """
    texts = one_for_each_day(cells)
    days = {order: _days(texts, order, near) for order in DATE_ORDERS}
    orders = [order for order in days if len(days[order]) == max(map(len, days.values()))]
    # Hardly anybody writes the month first with points.
    if "dmy" in orders and "mdy" in orders and not any(re.search(r"\d[-/]\d", x) for x in texts):
        orders.remove("mdy")
    if "ymd" not in orders or len(orders) == 1 or not days["ymd"]:
        return orders
    spans = {order: _span(days[order], near) for order in orders}
    first, last = spans.pop("ymd"), min(spans.values())
    if last > max(4 * first, 200):
        return ["ymd"]
    return list(spans) if near is None or first > max(4 * last, 200) else orders


def nearest_order(cells: Iterable[str], orders: Sequence[str], start: date) -> str | None:
    """The order that puts all dates within two weeks of the start, if the others are far off."""
    spans = sorted((_span(_days(cells, order, start), start), order) for order in orders)
    (best, order), (second, _) = spans[:2]
    return order if best <= 14 and second > 2 * best + 14 else None


def _days(texts: Iterable[str], order: str, near: date | None) -> list[int]:
    moments = (moment_of(text, order, near) for text in texts)
    return [moment.toordinal() for moment in moments if isinstance(moment, date)]


def _span(days: list[int], near: date | None) -> int:
    days = [*days, near.toordinal()] if near else days
    return max(days) - min(days)


def as_datetime(day: date) -> datetime:
    """A date's midnight, or a date with its time as it is."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def in_words(day: date) -> str:
    """A date that nobody can misread: 2 April 2025."""
    return f"{day.day} {_MONTH_NAMES[day.month - 1]} {day.year}"


def is_day(cell: str) -> bool:
    """Whether a label is a date, perhaps without its year, or begins with a day of the week."""
    words = words_of(cell)
    if words and not re.match(r"\d|[^\W\d]+[-\d]", cell) and _is_weekday(words[0]):
        return True
    # "Gen 3" is more likely a name than a day.
    near = date(2024, 7, 1) if cell[:1].isdigit() else None
    moments = (moment_of(cell, order, near) for order in ("dmy", "mdy"))
    return not cell.isdigit() and any(isinstance(moment, date) for moment in moments)


def shown_date(cell: str) -> str | None:
    """The date of a workbook's cell as its number format shows it, without any time of day."""
    if not (isinstance(cell, Typed) and isinstance(cell.value, date) and cell.number_format):
        return None
    day = cell.value
    month, weekday = _MONTH_NAMES[day.month - 1], DAY_NAMES[day.weekday()]
    shown = {
        "y": [f"{day.year % 100:02}"] * 2 + [str(day.year)] * 2,
        "m": [str(day.month), f"{day.month:02}", month[:3], month],
        "d": [str(day.day), f"{day.day:02}", weekday[:3], weekday],
    }
    text = ""
    for piece in _FORMAT_PIECE.findall(cell.number_format):
        if (letter := piece[0].lower()) in "h;":
            break
        if letter in shown:
            text += shown[letter][min(len(piece), 4) - 1]
        elif letter != "[":
            text += piece.strip('"').removeprefix("\\")
    return text.strip()


def spelled_out(cells: Sequence[str]) -> Sequence[str]:
    """A workbook's column with texts that tell its days from its midnights, as its formats do."""
    stored = [cell for cell in cells if isinstance(cell, Typed) and isinstance(cell.value, date)]
    if not any(":" in cell for cell in stored) or all(":" in cell for cell in stored):
        return cells
    # Beside times with seconds, a bare date would read as a midnight that was cut off.
    has_days = any(type(moment_of(cell)) is date for cell in stored)

    def restated(cell: str) -> str:
        if not isinstance(cell, Typed) or not isinstance(moment := moment_of(cell), datetime):
            return cell
        text = moment.isoformat(" ", "minutes" if has_days and not moment.second else "auto")
        return cell_of(moment, cell.number_format, text)

    return list(map(restated, cells))
