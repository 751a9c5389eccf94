"""What to make and when, on one page for each line, or on as few as can still be read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from rich.cells import cell_len

from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.schedule import Schedule
from rdsa.report import palette, summary
from rdsa.report.book import summary as book_summary
from rdsa.report.page import template

# A row's colour and its cells.
Row = tuple[str, Sequence[str]]

# The room for the list on A4 and on Letter, and the sizes of type to try, all in points.
_WIDTH, _HEIGHT, _SIZES = 535, 680, (12, 11, 10, 9, 8, 7, 6)


class _Page(NamedTuple):
    title: str
    about: str
    rows: Sequence[Row]
    points: int
    down: int


def render_list(schedule: Schedule | BookSchedule) -> str:
    """Return the list as HTML."""
    if isinstance(schedule, BookSchedule):
        header, sheets = book_summary.sheets(schedule)
        header = header[:-1] if schedule.due else header
        lists: list[tuple[str, str, list[Row]]] = [
            (
                str(line),
                book_summary.line_summary(entries, schedule),
                [(entry.colour, entry.cells[: len(header)]) for entry in entries],
            )
            for line, entries in sheets.items()
        ]
    else:
        header, rows = _stretches(schedule)
        lists = [("Sequence", summary.headline(schedule.score.problem), rows)]
    pages = [page for each in lists for page in _pages(header, *each)]
    return template("line_list.html").render(source=schedule.source, header=header, pages=pages)


def _stretches(schedule: Schedule) -> tuple[list[str], list[Row]]:
    """A row for each stretch of units of one order, without the columns that say nothing."""
    problem, clock = schedule.score.problem, schedule.clock
    colours, position, rows = palette.colours(problem), 1, []
    units = zip(schedule.order_names, schedule.score.sequence, strict=True)
    for (order, model), same in groupby(units):
        length = len(list(same))
        cells = [str(position), clock.short(position) if clock else "", order, str(model)]
        rows.append((colours[problem.group_of(model)], [*cells, str(length)]))
        position += length
    used = [c for c in range(4) if any(cells[c] for _, cells in rows)]
    used += [4] * (len(rows) < problem.units)
    header = [("No.", "Start", "Order", "Model", "Units")[c] for c in used]
    return header, [(colour, [cells[c] for c in used]) for colour, cells in rows]


def _pages(header: Sequence[str], title: str, about: str, rows: Sequence[Row]) -> Iterator[_Page]:
    """Take the largest type in which the rows fit one page, in tables side by side."""
    columns = zip(header, *(cells for _, cells in rows), strict=True)
    letters = 3 + sum(max(map(cell_len, column)) + 1.5 for column in columns)
    for points in _SIZES:
        across, down = int(_WIDTH / (0.56 * points * letters)), int(_HEIGHT / (1.5 * points + 1))
        if across * down >= len(rows):
            break
    room = max(across, 1) * down
    for first in range(0, len(rows), room):
        yield _Page(title, about, rows[first : first + room], points, down)
