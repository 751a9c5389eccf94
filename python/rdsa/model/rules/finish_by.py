"""The time by which the whole plan must be built."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.orders import TICKS, Order, ticks, timetable
from rdsa.model.results import Name
from rdsa.model.rules.rule import Numbering, Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class FinishBy(Rule):
    """The units take the same time in any sequence, so this is a limit on the changeovers."""

    keyword = "finish_by"

    def check(self, given: Any, problem: Problem) -> float:
        if problem.pace is None:
            raise InputError("finish_by is a time, so the problem needs a pace")
        return min(max(checks.number(given, "finish_by"), -1), 1e15)

    def encode_for_search(
        self, problem: Problem, numbering: Numbering, entries: Mapping[str, Any]
    ) -> dict[str, object]:
        if problem.finish_by is None or problem.pace is None:
            return {}
        if (spare := _spare(problem, numbering.kinds.orders)) < 0:
            return {"max_setup_cost": -1.0}
        if not problem.pace.changeover_unit:
            return {}
        cost = spare / (problem.pace.changeover_unit * TICKS)
        if problem.changeovers is not None:
            costs = (
                cost for cost in entries["changeovers"] + entries["first_cost"] if cost < math.inf
            )
            return {"max_setup_cost": cost} if cost < problem.units * max(costs) else {}
        # The first setup takes no time unless something came before it.
        most = min(math.floor(cost) + (not problem.previous), problem.units)
        most = most if entries["max_setups"] is None else min(most, entries["max_setups"])
        return {"max_setups": most} if most < problem.units else {}

    def phrase(self, problem: Problem) -> str:
        return "a time to finish by"

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        return {"the time to finish by": {"finish_by": None}}

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> list[tuple[int, int]]:
        """Only the first unit that is built too late is listed."""
        assert problem.pace is not None
        orders, limit = problem._encoding.kinds.orders, ticks(problem.finish_by or 0)
        ends = timetable(problem, problem.pace, (orders[row] for row in rows))[1]
        return [(position, 0) for position, end in enumerate(ends, 1) if end > limit][:1]

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        return f"the units from position {position} on are built after the time to finish by"

    def causes(self, problem: Problem) -> Iterator[str]:
        if _spare(problem, problem._encoding.kinds.orders) < 0:
            yield "even without changeovers, the units are not built by the time to finish by"


def _spare(problem: Problem, orders: Sequence[Order]) -> int:
    """Return the ticks that are left for changeovers."""
    assert problem.pace is not None
    work = sum(order.units * ticks(order.takt or problem.pace.takt) for order in orders)
    return ticks(problem.finish_by or 0) - work
