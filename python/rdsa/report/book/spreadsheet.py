"""The plan of an order book as a workbook: Summary, Orders, and a sheet to print for each line."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from rdsa.base.atomic import atomic_write
from rdsa.planning.book import plans
from rdsa.planning.book.schedule import BookSchedule
from rdsa.report import palette
from rdsa.report.book import summary
from rdsa.report.spreadsheet import BLANK, Row, summary_sheet
from rdsa.report.summary import as_flags, what_was_read
from rdsa.report.workbook import HEADER, Workbook

_LATE = {"bold": True, "font_color": "#b3261e"}
_RULED = {"bottom": 1, "bottom_color": "#d8dde3", "valign": "vcenter"}
_ORDER_COLUMN = 4


def write_book_workbook(schedule: BookSchedule, path: Path) -> None:
    """Write a plan's workbook. Raises InputError if it cannot be written."""
    buffer = io.BytesIO()
    book = Workbook(buffer)
    summary_sheet(book, _summary_rows(schedule))
    table = schedule.table
    sheet = book.listing(plans.SHEETS[1], list(table), table.values())
    late = {slot.order for slot in schedule.late}
    for column, cells in enumerate(table.values()):
        for row, (cell, order) in enumerate(zip(cells, table[plans.ORDER], strict=True), 1):
            book.put(sheet, row, column, cell, _LATE if order in late else {})
    header, sheets = summary.sheets(schedule)
    for line, entries in sheets.items():
        _line_sheet(book, str(line), summary.line_summary(entries, schedule), header, entries)
    book.book.close()
    with atomic_write(path) as temporary:
        temporary.write_bytes(buffer.getvalue())


def _line_sheet(
    book: Workbook, line: str, about: str, header: list[str], entries: list[summary.Entry]
) -> None:
    # The word keeps a line's name from being taken for that of the sheet to read.
    name = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", line if "line" in line.lower() else f"Line {line}")
    taken = {sheet.name.lower() for sheet in book.book.worksheets()}
    names = (f"{name[:26].strip()}{f' ({n})' * (n > 1)}" for n in count(1))
    rows = [[*header, "Done"], *([*entry.cells, ""] for entry in entries)]
    widths = [min(max(map(cell_len, cells)) + 1, 32) for cells in zip(*rows, strict=True)]
    sheet = book.sheet(next(each for each in names if each.lower() not in taken), widths)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(2)
    sheet.freeze_panes(3, 0)
    sheet.repeat_rows(0, 2)
    sheet.set_row(0, 26)
    book.put(sheet, 0, 0, line, {"bold": True, "font_size": 18})
    book.put(sheet, 1, 0, about, {})
    for column, title in enumerate(rows[0]):
        book.put(sheet, 2, column, title, HEADER)
    for row, (entry, cells) in enumerate(zip(entries, rows[1:], strict=True), 3):
        sheet.set_row(row, 20)
        styles: dict[int, dict[str, Any]] = {len(header) - 1: _LATE} if entry.is_late else {}
        styles[0] = {"bg_color": entry.colour, "font_color": palette.ink(entry.colour)}
        styles[_ORDER_COLUMN], styles[len(header)] = {"bold": True}, {"border": 1}
        for column, cell in enumerate(cells):
            book.put(sheet, row, column, cell, _RULED | styles.get(column, {}))


def _summary_rows(schedule: BookSchedule) -> Iterator[Row]:
    yield [f"{summary.headline(schedule)}, from {schedule.source}"], {"bold": True, "font_size": 14}
    given = "As given" if schedule.given_schedule else ""
    yield from (BLANK, (["Measure", "Plan", given, "Meaning"], HEADER))
    for each in summary.leading(schedule):
        is_count = each.key in ("late", "setups", "broken")
        values = (each.value, each.given) if is_count else (each.text, each.given_text)
        yield [each.name, *values, each.meaning], {}
    yield from (BLANK, ([summary.verdict(schedule)], {"bold": True}))
    yield from (([broken.message], {}) for broken in schedule.score.violations)
    if schedule.late:
        header, *late = ([row[0], *row[2:]] for row in summary.late_rows(schedule))
        yield from (BLANK, (header, HEADER), *((row, {}) for row in late))
    yield BLANK
    yield from ((line, {}) for line in what_was_read(schedule.accounts))
    yield from ((["Note", as_flags(note)], {}) for note in schedule.notes)
    yield from ((["Rule", rule], {}) for rule in summary.rules(schedule))
    yield ["Clock", summary.timing(schedule)], {}
