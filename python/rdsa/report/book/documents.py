"""The plans of an order book as versioned JSON. Lengths of time are in minutes."""

from __future__ import annotations

from typing import Any

from rdsa.model.book.results import BookPlan
from rdsa.model.results import relative_gap
from rdsa.planning.book.plans import time_cell
from rdsa.planning.book.schedule import BookSchedule, minutes
from rdsa.planning.formats import BOOK_FORMAT, VERSION
from rdsa.report.book import summary


def book_document(schedule: BookSchedule) -> dict[str, Any]:
    """The object that --json prints. It holds no timing, so equal plans give equal files."""
    return {"format": BOOK_FORMAT, "version": VERSION, **context(schedule), **result(schedule)}


def context(schedule: BookSchedule) -> dict[str, Any]:
    """The fields that all plans of a job share."""
    book, given = schedule.score.book, schedule.given_schedule
    names = ("lines", "priorities", "setup_weight", "late_weight", "previous", "frozen")
    return {
        "read": [account.as_json() for account in schedule.accounts],
        "notes": schedule.notes,
        "start": time_cell(schedule.calendar, 0),
        "problem": {"orders": len(book.orders), **{name: getattr(book, name) for name in names}},
    } | ({"as_given": _figures(given)} if given else {})


def _figures(schedule: BookSchedule) -> dict[str, Any]:
    score, calendar = schedule.score, schedule.calendar
    return {
        "late_orders": len(schedule.late),
        "changeover_minutes": schedule.changeover_minutes,
        "finish": str(schedule.finish) if calendar.dated else calendar.shown(schedule.finish),
        "energy": minutes(score.energy + score.book.late_weight * summary.overdue(schedule)),
        "setups": score.setups,
        "setup_cost": schedule.changeover_minutes,
        "lateness": minutes(schedule.lateness),
        "makespan": minutes(score.makespan),
        "feasible": score.feasible,
    }


def result(schedule: BookSchedule) -> dict[str, Any]:
    """The fields of one plan."""
    score, found, overdue = schedule.score, _figures(schedule), summary.overdue(schedule)
    if isinstance(score, BookPlan):
        energy, bound = (
            x + score.book.late_weight * overdue for x in (score.energy, score.lower_bound)
        )
        found |= {"lower_bound": minutes(bound), "gap": relative_gap(energy, bound)}
        found |= {"optimal": score.optimal, "stop_reason": score.stop_reason, "aims": []}
        for aim in score.aims:
            more = overdue * (aim.name == "lateness")
            value, least = minutes(aim.value + more), minutes(aim.lower_bound + more)
            found["aims"].append(aim._replace(value=value, lower_bound=least)._asdict())
    header, *rows = schedule.rows()
    return found | {
        "violations": [broken._asdict() for broken in score.violations],
        "late": [
            {
                **{name: getattr(slot, name) for name in ("line", "position", "order")},
                "due": time_cell(schedule.calendar, schedule.due[slot.order]),
                "by": summary.span(-schedule.slack[slot.order]),
                "minutes": minutes(-schedule.slack[slot.order]),
            }
            for slot in schedule.late
        ],
        "lines": score.lines,
        "rows": [dict(zip(header, row, strict=True)) for row in rows],
    }
