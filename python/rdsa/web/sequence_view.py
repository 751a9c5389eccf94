"""A paced line's plan, as the page's tiles and curve take it."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from rdsa.base.wording import counted
from rdsa.planning.balance import typical_distance
from rdsa.planning.changes import Change
from rdsa.planning.drafts import Draft
from rdsa.planning.schedule import Schedule
from rdsa.report import marks, measures, palette, summary
from rdsa.web.figures import described, swatches

# The board has so many tiles in a row, and shows when each row starts.
_PER_ROW = 10

Json = dict[str, Any]


def unit(schedule: Schedule, position: int) -> Json:
    """List the columns of the order in a position."""
    assert schedule.orders is not None
    table = schedule.orders.table
    cells = list(zip(table.columns, table.rows[schedule.order_rows[position - 1]], strict=True))
    start = [("starts at", schedule.clock.short(position))] if schedule.clock else []
    return {"cells": [(name, cell) for name, cell in [*start, *cells] if cell]}


def axes(schedule: Schedule) -> list[str]:
    """Name the curve's two axes."""
    name = "Changeover cost" if schedule.score.problem.changeovers else "Setups"
    if schedule.score.problem.changeovers and schedule.changeover_unit:
        name = "Changeover time, in minutes"
    return [name, "Units off a steady rate, typically"]


def point(schedule: Schedule) -> Json:
    """Put a plan on the curve. Its ``note`` has what the axes do not show."""
    score = schedule.score
    minutes = schedule.changeover_minutes if score.problem.changeovers else None
    distance = typical_distance(score)
    others = {"excess": sum(score.spacing.values()), "overload": sum(score.overload.values())}
    notes = [f"{name} {amount:,.0f}" for name, amount in others.items() if amount]
    notes += [f"{len(marks.late_orders(schedule)):,} late"] if score.lateness else []
    words = f"{counted(score.setups, 'setup')}, typically {distance:.2f} units off a steady rate"
    cost = score.setup_cost if minutes is None else minutes
    words = ", ".join([words, *notes])
    return {"cost": cost, "other": distance, "note": ", ".join(notes), "words": words}


def plan(draft: Draft) -> Json:
    """Describe a plan."""
    schedule, score, problem = draft.schedule, draft.schedule.score, draft.schedule.score.problem
    clock, found = schedule.clock, marks.marks_of(schedule)
    numbers = {model: number for number, model in enumerate(problem.models)}
    starts = range(1, problem.units + 1, _PER_ROW)
    return {
        **_names(schedule),
        "sequence": [numbers[model] for model in score.sequence],
        "given": schedule.given and [numbers[model] for model in schedule.given.sequence],
        "orders": schedule.order_names,
        "options": _options(schedule),
        "row_times": [clock.short(position) for position in starts] if clock else [],
        "details": [
            *(described(x) | {"name": f"Excess of {x.name}"} for x in measures.spacing(schedule)),
            *map(described, measures.details(schedule)),
        ],
        "verdict": summary.verdict(score),
        "tone": summary.tone(score),
        "advice": summary.advice(schedule),
        "broken": [mark.position for mark in found if mark.hard],
        "priced": [mark.position for mark in found if not mark.hard],
        "findings": [
            {"position": mark.position, "message": mark.message, "hard": mark.hard}
            for mark in sorted(found, key=lambda mark: not mark.hard)
        ],
        "replanning": summary.replanning(schedule),
        "changes": _changes(schedule),
    }


def _changes(schedule: Schedule) -> list[Json]:
    """Say what became of each order's units, by the first of them."""
    found: dict[tuple[str, str], list[Change]] = {}
    for change in schedule.changes:
        found.setdefault((change.order, change.kind), []).append(change)
    listed = []
    for (order, kind), ((_, was, now), *others) in found.items():
        units = f" ({counted(len(others) + 1, 'unit')})" * bool(others)
        where = f" from {was} to {now}" if was and now else f" at {now}" if now else ""
        listed.append({"position": now, "message": f"{order}: {kind}{where}{units}"})
    return listed


def _options(schedule: Schedule) -> list[str]:
    """Each position's options that a rule spaces or levels."""
    problem, orders = schedule.score.problem, schedule.orders
    if orders is None:
        return []
    parts = problem.parts if orders.part_columns and problem.parts else {}
    spaced = [order.options for order in problem.orders] or [()] * len(orders.models)
    described = list(zip(spaced, orders.models, strict=True))
    worded = {
        (own, model): ", ".join(map(str, dict.fromkeys([*own, *parts.get(model, ())])))
        for own, model in set(described)
    }
    texts = [worded[each] for each in described]
    return [texts[row] for row in schedule.order_rows] if any(texts) else []


def _names(schedule: Schedule) -> Json:
    problem = schedule.score.problem
    colours, short = palette.colours(problem), schedule.short_names
    numbers: dict[Hashable, int] = {group: number for number, group in enumerate(colours)}
    return {
        "groups": swatches(colours),
        "models": [
            {
                "name": str(model),
                "short": str(short[model]),
                "group": numbers.get(problem.group_of(model)),
            }
            for model in problem.models
        ],
    }
