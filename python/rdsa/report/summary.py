"""What every report says about a plan, in a planner's words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rdsa.base.errors import reworded
from rdsa.base.wording import counted, figure, percent
from rdsa.model import rules
from rdsa.model.results import Aim, Curve, Plan, Score
from rdsa.planning.settings.line import SETTINGS
from rdsa.report.marks import broken_rules
from rdsa.solvers.ranking import REST
from rdsa.solvers.run import Run

if TYPE_CHECKING:
    from rdsa.model.problem import Problem
    from rdsa.planning.schedule import Schedule
    from rdsa.tables.account import Account

# From this gap on, a planner would take the plan for a poor one unless told more.
WIDE_GAP = 0.05


def headline(problem: Problem) -> str:
    """The size of the job: "24 units of 6 models in 3 setup groups"."""
    models = [model for model, units in problem.demand.items() if units]
    line = f"{counted(problem.units, 'unit')} of {counted(len(models), 'model')}"
    if problem.setup_groups:
        line += f" in {counted(len({problem.group_of(model) for model in models}), 'setup group')}"
    return line


def verdict(score: Score) -> str:
    """How good the plan is known to be, or for a sequence that was given, whether it is valid."""
    if not score.feasible:
        return f"The sequence breaks the rules in {counted(len(broken_rules(score)), 'place')}."
    if isinstance(score, Plan):
        if score.aims:
            aims = "; ".join(_how_good(aim, score.problem) for aim in score.aims)
            return f"{'Proven optimal' if score.optimal else 'Best plan found'}: {aims}."
        if score.optimal:
            return "Proven optimal (gap 0%)."
        if score.gap < WIDE_GAP:
            return f"Gap {percent(score.gap)}: no plan can be better by more than that."
        return (
            f"Best plan found. Its gap, {percent(score.gap)}, is the limit of what could be "
            "proven, so it may be the proof that is weak rather than the plan."
        )
    if isinstance(score, Run):
        return (
            f"Annealer {score.annealer.code} tried {counted(score.evaluations, 'move')} "
            f"(stop reason: {score.stop_reason.replace('_', ' ')}). It gives no bound."
        )
    if any(score.totals.values()):
        return "The sequence keeps every hard rule, but not all that have a price."
    if rules.restricts(score.problem) or rules.prices(score.problem):
        return "The sequence keeps every rule."
    return "No rules were given to check."


def _how_good(aim: Aim, problem: Problem) -> str:
    name = {"usage": "usage variation", REST: "other energy"}.get(aim.name, aim.name)
    if spaced := (problem.priorities or {}).get(aim.name):
        name = f"priority {name}" if name.isdecimal() else name
        name += " excess" if aim.name in spaced or aim.name.isdecimal() else "-priority excess"
    elif aim.name == "setups" and problem.changeovers:
        name = "changeover cost"
    if not aim.value or aim.optimal:
        return f"{name} {figure(aim.value)}" + ", the least possible" * bool(aim.value)
    return f"{name} {figure(aim.value)}" + f", at least {figure(aim.lower_bound)}" * bool(
        aim.lower_bound
    )


def replanning(schedule: Schedule) -> str | None:
    """Count what a plan changes of the earlier one, if there is one."""
    if schedule.earlier is None:
        return None
    kinds = Counter(change.kind for change in schedule.changes)
    counts = ", ".join(f"{kinds[kind]:,} {kind}" for kind in ("added", "cancelled", "moved"))
    return f"Units changed since the earlier plan: {counts}."


def tone(score: Score) -> str:
    """How a verdict is to look: "good" for a proof, "bad" for a broken rule, or else "plain"."""
    if not score.feasible:
        return "bad"
    return "good" if isinstance(score, Plan) and score.optimal else "plain"


def as_flags(message: str) -> str:
    """Put the commands' flag in the place of each setting that a message names."""

    def flag(keyword: str, value: str | None) -> str | None:
        if keyword not in SETTINGS:
            return None
        name = SETTINGS[keyword].flag or f"--{keyword.replace('_', '-')}"
        return name if value in (None, "True", "False") else f"{name} {value}"

    return reworded(message, flag)


def advice(schedule: Schedule) -> str | None:
    """Say so if a new plan has more setups than the list as given."""
    score, given = schedule.score, schedule.given
    if given is None or not isinstance(score, Plan | Run) or score.setups <= given.setups:
        return None
    more = counted(score.setups - given.setups, "more setup")
    return f"The plan has {more} than the list as given."


def frontier_verdict(frontier: Curve[Any], best: str = "the most level for their setups") -> str:
    """How much of a frontier is proven."""
    if frontier.complete:
        return f"This is the whole trade-off, proven: {counted(len(frontier), 'plan')}."
    proven = sum(plan.optimal for plan in frontier)
    return (
        f"{counted(len(frontier), 'plan')}, {proven:,} of them proven {best}. There may be others."
    )


def timing(schedule: Schedule) -> str | None:
    """When the first and the last unit start, if there is a clock."""
    return schedule.clock.phrase(schedule.score.problem.units) if schedule.clock else None


def what_was_read(accounts: Iterable[Account]) -> list[tuple[str, str]]:
    """Give the account of each file that was read, as a label and a text for each line."""
    return [line for account in accounts for line in account.described()]


def notes(schedule: Schedule) -> list[str]:
    """List what had to be interpreted in the files, in the commands' words."""
    return [as_flags(note) for note in schedule.notes]
