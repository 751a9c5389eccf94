"""Due positions: a model's j-th unit is to be built by its j-th smallest due position."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.exact import exact
from rdsa.base.limits import MAX_POSITION
from rdsa.base.wording import counted, figure
from rdsa.model.orders import Pace, last_position, ticks, timetable
from rdsa.model.results import Name
from rdsa.model.rules.rule import Rule, check_model

if TYPE_CHECKING:
    from rdsa.model.kinds import Kinds
    from rdsa.model.problem import Problem
    from rdsa.model.results import Score


REMEDY = "To allow late units at a price instead, give a weight such as `late_weight=100`"


class Due(Rule):
    """A position of 0 or less is overdue before the plan begins."""

    keyword = "due"
    aim = "lateness"
    total = ("lateness", "Positions late")

    def check(self, given: Any, problem: Problem) -> dict[Name, tuple[int, ...]] | None:
        due = {}
        for model, value in checks.mapping(given, "due", "{'Van': [10, 40]}").items():
            check_model(problem, model, "due")
            is_list = isinstance(value, Iterable) and not isinstance(value, str)
            what = f"a due position of {model!r}"
            positions = [
                checks.whole(position, what, -MAX_POSITION, MAX_POSITION)
                for position in (value if is_list else [value])
            ]
            if len(positions) > problem.demand[model]:
                raise InputError(
                    f"due has {counted(len(positions), 'position')} for {model!r}, "
                    f"but its demand is {problem.demand[model]:,}"
                )
            if positions:
                due[model] = tuple(sorted(positions))
        return due or None

    def phrase(self, problem: Problem) -> str:
        return f"{counted(sum(map(len, (problem.due or {}).values())), 'unit')} due"

    def prices(self, problem: Problem) -> dict[str, float]:
        return {} if problem.late_weight is None else {"lateness": problem.late_weight}

    def amounts(self, score: Score) -> Mapping[str, float]:
        return {"lateness": score.lateness}

    def step(self, kinds: Kinds) -> Fraction:
        return kinds.importance_step

    def repriced(self, problem: Problem, weights: Mapping[str, float]) -> dict[str, object]:
        return {} if problem.late_weight is None else {"late_weight": weights.get("lateness", 0)}

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        if problem.late_weight is not None:
            return {}
        orders = [order._replace(due=None, due_time=None) for order in problem.orders]
        return {"the due positions": {"due": None, "orders": orders}}

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> list[tuple[int, int]]:
        return late_units(problem, rows) if problem.late_weight is None else []

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        model = models[position - 1]
        return f"the {model} at position {position} is due by position {position - detail}"

    def causes(self, problem: Problem) -> Iterator[str]:
        if problem.late_weight is None:
            for cause in _too_many_due(problem):
                yield f"{cause}. {REMEDY}"

    def remedy(self, problem: Problem, name: str | None = None) -> str:
        return REMEDY


class LateWeight(Rule):
    """The energy for each position by which a unit is late. Without it, no unit may be late."""

    keyword = "late_weight"

    def check(self, given: Any, problem: Problem) -> float:
        return checks.amount(given, "the late weight")

    def phrase(self, problem: Problem) -> str | None:
        return f"late weight {figure(problem.late_weight or 0)}" if problem.due else None


def late_units(problem: Problem, rows: Sequence[int]) -> list[tuple[int, int]]:
    """List each late unit's position, and by how many positions it is late.

    A unit is late by the positions from the last one that is built by its due time to its own.
    """
    kinds, pace = problem._encoding.kinds, problem.pace
    orders = [kinds.orders[row] for row in rows]
    ends = timetable(problem, pace, orders)[1] if pace else []
    shortest = min(ticks(order.takt or pace.takt) for order in kinds.orders) if pace else 1
    found = []
    for position, order in enumerate(orders, 1):
        last = position if order.due is None else order.due
        if order.due_time is not None:
            time = ticks(order.due_time)
            last = min(last, bisect_right(ends, time) if time >= 0 else time // shortest)
        if last < position:
            found.append((position, position - last))
    return found


def lateness(problem: Problem, rows: Sequence[int]) -> float:
    """Add up the positions by which units are late, each times its order's importance."""
    orders, late = problem._encoding.kinds.orders, Counter[float]()
    for position, by in late_units(problem, rows):
        late[orders[rows[position - 1]].importance] += by
    total = sum(exact(importance) * by for importance, by in late.items())
    return int(total) if total == int(total) else float(total)


def implied_due(problem: Problem) -> dict[Name, tuple[int, ...]] | None:
    """Say by which positions a problem's orders are due, if changeovers take no time."""
    orders, pace, due = problem.orders, problem.pace, defaultdict(list)
    pace = pace and Pace(min(order.takt or pace.takt for order in orders))
    lasts = [max(-MAX_POSITION, min(last_position(order, pace), MAX_POSITION)) for order in orders]
    left, due_models = [o.units for o in orders], {o.model for o in orders if o.is_due and o.units}
    # A built unit is due where it stands, at the latest, so that it stands in for no other.
    for position, row in enumerate(problem.built, 1):
        left[row] -= 1
        if orders[row].model in due_models:
            due[orders[row].model].append(int(min(position, lasts[row])))
    for order, last, units in zip(orders, lasts, left, strict=True):
        if order.is_due and units:
            due[order.model] += [int(last)] * units
    return {model: tuple(sorted(positions)) for model, positions in due.items()} or None


def _too_many_due(problem: Problem) -> Iterator[str]:
    """Find stretches of the plan that more units must stand in than there are positions."""
    frozen, earliest = Counter(problem.frozen), problem.not_before or {}
    first_free = len(problem.frozen) + 1
    by_start: dict[int, list[int]] = {}
    for model, positions in (problem.due or {}).items():
        waiting, start = positions[frozen[model] :], earliest.get(model, 1)
        if waiting and start > max(waiting[0], 1):
            yield f"{model} is due by position {waiting[0]:,}, and may not come before {start:,}"
        by_start.setdefault(max(start, first_free), []).extend(waiting)
    due: list[int] = []
    for start in sorted(by_start, reverse=True):
        due = sorted(due + by_start[start])
        end = next((end for units, end in enumerate(due) if start + units > end), None)
        if end is None:
            continue
        units = bisect_right(due, end)
        subject = f"{counted(units, 'unit')} {'is' if units == 1 else 'are'}"
        if end < 1:
            yield f"{subject} due before the plan begins"
        elif start == 1:
            yield f"{subject} due by position {end:,}"
        elif start == first_free:
            yield f"{subject} still due by position {end:,} after the {start - 1:,} that are frozen"
        else:
            yield f"{subject} due by position {end:,}, and may not come before {start:,}"
