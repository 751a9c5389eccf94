"""Between the planner's clock and the problem's working time, in both directions."""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import accumulate
from typing import Any

from rdsa.base.errors import NoPlanError
from rdsa.base.wording import counted, duration
from rdsa.model.orders import Order, Pace
from rdsa.model.problem import Problem
from rdsa.model.results import Violation
from rdsa.model.rules.due import REMEDY
from rdsa.planning.inputs.deadlines import Deadlines
from rdsa.planning.schedule import Late, Schedule
from rdsa.planning.times.clock import Clock

# The clock shows whole seconds. What rounds to the second of a limit keeps that limit.
_ROUNDING = 0.499999


def timed(orders: Sequence[Order], deadlines: Deadlines, clock: Clock | None) -> dict[str, Any]:
    """Return Problem's ``orders``, ``pace`` and ``finish_by``, with the limits in working time."""

    @cache
    def work_until(moment: datetime, fold: int) -> int:
        assert clock is not None
        return clock.calendar.work_until(moment)

    def work(moment: datetime, slack: float) -> float:
        seconds = work_until(moment, moment.fold)
        return seconds + slack if seconds >= 0 else seconds

    found = list(orders)
    for row, due in enumerate(deadlines.due):
        if isinstance(due, datetime):
            found[row] = found[row]._replace(due_time=work(due, _ROUNDING))
        elif due is not None:
            found[row] = found[row]._replace(due=due)
    for row, limits in enumerate(deadlines.release):
        positions = [max(limit, 1) for limit in limits if isinstance(limit, int)]
        times = [work(limit, -0.5) for limit in limits if isinstance(limit, datetime)]
        if limits:
            release = max(positions, default=found[row].release)
            found[row] = found[row]._replace(release=release, release_time=max(times, default=None))
    finish_by = deadlines.finish_by and work(deadlines.finish_by, _ROUNDING)
    has_times = work_until.cache_info().currsize or any(order.takt for order in found)
    pace = Pace(clock.takt, clock.changeover_unit) if clock and has_times else None
    return {"orders": found, "pace": pace, "finish_by": finish_by}


def in_own_words(
    broken: Violation, schedule: Schedule, deadlines: Deadlines, late: Mapping[int, Late]
) -> Violation:
    """Word a broken limit with the order's name and the clock. ``late`` is by position."""
    clock, position = schedule.clock, broken.position
    unit = f"{schedule.unit_name(position)} at position {position}"
    message = broken.message
    if broken.rule == "due" and position in late:
        message = f"{unit} is due by {late[position].due}, and is {late[position].by} late"
    elif broken.rule in ("not_before", "stay_within") and schedule.score.order_rows:
        message = f"{unit} {message.partition(f' at position {position} ')[2]}"
        limits = (
            deadlines.release[schedule.score.order_rows[position - 1]] if deadlines.release else ()
        )
        times = [limit for limit in limits if isinstance(limit, datetime)]
        if broken.rule == "not_before" and clock and times and clock.at(position) < max(times):
            release = clock.in_full(max(times))
            message = f"{unit} starts at {clock.short(position)}, and may not before {release}"
    elif broken.rule == "finish_by" and clock and deadlines.finish_by and schedule.finish:
        message = (
            f"the plan finishes at {clock.in_full(schedule.finish)}, and must by "
            f"{clock.in_full(deadlines.finish_by)}. It is too late from position {position} on"
        )
    return broken._replace(message=message)


def refuse_overload(problem: Problem, clock: Clock | None, deadlines: Deadlines) -> None:
    """Raise NoPlanError if more is due by some time than the line can build by then."""
    finish_by = deadlines.finish_by
    if clock is None or not problem.orders:
        return
    left = [order.units for order in problem.orders]
    takts = [order.takt or clock.takt for order in problem.orders]
    if finish_by and (lack := sum(map(operator.mul, left, takts)) - (problem.finish_by or 0)) > 0:
        raise _proven(
            f"even without changeovers, the units are built {duration(max(lack, 1))} of work "
            f"after {clock.in_full(finish_by)} (see `finish_by`)"
        )
    if problem.late_weight is not None:
        return
    for row in problem.built:
        left[row] -= 1
    begun = sum(takts[row] for row in problem.built)
    dues = enumerate(deadlines.due)
    timed = sorted((due, row) for row, due in dues if isinstance(due, datetime) and left[row])
    timed.sort(key=lambda pair: problem.orders[pair[1]].due_time or 0)
    work = list(accumulate(takts[row] for _, row in timed for _ in range(left[row])))
    units = 0
    for index, (due, row) in enumerate(timed, 1):
        units += left[row]
        room = bisect_right(work, (problem.orders[row].due_time or 0) - begun)
        if units > room and (index == len(timed) or timed[index][0] != due):
            raise _proven(
                f"{counted(units, 'unit')} {'is' if units == 1 else 'are'} due by "
                f"{clock.by(due)}, and the line can build {room:,} by then. {REMEDY}"
            )


def _proven(cause: str) -> NoPlanError:
    return NoPlanError(f"no plan satisfies the rules (proven): {cause}", proven=True)
