"""Dates, times of day and durations, as people write them and as workbooks show them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal, TypeAlias

from rdsa.tables.cells import Typed, loose
from rdsa.tables.parsing.numbers import parse
from rdsa.tables.words import SHORT_WEEKDAYS, WEEKDAYS, vocabulary, words_of

Moment: TypeAlias = datetime | date | time
# Which comes first in a date such as 01/04/2025.
DateOrder: TypeAlias = Literal["day", "month"]
DATE_ORDERS: tuple[DateOrder, ...] = ("day", "month")

_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_OTHER_MONTHS = (
    "januar, janvier, janv, enero, ene, gennaio, gen",
    "februar, février, févr, febrero, febbraio, fev",
    "märz, mär, mrz, mars, marzo, março",
    "avril, avr, abril, abr, aprile",
    "mai, mayo, maggio, mag, maio, mei",
    "juni, juin, junio, giugno, giu",
    "juli, juillet, juil, julio, luglio, lug",
    "août, agosto, ago",
    "sept, septembre, septiembre, settembre, set",
    "oktober, okt, octobre, octubre, ottobre, ott, out",
    "novembre, noviembre",
    "dezember, dez, décembre, déc, diciembre, dicembre, dic",
)
_MONTH_NUMBERS = {
    word: number
    for number, (name, others) in enumerate(zip(_MONTHS, _OTHER_MONTHS, strict=True), 1)
    for word in vocabulary(f"{name}, {name[:3]}, {others}")
}
_CLOCK = re.compile(
    r"(?:^|[ T])(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?(?:Z|[+-]\d\d:?\d\d)?$", re.I
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?")
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_AND_NAME = re.compile(r"(?P<d>\d\d?)\.?[- /]?(?P<m>[^\W\d]+)\.?[- /,]*(?P<y>\d{4}|\d\d)")
_NAME_AND_DAY = re.compile(r"(?P<m>[^\W\d]+)\.? (?P<d>\d\d?),? (?P<y>\d{4})")
_WEEKDAY = re.compile(r"([^\W\d]+)\.?,? (?=\w)")
_NO_YEAR = re.compile(r"\d\d?\.\d\d?\.|\d\d?/\d\d?|\d\d?[月월] ?\d\d?[日일]")
_FORMAT_PIECE = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|y+|m+|d+|.', re.I)

_MINUTES_IN = {
    word: minutes
    for minutes, names in {
        1 / 60: "s, sec, secs, second, seconds, sek, sekunden, seg, с, сек, 초, 秒",
        1: "m, min, mins, mn, minute, minutes, minuten, minutos, minuti, dk, мин, 분, 分, 分钟",
        60: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ore, "
        "godz, hod, saat, ч, 시간, 時間, 小时",
        1440: "d, day, days",
    }.items()
    for word in vocabulary(names)
}
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]*)\.?,? ?")
_HOURS_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")


def moment_of(cell: str, order: DateOrder) -> Moment | None:
    """The date, the time of day, or both, that a cell holds. None if it holds neither."""
    if isinstance(cell, Typed) and isinstance(cell.value, date | time):
        value = cell.value
        return value.replace(tzinfo=None) if isinstance(value, datetime | time) else value
    if len(cell) > 50:
        return None
    with suppress(ValueError):
        if not (clock := _CLOCK.search(cell)):
            return _date(cell, order)
        hour, half = int(clock[1]), (clock[4] or "").lower()
        hour = hour % 12 + 12 * (half == "pm") if half else hour
        of_day = time(hour, int(clock[2]), int(clock[3] or 0))
        if not (rest := cell[: clock.start()].rstrip(", ")):
            return of_day
        if day := _date(rest, order):
            return datetime.combine(day, of_day)
    return None


def _date(text: str, order: DateOrder) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return date(*map(int, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = int(match[1]), int(match[3])
        # Nobody writes the month first with points.
        if order == "month" and match[2] != ".":
            day, month = month, day
        return date(_year(match[4]), month, day)
    match = _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text)
    if match and loose(match["m"]) in _MONTH_NUMBERS:
        return date(_year(match["y"]), _MONTH_NUMBERS[loose(match["m"])], int(match["d"]))
    if (match := _WEEKDAY.match(text)) and loose(match[1]) in WEEKDAYS | SHORT_WEEKDAYS:
        return _date(text[match.end() :], order)
    return None


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def date_orders(cells: Iterable[str]) -> list[DateOrder]:
    """The orders of day and month in which the most of these cells are dates."""
    texts = {cell for cell in cells if not isinstance(cell, Typed)}
    read = {order: sum(bool(moment_of(text, order)) for text in texts) for order in DATE_ORDERS}
    return [order for order in DATE_ORDERS if read[order] == max(read.values())]


def as_datetime(day: date) -> datetime:
    """A date's midnight, or a date with its time as it is."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def is_day(cell: str) -> bool:
    """Whether a label is a date, perhaps without its year, or begins with a day of the week."""
    if not cell.isdigit() and any(isinstance(moment_of(cell, o), date) for o in DATE_ORDERS):
        return True
    words = words_of(cell)
    if words and cell[0].isdigit():
        return len(cell) < 8 and words[0] in _MONTH_NUMBERS
    if words and not re.match(r"[^\W\d]+[-\d]", cell):
        return words[0] in WEEKDAYS or words[0] in SHORT_WEEKDAYS
    return bool(_NO_YEAR.fullmatch(cell))


def shown_date(cell: str) -> str | None:
    """The date of a workbook's cell as its number format shows it, without any time of day."""
    if not (isinstance(cell, Typed) and isinstance(cell.value, date) and cell.number_format):
        return None
    day = cell.value
    month, weekday = _MONTHS[day.month - 1], _DAYS[day.weekday()]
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


def duration_minutes(cell: str) -> float | None:
    """The minutes in a duration such as 0:30, 15 min or 1 h 30. None if the cell is no duration."""
    if isinstance(cell, Typed):
        value = cell.value
        if isinstance(value, time):
            value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
        return value.total_seconds() / 60 if isinstance(value, timedelta) else None
    if match := _HOURS_MINUTES.fullmatch(cell):
        return 60 * int(match[1]) + int(match[2]) + float(match[3] or 0) / 60
    text, seconds, unit = cell.removeprefix("PT"), 0.0, None
    while text:
        if not (match := _AMOUNT.match(text)) or len(cell) > 50:
            return None
        # After hours, a bare number is minutes: 1h30.
        unit = _MINUTES_IN.get(loose(match[2])) if match[2] else 1 if unit == 60 else None
        amount = parse(match[1].replace(",", "."), ".")
        # 1,200 s could be either of two durations.
        if unit is None or amount is None or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", match[1]):
            return None
        seconds, text = seconds + amount * unit * 60, text[match.end() :]
    return None if unit is None else round(seconds, 6) / 60
