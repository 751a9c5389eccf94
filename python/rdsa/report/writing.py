"""Writing a plan or a frontier in the format that the file's name asks for."""

from __future__ import annotations

import os
from collections.abc import Sequence
from datetime import datetime, time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rdsa.base.atomic import write_text
from rdsa.base.errors import InputError
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.job import Job
from rdsa.planning.schedule import Schedule
from rdsa.planning.times.calendar import Calendar
from rdsa.planning.times.clock import Clock, parse_takt
from rdsa.report.book.documents import book_document
from rdsa.report.documents import frontier_document, plan_document
from rdsa.report.json_text import to_json
from rdsa.tables.formats.delimited import write_csv

if TYPE_CHECKING:
    from rdsa.model.results import Frontier, Score
    from rdsa.planning.job import Job
    from rdsa.tables.kinds.orders import Orders

PLAN_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json", ".html")
FRONTIER_SUFFIXES = (".png", ".svg", ".pdf", ".csv", ".json")


def write_plan(
    plan: Score | Schedule | BookSchedule,
    path: str | os.PathLike[str],
    *,
    orders: Orders | None = None,
    takt: float | str | None = None,
    start: str | time | datetime | None = None,
) -> None:
    """Write a plan as .csv, .tsv, .xlsx, .json or .html.

    Args:
        plan: What ``solve``, ``anneal`` or ``Problem.evaluate`` returned, or a job's Schedule.
        path: The file. Its suffix chooses the format.
        orders: From ``read_orders``. Their columns are written in the new order.
        takt: The seconds from one unit to the next, which gives the units clock times.
        start: When the first unit starts.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    if not isinstance(plan, Schedule | BookSchedule):
        if takt is None and start is not None:
            raise InputError("`start` needs `takt`, the time from one unit to the next")
        clock = None if takt is None else Clock(parse_takt(str(takt).strip()), Calendar.of(start))
        plan = Job(plan.problem, orders, clock=clock).schedule(plan)
    elif (orders, takt, start) != (None, None, None):
        raise InputError("a Schedule has its own orders and clock, so give only it and the path")
    write_schedule(plan, Path(path))


def suffix_among(path: Path, suffixes: Sequence[str]) -> str:
    """Return a path's suffix in lower case.

    Raises:
        InputError: It is none of ``suffixes``.
    """
    if path.suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"cannot write {path}: the name must end in {choices}")
    return path.suffix.lower()


def document_of(schedule: Schedule | BookSchedule) -> dict[str, Any]:
    """Return the JSON object of a plan of either kind."""
    return (
        book_document(schedule) if isinstance(schedule, BookSchedule) else plan_document(schedule)
    )


def write_schedule(schedule: Schedule | BookSchedule, path: Path) -> None:
    """Write a schedule.

    Args:
        schedule: The plan with its orders.
        path: The file. Its suffix chooses the format.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    suffix = suffix_among(path, PLAN_SUFFIXES)
    if suffix == ".json":
        write_text(path, to_json(document_of(schedule)))
    elif suffix in (".csv", ".tsv"):
        write_csv(path, schedule.rows())
    elif suffix == ".xlsx":
        from rdsa.report.book.spreadsheet import write_book_workbook
        from rdsa.report.spreadsheet import write_workbook

        if isinstance(schedule, BookSchedule):
            write_book_workbook(schedule, path)
        else:
            write_workbook(schedule, path)
    else:
        from rdsa.report.book.page import render_book
        from rdsa.report.page import render

        text = render_book(schedule) if isinstance(schedule, BookSchedule) else render(schedule)
        write_text(path, text)


def write_frontier(
    frontier: Frontier, path: Path, title: str | None, job: Job | None = None
) -> None:
    """Write a frontier as a plot, a table or JSON.

    Args:
        frontier: The plans.
        path: The file. Its suffix chooses the format.
        title: What a plot calls the demand.
        job: What was read, which JSON records.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    suffix = suffix_among(path, FRONTIER_SUFFIXES)
    if suffix == ".json":
        write_text(path, to_json(frontier_document(frontier, job)))
    elif suffix == ".csv":
        columns = {"plan": list(range(1, len(frontier) + 1)), **frontier._columns()}
        write_csv(path, [list(columns), *zip(*columns.values(), strict=True)])
    else:
        from rdsa.report.tradeoff import write_plot

        write_plot(frontier, path, title)
