"""What the last three steps show: the plan, its figures, and the curve that it is on."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

from rdsa.base.errors import InputError, NoPlanError
from rdsa.base.wording import counted
from rdsa.model.results import Plan
from rdsa.planning.choices import typical_distance
from rdsa.planning.schedule import Schedule
from rdsa.report import marks, measures, palette, summary
from rdsa.web import downloads
from rdsa.web.desk import Desk, Version
from rdsa.web.wording import FAILURE, for_page

# The board has so many tiles in a row, and shows when each row starts.
_PER_ROW = 10
_MOST_FINDINGS = 40

Json = dict[str, Any]


def progress(desk: Desk, seen: str | None = None) -> Json:
    """Describe a desk's search, and its plan unless the page has ``seen`` that revision."""
    search = desk.search
    # The search is looked at first, so that its last plan is in the answer that says it has ended.
    state = {
        "running": bool(search and search.is_running),
        "improving": bool(search and search.is_improving),
        "seconds": search.seconds if search else 0,
        "error": search and search.error and _failure(search.error),
        "hopeless": bool(search and isinstance(search.error, NoPlanError) and search.error.proven),
    }
    desk.catch_up()
    view: Json = {"search": state | _curve(desk)}
    if desk.version is None or desk.version.revision != seen:
        view["plan"] = desk.version and _plan(desk, desk.version)
    return view


def unit(schedule: Schedule, position: int) -> Json:
    """List the columns of the order in a position. Raises InputError if there is none."""
    if schedule.orders is None or not 1 <= position <= len(schedule.order_rows):
        raise InputError(f"the plan has no position {position}")
    table = schedule.orders.table
    cells = list(zip(table.columns, table.rows[schedule.order_rows[position - 1]], strict=True))
    start = [("starts at", schedule.clock.short(position))] if schedule.clock else []
    return {"cells": [(name, cell) for name, cell in [*start, *cells] if cell]}


def _failure(error: Exception) -> str:
    return for_page(error) if isinstance(error, InputError | NoPlanError) else FAILURE


def _curve(desk: Desk) -> Json:
    version = desk.version
    if version is None or version.inputs != desk.inputs:
        return {"points": []}
    schedule, choice = version.draft.schedule, version.choice
    chosen = choice.number if choice else None
    points = [
        _point(each.schedule) | {"number": each.number, "chosen": each.number == chosen}
        for each in version.choices.worth_showing(chosen)
    ]
    name = "Changeover cost" if schedule.score.problem.changeovers else "Setups"
    if schedule.score.problem.changeovers and schedule.changeover_unit:
        name = "Changeover time, in minutes"
    # A forbidden changeover costs without end, and so has no place on the curve.
    given, own = (
        _point(other) if other and math.isfinite(other.score.setup_cost) else None
        for other in (schedule.given_schedule, None if choice else schedule)
    )
    return {"points": points, "given": given, "own": own, "cost_name": name}


def _point(schedule: Schedule) -> Json:
    score = schedule.score
    minutes = schedule.changeover_minutes if score.problem.changeovers else None
    distance = typical_distance(score)
    words = f"{counted(score.setups, 'setup')}, typically {distance:.2f} units off a steady rate"
    if excess := sum(score.spacing.values()):
        words += f", spacing excess {excess:,}"
    cost = score.setup_cost if minutes is None else minutes
    return {"cost": cost, "off_rate": distance, "excess": excess, "words": words}


def _plan(desk: Desk, version: Version) -> Json:
    draft, schedule = version.draft, version.draft.schedule
    score, clock = schedule.score, schedule.clock
    numbers = {model: number for number, model in enumerate(score.problem.models)}
    found = marks.marks_of(schedule)
    is_plan = isinstance(score, Plan)
    return {
        "revision": version.revision,
        "outdated": version.inputs != desk.inputs,
        "change": version.change,
        "can_undo": bool(desk.past),
        "can_redo": bool(desk.future),
        "improvable": isinstance(score, Plan) and not score.optimal,
        "by_hand": not is_plan,
        "frozen": draft.frozen,
        **_names(schedule),
        "sequence": [numbers[model] for model in score.sequence],
        "given": schedule.given and [numbers[model] for model in schedule.given.sequence],
        "orders": schedule.order_names,
        "row_times": [clock.short(p) for p in range(1, score.problem.units + 1, _PER_ROW)]
        if clock
        else [],
        "measures": [_measure(measure) for measure in measures.leading(schedule)],
        "excess": [_measure(measure) for measure in measures.spacing(schedule)],
        "details": [_measure(measure) for measure in measures.details(schedule)],
        "verdict": summary.verdict(score),
        "tone": summary.tone(score),
        "advice": (advice := summary.advice(schedule)) and advice.partition(" To allow")[0],
        "broken": [mark.position for mark in found if mark.hard],
        "priced": [mark.position for mark in found if not mark.hard],
        "findings": [
            {"position": mark.position, "message": for_page(mark.message), "hard": mark.hard}
            for mark in sorted(found, key=lambda mark: not mark.hard)[:_MOST_FINDINGS]
        ],
        "finding_count": len(found),
        "command": downloads.command(draft, version.inputs.files["orders"].name),
        "is_replan": draft.job.line.frozen is not None,
    }


def _names(schedule: Schedule) -> Json:
    problem = schedule.score.problem
    colours, short = palette.colours(problem), schedule.short_names
    numbers: dict[Hashable, int] = {group: number for number, group in enumerate(colours)}
    return {
        "groups": [
            {"name": str(group), "colour": colour, "ink": palette.ink(colour)}
            for group, colour in colours.items()
        ],
        "models": [
            {
                "name": str(model),
                "short": str(short[model]),
                "group": numbers.get(problem.group_of(model)),
            }
            for model in problem.models
        ],
    }


def _measure(measure: measures.Measure) -> Json:
    trend = ""
    if measure.given is not None and measure.given_text != measure.text:
        trend = "better" if measure.value < measure.given else "worse"
    return {
        "key": measure.key,
        "name": measure.name,
        "text": measure.text,
        "given": measure.given_text,
        "meaning": measure.meaning,
        "trend": trend,
        "alarming": measure.is_fault,
    }
