"""A plan's figures, each beside the list as given: first a planner's, then the solver's."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from rdsa.base.wording import duration, figure
from rdsa.model.results import Plan
from rdsa.model.rules.stations import unavoidable
from rdsa.report import marks, rates, workloads

if TYPE_CHECKING:
    from rdsa.planning.schedule import Schedule


class Measure(NamedTuple):
    """A figure of a plan. For every one of them, less is better.

    Attributes:
        key: A name for programs.
        name: A name for people.
        value: The figure of the plan.
        given: The same figure of the list as given, if there is one.
        meaning: What it counts.
        worded: Turns the figure into text.
    """

    key: str
    name: str
    value: float
    given: float | None
    meaning: str
    worded: Callable[[float], str] = figure

    @property
    def text(self) -> str:
        """The plan's figure as it is shown."""
        return self.worded(self.value)

    @property
    def given_text(self) -> str | None:
        """The figure of the list as given, as it is shown."""
        return None if self.given is None else self.worded(self.given)

    @property
    def is_fault(self) -> bool:
        """Whether it counts something that should not be there, and there is some."""
        return self.key in ("broken", "late") and self.value > 0


def leading(schedule: Schedule) -> list[Measure]:
    """List the figures that a planner knows, with which every report leads."""
    problem, clock = schedule.score.problem, schedule.clock
    found: list[Measure] = []

    def add(key: str, name: str, meaning: str, worded: Callable[[float], str] = figure) -> None:
        if (value := _FIGURES[key](schedule)) is not None:
            given = _FIGURES[key](schedule.given_schedule) if schedule.given_schedule else None
            found.append(Measure(key, name, value, given, meaning, worded))

    group = "group" if problem.setup_groups else "model"
    add("setups", "Setups", f"runs of one {group} that are started")
    if schedule.changeover_unit:
        add("changeover_minutes", "Changeover time", "minutes of all changeovers", _minutes)
    elif problem.changeovers:
        add("setup_cost", "Changeover cost", "all changeovers together", _cost)
    meaning = f"units that any {rates.levelled(schedule)} is ever off a steady rate"
    if problem.usage_weight:
        add("off_rate", "Most off rate", meaning, rates.rounded_up)
    add("broken", "Broken rules", "places where a hard rule is broken")
    if any(rule.weight is not None for rule in problem.spacing):
        add("excess", "Spacing excess", "units too many, over all rules' windows")
    if problem.stations:
        add(
            "overload",
            "Overload",
            "work that the stations cannot finish",
            workloads.worded(schedule),
        )
        add("helped", "Helper needed", "units that some station cannot finish")
    if problem.due or schedule.due:
        add("late", "Late orders", "orders with a unit built after it is due")
    if clock is not None:
        add(
            "finish",
            "Finishes at",
            "when the last unit is built",
            lambda seconds: clock.shown(clock.start + timedelta(seconds=seconds)),
        )
    return found


def spacing(schedule: Schedule) -> list[Measure]:
    """List the excess of each spacing rule, unless all are hard and all are kept."""
    score, given = schedule.score, schedule.given
    found = [
        Measure(
            "spacing",
            rule.name,
            score.spacing[rule.name],
            given.spacing[rule.name] if given else None,
            f"at most {rule.ratio}, "
            + ("hard" if rule.weight is None else f"weight {figure(rule.weight)}"),
        )
        for rule in score.problem.spacing
    ]
    is_priced = any(rule.weight is not None for rule in score.problem.spacing)
    return found if is_priced or any(m.value or m.given for m in found) else []


def stations(schedule: Schedule) -> list[Measure]:
    """List the overload of each station."""
    score, given, text = schedule.score, schedule.given, workloads.worded(schedule)
    found, least = [], unavoidable(score.problem)
    for station in score.problem.stations:
        name, weight = station.name, station.weight
        meaning = f"length {text(station.length)}, "
        meaning += "hard" if weight is None else f"weight {figure(weight)}"
        if time := round(sum(least[name]), 12):
            meaning += f"; {text(time)} in any sequence"
        before = given.overload[name] if given else None
        found.append(Measure("station", name, score.overload[name], before, meaning, text))
    return found


def details(schedule: Schedule) -> list[Measure]:
    """List the figures that the solver works with."""
    score, problem = schedule.score, schedule.score.problem
    paid = "changeover cost" if problem.changeovers else "setups"
    terms = [
        f"{problem.setup_weight:.12g} × {paid}",
        f"{problem.usage_weight:.12g} × usage variation",
    ]
    if any(rule.weight for rule in problem.spacing):
        terms.append("weighted excess")
    if any(station.weight for station in problem.stations):
        terms.append("weighted overload")
    straying = f"how far the {rates.levelled(schedule)}s stray from a steady rate"
    found = [_field(schedule, "usage", "Usage variation", straying)]
    if problem.due and problem.late_weight is not None:
        terms.append(f"{problem.late_weight:.12g} × lateness")
        found.append(_field(schedule, "lateness", "Lateness", "positions late, over all units"))
    found.append(_field(schedule, "energy", "Energy", " + ".join(terms)))
    if isinstance(score, Plan) and not score.aims:
        meaning = "no plan has less energy"
        found.append(Measure("lower_bound", "Lower bound", score.lower_bound, None, meaning))
    return found


def _field(schedule: Schedule, key: str, name: str, meaning: str) -> Measure:
    value, given = getattr(schedule.score, key), getattr(schedule.given, key, None)
    return Measure(key, name, value, given, meaning)


def _cost(cost: float) -> str:
    return figure(cost) if math.isfinite(cost) else "forbidden"


def _minutes(minutes: float) -> str:
    return duration(60 * minutes) if math.isfinite(minutes) else _cost(minutes)


def _seconds_to_finish(schedule: Schedule) -> float | None:
    finish, clock = schedule.finish, schedule.clock
    return (finish - clock.start).total_seconds() if finish and clock else None


_FIGURES: dict[str, Callable[[Schedule], float | None]] = {
    "setups": lambda schedule: schedule.score.setups,
    "setup_cost": lambda schedule: schedule.score.setup_cost,
    "changeover_minutes": lambda schedule: schedule.changeover_minutes,
    "off_rate": lambda schedule: rates.most_off_rate(schedule.score),
    "broken": lambda schedule: len(marks.broken_rules(schedule.score)),
    "excess": lambda schedule: sum(schedule.score.spacing.values()),
    "overload": lambda schedule: round(sum(schedule.score.overload.values()), 12),
    "helped": lambda schedule: len({place.position for place in schedule.score.overload_places()}),
    "late": lambda schedule: len(marks.late_orders(schedule)),
    "finish": _seconds_to_finish,
}
