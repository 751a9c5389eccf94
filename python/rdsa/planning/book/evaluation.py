"""Scoring a plan of an order book that is read from a file."""

from __future__ import annotations

import os
from dataclasses import replace

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes, notify
from rdsa.planning.book import plans
from rdsa.planning.book.earlier import book_table
from rdsa.planning.book.reading import read_book
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.settings.line import Line
from rdsa.tables.account import Account
from rdsa.tables.cells import quoted
from rdsa.tables.reader import Source


def evaluate_book(plan: Source, line: Line, orders: Source = None) -> BookSchedule:
    """Read a plan of whole orders, or a list in the order given, and time it under some settings.

    Args:
        plan: A path, a frame, ``Loaded(name, data)`` or a BookSchedule.
        line: The settings, as for ``read_book``.
        orders: The orders that the plan must hold. Without them, its own rows describe them.

    Returns:
        The plan as it is, with a score that lists the rules that it breaks.

    Raises:
        InputError: A table or a setting is wrong, or the plan does not hold the orders.
    """
    with collected_notes() as notes:
        job = read_book(plan if orders is None else orders, line)
        written, accounts = job.orders.plan, job.accounts
        if orders is not None:
            written = plans.written_plan(book_table(plan, line, main=False), line.row_order)
            accounts = (Account.of("plan", written.table, {}), *accounts)
        if written is None:
            schedule = job.arrange(job.as_given.score.lines)
        else:
            lines = written.named_lines
            if line.where and orders is None:
                lines = {k: [n for n in v if n in job.orders.row_of] for k, v in lines.items()}
            try:
                schedule = job.arrange({on: names for on, names in lines.items() if names})
            except InputError as error:
                raise InputError(f"{written.table.source}: {error}") from None
            schedule = replace(schedule, source=os.path.basename(written.table.source))
            _note_other_times(written, schedule)
    given = None if orders is None else schedule.given_schedule
    return replace(schedule, given_schedule=given, accounts=accounts, notes=tuple(notes))


def _note_other_times(written: plans.WrittenPlan, schedule: BookSchedule) -> None:
    if written.is_dated != schedule.calendar.dated:
        notify(f"{written.table.source} was made with another `start`, so its times differ")
        return
    # A file does not tell apart the two hours that the clocks show twice in autumn.
    clock = schedule.calendar.after
    for column, now in ((plans.END, schedule.score.ends), (plans.DUE, schedule.due)):
        was = written.times(column, schedule.calendar) if column in written.table.columns else ()
        for row, (name, time) in enumerate(zip(written.names, was, strict=False)):
            if time is None or name not in schedule.score.slots:
                continue
            if name not in now or clock(time) != clock(now[name]):
                notify(
                    f"{written.table.place(row)}: {quoted(name)} was saved with another {column} "
                    f"time, {schedule.shown(time)}. Times are worked out anew: unless the plan "
                    "was edited, give the options that it was made with"
                )
                return
