"""The settings that strike a balance between a job's setups and its other aims."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from rdsa.base.errors import InputError, NoPlanError
from rdsa.model import rules
from rdsa.model.problem import Problem
from rdsa.model.results import Score
from rdsa.model.rules.parts import part_count
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.reading import aims_of
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.job import Job
from rdsa.planning.job_reader import AS_GIVEN
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.solvers.curve import CurveSearch, Goal, middle_weight
from rdsa.solvers.frontier import PacedTradeOff

AnyJob: TypeAlias = Job | BookJob
AnySchedule: TypeAlias = Schedule | BookSchedule
Balance: TypeAlias = Mapping[str, Any]

_SECONDS_FOR_ENDS = 0.2


def balance_of(line: Line) -> dict[str, Any]:
    """Return a line's balance, in plain values."""
    if not line.is_for_book:
        return {key: getattr(line, key) for key in ("setup_weight", "usage_weight", "max_setups")}
    return {key: getattr(line, key) for key in ("setup_weight", "late_weight", "priorities")}


def rebalanced(job: AnyJob, balance: Balance) -> AnyJob:
    """Return a job with some settings of its balance changed."""
    line = job.line.replace(**balance)
    if isinstance(job, BookJob):
        aims = {"setup_weight": 1, "late_weight": 1, "priorities": None} | aims_of(line)
        return replace(job, line=line, book=job.book.replace(**aims))
    changes = {key: value for key, value in balance.items() if value is not None}
    if "max_setups" in balance:
        cap = line.max_setups
        if cap == AS_GIVEN:
            cap = job.as_given.score.setups if job.as_given else None
            line = line if cap else line.replace(max_setups=None)
        changes["max_setups"] = job.problem.max_setups if isinstance(cap, str) else cap
    return replace(job, line=line, problem=job.problem.replace(**changes))


def weighing(job: AnyJob, weight: float) -> dict[str, Any]:
    """Return the balance in which setups weigh so many times as much as usage, or as lateness."""
    if isinstance(job, BookJob):
        return {"setup_weight": rounded(weight), "late_weight": 1.0, "priorities": None}
    # Neither may grow past the prices of the rules, which would then count for less.
    ceiling = max(job.problem.setup_weight, 1.0)
    if rules.prices(job.problem) and weight > ceiling:
        return {"setup_weight": ceiling, "usage_weight": rounded(ceiling / weight)}
    return {"setup_weight": weight and rounded(weight), "usage_weight": 1.0}


def carried_over(old: AnySchedule, new: AnySchedule, balance: Balance) -> Balance:
    """Keep a sequence's balance where new rules count its setups or its usage in other units."""
    if isinstance(old, Schedule) and isinstance(new, Schedule) and balance["setup_weight"]:
        was, now = old.score, new.score
        if all(0 < x < math.inf for x in (was.setup_cost, now.setup_cost, was.usage, now.usage)):
            factor = was.setup_cost / now.setup_cost * now.usage / was.usage
            if factor != 1:
                return {**balance, "setup_weight": rounded(balance["setup_weight"] * factor)}
    return balance


def middle_of_curve(problem: Problem) -> float:
    """Estimate the setup weight whose plan lies half-way along the curve, without priced rules."""
    plain = problem.replace(
        spacing=(), stations=(), due=None, max_setups=None, orders=None, built=None, finish_by=None
    )
    search = CurveSearch(PacedTradeOff(plain), _SECONDS_FOR_ENDS)
    with suppress(InputError, NoPlanError):
        search.solve(Goal(1.0, 0.0), 2)
        search.deadline = (search.deadline or 0) + _SECONDS_FOR_ENDS
        search.solve(Goal(0.0, 1.0), 3)
    return middle_weight(*search.points) if len(search.points) == 2 else 1.0


def typical_distance(score: Score) -> float:
    """Turn usage variation into units: the root mean square distance from a steady rate."""
    problem = score.problem
    levelled = part_count(problem) if problem.parts else sum(map(bool, problem.demand.values()))
    return math.sqrt(score.usage / (problem.units * max(levelled, 1)))


def rounded(weight: float) -> float:
    """Return a weight as a person would write it."""
    return float(f"{min(max(weight, 1e-8), 1e12):.3g}")
