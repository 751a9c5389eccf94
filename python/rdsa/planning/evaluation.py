"""Scoring a plan that is read from a file."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.base.wording import figure
from rdsa.model.problem import Problem, as_problem
from rdsa.planning.inputs import matching
from rdsa.planning.inputs.reading import orders_of, plan_of, table_of, with_rules_read
from rdsa.planning.job_reader import job_for
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.tables import columns
from rdsa.tables.cells import loose, notify
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.reader import Source, load
from rdsa.tables.table import Table


def evaluate_plan(plan: Source, line: Line | None = None, demand: Source = None) -> Schedule:
    """Read a plan, or an order list in the order given, and score it under a line's rules.

    Args:
        plan: A path, a frame, ``Loaded(name, data)`` or a Schedule.
        line: The settings.
        demand: What the plan must hold, in any form that ``read_job`` takes. Without it, the plan
            is its own demand.

    Returns:
        The plan as it is, with a score that lists the rules that it breaks.

    Raises:
        InputError: A table or a setting is wrong, or the plan does not hold the demand.
    """
    with collected_notes() as notes:
        line = with_rules_read(line or Line())
        if demand is None or isinstance(demand, Problem | Mapping):
            schedule = _alone(plan, line, None if demand is None else as_problem(demand))
        else:
            schedule = _beside(plan, demand, line)
    return replace(schedule, notes=tuple(notes))


def _alone(plan: Source, line: Line, demand: Problem | None) -> Schedule:
    """Score a plan that describes its own models."""
    table = own_table(plan, line)
    built = plan_of(table, line, main=True)
    if max(built.quantities) > 1:
        notify(
            f"{table.source} has quantities, so each row is scored as a batch, in the order given"
        )
    if demand is not None:
        _check_demand(demand, built)
        unset = [name for name in ("setup_weight", "usage_weight") if getattr(line, name) is None]
        line = line.replace(**{name: getattr(demand, name) for name in unset})
    if line.previous_where and columns.is_plan(table):
        try:
            with collected_notes(quiet=True):
                built.others(line.previous_where, "previous_where")
        except InputError:
            notify(
                f"{table.source} lacks the rows of `previous_where`, so it is scored with nothing "
                "built before it. To count those units, give the orders' file after the plan"
            )
            line = line.replace(previous_where=None)
    schedule = job_for(built, line.replace(remaining=False), table).arrange(built.unit_rows)
    _note_other_energy(table, schedule)
    return replace(schedule, given_schedule=None)


def own_table(plan: Source, line: Line) -> Table:
    """Read a plan. A line's saved sheet and header are those of its orders, and not of a plan."""
    if not (line.sheet or line.no_header):
        return table_of(plan, line, main=True)
    plan = load(plan) if isinstance(plan, str | os.PathLike) else plan
    with suppress(InputError), collected_notes(quiet=True):
        table = table_of(plan, line, main=False)
        sheets = table.grid.sheets if table.grid else ()
        if columns.is_plan(table) and loose(line.sheet or "") not in map(loose, sheets):
            return table
    return table_of(plan, line, main=True)


def _beside(plan: Source, demand: Source, line: Line) -> Schedule:
    """Score a plan that must meet the demand in another file. They may come in either order."""
    tables = [table_of(plan, line, main=False), table_of(demand, line, main=True)]
    planned, demanded = sorted(tables, key=_unlike_a_plan)
    job = job_for(orders_of(demanded, line), line, demanded)
    built = plan_of(planned, line, main=False)
    assert job.orders is not None
    ordered = job.orders
    _check_demand(Problem(ordered.demand), built)
    schedule = job.arrange(matching.pin(ordered, built, len(built.unit_rows), line.identity))
    _note_other_energy(planned, schedule)
    accounts = (replace(built.account, role="plan"), *schedule.accounts)
    return replace(schedule, source=os.path.basename(planned.source), accounts=accounts)


def _unlike_a_plan(table: Table) -> int:
    if columns.is_plan(table) or len(table.columns) == 1:
        return 0
    return 2 if table.matching(columns.QUANTITIES) else 1


def _check_demand(problem: Problem, built: Orders) -> None:
    try:
        problem.evaluate(built.sequence)
    except InputError as error:
        raise InputError(f"{built.table.source}: {error}") from None


def _note_other_energy(plan: Table, schedule: Schedule) -> None:
    if plan.energy is not None and not math.isclose(plan.energy, schedule.score.energy):
        notify(
            f"{plan.source} was saved with the energy {figure(plan.energy)}. Its weights and rules "
            "are not read from it: to score it alike, give the options that it was made with"
        )
