"""The headline figures of a plan of either kind, and where they fall short."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from rdsa.planning.balance import AnySchedule
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.schedule import Schedule
from rdsa.report import measures, palette
from rdsa.report.book import summary as book_summary

# The figures that fewer setups improve.
_OF_SETUPS = ("setups", "setup_cost", "changeover_minutes", "changeover_time", "finish")


def headline_figures(schedule: AnySchedule) -> list[measures.Measure]:
    """List the leading figures that the line's aims concern, and broken rules if there are any."""
    if isinstance(schedule, BookSchedule):
        return book_summary.leading(schedule)
    found = measures.leading(schedule)
    return [each for each in found if each.key != "broken" or each.value or each.given]


def shortfalls(schedule: AnySchedule) -> set[str]:
    """Say where a plan is worse than the list as given or its shift allows, as Choices asks."""
    found = {
        "setups" if each.key in _OF_SETUPS else "others"
        for each in headline_figures(schedule)
        if each.given is not None and each.value > each.given and each.text != each.given_text
    }
    return found | ({"setups"} if isinstance(schedule, Schedule) and _overruns(schedule) else set())


def _overruns(schedule: Schedule) -> bool:
    """Whether changeovers push the plan past the shift in which its units alone would end."""
    clock, finish = schedule.clock, schedule.finish
    if clock is None or finish is None or not clock.calendar.shifts:
        return False
    bare = replace(clock, delays=()).end(len(schedule.score.sequence))
    closed = replace(clock.calendar, breaks=()).closed(bare, finish + timedelta(seconds=1))
    return any(begin < finish for begin, _ in closed)


def described(measure: measures.Measure) -> dict[str, Any]:
    """Return a figure as the page takes it."""
    trend = ""
    if measure.given is not None and measure.given_text != measure.text:
        trend = "better" if measure.value < measure.given else "worse"
    return {
        "key": measure.key,
        "name": measure.name,
        "text": measure.text,
        "given": measure.given_text,
        "meaning": measure.meaning,
        "trend": trend,
        "alarming": measure.is_fault,
    }


def swatches(colours: Mapping[Hashable, str]) -> list[dict[str, str]]:
    """Return groups' colours as the page takes them."""
    return [
        {"name": str(group), "colour": colour, "ink": palette.ink(colour)}
        for group, colour in colours.items()
    ]
