"""A plan as a workbook with the sheets Sequence, Runs and Summary, and others where they apply."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from rdsa.base.atomic import atomic_write
from rdsa.base.errors import InputError
from rdsa.model.results import Plan
from rdsa.model.rules import phrases
from rdsa.report import marks, measures, palette, rates, summary, workloads
from rdsa.report.workbook import HEADER, Workbook

if TYPE_CHECKING:
    from rdsa.planning.schedule import Schedule

Row = tuple[Sequence[object], dict[str, Any]]

_MOST_COLUMNS = 16_384
_WHOLE = re.compile(r"0|[1-9][0-9]{0,10}")
_SUMMARY_WIDTHS = (24, 17, 17, 56)
_ROW_POINTS = 15
BLANK: Row = ([], {})


def write_workbook(schedule: Schedule, path: Path) -> None:
    """Write a plan's workbook.

    Args:
        schedule: The plan.
        path: The file.

    Raises:
        InputError: The file cannot be written, or cannot hold the plan.
    """
    if len(schedule.table) > _MOST_COLUMNS:
        raise InputError(f"cannot write {path}: a workbook holds {_MOST_COLUMNS:,} columns")
    buffer = io.BytesIO()
    book = Workbook(buffer)
    marked = marks.marks_of(schedule)
    _sequence(book, schedule, marked)
    _runs(book, schedule)
    summary_sheet(book, _summary_rows(schedule))
    _helpers(book, schedule)
    if marked:
        _marks(book, schedule, marked)
    if any(schedule.order_names) and len(set(schedule.order_rows)) < len(schedule.order_rows):
        _plain_sheet(book, "By order", _by_order(schedule))
    if changes := schedule.changes:
        rows = [(each.order, each.kind, each.was or "", each.now or "") for each in changes]
        _plain_sheet(book, "Changes", [("order", "change", "was at", "now at"), *rows])
    book.book.close()
    with atomic_write(path) as temporary:
        temporary.write_bytes(buffer.getvalue())


def _painted(colour: str) -> dict[str, Any]:
    return {"bg_color": colour, "font_color": palette.ink(colour)}


def _mark_style(mark: marks.Mark) -> dict[str, Any]:
    return {"bold": True, **_painted("#b3261e" if mark.hard else "#f5b83d")}


def _sequence(book: Workbook, schedule: Schedule, marked: Sequence[marks.Mark]) -> None:
    score, table = schedule.score, schedule.table
    sheet = book.listing("Sequence", list(table), table.values())
    colours = palette.colours(score.problem)
    styles: list[tuple[dict[str, Any], dict[str, Any]]] = []
    for run in score.runs():
        edge, paint = {"top": 1, "top_color": "#8d99a6"}, _painted(colours[run.group])
        styles += [(edge, edge | paint)] + [({}, paint)] * (run.length - 1)
    for column, cells in enumerate(table.values()):
        is_model = column == 1
        # Whole numbers from a CSV become numbers, so that they sort and add up. 007 does not.
        if not is_model and all(type(c) is str and (not c or _WHOLE.fullmatch(c)) for c in cells):
            cells = [int(str(cell)) if cell else "" for cell in cells]
        for row, cell in enumerate(cells):
            book.put(sheet, row + 1, column, cell, styles[row][is_model])
    # The letters are in the number format, so that the position is still read as a number.
    letters = marks.letters(marked)
    for position, here in marks.by_position(marked).items():
        shown = " ".join(letters[mark.rule] for mark in here[:3])
        style = _mark_style(here[0]) | {"num_format": f'0" {shown}"'}
        book.put(sheet, position, 0, position, styles[position - 1][0] | style)
    if marked:
        sheet.set_footer("&L&A&CThe sheet Marks explains the letters&RPage &P of &N")


def _runs(book: Workbook, schedule: Schedule) -> None:
    runs, problem = schedule.score.runs(), schedule.score.problem
    table: dict[str, Sequence[object]] = {
        "run": range(1, len(runs) + 1),
        "group" if problem.setup_groups else "model": [str(run.group) for run in runs],
        "first position": [run.start for run in runs],
        "last position": [run.start + run.length - 1 for run in runs],
        "units": [run.length for run in runs],
    }
    for name in ("start_day", "start_time") if schedule.clock else ():
        if name in schedule.table:
            table[name] = [schedule.table[name][run.start - 1] for run in runs]
    sheet = book.listing("Runs", list(table), table.values())
    colours = palette.colours(problem)
    for column, cells in enumerate(table.values()):
        for row, (cell, run) in enumerate(zip(cells, runs, strict=True), 1):
            book.put(sheet, row, column, cell, _painted(colours[run.group]) if column == 1 else {})


def _helpers(book: Workbook, schedule: Schedule) -> None:
    """Add a row for each unit that needs a helper, and a column for each station that does."""
    if not (helps := workloads.helps(schedule)):
        return
    positions, clock = list(dict.fromkeys(each.position for each in helps)), schedule.clock
    table: dict[str, Sequence[object]] = {"position": positions}
    table |= {"start": list(map(clock.short, positions))} if clock else {}
    table["unit"] = list(map(schedule.unit_name, positions))
    stations = [name for name, overload in schedule.score.overload.items() if overload]
    widest = [[max(each.time for each in helps)]] * len(stations)
    sheet = book.listing("Helpers", [*table, *stations], [*table.values(), *widest])
    for column, cells in enumerate(table.values()):
        for row, cell in enumerate(cells, 1):
            book.put(sheet, row, column, cell, {})
    rows, columns = dict(zip(positions, count(1))), dict(zip(stations, count(len(table))))
    for each in helps:
        paint = _painted("#c7b8ea" if each.time == each.unavoidable else "#ffc9a8")
        book.put(sheet, rows[each.position], columns[each.station], each.time, paint)


def _plain_sheet(book: Workbook, name: str, rows: Sequence[Sequence[Any]]) -> None:
    columns = list(zip(*rows[1:], strict=True))
    sheet = book.listing(name, rows[0], columns)
    for column, cells in enumerate(columns):
        for row, cell in enumerate(cells, 1):
            book.put(sheet, row, column, cell, {})


def _by_order(schedule: Schedule) -> list[list[object]]:
    """The header, and a row for each order: where and when it is built."""
    places: dict[int, list[int]] = {}
    for position, row in enumerate(schedule.order_rows, 1):
        places.setdefault(row, []).append(position)
    clock, late = schedule.clock, {unit.position: unit.by for unit in schedule.late}
    header = ["order", "model", "units", "first position", "last position"]
    rows: list[list[object]] = [[*header, *["starts", "is built"] * bool(clock)]]
    rows[0] += ["late by"] * bool(schedule.due)
    for own in places.values():
        first, last = own[0], own[-1]
        cells = [schedule.unit_name(first), str(schedule.score.sequence[first - 1]), len(own)]
        times = [clock.short(first), clock.shown(clock.end(last))] if clock else []
        rows.append([*cells, first, last, *times, *[late.get(last, "")] * bool(schedule.due)])
    return rows


def _marks(book: Workbook, schedule: Schedule, marked: Sequence[marks.Mark]) -> None:
    letters = marks.letters(marked)
    table: dict[str, Sequence[object]] = {
        "mark": [letters[mark.rule] for mark in marked],
        "position": [mark.position for mark in marked],
        "order": [schedule.order_names[mark.position - 1] for mark in marked],
        "rule": [mark.rule for mark in marked],
        "what is wrong": [mark.message for mark in marked],
    }
    if not any(table["order"]):
        del table["order"]
    sheet = book.listing("Marks", list(table), table.values())
    for column, cells in enumerate(table.values()):
        for row, (cell, mark) in enumerate(zip(cells, marked, strict=True), 1):
            book.put(sheet, row, column, cell, {"text_wrap": True} if column else _mark_style(mark))


def summary_sheet(book: Workbook, rows: Iterable[Row]) -> None:
    """Add the sheet Summary, from each row's cells and style."""
    sheet = book.sheet("Summary", _SUMMARY_WIDTHS)
    sheet.hide_gridlines(2)
    last = len(_SUMMARY_WIDTHS) - 1
    for row, (cells, style) in enumerate(rows):
        # A sentence has the rest of its row, and further lines if it needs them.
        room = sum(_SUMMARY_WIDTHS[len(cells) - 1 :])
        if 0 < len(cells) <= 2 and (lines := -(-cell_len(str(cells[-1])) // room)) > 1:
            style = style | {"text_wrap": True, "valign": "top"}
            sheet.merge_range(row, len(cells) - 1, row, last, "")
            sheet.set_row(row, _ROW_POINTS * min(lines + 1, 20))
        for column, cell in enumerate(cells):
            book.put(sheet, row, column, cell, style)


def _summary_rows(schedule: Schedule) -> Iterator[Row]:
    score = schedule.score
    given = "" if schedule.given is None else "As given"
    source = f", from {schedule.source}" if schedule.source else ""
    yield [summary.headline(score.problem) + source], {"bold": True, "font_size": 14}
    yield from ((line, {}) for line in summary.what_was_read(schedule.accounts))
    yield from ((["Note", note], {}) for note in summary.notes(schedule))
    yield from ((["Rule", rule], {}) for rule in phrases(score.problem))
    if timing := summary.timing(schedule):
        yield ["Clock", timing], {}
    yield from (BLANK, (["Measure", "Plan", given, "Meaning"], HEADER))
    yield from map(_measure_row, measures.leading(schedule))
    yield from (BLANK, ([summary.verdict(score)], {"bold": True}))
    if advice := summary.advice(schedule):
        yield [advice], {}
    if excess := measures.spacing(schedule):
        yield from (BLANK, (["Spacing excess", "Plan", given, "Rule"], HEADER))
        yield from map(_measure_row, excess)
    if stations := measures.stations(schedule):
        yield from (BLANK, (["Station overload", "Plan", given, "Station"], HEADER))
        yield from map(_measure_row, stations)
        yield from (([sentence], {}) for sentence in workloads.rebalancing(schedule))
    if late := marks.late_orders(schedule):
        yield from (BLANK, (["Late order", "Position", "Late by", "Due"], HEADER))
        yield from (([order, at, by, due], {}) for at, order, due, by in late)
    yield from (BLANK, (["Details", "Plan", given, "Meaning"], HEADER))
    yield from map(_measure_row, measures.details(schedule))
    if isinstance(score, Plan):
        yield ["Gap", score.gap, None, "(energy − lower bound) / energy"], {"num_format": "0.00%"}
    for kind, follow in rates.kinds(schedule).items():
        if followed := follow(score):
            yield from (BLANK, ([kind.title(), "Units", "Most ahead", "Most behind"], HEADER))
        for item in followed:
            yield (
                [
                    str(item.name),
                    item.total,
                    *(math.ceil(round(10 * x, 6)) / 10 for x in (item.ahead, item.behind)),
                ],
                {},
            )


def _measure_row(measure: measures.Measure) -> Row:
    if measure.key == "off_rate":
        # It is rounded up wherever it is shown.
        shown = [measure.text, measure.given_text]
        up = [text and float(text.replace(",", "")) for text in shown]
        return [measure.name, *up, measure.meaning], {"num_format": "#,##0.0"}
    if measure.key == "finish":
        return [measure.name, measure.text, measure.given_text, measure.meaning], {}
    style = {"num_format": "#,##0.00"} if isinstance(measure.value, float) else {}
    return [measure.name, measure.value, measure.given, measure.meaning], style
