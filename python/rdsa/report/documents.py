"""Plans and frontiers as versioned JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rdsa.model import rules
from rdsa.model.results import Frontier, Plan, Score
from rdsa.model.rules.stations import unavoidable
from rdsa.planning.formats import FRONTIER_FORMAT, PLAN_FORMAT, VERSION
from rdsa.report import workloads
from rdsa.solvers.run import Run

if TYPE_CHECKING:
    from rdsa.model.problem import Problem
    from rdsa.planning.job import Job
    from rdsa.planning.schedule import Schedule


def plan_document(schedule: Schedule) -> dict[str, Any]:
    """The object that --json prints. It holds no timing, so equal plans give equal files."""
    score = schedule.score
    document = {"format": PLAN_FORMAT, "version": VERSION, **_read(schedule), **_result(score)}
    document["problem"] = _problem(score.problem)
    document |= _details(schedule)
    if (given := schedule.given_schedule) is not None:
        document["as_given"] = _figures(given.score)
        if score.problem.due:
            document["as_given"]["late_units"] = len(given.late)
    header, *rows = schedule.rows()
    if len(header) > 2:
        document["rows"] = [dict(zip(header, row, strict=True)) for row in rows]
    return document


def frontier_document(frontier: Frontier, job: Job | None = None) -> dict[str, Any]:
    """A frontier, each of its points with the fields of a plan."""
    return {
        "format": FRONTIER_FORMAT,
        "version": VERSION,
        **(_read(job) if job else {}),
        "complete": frontier.complete,
        "stop_reason": frontier.stop_reason,
        "plans": [_result(plan) for plan in frontier],
        "problem": _problem(frontier[0].problem),
    }


def _details(schedule: Schedule) -> dict[str, Any]:
    """Where priced rules cost, and the figures of the clock."""
    score, details = schedule.score, dict[str, Any]()
    if any(rule.weight is not None for rule in score.problem.spacing):
        details["excess"] = [place._asdict() for place in score.excess_places()]
    if score.problem.stations:
        details["helpers"] = [each._asdict() for each in workloads.helps(schedule)]
        least = unavoidable(score.problem).items()
        details["unavoidable_overload"] = {name: own._asdict() for name, own in least if any(own)}
    if score.problem.due:
        details["late"] = [unit._asdict() for unit in schedule.late]
    if schedule.excused:
        details["broken_by_built_units"] = [broken._asdict() for broken in schedule.excused]
    if schedule.earlier is not None:
        details["changes"] = [{"change": each.kind, **each._asdict()} for each in schedule.changes]
    if schedule.changeover_minutes is not None:
        details["changeover_minutes"] = schedule.changeover_minutes
    if schedule.clock and (finish := schedule.finish):
        details["finish"] = str(finish) if schedule.clock.dated else schedule.clock.shown(finish)
    return details


def _read(source: Schedule | Job) -> dict[str, Any]:
    read = {"read": [account.as_json() for account in source.accounts], "notes": source.notes}
    return {name: value for name, value in read.items() if value}


def _figures(score: Score) -> dict[str, Any]:
    fields = ("energy", "usage", "setups", "setup_cost", "feasible")
    figures = {name: getattr(score, name) for name in fields}
    if score.problem.spacing:
        figures["spacing"] = score.spacing
    if score.problem.stations:
        figures["overload"] = score.overload
    if score.problem.due:
        figures["lateness"] = score.lateness
    return figures


def _result(score: Score) -> dict[str, Any]:
    result = _figures(score)
    if isinstance(score, Plan):
        result |= {name: getattr(score, name) for name in ("lower_bound", "gap", "optimal")}
        result["stop_reason"] = score.stop_reason
        if score.aims:
            result["aims"] = [aim._asdict() for aim in score.aims]
    elif isinstance(score, Run):
        result |= {"lower_bound": None, "gap": None, "optimal": False}
        fields = ("stop_reason", "evaluations", "pilot_evaluations", "seed")
        result |= {name: getattr(score, name) for name in fields}
        result["annealer"] = score.annealer.code
    result["violations"] = [
        {"rule": broken.rule, "position": broken.position, "message": broken.message}
        for broken in score.violations
    ]
    result["sequence"] = [str(model) for model in score.sequence]
    return result


def _problem(problem: Problem) -> dict[str, Any]:
    weighed = {name: getattr(problem, name) for name in ("demand", "setup_weight", "usage_weight")}
    values = {rule.keyword: rule.to_json(problem) for rule in rules.in_force(problem)}
    return weighed | {keyword: value for keyword, value in values.items() if value is not None}
