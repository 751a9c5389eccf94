"""Earliest positions: no unit of a model comes before its parts have arrived."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.limits import MAX_POSITION
from rdsa.base.wording import counted, shortened
from rdsa.model.orders import ticks, timetable
from rdsa.model.results import Name
from rdsa.model.rules.rule import Rule, check_model

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class NotBefore(Rule):
    """A model that is left out may come anywhere."""

    keyword = "not_before"

    def check(self, given: Any, problem: Problem) -> dict[Name, int] | None:
        earliest = {}
        for model, value in checks.mapping(given, "not_before", "{'Van': 30}").items():
            check_model(problem, model, "not_before")
            earliest[model] = checks.whole(value, f"not_before for {model!r}", 1, MAX_POSITION)
        return earliest or None

    def phrase(self, problem: Problem) -> str:
        return f"a later start for {shortened(list(map(str, problem.not_before or ())), 4)}"

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        orders = [order._replace(release=None, release_time=None) for order in problem.orders]
        return {"the earliest positions": {"not_before": None, "orders": orders}}

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The detail is the unit's release position, or 0 if it is early by the clock alone."""
        orders = [problem._encoding.kinds.orders[row] for row in rows]
        starts = timetable(problem, problem.pace, orders)[0] if problem.pace else []
        for position, order in enumerate(orders, 1):
            if order.release is not None and position < order.release:
                yield position, order.release
            elif order.release_time and starts[position - 1] < ticks(order.release_time):
                yield position, 0

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        fault = f"may not come before position {detail}" if detail else "starts too early"
        return f"the {models[position - 1]} at position {position} {fault}"

    def causes(self, problem: Problem) -> Iterator[str]:
        earliest = problem.not_before or {}
        waiting, names, built = 0, [], Counter(problem.frozen if problem.built else ())
        for model in sorted(earliest, key=earliest.__getitem__, reverse=True):
            if problem.demand[model] == built[model]:
                continue
            waiting += problem.demand[model] - built[model]
            names.append(str(model))
            if waiting > (room := max(0, problem.units + 1 - earliest[model])):
                yield (
                    f"{counted(waiting, 'unit')} of {shortened(names, 4)} may not come before "
                    f"position {earliest[model]:,}, which leaves {counted(room, 'position')} "
                    f"of {problem.units:,}"
                )


def implied_not_before(problem: Problem) -> dict[Name, int] | None:
    """Give each model with a held order the first position that any of its orders may have."""
    pace, held, firsts = problem.pace, set(), defaultdict(list)
    # Changeovers may fill a wait, so with them a time implies no position.
    longest = 0.0
    if pace and not pace.changeover_unit:
        longest = max(order.takt or pace.takt for order in problem.orders)
    for order in problem.orders:
        by_time = 1 + math.ceil((order.release_time or 0) / longest) if longest else 1
        firsts[order.model].append(min(max(order.release or 1, by_time), MAX_POSITION))
        if order.release is not None or order.release_time is not None:
            held.add(order.model)
    return {model: min(own) for model, own in firsts.items() if model in held} or None
