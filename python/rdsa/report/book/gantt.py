"""The shapes of a Gantt chart: a row for each line, in bands of one day or several."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from statistics import median
from typing import Any, NamedTuple

from rich.cells import cell_len

from rdsa.base.wording import printable
from rdsa.planning.book.schedule import BookSchedule
from rdsa.report import palette
from rdsa.report.book.summary import Entry, span
from rdsa.tables.parsing.durations import DAY, HOUR

WIDTH = 900
# A band holds as many days as leave the usual order this wide, unless the rows get too many.
_USUAL_WIDTH, _MOST_ROWS = 110, 80
_LETTER_WIDTH = 6.2
_TICKS = [HOUR // 4, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, 7 * DAY, 28 * DAY, 364 * DAY]


class Bar(NamedTuple):
    """A "stop", a "changeover" or an "order", or the part of one between stops and in one band."""

    kind: str
    row: int
    x: float
    width: float
    hint: str
    colour: str = ""
    ink: str = ""
    labels: Sequence[str] = ()
    is_late: bool = False


class Band(NamedTuple):
    """A stretch of time: its first day, its ticks by their places, and its bars."""

    day: str
    ticks: list[tuple[float, str]]
    bars: list[Bar]


def bands(schedule: BookSchedule, sheets: dict[Any, list[Entry]]) -> list[Band]:
    """Lay a plan out. Hours in which no band has work are cut off, and idle bands left out."""
    calendar, score = schedule.calendar, schedule.score
    midnight = datetime.combine(calendar.start, time())

    def clock(seconds: int) -> float:
        return (calendar.after(seconds) - midnight).total_seconds()

    days = max(math.ceil(clock(score.makespan) / DAY), 1)
    closed = [schedule.closed(line, score.makespan + 2 * DAY) for line in sheets]
    work = [
        (clock(begin), clock(end), bar)
        for row, entries in enumerate(sheets.values())
        for begin, end, bar in _work(schedule, row, entries, closed[row])
    ]
    usual = median([end - begin for begin, end, bar in work if bar.kind == "order"] or [DAY])
    each = max(int(usual * WIDTH / _USUAL_WIDTH / DAY), math.ceil(days * len(sheets) / _MOST_ROWS))
    length = DAY * min(each if each < 5 else 7 * math.ceil(each / 7), days)
    parts = list(_cut(work, length))
    first = min((begin for _, begin, _, _ in parts), default=0) // HOUR * HOUR
    last = max(
        math.ceil(max((end for _, _, end, _ in parts), default=0) / HOUR) * HOUR, first + HOUR
    )
    scale = WIDTH / (last - first)
    step = next(
        (tick for tick in _TICKS if tick * scale >= (45 if length == DAY else 64)), _TICKS[-1]
    )

    def day_of(seconds: float) -> str:
        day = midnight + timedelta(seconds=seconds)
        return (
            f"{day:%a} {day.day} {day:%b}" if calendar.dated else f"Day {int(seconds // DAY) + 1}"
        )

    found = {}
    for band in sorted({band for band, *_ in parts}):
        ticks = [
            (
                round((at - first) * scale, 1),
                f"{at % DAY // HOUR:02}:{at % HOUR // 60:02}"
                if at % DAY
                else day_of(band * length + at),
            )
            for at in range(math.ceil(first / step) * step, int(last), step)
        ]
        found[band] = Band(day_of(band * length), ticks, [])
    stops = [
        (
            clock(a),
            clock(b),
            Bar("stop", row, 0, 0, _period(schedule, a, b)),
        )
        for row, periods in enumerate(closed)
        for a, b in periods
    ]
    for band, begin, end, bar in [*_cut(stops, length), *parts]:
        if band in found and (width := (min(end, last) - max(begin, first)) * scale) > 0:
            x, room = (max(begin, first) - first) * scale, int((width - 2) / _LETTER_WIDTH)
            labels = [_fitted(label, room, keeps_end=not n) for n, label in enumerate(bar.labels)]
            found[band].bars.append(
                bar._replace(x=round(x, 1), width=round(width, 1), labels=labels)
            )
    return list(found.values())


def _work(
    schedule: BookSchedule, row: int, entries: list[Entry], closed: list[tuple[int, int]]
) -> Iterator[tuple[int, int, Bar]]:
    """A line's changeovers and orders, each in the parts that the stops leave."""
    at = 0
    for slot, _, colour, is_late in entries:
        name, group = printable(slot.order), printable(schedule.score.book.order(slot.order).group)
        hint = f"{name}, {group}: {_period(schedule, slot.start, slot.end)}"
        hint += f", late by {span(-schedule.slack[slot.order])}" if is_late else ""
        labels = [name, "LATE " * is_late + group.replace("|", " ") * (group != name)]
        change = Bar("changeover", row, 0, 0, f"Changeover to {group}")
        order = Bar("order", row, 0, 0, hint, colour, palette.ink(colour), labels, is_late)
        for begin, end, bar in (
            (slot.changeover_start, slot.changeover_end, change),
            (slot.start, slot.end, order),
        ):
            while begin < end and at < len(closed) and closed[at][0] < end:
                if begin < closed[at][0]:
                    yield begin, closed[at][0], bar
                begin, at = max(begin, closed[at][1]), at + 1
            if begin < end:
                yield begin, end, bar


def _period(schedule: BookSchedule, begin: int, end: int) -> str:
    return f"{schedule.shown(begin, begins=True)} to {schedule.shown(end)}"


def _cut(
    bars: list[tuple[float, float, Bar]], length: int
) -> Iterator[tuple[int, float, float, Bar]]:
    """Each bar's part in each band, with its times counted from that band's beginning."""
    for begin, end, bar in bars:
        for band in range(int(begin // length), math.ceil(end / length)):
            yield band, max(begin - band * length, 0), min(end - band * length, length), bar


def _fitted(label: str, room: int, keeps_end: bool) -> str:
    """As much of a label as fits. Order numbers differ in their ends."""
    if cell_len(label) <= room:
        return label
    letters = (room - 1) * len(label) // cell_len(label)
    return "" if letters < 2 else f"…{label[-letters:]}" if keeps_end else f"{label[:letters]}…"
