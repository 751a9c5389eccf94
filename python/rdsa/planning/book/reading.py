"""From a file of orders and a line's settings to a BookJob."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_CHANGEOVER, MAX_GROUPS, MAX_LINES, MAX_STOPS
from rdsa.base.notes import collected_notes, notify
from rdsa.model.book.order_book import OrderBook
from rdsa.model.book.work_order import WorkOrder
from rdsa.planning.book import earlier
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.orders import ONLY_LINE, BookOrders, book_orders, run_times
from rdsa.planning.book.schedule import closed_periods
from rdsa.planning.inputs.changeovers_by import (
    Attribute,
    Changeovers,
    attributes_in,
    changeovers_by,
)
from rdsa.planning.inputs.deadlines import deadlines_in
from rdsa.planning.inputs.reading import calendar_of, changeover_reading
from rdsa.planning.job_reader import read_importances
from rdsa.planning.settings.line import BOOKS, SETTINGS, Line
from rdsa.planning.times.calendar import Calendar
from rdsa.planning.times.clock import parse_changeover_unit
from rdsa.tables import columns, words
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, quoted, spelling
from rdsa.tables.kinds.rates import timing_columns
from rdsa.tables.parsing.durations import DAY, MINUTE
from rdsa.tables.reader import Source
from rdsa.tables.table import Table

PRIORITIES = ("lateness", "setups", "finish")
# The settings that an order book takes.
BOOK_SETTINGS = frozenset(
    [name for name, setting in SETTINGS.items() if setting.section == BOOKS]
    + [name for name in SETTINGS if name.startswith("changeover")]
    + ["setup_weight", "late_weight", "priorities", "setup_by", "due", "importance", "not_before"]
    + ["finish_by", "previous", "frozen", "frozen_units", "remaining", "identity"]
    + ["start", "shifts", "breaks", "stops", "time_zone", "date_order", "model", "quantity"]
    + ["where", "sheet", "encoding", "decimal", "no_header", "row_order", "totals", "blank_labels"]
)

_OF_TABLES = ("changeover_unit", "changeover_columns", "changeover_where", "changeover_direction")
# So many stops of all lines together are set up in a moment.
_MOST_STOPS = 100_000
_FARTHEST = 10 * 366 * DAY


def read_book(orders: Source, line: Line | None = None) -> BookJob:
    """Read whole orders, and put them on the lines and the calendar of some settings.

    Args:
        orders: A path, a frame, or ``Loaded(name, data)``. It may be a plan, or a BookSchedule.
        line: The settings, with ``run_time`` or ``rate``. With ``frozen`` set to an earlier plan,
            the job is to replan.

    Returns:
        The job.

    Raises:
        InputError: A table or a setting is wrong or ambiguous.
    """
    line = line or Line()
    if isinstance(line.rate, tuple):  # Saved settings hold a column's name as a list.
        line = line.replace(rate=", ".join(line.rate))
    with collected_notes() as notes:
        table = earlier.book_table(orders, line, main=True)
        _check_settings(line, table)
        calendar, found = calendar_of(line), book_orders(table, line)
        with concerning("frozen"):
            if begun := earlier.beginning(line, calendar):
                calendar, found = begun.calendar, earlier.with_frozen(found, begun, line)
        job = _job(found, line, calendar, begun.until if begun else 0)
        with concerning("frozen"):
            job = earlier.frozen_job(job, line, begun)
    accounts = [Account.of("frozen", begun.plan.table, {})] if begun else []
    return replace(job, notes=tuple(notes), accounts=(*job.accounts, *accounts))


def _check_settings(line: Line, table: Table) -> None:
    if line.run_time is not None and line.rate is not None:
        raise InputError("`run_time` and `rate` both say how long an order takes. Give one of them")
    if not line.is_for_book:
        likely = [(use, c) for use, found in timing_columns(table).items() for c in found]
        example = f", as in `{likely[0][0]}={table.columns[likely[0][1]]}`" if likely else ""
        raise InputError(
            f"{table.source}: how long does each order take? Name its column with `run_time`, or "
            f"give the units an hour with `rate`{example}",
            keyword=likely[0][0] if likely else "rate",
            choices=columns.as_choices(table, [c for use, c in likely if use == likely[0][0]]),
        )
    for name in SETTINGS:
        if name not in BOOK_SETTINGS and getattr(line, name) is not getattr(Line, name):
            raise InputError(f"`{name}` is for a line of single units, and not for whole orders")


def _job(orders: BookOrders, line: Line, calendar: Calendar, ready: int) -> BookJob:
    table, run = orders.table, run_times(orders, line)
    if len(run.lines) > MAX_LINES:
        raise InputError(f"`lines`: there are {len(run.lines):,}, and the limit is {MAX_LINES}")
    _check_stops(calendar, run.lines, is_named=line.lines is not None)
    with concerning("previous"):
        before = earlier.plan_from(line.previous, line)
        previous = earlier.previous_groups(line, before, orders, run.lines, calendar)
    changes = _changeovers(line, orders, list(previous.values()))
    changeovers = changes and {
        source: {to: _seconds(minutes) for to, minutes in row.items()}
        for source, row in changes.minutes.items()
    }
    for name in () if changes and changes.accounts else _OF_TABLES:
        is_used = name == "changeover_unit" and not line.changeover_by
        if getattr(line, name) is not None and not is_used:
            notify(f"`{name}` changes nothing, since no changeovers are read from a file")
    work = sum(max(own.values(), default=0) for own in run.seconds)
    context = calendar.context(min(work / len(run.lines), 366 * DAY))
    limits = deadlines_in(line, table, context, None, lambda *asked: _named(orders, *asked))

    def seconds(moments: Sequence[Any], row: int) -> int | None:
        is_given = row < len(moments) and isinstance(moments[row], datetime)
        return calendar.elapsed(moments[row]) if is_given else None

    weights = read_importances(line.replace(late_weight=1), table) if line.importance else ()
    made, due = [], {}
    for row, (name, times) in enumerate(zip(orders.names, run.seconds, strict=True)):
        ends = [seconds(limits.deadline, row), seconds([limits.finish_by], 0)]
        if (deadline := min((x for x in ends if x is not None), default=None)) and deadline < 0:
            what = "`finish_by`" if deadline == ends[1] else f"{table.place(row)}: the deadline"
            raise InputError(f"{what} is before `start`")
        if (own := seconds(limits.due, row)) is not None:
            due[name] = own
        held = limits.release[row] if limits.release else ()
        is_anywhere = len(times) == len(run.lines) and len(set(times.values())) == 1
        made.append(
            WorkOrder(
                name,
                times[run.lines[0]] if is_anywhere else times,
                group=orders.groups[row],
                release=max([0, *(seconds([moment], 0) or 0 for moment in held)]),
                due=None if own is None else max(own, 0),
                deadline=deadline,
                weight=weights[row] if weights else 1,
            )
        )
    # No plan takes longer than this, even on one line.
    allowed = (x for row in (changeovers or {}).values() for x in row.values() if x < math.inf)
    work += len(made) * int(max(allowed, default=0))
    stops, horizon = _stops(calendar, run.lines, max(ready, *(o.release for o in made)), work)
    book = OrderBook(
        made, run.lines, changeovers=changeovers, previous=previous, stops=stops, **aims_of(line)
    )
    examples = [run.example, *limits.examples, changes and changes.example]
    example = "; ".join(filter(None, examples))
    accounts = [Account.of("orders", table, _uses(orders, line) | run.uses, example), *run.accounts]
    accounts += [*(changes.accounts if changes else ()), *filter(None, [calendar.account])]
    accounts += [Account.of("previous", before.table, {})] if before else []
    return BookJob(book, orders, calendar, due, horizon, line, tuple(accounts))


def _seconds(minutes: float) -> float:
    if MAX_CHANGEOVER < minutes * MINUTE < math.inf:
        raise InputError("a changeover would take years. To forbid one, write x")
    return minutes if minutes == math.inf else math.ceil(round(minutes * MINUTE, 4))


def _named(orders: BookOrders, name: str, place: str) -> list[bool]:
    """Whether each row has this name, product or group."""
    rows = zip(orders.names, orders.models, orders.groups, strict=True)
    if not any(found := [name in row for row in rows]):
        notify(f"{place} limits nothing, since no order, product or group has that name")
    return found


def _uses(orders: BookOrders, line: Line) -> dict[str, list[int]]:
    table = orders.table
    uses = {
        "order": orders.identity_columns,
        "model": orders.model_columns,
        "quantity": [] if orders.quantity_column is None else [orders.quantity_column],
        "setup_by": orders.group_columns,
    }
    for name in ("due", "deadline", "not_before", "importance"):
        if isinstance(value := getattr(line, name), str | tuple) and "=" not in "".join(value):
            uses[name] = columns.find_all(table, value, name)
    unused = [name for name in table.columns if words.mentions(name, words.DUE)]
    if unused and not (line.due or line.deadline):
        notify(f"{table.source}: no order is due. To plan for due times, pass `due={unused[0]}`")
    return uses


def aims_of(line: Line) -> dict[str, Any]:
    """Return the weights or the priorities for an OrderBook. Raises InputError."""
    weights = {name: getattr(line, name) for name in ("setup_weight", "late_weight")}
    weights = {name: weight for name, weight in weights.items() if weight is not None}
    if weights and line.priorities is not None:
        raise InputError(f"give `priorities` or `{next(iter(weights))}`, not both")
    if not isinstance(line.priorities, str | tuple | None):
        raise InputError(f"`priorities` takes some of {', '.join(PRIORITIES)}, and no file")
    named = [name.lower() for name in columns.column_names(line.priorities)]
    # Among plans that are equal in the aims that were named, the others still decide.
    return weights or {"priorities": [*named, *(aim for aim in PRIORITIES if aim not in named)]}


def _changeovers(line: Line, orders: BookOrders, previous: list[str]) -> Changeovers | None:
    table, unit = orders.table, parse_changeover_unit(line.changeover_unit)
    attributes = attributes_in(table, line.changeover_by)
    if line.changeovers is not None or (unit and not attributes):
        own = columns.find_all(table, line.setup_by, "setup_by") if line.setup_by else None
        source = f"{unit:.4f} s" if line.changeovers is None else line.changeovers
        attributes.append(Attribute(own or orders.model_columns, source))
    if not attributes:
        notify("changeovers take no time. To give them some, pass `changeover_by` or `changeovers`")
        return None
    if (groups := len(set(orders.groups))) > MAX_GROUPS:
        raise InputError(
            f"{table.source} has {groups:,} setup groups, and the limit is {MAX_GROUPS:,}. Name "
            "the column that causes a changeover with `setup_by`"
        )
    return changeovers_by(
        table,
        attributes,
        grouping=orders.group_columns,
        overlap=line.changeovers_overlap,
        previous=previous,
        unit=unit,
        **changeover_reading(line),
    )


def _check_stops(calendar: Calendar, lines: list[str], *, is_named: bool) -> None:
    if others := [name for name in calendar.lines if spelling(name) not in map(spelling, lines)]:
        if lines == [ONLY_LINE] and not is_named:
            raise InputError(
                f"some of the stops are only for {quoted(others[0])}. Name the lines to plan, as "
                f"in `lines={others[0]}`"
            )
        notify(f"the stops of {listed(others)} are left out, since the lines are {listed(lines)}")


def _stops(
    calendar: Calendar, lines: list[str], ready: int, work: int
) -> tuple[dict[str, list[tuple[int, int]]], float]:
    """List when each line does not work, for long enough to do so much work after ``ready``.

    Also return the time up to which that is known.
    """
    most, horizon = min(MAX_STOPS - 1, _MOST_STOPS // len(lines)), math.inf
    found: dict[object, list[tuple[int, int]]] = {}
    calendars = {line: calendar.on(line) for line in lines}
    for own in {each.stops: each for each in calendars.values()}.values():
        span = min(ready + work + 30 * DAY, 366 * DAY)
        while True:
            stops = closed_periods(own, span)
            lost = sum(end - max(begin, ready) for begin, end in stops if end > ready)
            if span - ready - lost >= 2 * work or len(stops) > most or span >= _FARTHEST:
                break
            span = min(2 * span, _FARTHEST)
        found[own.stops] = stops[:most]
        if stops:
            horizon = min(horizon, stops[most][0] if len(stops) > most else span)
    return {line: found[own.stops] for line, own in calendars.items()}, horizon
