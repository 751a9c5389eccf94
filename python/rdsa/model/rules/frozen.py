"""The models that the plan must begin with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.model.results import Name
from rdsa.model.rules.rule import Numbering, Rule
from rdsa.model.rules.run_length import fewest_runs

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class Frozen(Rule):
    """Frozen units count as demand, so the demand must cover them."""

    keyword = "frozen"
    default = ()

    def check(self, given: Any, problem: Problem) -> tuple[Name, ...]:
        start = checks.names(given, "frozen")
        left = dict(problem.demand)
        for position, model in enumerate(start, 1):
            if model not in left:
                raise InputError(
                    f"frozen position {position} holds {model!r}, which is not in the demand; "
                    "the demand includes frozen units"
                )
            left[model] -= 1
            if left[model] < 0:
                raise InputError(
                    f"frozen has {start.count(model)} units of {model!r}, but its demand is "
                    f"{problem.demand[model]} (passed at position {position}); the demand "
                    "includes frozen units"
                )
        return start

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        return {"frozen": numbering.kinds.frozen}

    def phrase(self, problem: Problem) -> str:
        return f"first {counted(len(problem.frozen), 'unit')} frozen"

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        return {"frozen": {"frozen": None, "built": None}}

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> list[tuple[int, int]]:
        orders = problem._encoding.kinds.orders
        pairs = enumerate(zip(rows, problem.frozen, strict=False), 1)
        return [(position, 0) for position, (row, fixed) in pairs if orders[row].model != fixed]

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        model, fixed = models[position - 1], problem.frozen[position - 1]
        return f"{model} stands at position {position}, where {fixed} is frozen"


class Built(Rule):
    """The frozen units' orders, if they are built already. What they broke blocks no plan."""

    keyword = "built"
    default = ()

    def check(self, given: Any, problem: Problem) -> tuple[int, ...]:
        last, what = len(problem.orders) - 1, "the index of a built order"
        rows = tuple(checks.whole(row, what, 0, last) for row in checks.names(given, "built"))
        is_over = any(units > problem.orders[row].units for row, units in Counter(rows).items())
        if is_over or (rows and tuple(problem.orders[row].model for row in rows) != problem.frozen):
            raise InputError("built must name the order of each frozen unit")
        return rows

    def encode_for_search(
        self, problem: Problem, numbering: Numbering, entries: Mapping[str, Any]
    ) -> dict[str, object]:
        """Ease the limits that the built units have put out of reach."""
        if not problem.built:
            return {}
        groups = list(map(problem.group_of, problem.frozen))
        built = Counter(groups)
        left = {group: units - built[group] for group, units in numbering.group_units.items()}
        shortest = [
            least if group == groups[-1] or not units else min(least, units)
            for least, (group, units) in zip(entries["min_run"], left.items(), strict=True)
        ]
        most = entries["max_setups"]
        fewest = sum(fewest_runs(problem, *each) for each in numbering.group_units.items())
        if most is not None and most >= fewest:
            made = len(list(groupby(groups))) - (problem.previous[-1:] == (groups[0],))
            to_come = sum(fewest_runs(problem, *each) for each in left.items() if each[1])
            goes_on = left[groups[-1]] > 0 and problem.max_run is None
            most = max(most, made + to_come - goes_on)
        return {"built": True, "min_run": shortest, "max_setups": most}

    def to_json(self, problem: Problem) -> None:
        return None
