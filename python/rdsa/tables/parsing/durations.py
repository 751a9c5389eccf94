"""Lengths of time, as people write them: 90 s, 1.5 min, 1 h 30, 0:30 and PT1H30M."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta

from rdsa.tables.cells import Typed, loose
from rdsa.tables.words import vocabulary, words_of

SECOND, MINUTE, HOUR, DAY = 1, 60, 3600, 86_400

_SECONDS_IN = {
    word: seconds
    for seconds, names in {
        SECOND: "s, sec, secs, second, seconds, sek, sekunden, secondes, seg, segundos, с, сек, "
        "초, 秒",
        MINUTE: "m, min, mins, mn, minute, minutes, minuten, minutos, minuti, minuty, dk, dakika, "
        "мин, минут, 분, 分, 分钟",
        HOUR: "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ore, "
        "uren, godz, hod, saat, ч, 시간, 時間, 小时",
        DAY: "d, day, days, tage, jours, días",
    }.items()
    for word in vocabulary(names)
}
# In a header, these two mean "time" as often as "hours".
_ONLY_IN_BRACKETS = vocabulary("시간, 時間, day")
_PER = re.compile(r"(?:/|\b(?:per|pro|par|por|an|a)[ _]) ?[^\W\d]+\W*$", re.IGNORECASE)
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?|\.\d+) ?([^\W\d]*)\.?,? ?")
_COLONS = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?(?: ?(h))?")


def seconds_of(cell: str, before_colon: int = HOUR) -> float | None:
    """The seconds in a duration, or None if the cell is none. A bare number is none.

    `before_colon` is the unit of the 1 in 1:30.
    """
    if isinstance(cell, Typed):
        value = cell.value
        if isinstance(value, time):
            value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
        return value.total_seconds() if isinstance(value, timedelta) else None
    if len(cell) > 50:
        return None
    if match := _COLONS.fullmatch(cell):
        last = int(match[3] or 0) + float((match[4] or "0").replace(",", "."))
        first = HOUR if match[3] or match[5] else MINUTE if match[4] else before_colon
        return first * int(match[1]) + first // 60 * int(match[2]) + last
    text, seconds, unit = re.sub(r"^P(\d+D)?T?(?=\d|$)", r"\1", cell), 0.0, None
    while text:
        if not (match := _AMOUNT.match(text)):
            return None
        # After hours, a bare number is minutes: 1h30.
        unit = unit_named(match[2]) if match[2] else MINUTE if unit == HOUR else None
        # 1,200 s could be either of two durations.
        if unit is None or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", match[1]):
            return None
        seconds, text = seconds + float(match[1].replace(",", ".")) * unit, text[match.end() :]
    return None if unit is None else round(seconds, 6)


def unit_named(word: str) -> int | None:
    """The seconds in a unit such as "min", or None if the word is no unit of time."""
    return _SECONDS_IN.get(loose(word))


def unit_in(header: str) -> int | None:
    """The unit that a header gives its numbers: "Setup (min)", "run_hours", but not "per hour"."""
    brackets = re.findall(r"[(\[（]([^()\[\]（）]*)[)\]）]", header)
    for text in (*brackets, header):
        # In "s/unit" and "minutes per piece", the unit comes before the "per".
        words = words_of(_PER.sub("", text))
        last = [word for word in words[-1:] if text in brackets or word not in _ONLY_IN_BRACKETS]
        # Elsewhere in a header, "min" means the least and "h" may be anything.
        for word in (*last, *(word for word in words if len(word) > 4 and word != "second")):
            if unit := unit_named(word):
                return unit
    return None


def before_colon_in(header: str, usual: int) -> int:
    """The unit of the 1 in 1:30, if a header says "mm:ss" or "hh:mm", and otherwise the usual."""
    shown = header.lower()
    return HOUR if "h:m" in shown else MINUTE if re.search("m(in)?:s", shown) else usual
