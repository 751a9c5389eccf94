"""Replanning in which each order stays near where an earlier plan had it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.limits import MAX_POSITION
from rdsa.base.wording import counted
from rdsa.model.results import Name
from rdsa.model.rules.rule import Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class StayWithin(Rule):
    """It holds for the ``planned`` positions of each order's units that are not frozen."""

    keyword = "stay_within"

    def check(self, given: Any, problem: Problem) -> int:
        return checks.whole(given, "`stay_within`", 0, MAX_POSITION)

    def phrase(self, problem: Problem) -> str:
        return f"orders stay within {counted(problem.stay_within or 0, 'position')}"

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        return {"the limit on how far orders move": {"stay_within": None}}

    def remedy(self, problem: Problem, name: str | None = None) -> str:
        return "To let orders move further, raise `stay_within`"

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> Iterator[tuple[int, int]]:
        """The detail is the planned position. An order's units that are new may be anywhere."""
        reach, places = problem.stay_within or 0, defaultdict(list)
        for position, row in list(enumerate(rows, 1))[len(problem.frozen) :]:
            places[row].append(position)
        for row, positions in places.items():
            planned = list(problem._encoding.kinds.orders[row].planned[: len(positions)])[::-1]
            new = len(positions) - len(planned)
            for position in positions:
                if planned and abs(position - planned[-1]) <= reach:
                    planned.pop()
                elif new and (not planned or position < planned[-1]):
                    new -= 1
                else:
                    yield position, planned.pop()

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        return (
            f"the {models[position - 1]} at position {position} is more than "
            f"{problem.stay_within} from its place in the earlier plan, {detail}"
        )
