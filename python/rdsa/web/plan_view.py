"""What the last three steps show: the plan, its figures, and the curve that it is on."""

from __future__ import annotations

import math
from typing import Any

from rdsa.base.errors import InputError, NoPlanError
from rdsa.model.book.results import BookPlan
from rdsa.model.results import Plan
from rdsa.planning.balance import AnySchedule
from rdsa.planning.book.drafts import BookDraft
from rdsa.planning.book.schedule import BookSchedule
from rdsa.report import marks
from rdsa.web import downloads, gantt_view, sequence_view
from rdsa.web.figures import described, headline_figures
from rdsa.web.versions import Version
from rdsa.web.wording import FAILURE, for_page
from rdsa.web.workspace import Workspace

_MOST_LISTED = 200

Json = dict[str, Any]


def progress(work: Workspace, seen: str | None = None) -> Json:
    """Describe the search, and the plan unless the page has ``seen`` that revision."""
    search = work.search
    # The search is looked at first, so that its last plan is in the answer that says it has ended.
    state = {
        "running": bool(search and search.is_running),
        "improving": bool(search and search.is_improving and work.is_taking),
        "seconds": search.seconds if search else 0,
        "error": search and search.error and _failure(search.error),
        "hopeless": bool(search and isinstance(search.error, NoPlanError) and search.error.proven),
        "late": marks.late_orders(search.anyway) if search and search.anyway else [],
    }
    work.catch_up()
    view: Json = {"search": state | _curve(work)}
    if work.version is None or work.version.revision != seen:
        view["plan"] = work.version and _plan(work, work.version)
    return view


def cells(work: Workspace, number: int) -> Json:
    """Describe the unit or the order with this number, counted from 1. Raises InputError."""
    if work.version is None or not 1 <= number <= _length(work.version.draft.schedule):
        raise InputError(f"the plan has no position {number}")
    draft = work.version.draft
    if isinstance(draft, BookDraft):
        return gantt_view.order(draft, number)
    return sequence_view.unit(draft.schedule, number)


def _length(schedule: AnySchedule) -> int:
    return len(schedule.score.slots if isinstance(schedule, BookSchedule) else schedule.order_rows)


def _failure(error: Exception) -> str:
    return for_page(error) if isinstance(error, InputError | NoPlanError) else FAILURE


def _curve(work: Workspace) -> Json:
    version = work.version
    if version is None or version.inputs != work.inputs:
        return {"points": []}
    schedule, choice = version.draft.schedule, version.choice
    view: Any = gantt_view if isinstance(schedule, BookSchedule) else sequence_view
    chosen = choice.number if choice else None
    points = [
        view.point(each.schedule)
        | {"number": each.number, "chosen": each.number == chosen, "rough": each.is_rough}
        for each in version.choices.worth_showing(chosen)
    ]
    # A forbidden changeover costs without end, and so has no place on the curve.
    given, own = (
        view.point(other) if other and math.isfinite(other.score.setup_cost) else None
        for other in (schedule.given_schedule, None if choice else schedule)
    )
    return {"points": points, "given": given, "own": own, "axes": view.axes(schedule)}


def _plan(work: Workspace, version: Version) -> Json:
    draft, score = version.draft, version.draft.schedule.score
    own = gantt_view.plan(draft) if isinstance(draft, BookDraft) else sequence_view.plan(draft)
    findings, changes = own.pop("findings"), own.pop("changes")
    return own | {
        "revision": version.revision,
        "outdated": version.inputs != work.inputs,
        "change": version.change,
        "can_undo": bool(work.past),
        "can_redo": bool(work.future),
        "can_take_given": bool(draft.schedule.given_schedule)
        and not draft.frozen
        and not draft.pins,
        "improvable": bool(version.choice) and not getattr(score, "optimal", False),
        "by_hand": not isinstance(score, Plan | BookPlan),
        "frozen": draft.frozen,
        "measures": list(map(described, headline_figures(draft.schedule))),
        "notes": [for_page(note) for note in draft.job.notes],
        "findings": [
            each | {"message": for_page(each["message"])} for each in findings[:_MOST_LISTED]
        ],
        "finding_count": len(findings),
        "broken_count": sum(each["hard"] for each in findings),
        "changes": changes[:_MOST_LISTED],
        "change_count": len(changes),
        "command": downloads.command(draft, version.inputs.files["orders"].name),
        "is_replan": draft.job.line.frozen is not None,
    }
