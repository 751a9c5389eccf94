"""The orders behind a demand, the line's pace, and the time rule that they make for the core."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_POSITION
from rdsa.model.kinds import NEVER, OPEN, Window
from rdsa.model.orders import LONGEST_STEP, TICKS, Order, Pace
from rdsa.model.rules.rule import Numbering, Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class LinePace(Rule):
    """It gives meaning to the orders' times. By itself it forbids nothing."""

    keyword = "pace"

    def check(self, given: Any, problem: Problem) -> Pace:
        if not isinstance(given, Pace):
            raise InputError(f"pace must be an rdsa.Pace, not {given!r:.60}")
        return Pace(_takt(given.takt), checks.amount(given.changeover_unit, "the changeover unit"))

    def to_json(self, problem: Problem) -> object:
        return problem.pace and problem.pace._asdict()


class OrderList(Rule):
    """They must add up to the demand, and take the place of ``due`` and ``not_before``."""

    keyword = "orders"
    default = ()

    def check(self, given: Any, problem: Problem) -> tuple[Order, ...]:
        is_checked = isinstance(given, _Checked) and given.pace == problem.pace
        orders, units = given if is_checked else _all_checked(given, problem), Counter[object]()
        for order in orders:
            units[order.model] += order.units
        for model in {**problem.demand, **units} if orders else ():
            if units[model] != (demand := problem.demand.get(model, 0)):
                raise InputError(
                    f"the orders hold {units[model]:,} of {model!r}, and its demand is {demand:,}"
                )
        return orders

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        kinds, pace = numbering.kinds.kinds, problem.pace
        windows = {window: _for_core(window) for kind in kinds for window in set(kind.windows)}
        if windows.keys() == {OPEN}:
            return {}
        clock = None
        if pace and kinds[0].takt:
            takts = [kind.takt for kind in kinds]
            clock = takts, pace.changeover_unit * TICKS, bool(problem.previous)
        step = float(numbering.kinds.importance_step)
        timing = {
            "windows": [[windows[window] for window in kind.windows] for kind in kinds],
            "late_weight": problem.late_weight and problem.late_weight * step,
            "clock": clock,
        }
        return {"timing": timing}

    def to_json(self, problem: Problem) -> None:
        return None


class _Checked(tuple[Order, ...]):
    """Orders that need no second check when a problem with the same pace is made from them."""

    pace: Pace | None


def _all_checked(given: Any, problem: Problem) -> _Checked:
    orders = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(order, Order) for order in orders):
        raise InputError(f"orders must be a list of rdsa.Order, not {given!r:.60}")
    checked = _Checked(map(cache(lambda order: _checked(order, problem)), map(_hashable, orders)))
    checked.pace = problem.pace
    return checked


def _for_core(window: Window) -> tuple[int, ...]:
    due, due_time, latest, release, release_time, unimportance = window
    return release, latest, due, release_time, max(due_time, -NEVER), -unimportance or 1


def _hashable(order: Order) -> Order:
    if type(order.options) is tuple and type(order.planned) is tuple:
        return order
    options, planned = (
        checks.names(order.options, "options"),
        checks.names(order.planned, "planned"),
    )
    return order._replace(options=options, planned=planned)


def _checked(order: Order, problem: Problem) -> Order:
    def position(value: int | None, what: str, least: int) -> int | None:
        what = f"{what} of an order of {order.model!r}"
        return None if value is None else checks.whole(value, what, least, MAX_POSITION)

    def time(value: float | None, what: str) -> float | None:
        if value is None:
            return None
        if problem.pace is None:
            raise InputError(f"an order of {order.model!r} has {what}, so the problem needs a pace")
        seconds, takt = checks.number(value, what), problem.pace.takt
        return min(max(seconds, -MAX_POSITION * min(takt, order.takt or takt)), NEVER / TICKS / 2)

    return order._replace(
        units=checks.whole(order.units, f"the units of an order of {order.model!r}"),
        due=position(order.due, "the due position", -MAX_POSITION),
        release=position(order.release, "the release position", 1),
        due_time=time(order.due_time, "a due time"),
        release_time=time(order.release_time, "a release time"),
        importance=checks.amount(order.importance, f"the importance of {order.model!r}"),
        takt=None if order.takt is None else _takt(order.takt),
        planned=tuple(
            sorted(position(each, "a planned position", 1) or 1 for each in order.planned)
        ),
    )


def _takt(given: object) -> float:
    if not 1 <= checks.number(given, "a takt") * TICKS <= LONGEST_STEP:
        raise InputError(f"a takt must be from a microsecond to a year, not {given!r:.60} seconds")
    return checks.number(given, "a takt")
