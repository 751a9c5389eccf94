"""The rules of a line. Each has one file, and `RULES` names them all."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdsa.model.results import Violation
from rdsa.model.rules.changeovers import Changeovers
from rdsa.model.rules.due import Due, LateWeight
from rdsa.model.rules.finish_by import FinishBy
from rdsa.model.rules.frozen import Built, Frozen
from rdsa.model.rules.max_setups import MaxSetups
from rdsa.model.rules.not_before import NotBefore
from rdsa.model.rules.orders import LinePace, OrderList
from rdsa.model.rules.parts import Parts
from rdsa.model.rules.previous import CarryRun, Previous
from rdsa.model.rules.priorities import Priorities
from rdsa.model.rules.rule import Rule
from rdsa.model.rules.run_length import MaxRun, MinRun
from rdsa.model.rules.setup_groups import SetupGroups
from rdsa.model.rules.spacing import SpacingRules
from rdsa.model.rules.stations import CycleTime, Stations
from rdsa.model.rules.stay_within import StayWithin

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# By keyword. They are checked, and reports list them, in this order.
RULES: dict[str, Rule] = {
    rule.keyword: rule
    for rule in (
        LinePace(),
        OrderList(),
        SetupGroups(),
        MaxRun(),
        MinRun(),
        MaxSetups(),
        Changeovers(),
        Parts(),
        SpacingRules(),
        CycleTime(),
        Stations(),
        Due(),
        LateWeight(),
        NotBefore(),
        Previous(),
        CarryRun(),
        Frozen(),
        Built(),
        FinishBy(),
        StayWithin(),
        Priorities(),
    )
}


def in_force(problem: Problem) -> list[Rule]:
    """List the rules that a problem has been given."""
    return [rule for rule in RULES.values() if getattr(problem, rule.keyword) != rule.default]


def phrases(problem: Problem) -> list[str]:
    """Say in a planner's words what the rules in force are."""
    return [phrase for rule in in_force(problem) if (phrase := rule.phrase(problem))]


def restricts(problem: Problem) -> bool:
    """Whether the problem has a rule that a sequence could break."""
    return any(rule.lifted(problem) for rule in in_force(problem))


def prices(problem: Problem) -> list[float]:
    """List the weights that priced rules add to the energy."""
    return [w for rule in priced(problem) for w in rule.prices(problem).values() if w]


def priced(problem: Problem) -> list[Rule]:
    """List the rules that have terms in the energy, even if those weigh 0."""
    return [rule for rule in in_force(problem) if rule.prices(problem)]


def find_violations(
    problem: Problem, rows: Sequence[int]
) -> tuple[list[Violation], list[Violation]]:
    """List what a sequence, or the beginning of one, breaks, by position.

    Args:
        problem: Has the rules.
        rows: The index of each position's order.

    Returns:
        What counts against the sequence, and what is excused since the built units caused it.
    """
    encoding = problem._encoding
    numbered, models = encoding.kinds.numbered(rows), [encoding.kinds.orders[r].model for r in rows]
    is_begun = tuple(rows[: len(problem.built)]) == problem.built
    found = [
        (rule.keyword, position, detail)
        for rule in in_force(problem)
        for position, detail in rule.broken_at(problem, rows)
    ]
    excused = {each for each in found if is_begun and each[1] <= len(problem.built)}
    # The core gives a model's orders their best places, so the time rule is judged here.
    by_core = [each for each in encoding.as_stated.violations(numbered) if each[0] != "timing"]
    if problem.built and is_begun:
        counted = encoding.core.violations(numbered)
        is_capped = any(keyword == "max_setups" for keyword, _, _ in counted)
        excused |= {
            e for e in set(by_core) - set(counted) if not (is_capped and e[0] == "max_setups")
        }
    lists: tuple[list[Violation], list[Violation]] = [], []
    for each in sorted(found + by_core, key=lambda broken: broken[1]):
        keyword, position, detail = each
        message = RULES[keyword].violation(problem, models, position, detail)
        lists[each in excused].append(Violation(keyword, position, message))
    return lists
