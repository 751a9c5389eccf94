"""What earlier plans decide of an order book: its frozen orders, and how its lines are set up."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.planning.book import plans
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.orders import BookOrders
from rdsa.planning.book.plans import WrittenPlan, written_plan
from rdsa.planning.book.schedule import BookSchedule, shown_time
from rdsa.planning.inputs.reading import table_of, written_table
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file
from rdsa.planning.times.calendar import Calendar
from rdsa.tables import columns
from rdsa.tables.cells import listed, quoted, spelling, split_list
from rdsa.tables.kinds.orders import joined_names
from rdsa.tables.reader import Source
from rdsa.tables.table import Table
from rdsa.tables.values.time_columns import read_time


class Beginning(NamedTuple):
    """What is frozen of an earlier plan.

    Attributes:
        plan: That plan.
        rows: The rows of each line's frozen orders.
        calendar: The line's calendar, which starts no later than they do.
        until: The time before which no other order begins.
    """

    plan: WrittenPlan
    rows: dict[str, list[int]]
    calendar: Calendar
    until: int


def book_table(source: Source, line: Line, *, main: bool) -> Table:
    """Read orders or a plan. A line's saved sheet is that of its orders, which a plan lacks."""
    if isinstance(source, BookSchedule):
        return written_table(source.rows())
    try:
        return table_of(source, line, main=main)
    except InputError as error:
        if error.keyword != "sheet" or [title for title, _ in error.choices][:2] != plans.SHEETS:
            raise
    return table_of(source, line.replace(sheet=plans.SHEETS[1]), main=True)


def plan_from(value: object, line: Line) -> WrittenPlan | None:
    """Read the plan of a setting that takes a list or a plan, or return None for a list."""
    if isinstance(value, Mapping | tuple | None) or (
        isinstance(value, str) and not names_a_file(value)
    ):
        return None
    return written_plan(book_table(value, line, main=False), line.row_order)


def _by_line(value: Any, lines: Sequence[Any], keyword: str) -> dict[str, list[str]]:
    """Read L1=A,B,L2=C. With one line, its name may be left out."""
    if isinstance(value, Mapping):
        return {k: [v] if isinstance(v, str) else list(v) for k, v in value.items()}
    found: dict[str, list[str]] = {}
    line, known = lines[0] if len(lines) == 1 else None, {spelling(x): x for x in lines}
    for item in split_list(value) if isinstance(value, str) else map(str, value or ()):
        before, has_line, after = (part.strip() for part in item.partition("="))
        line = known.get(spelling(before)) if has_line else line
        if line is None:
            raise InputError(
                f"`{keyword}` {quoted(item)} must begin with one of the lines, {listed(lines)}, "
                f"as in `{keyword}={lines[0]}={after or item}`"
            )
        found.setdefault(line, []).append(after if has_line else item)
    return found


def previous_groups(
    line: Line,
    plan: WrittenPlan | None,
    orders: BookOrders,
    lines: Sequence[str],
    calendar: Calendar,
) -> dict[str, str]:
    """Find the group that each line is set up for. ``plan`` is that of `previous`, if it is one."""
    if plan is None:
        given = _by_line(line.previous, lines, "previous").items()
        groups = dict(zip(orders.models, orders.groups, strict=True))
        groups |= {group: group for group in orders.groups}
        last = {on: groups.get(names[-1], names[-1]) for on, names in given if names}
        if unknown := [group for group in last.values() if group not in groups]:
            notify(f"`previous` has {listed(unknown)}, of which nothing is ordered")
        return last
    named = [orders.table.columns[column] for column in orders.group_columns]
    made = joined_names(plan.orders, columns.find_all(plan.orders, named, "previous"))
    rows = {on: plan.lines[on][-1] for on in lines if on in plan.lines}
    if idle := [on for on in lines if on not in rows]:
        notify(f"{plan.table.source} has nothing on {listed(idle)}, so no first changeover counts")
    if calendar.dated and plan.is_dated:
        ends = plan.times(plans.END, calendar)
        for on, end in ((on, ends[row] or 0) for on, row in rows.items()):
            if end > 0:
                notify(
                    f"{plan.table.source} keeps {quoted(on)} busy until "
                    f"{shown_time(calendar, end)}, which is after `start`"
                )
    return {on: made[row] for on, row in rows.items()}


def _until(line: Line, calendar: Calendar) -> int | None:
    if line.frozen_until is None:
        return None
    if line.frozen_units is not None:
        raise InputError("give `frozen_until` or `frozen_units`, not both")
    return seconds_until(str(line.frozen_until), calendar)


def seconds_until(text: str, calendar: Calendar) -> int:
    """Read `frozen_until`. Where the start has no date, "06:00 +1" is on the day after it."""
    later = None if calendar.dated else re.fullmatch(r"(\d\d?:[\d:]+) \+(\d{1,4})", text)
    moment = read_time(
        later[1] if later else text, "`frozen_until`", calendar.context(), ends_day=not later
    )
    assert isinstance(moment, datetime)
    if later:
        moment = datetime.combine(calendar.start + timedelta(int(later[2])), moment.time())
    return calendar.elapsed(moment)


def _first(line: Line, lines: Mapping[Any, Sequence[Any]]) -> dict[Any, list[Any]]:
    """Each line's first `frozen_units`, or all."""
    count = None if line.frozen_units is None else checks.whole(line.frozen_units, "`frozen_units`")
    return {on: list(own[:count]) for on, own in lines.items()}


def beginning(line: Line, calendar: Calendar) -> Beginning | None:
    """Find the frozen orders, if `frozen` is a plan."""
    if (plan := plan_from(line.frozen, line)) is None:
        if line.remaining:
            raise InputError("`remaining` needs the earlier plan's file as `frozen`")
        return None
    times = zip(*(plan.times(x, calendar) for x in (plans.CHANGE_START, plans.START)), strict=True)
    begins = [(start or 0) if change is None else change for change, start in times]
    rows, until = _first(line, plan.lines), _until(line, calendar)
    if until is not None:
        for on, own in rows.items():
            begun = [place for place, row in enumerate(own, 1) if begins[row] < until]
            rows[on] = own[: max(begun, default=0)]
    elif line.frozen_units is None:
        notify("every order of `frozen` is frozen. To keep only some, add `frozen_until`")
    if (first := min([0, *(begins[row] for own in rows.values() for row in own)])) < 0:
        calendar = replace(calendar, start=calendar.after(first))
        notify(
            f"the frozen orders keep their times, from {shown_time(calendar, 0)} on. No other "
            "order begins before `start`"
        )
    return Beginning(plan, rows, calendar, max(until or 0, 0) - first)


def with_frozen(orders: BookOrders, begun: Beginning, line: Line) -> BookOrders:
    """Make sure that the frozen orders are among the orders. With `remaining` they are added."""
    plan, table, names = begun.plan, orders.table, begun.plan.names
    missing = [row for own in begun.rows.values() for row in own if names[row] not in orders.row_of]
    if not orders.identity_columns:
        notify(f"{table.source} has no order numbers, so orders are matched by their products")
    if missing and line.remaining:
        twins = [columns.find(plan.orders, name, "remaining") for name in table.columns]
        rows = [[plan.orders.rows[row][column] for column in twins] for row in missing]
        table = replace(table, rows=rows + table.rows, lines=[0] * len(rows) + table.lines)
        orders = replace(orders, table=table)
    if lost := [names[row] for row in missing if names[row] not in orders.row_of]:
        raise InputError(
            f"{table.source} lacks {listed(lost)}, frozen in {plan.table.source}. If it holds only "
            "what is still to be made, pass `remaining`"
        )
    for change, changed in (
        ("no longer ordered", [name for name in names if name not in orders.row_of]),
        ("new", sorted(orders.row_of.keys() - set(names), key=orders.row_of.__getitem__)),
    ):
        if changed:
            notify(f"{change} since {plan.table.source}: {listed(changed)}")
    return orders


def frozen_job(job: BookJob, line: Line, begun: Beginning | None) -> BookJob:
    """Freeze what the settings say: of an earlier plan, a typed list, or the list as given."""
    if begun is not None:
        names, starts = begun.plan.names, begun.plan.times(plans.START, job.calendar)
        frozen = {on: {names[r]: starts[r] or 0 for r in own} for on, own in begun.rows.items()}
        return job._continued(frozen, begun.until, begun.plan.named_lines)
    if line.frozen is None and line.frozen_until is None and line.frozen_units is None:
        return job
    typed = _by_line(line.frozen, job.book.lines, "frozen")
    if (until := _until(line, job.calendar)) is not None:
        if typed:
            raise InputError("`frozen_until` needs a plan's file as `frozen`, or no `frozen`")
        return job.freeze(job.as_given, until)
    return replace(
        job, book=job.book.replace(frozen=_first(line, typed or job.as_given.score.lines))
    )
