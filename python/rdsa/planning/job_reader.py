"""From a demand and a line's settings to a Job."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from rdsa.base.errors import InputError, concerning
from rdsa.base.notes import collected_notes
from rdsa.model.orders import Order, assign
from rdsa.model.problem import Problem, as_problem
from rdsa.model.rules import RULES
from rdsa.planning.changes import Earlier
from rdsa.planning.inputs.beginning import built_before, freeze
from rdsa.planning.inputs.deadlines import read_deadlines, split_earliest
from rdsa.planning.inputs.options import Rows, spacing_rules
from rdsa.planning.inputs.reading import (
    calendar_of,
    changeovers_by_attribute,
    changeovers_of,
    line_columns,
    orders_of,
    parts_of,
    station_headings,
    table_of,
    with_rules_read,
)
from rdsa.planning.inputs.stations import stations_of
from rdsa.planning.inputs.takts import read_takts
from rdsa.planning.job import Job
from rdsa.planning.settings.line import BOOKS, SETTINGS, Line
from rdsa.planning.settings.lists import parse_count, parse_limit
from rdsa.planning.times.clock import Clock, parse_changeover_unit
from rdsa.planning.timing import timed
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, notify, spelling
from rdsa.tables.columns import find, find_all
from rdsa.tables.filters import split_condition
from rdsa.tables.kinds.changeover_costs import Costs
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.kinds.rates import looks_like_book
from rdsa.tables.parsing.durations import MINUTE
from rdsa.tables.reader import Loaded, Source
from rdsa.tables.table import Table
from rdsa.tables.values.option_marks import find_option

AS_GIVEN = "given"
# The rules that need the orders, the clock or the rest of the problem.
_LOOKED_UP = (
    "previous",
    "frozen",
    "spacing",
    "stations",
    "due",
    "not_before",
    "max_setups",
    "finish_by",
    "priorities",
)


def read_job(demand: Source, line: Line | None = None) -> Job:
    """Read a demand, and put a line's weights and rules on it.

    Args:
        demand: A demand table or an order list: a path, a frame, or ``Loaded(name, data)``. It
            may also be ``{model: units}`` or a Problem.
        line: The settings. With ``frozen`` set to an earlier plan, the job is to replan.

    Returns:
        The job.

    Raises:
        InputError: A table or a setting is wrong or ambiguous.
    """
    given = line or Line()
    with collected_notes() as notes:
        line = with_rules_read(given)
        if isinstance(demand, Problem | Mapping):
            job = job_for(as_problem(demand), line)
        else:
            table = table_of(demand, line, main=True)
            with _suggesting_book(table, line):
                job = job_for(orders_of(table, line), line, table)
    return replace(job, line=given, notes=tuple(notes))


@contextmanager
def _suggesting_book(table: Table, line: Line) -> Iterator[None]:
    """Name the command for whole orders, in a note or in an error, if a table looks like them."""
    is_likely = line.takt is None and looks_like_book(table)
    hint = "If each row is an order that runs as a whole, plan it with `rdsa schedule`"
    try:
        yield
    except InputError as error:
        if is_likely and not error.choices:
            error.args = (f"{error}. {hint}",)
        raise
    if is_likely:
        notify(f"{table.source}: the orders are planned unit by unit. {hint}")


def job_for(demand: Orders | Problem, line: Line, table: Table | None = None) -> Job:
    """Make the job for a demand that has been read. ``table`` is all of the file that it is in.

    The line must have been through ``with_rules_read``.
    """
    for name, setting in SETTINGS.items():
        if setting.section == BOOKS and getattr(line, name) is not None:
            raise InputError(f"`{name}` is for whole orders, which `rdsa schedule` plans")
    accounts = [demand.account] if isinstance(demand, Orders) else []
    if line.level is not None and line.parts is not None:
        raise InputError("`level` and `parts` both say what to level. Give one of them")
    with concerning("frozen"):
        demand, frozen, pinned, frozen_plan, earlier = freeze(line, demand)
    if isinstance(demand, Orders):
        orders, problem = demand, Problem(demand.demand, setup_groups=demand.setup_groups)
    else:
        orders, problem = None, demand
        _refuse_columns(line)
    groups = {model: problem.group_of(model) for model in problem.models}
    with concerning("previous"):
        before = built_before(line, groups, orders, table)
    for role, plan in (("frozen", frozen_plan), ("previous", before.orders)):
        accounts += [replace(plan.account, role=role)] if plan else []
    costs, unit, read, example = _changeovers(line, orders, groups.values(), before.groups)
    parts = parts_of(line, problem.demand)
    accounts += [*read, *([parts.account] if parts else [])]
    accounts += [row.account for row in (line.spacing or ())[:1] if row.account]
    rows = Rows(problem, orders)
    takts, takt_example = read_takts(line.takt, rows)
    clock = _clock(line, takts, unit)
    accounts += [clock.calendar.account] if clock and clock.calendar.account else []
    keywords = _plain_keywords(line, groups.values(), orders)
    keywords |= {} if costs is None else {"changeovers": costs}
    keywords |= {"parts": parts.parts} if parts else {}
    keywords |= {"previous": before.groups or None, "frozen": frozen or None}

    with concerning("spacing"):
        spacing, options = spacing_rules(line, rows, before)
    keywords["spacing"] = spacing or None
    with concerning("stations"):
        staffing = stations_of(line, rows, takts)
    keywords |= staffing.keywords
    accounts += staffing.accounts
    options = [
        list(dict.fromkeys(chain(*own))) for own in zip(options, staffing.options, strict=True)
    ]
    if line.priorities is not None:
        aims = line.priorities.aims.items()
        keywords["priorities"] = {aim: [spacing[at].name for at in own] for aim, own in aims}
    deadlines = read_deadlines(line, rows, clock)
    if orders is not None:
        said = filter(None, [accounts[0].example, *deadlines.examples, takt_example, example])
        account = _with_rule_columns(accounts[0], orders.table, line)
        accounts[0] = replace(account, example="; ".join(said) or None)
    described = _described(line, rows, options, takts, earlier, len(pinned))
    of_orders = timed(described, deadlines, clock)
    if frozen or of_orders["finish_by"] is not None or of_orders["orders"] != list(rows.plain):
        if orders is None and frozen:
            problem = problem.replace(frozen=frozen, built=None)
            pinned = assign(problem, rows.plain, frozen)
        keywords |= of_orders | {"built": pinned or None, "due": {}, "not_before": {}}
    problem = _with(keywords, problem, line, orders)
    pinned = pinned if orders else ()
    return Job(
        problem, orders, pinned, clock, deadlines, unit, accounts=tuple(accounts), earlier=earlier
    )


def _described(
    line: Line,
    rows: Rows,
    options: Sequence[Sequence[str]],
    takts: Sequence[float],
    earlier: Earlier | None,
    frozen: int,
) -> list[Order]:
    """Give each row its options, its own takt, its importance and its earlier places."""
    orders = list(rows.plain)

    def put(field: str, values: Iterable[Any], usual: object) -> None:
        for row, value in enumerate(values):
            if value != usual:
                orders[row] = orders[row]._replace(**{field: value})

    put("options", map(tuple, options), ())
    put("takt", takts, min(takts, default=0))
    if line.importance is not None and rows.orders is not None:
        with concerning("importance"):
            put("importance", read_importances(line, rows.orders.table), 1)
    if line.stay_within is not None:
        if earlier is None:
            raise InputError("`stay_within` needs the earlier plan's file as `frozen`")
        planned: list[list[int]] = [[] for _ in orders]
        for position, row in list(enumerate(earlier.kept, 1))[frozen:]:
            planned[row].append(position)
        put("planned", map(tuple, planned), ())
    return orders


def read_importances(line: Line, table: Table) -> list[float]:
    """Read the column of importances, in which a blank is 1."""
    column = find(table, str(line.importance), "`importance`")
    if line.late_weight is None:
        notify("`importance` changes nothing while no order may be late (see `late_weight`)")
    table.check_formulas(column)
    given = [row for row, cell in enumerate(table.cells(column)) if cell]
    found = dict(zip(given, table.take(given).numbers(column), strict=True))
    for row in (row for row, value in found.items() if value < 0):
        raise InputError(f"{table.place(row, column)}: an importance cannot be below 0")
    return [found.get(row, 1) for row in range(len(table))]


def _option_names(line: Line) -> list[str]:
    """List the names in the line's rules that may stand for an option."""
    spaced = [row.name for row in line.spacing or ()] + station_headings(line)
    return spaced + [name for name, value in split_earliest(line.not_before) if value is not None]


def _with_rule_columns(account: Account, table: Table, line: Line) -> Account:
    options = filter(None, (find_option(table, name) for name in _option_names(line)))
    uses = {
        "options": [column for column, _ in options],
        **{
            use: find_all(table, names, use) if names else []
            for use, names in line_columns(line, table).items()
        },
    }
    named = {
        use: tuple(dict.fromkeys(table.columns[c] for c in uses[use])) for use in uses if uses[use]
    }
    return replace(account, columns={**account.columns, **named})


def _changeovers(
    line: Line, orders: Orders | None, groups: Collection[Hashable], previous: Sequence[Hashable]
) -> tuple[Costs | None, float, list[Account], str | None]:
    """Return the costs, the seconds that a cost of 1 takes or 0, and how they were read."""
    unit = parse_changeover_unit(line.changeover_unit)
    if line.changeover_by and orders is not None:
        found = changeovers_by_attribute(line, orders, previous, unit)
        return found.minutes, MINUTE, found.accounts, found.example
    if line.changeovers_overlap:
        notify("`changeovers_overlap` changes nothing without `changeover_by`")
    if (table := changeovers_of(line, groups, previous)) is None:
        return None, unit, [], None
    if not (unit := table.seconds_per_cost(unit)) and line.takt is not None:
        notify(
            f"{table.account.file}: the changeovers take no time on the clock. If they are "
            "minutes, pass `changeover_unit=min`"
        )
    return table.costs, unit, [table.account], None


def _clock(line: Line, takts: Sequence[float], changeover_unit: float) -> Clock | None:
    if not takts:
        for name in ("start", "shifts", "breaks", "stops"):
            if getattr(line, name) is not None:
                raise InputError(f"`{name}` needs `takt`, the time from one unit to the next")
        return None
    calendar = calendar_of(line)
    if lines := calendar.lines:
        # A filter such as line=L2 says which line this is.
        chosen = {
            spelling(x.value) for x in map(split_condition, line.where or ()) if x.sign == "="
        }
        own = [line.line_name] if line.line_name else [x for x in lines if spelling(x) in chosen]
        if len(own) != 1:
            raise InputError(
                f"some of the stops are only for {listed(lines)}. Say which line this is, as in "
                f"`line_name={lines[0]}`",
                choices=[(name, name) for name in lines],
            )
        if others := [name for name in lines if spelling(name) != spelling(own[0])]:
            notify(f"the stops of {listed(others)} are left out, since this line is {listed(own)}")
        calendar = calendar.on(own[0])
    return Clock(round(min(takts), 6), calendar, changeover_unit)


def _plain_keywords(
    line: Line, groups: Collection[Hashable], orders: Orders | None
) -> dict[str, Any]:
    """Return the keywords of Problem that need no more than reading. None leaves one as it is."""
    # A rule with no notation of its own goes to Problem as it is.
    plain = [name for name in ("setup_weight", "usage_weight", *RULES) if name in SETTINGS]
    given = [name for name in plain if getattr(line, name) is not getattr(Line, name)]
    return {name: getattr(line, name) for name in given if name not in _LOOKED_UP} | {
        "parts": orders.parts if orders and orders.part_columns else line.parts,
        "max_run": parse_limit(line.max_run, "`max_run`", groups),
        "min_run": parse_limit(line.min_run, "`min_run`", groups),
    }


def _with(keywords: dict[str, Any], bare: Problem, line: Line, orders: Orders | None) -> Problem:
    given = {name: value for name, value in keywords.items() if value is not None}
    try:
        problem = bare.replace(**given)
    except InputError:
        for name in ("changeovers", "parts"):
            _check_covers(bare, name, given.get(name), getattr(line, name))
        raise
    if line.max_setups is None:
        return problem
    return problem.replace(max_setups=_most_setups(line.max_setups, problem, orders))


def _refuse_columns(line: Line) -> None:
    for name in (
        "where",
        "setup_by",
        "changeover_by",
        "level",
        "previous_where",
        "due",
        "importance",
    ):
        if getattr(line, name) is not None:
            raise InputError(f"`{name}` names a column, so the demand must come from a file")


def _most_setups(limit: int | str, problem: Problem, orders: Orders | None) -> int:
    if not isinstance(limit, str):
        return limit
    if limit.strip().lower() != AS_GIVEN:
        return parse_count(limit.strip(), "`max_setups`")
    if orders is None or not orders.is_list:
        raise InputError(f"`max_setups={AS_GIVEN}` needs an order list, whose order it goes by")
    return problem.evaluate(orders.sequence).setups


def _check_covers(problem: Problem, keyword: str, table: Any, source: Source) -> None:
    """If it is a file that does not fit the demand, raise the error again with the file's name."""
    if not isinstance(source, str | os.PathLike | Loaded):
        return
    try:
        problem.replace(**{keyword: table})
    except InputError as error:
        name = source.name if isinstance(source, Loaded) else source
        message = f"{name}: {error}. The file has rows for {listed(table)}"
        raise InputError(message, keyword=keyword) from None
