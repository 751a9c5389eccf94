"""Says why a problem has no plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from rdsa import _core
from rdsa.base.errors import NoPlanError
from rdsa.base.wording import shortened
from rdsa.model import rules
from rdsa.model.problem import Problem

# Each try of the elimination builds the problem again and searches a little, which on a large
# problem would outlast a time limit.
_MOST_UNITS_TRIED = 200_000
_MOST_GROUPS_TRIED = 100
_TRIAL_EFFORT = 0.001


def no_plan(problem: Problem, stop_reason: str) -> BaseException:
    """Return what to raise when the core stopped for ``stop_reason`` without a plan."""
    if stop_reason == "interrupted":
        return KeyboardInterrupt()
    cause = next(counting_arguments(problem), None)
    if stop_reason == "infeasible" or cause:
        cause = cause or ". ".join(_by_elimination(problem, search=True))
        return NoPlanError(f"no plan satisfies the rules (proven): {cause}", proven=True)
    conflict, *remedies = _by_elimination(problem, search=stop_reason != "time_limit")
    hint = "" if stop_reason == "time_limit" else f"; {conflict}"
    return NoPlanError(
        "no plan that satisfies the rules was found, though it is not proven that none exists"
        + ". ".join([hint, "A longer time limit may find one", *remedies]),
        proven=False,
    )


def counting_arguments(problem: Problem) -> Iterator[str]:
    """Yield causes, each of which proves by itself that there is no plan."""
    kinds = problem._encoding.kinds
    if problem.built and rules.find_violations(problem, kinds.rows(kinds.frozen))[1]:
        return  # The arguments take it that every unit keeps the rules.
    yield from _among_the_frozen(problem)
    for rule in rules.in_force(problem):
        yield from rule.causes(problem)


def _among_the_frozen(problem: Problem) -> Iterator[str]:
    groups = [problem.group_of(model) for model in problem.frozen]
    if not groups or problem.built:
        return
    last, closed = groups[-1], len(groups)
    while closed and groups[closed - 1] == last:
        closed -= 1
    can_grow = Counter(groups)[last] < problem._encoding.group_units[last]
    kinds = problem._encoding.kinds
    for broken in rules.find_violations(problem, kinds.rows(kinds.frozen))[0]:
        if not (broken.rule == "min_run" and broken.position > closed and can_grow):
            remedy = rules.RULES[broken.rule].remedy(problem)
            yield f"among the frozen units, {broken.message}" + (f". {remedy}" if remedy else "")


def _by_elimination(problem: Problem, search: bool) -> list[str]:
    """Name the rules without any one of which there is a plan at once, then how to price them."""
    hard = [
        (rule, name, keywords)
        for rule in rules.in_force(problem)
        for name, keywords in rule.lifted(problem).items()
    ]
    is_small = problem.units * max(len(hard), 10) <= _MOST_UNITS_TRIED
    is_small &= len(problem.changeovers or ()) <= _MOST_GROUPS_TRIED
    culprits = [each for each in hard if search and is_small and _has_plan(problem, each[2])]
    names = [name for _, name, _ in culprits or hard]
    conflict = f"the conflict is among {shortened(names)}"
    if culprits:
        conflict = f"there is a plan without {', or without '.join(names)}"
    remedies = {rule: rule.remedy(problem, name) for rule, name, _ in reversed(culprits or hard)}
    return [conflict, *filter(None, remedies.values())]


def _has_plan(problem: Problem, keywords: dict[str, object]) -> bool:
    # With both weights at zero, the problem might be left with nothing to ask for.
    freer = problem.replace(
        **keywords,
        priorities=None,
        setup_weight=problem.setup_weight or float(not problem.usage_weight),
    )
    return _core.solve(freer._encoding.core, _TRIAL_EFFORT, None, 0, 1, [], None)[0] is not None
