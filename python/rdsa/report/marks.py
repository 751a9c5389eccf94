"""The places of a plan that need a look, with a letter for each rule."""

from __future__ import annotations

from collections.abc import Iterable
from string import ascii_uppercase
from typing import TYPE_CHECKING, NamedTuple

from rdsa.report.workloads import helps_by_unit

if TYPE_CHECKING:
    from rdsa.model.problem import Problem
    from rdsa.model.results import Score, Violation
    from rdsa.model.rules.spacing import Spacing
    from rdsa.planning.schedule import Late, Schedule

_RULE_NAMES = {
    "changeovers": "forbidden changeover",
    "max_run": "longest run",
    "min_run": "shortest run",
    "max_setups": "most setups",
    "frozen": "frozen units",
    "stations": "station overloaded",
    "due": "late",
    "not_before": "too early",
    "stay_within": "moved too far",
}


class Mark(NamedTuple):
    """A place at which a rule is not met.

    Attributes:
        position: Counted from 1.
        rule: The rule's name, for people.
        message: What is wrong there.
        hard: False if the rule has a price, so that a plan may break it.
    """

    position: int
    rule: str
    message: str
    hard: bool


def broken_rules(score: Score) -> list[Violation]:
    """List the violations, but each order's limit once, at the unit that is furthest from it."""
    rows = score.order_rows
    found: dict[object, Violation] = {}
    for broken in score.violations:
        is_of_order = rows and broken.rule in ("due", "not_before", "stay_within")
        key = (broken.rule, rows[broken.position - 1]) if is_of_order else broken
        if broken.rule == "due" or key not in found:
            found[key] = broken
    return list(found.values())


def late_orders(schedule: Schedule) -> list[Late]:
    """List the last unit of each late order."""
    rows = schedule.order_rows or range(len(schedule.score.sequence))
    return sorted({rows[late.position - 1]: late for late in schedule.late}.values())


def marks_of(schedule: Schedule) -> list[Mark]:
    """List a plan's marks by position."""
    score = schedule.score
    found = [
        Mark(broken.position, _rule_name(broken, score.problem), broken.message, True)
        for broken in broken_rules(score)
    ]
    found += [
        Mark(
            broken.position,
            _rule_name(broken, score.problem),
            f"already built: {broken.message}",
            False,
        )
        for broken in schedule.excused
    ]
    titles = {rule.name: _title(rule) for rule in score.problem.spacing}
    found += [Mark(at, titles[name], text, False) for name, at, text in score.excess_places()]
    if any(station.weight is not None for station in score.problem.stations):
        for position, unit, where in helps_by_unit(schedule):
            message = f"{unit} at position {position} needs a helper: {where}"
            found.append(Mark(position, "helper needed", message, False))
    if score.problem.late_weight is not None:
        for position, order, due, by in late_orders(schedule):
            message = f"{order} at position {position} is due by {due}, and is {by} late"
            found.append(Mark(position, _RULE_NAMES["due"], message, False))
    return sorted(found)


def letters(marks: Iterable[Mark]) -> dict[str, str]:
    """Give each rule among the marks a letter: A to Z, then A2 and so on."""
    rules = dict.fromkeys(mark.rule for mark in marks)
    places = {rule: divmod(index, len(ascii_uppercase)) for index, rule in enumerate(rules)}
    return {
        rule: ascii_uppercase[index] + (str(lap + 1) if lap else "")
        for rule, (lap, index) in places.items()
    }


def by_position(marks: Iterable[Mark]) -> dict[int, list[Mark]]:
    """Gather the marks of each position, one for a rule, and those of hard rules first."""
    found: dict[int, dict[str, Mark]] = {}
    for mark in sorted(marks, key=lambda mark: not mark.hard):
        found.setdefault(mark.position, {}).setdefault(mark.rule, mark)
    return {position: list(found[position].values()) for position in sorted(found)}


def _rule_name(broken: Violation, problem: Problem) -> str:
    if broken.rule == "spacing":
        # A violation names only the kind of rule, but its message begins with the rule's own name.
        named = (rule for rule in problem.spacing if broken.message.startswith(f"{rule.name}: "))
        if rule := next(named, None):
            return _title(rule)
    return _RULE_NAMES.get(broken.rule, broken.rule.replace("_", " "))


def _title(rule: Spacing) -> str:
    return f"{rule.name}, at most {rule.ratio}"
