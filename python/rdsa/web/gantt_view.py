"""An order book's plan, as the page's Gantt board and curve take it. Times are in seconds."""

from __future__ import annotations

from datetime import datetime, time, timedelta
from typing import Any

from rdsa.base.wording import counted
from rdsa.planning.book.drafts import BookDraft
from rdsa.planning.book.job import hours
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.changes import Earlier, changes_from
from rdsa.report.book import summary
from rdsa.web.figures import swatches

Json = dict[str, Any]


def order(draft: BookDraft, number: int) -> Json:
    """Give the times and the columns of the order in a row, counted from 1."""
    schedule = draft.schedule
    table, name = schedule.orders.table, schedule.orders.names[number - 1]
    slot = schedule.score.slots[name]
    cells = [
        ("starts", schedule.shown(slot.start, begins=True)),
        ("ends", schedule.shown(slot.end)),
    ]
    if (slack := schedule.slack.get(name)) is not None:
        cells += [("late by" if slack < 0 else "time to spare", summary.slack_span(slack))]
    cells += zip(table.columns, table.rows[number - 1], strict=True)
    shown = [(column, cell) for column, cell in cells if cell and cell != name]
    return {"cells": shown, "end": draft.typed(slot.end)}


def axes(_: BookSchedule) -> list[str]:
    """Name the curve's two axes."""
    return ["Changeover time, in hours", "Lateness of all orders, in hours"]


def point(schedule: BookSchedule) -> Json:
    """Put a plan on the curve."""
    cost, late = schedule.score.setup_cost, len(schedule.late)
    return {
        "cost": cost / 3600,
        "other": schedule.lateness / 3600,
        "note": f"{late:,} late" * bool(late),
        "words": f"{hours(cost)} of changeovers, {counted(late, 'late order')}",
    }


def plan(draft: BookDraft) -> Json:
    """Describe a plan. The page knows an order by its row, counted from 1."""
    schedule, score, orders = draft.schedule, draft.schedule.score, draft.schedule.orders
    colours, families = summary.colours(schedule), summary.families(schedule)
    numbers = {family: number for number, family in enumerate(colours)}

    def bar(name: str) -> list[object]:
        slot, row = score.slots[name], orders.row_of[name]
        times = (slot.changeover_start, slot.changeover_end, slot.start, slot.end)
        return [row + 1, name, orders.models[row], numbers[families[row]], *times]

    def finding(name: str, message: str, hard: bool = False) -> Json:
        return {"position": orders.row_of.get(name, -1) + 1, "message": message, "hard": hard}

    broken = [
        finding(next((n for n in _at(schedule, at) if n in message), ""), message, True)
        for _, at, message in score.violations
    ]
    late = [
        finding(slot.order, f"{slot.order} is {summary.span(-schedule.slack[slot.order])} late")
        for slot in schedule.late
    ]
    changes = _changes(draft)
    return {
        "lines": [
            {"name": line, "bars": list(map(bar, names)), "closed": schedule.closed(line)}
            for line, names in score.lines.items()
        ],
        "groups": swatches(colours),
        "end": score.makespan,
        "days": _days(schedule),
        "due": {orders.row_of[name] + 1: due for name, due in schedule.due.items()},
        "pinned": list(draft.unpinned),
        "frozen_at": draft.frozen_at if draft.frozen else "",
        "start": draft.typed(0).removesuffix(" +0"),
        "details": [],
        "verdict": summary.verdict(schedule),
        "tone": summary.tone(schedule),
        "broken": [each["position"] for each in broken],
        "findings": broken + late,
        "replanning": draft.job.earlier and f"{counted(len(changes), 'order')} changed.",
        "changes": [finding(name, f"{name}: {change}") for name, change in changes.items()],
    }


def _at(schedule: BookSchedule, position: int) -> list[str]:
    return [name for own in schedule.score.lines.values() for name in own[position - 1 : position]]


def _days(schedule: BookSchedule) -> list[tuple[int, str]]:
    """When each day of the plan begins, and its name."""
    calendar = schedule.calendar
    first = datetime.combine(calendar.start, time())
    days = [first + timedelta(n) for n in range((schedule.finish - first).days + 1)]
    return [
        (calendar.elapsed(day), f"{day:%a} {day.day} {day:%b}" if calendar.dated else f"Day {n}")
        for n, day in enumerate(days, 1)
    ]


def _changes(draft: BookDraft) -> dict[str, str]:
    """Say what became of each order that is added, cancelled or moved since the earlier plan."""
    earlier, rows = draft.job.earlier or {}, draft.schedule.orders.row_of
    before = {name: line for line, names in earlier.items() for name in names}
    found = {name: "cancelled" for name in before if name not in rows}
    for line, names in draft.schedule.score.lines.items() if earlier else ():
        old = list(earlier.get(line, ()))
        own = Earlier([rows.get(name) for name in old], old)
        for name, was, now in changes_from(own, [rows[name] for name in names], names):
            if now is not None and name not in before:
                found[name] = f"added on {line}"
            elif now is not None:
                found[name] = f"moved from {was} to {now}" if was else f"moved to {line}"
    return found
