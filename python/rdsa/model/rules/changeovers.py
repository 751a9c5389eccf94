"""What each change between setup groups costs, and which changes are forbidden."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.exact import common_step, exact
from rdsa.base.wording import counted
from rdsa.model.results import Name
from rdsa.model.rules.rule import Numbering, Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


from rdsa.model.rules.run_length import fewest_runs, limit_for


class Changeovers(Rule):
    """Staying with a group is no change, so the diagonal is dropped."""

    keyword = "changeovers"

    def check(self, given: Any, problem: Problem) -> dict[Name, dict[Name, float]]:
        if checks.is_frame(given):
            from rdsa.tables.kinds.changeovers import read_changeovers

            given = read_changeovers(given)
        costs = {}
        for source, row in checks.mapping(given, "changeovers", "{'A': {'B': 2}}").items():
            cells = checks.mapping(row, f"the changeovers from {source!r}", "{'B': 2}")
            costs[source] = {to: _cost(c, source, to) for to, c in cells.items() if to != source}
        return costs

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        groups, costs = list(numbering.group_units), problem.changeovers
        if costs is None:
            return {"changeovers": None, "first_cost": [1.0] * len(groups)}

        def leaving(source: Name) -> list[float]:
            row = costs.get(source, {})
            try:
                return [0.0 if to == source else row[to] for to in groups]
            except KeyError as missing:
                raise InputError(
                    f"the changeover from {source!r} to {missing.args[0]!r} is missing; "
                    "give its cost, or inf to forbid it",
                    keyword="changeovers",
                ) from None

        matrix = [cost for source in groups for cost in leaving(source)]
        first = leaving(problem.previous[-1]) if problem.previous else [0.0] * len(groups)
        return {"changeovers": matrix, "first_cost": first}

    def phrase(self, problem: Problem) -> str:
        return "changeover costs"

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        forbids = any(math.inf in row.values() for row in (problem.changeovers or {}).values())
        return {"the forbidden changeovers": {"changeovers": None}} if forbids else {}

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        group = problem.group_of(models[position - 1])
        left = problem.group_of(models[position - 2]) if position > 1 else problem.previous[-1]
        return f"the change from {left} to {group} at position {position} is forbidden"

    def causes(self, problem: Problem) -> Iterator[str]:
        demand, costs = problem._encoding.group_units, problem.changeovers or {}
        shut = [g for g in demand if all(costs[h][g] == math.inf for h in demand if h != g)]
        ends = [g for g in demand if all(costs[g][h] == math.inf for h in demand if h != g)]
        if len(shut) > 1:
            yield f"every changeover into {shut[0]} and into {shut[1]} is forbidden"
        for group in shut if len(demand) > 1 else ():
            if fewest_runs(problem, group, demand[group]) > 1:
                yield (
                    f"every changeover into {group} is forbidden, but it has "
                    f"{counted(demand[group], 'unit')} and max run is "
                    f"{limit_for(problem.max_run, group)}"
                )
        if len(ends) > 1:
            yield f"every changeover out of {ends[0]} and out of {ends[1]} is forbidden"


def cost_step(problem: Problem) -> Fraction:
    """Return a step of which every plan's setup cost is a multiple."""
    if problem.changeovers is None:
        return Fraction(1)
    costs = {cost for row in problem.changeovers.values() for cost in row.values()}
    return common_step(exact(cost) for cost in costs - {math.inf})


def _cost(value: object, source: Name, to: Name) -> float:
    # A matrix may have millions of cells, so the usual ones skip the wording of errors.
    if (type(value) is int or type(value) is float) and (value == 0 or 1e-9 < value < 1e9):
        return float(value)
    what = f"the changeover from {source!r} to {to!r}"
    return math.inf if checks.number(value, what) == math.inf else checks.amount(value, what)
