"""What every report says about the plan of an order book, in a planner's words."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from rdsa.base.wording import counted, duration, figure, percent
from rdsa.model.book.results import BookPlan, Slot
from rdsa.model.results import Aim
from rdsa.planning.book.job import hours
from rdsa.planning.book.schedule import BookSchedule
from rdsa.report import palette
from rdsa.report.measures import Measure
from rdsa.tables.parsing.durations import DAY, HOUR, MINUTE

_AIMS = {"lateness": "least lateness", "setups": "least changeover time", "finish": "early finish"}


class Entry(NamedTuple):
    """An order as a line's sheet lists it."""

    slot: Slot
    cells: list[str]
    colour: str
    is_late: bool


def headline(schedule: BookSchedule) -> str:
    """The size of the job: "40 orders in 7 setup groups on 2 lines"."""
    book, groups = schedule.score.book, len(set(schedule.orders.groups))
    return (
        f"{counted(len(book.orders), 'order')} in {counted(groups, 'setup group')} "
        f"on {counted(len(book.lines), 'line')}"
    )


def rules(schedule: BookSchedule) -> list[str]:
    """List the aims and the rules in force."""
    book = schedule.score.book
    aims = f"{book.setup_weight:g} × changeover time + {book.late_weight:g} × lateness"
    ranked = ", then ".join(_AIMS[aim] for aim in book.priorities or ())
    found = [ranked or f"least {aims}"]
    if bound := sum(order.deadline is not None for order in book.orders):
        found.append(f"{counted(bound, 'order')} with a deadline")
    if frozen := sum(map(len, book.frozen.values())):
        found.append(f"{counted(frozen, 'order')} frozen")
    return found + [f"{line} begins set up for {group}" for line, group in book.previous.items()]


def timing(schedule: BookSchedule) -> str:
    """When the plan starts and ends."""
    return f"from {schedule.shown(0)} to {schedule.shown(schedule.score.makespan)}"


def span(seconds: float) -> str:
    """Time that passes, in words: the whole minutes of it, or past a day the nearest hour."""
    if seconds >= DAY:
        return duration(round(seconds / HOUR) * HOUR)
    return duration(round(seconds) if seconds < MINUTE else seconds // MINUTE * MINUTE)


def slack_span(slack: int) -> str:
    """The time between an order's end, as it is shown to the minute, and its due time."""
    return span(-slack if slack < 0 else math.ceil(slack / MINUTE) * MINUTE)


def changeover_time(seconds: float) -> str:
    """The working time of changeovers, in words."""
    return hours(seconds) if math.isfinite(seconds) else "forbidden"


def leading(schedule: BookSchedule) -> list[Measure]:
    """List the figures with which every report leads."""
    given, found = schedule.given_schedule, []

    def add(
        key: str, name: str, of: Callable[[BookSchedule], float], meaning: str, worded: Any = figure
    ) -> None:
        found.append(
            Measure(key, name, of(schedule), of(given) if given else None, meaning, worded)
        )

    if schedule.due:
        add("late", "Late orders", lambda s: len(s.late), "orders that end after they are due")
    meaning = "all changeovers together"
    add(
        "changeover_time", "Changeover time", lambda s: s.score.setup_cost, meaning, changeover_time
    )
    meaning = "when the last order ends"
    add("finish", "Finishes at", lambda s: s.score.makespan, meaning, schedule.shown)
    if schedule.late or (given and given.late):
        is_weighted = any(order.weight != 1 for order in schedule.score.book.orders)
        meaning = "all late orders together" + ", times their importance" * is_weighted
        add("lateness", "Lateness", lambda s: s.lateness, meaning, span)
    add("setups", "Changeovers", lambda s: s.score.setups, "changes of setup group")
    if schedule.score.violations or (given and given.score.violations):
        meaning = "places where a hard rule is broken"
        add("broken", "Broken rules", lambda s: len(s.score.violations), meaning)
    return found


def overdue(schedule: BookSchedule) -> float:
    """The lateness that orders have at the start, which no plan can change."""
    book = schedule.score.book
    return sum(-due * book.order(name).weight for name, due in schedule.due.items() if due < 0)


def verdict(schedule: BookSchedule) -> str:
    """How good the plan is known to be, or for one that was given, whether it is valid."""
    score = schedule.score

    def how_good(aim: Aim) -> str:
        name, worded, more = {
            "lateness": ("lateness", span, overdue(schedule)),
            "setups": ("changeover time", hours, 0),
            "finish": ("finish", lambda time: schedule.shown(int(time)), 0),
        }[aim.name]
        if not aim.value + more:
            return f"no {name}"
        said = f"{name} {worded(aim.value + more)}"
        if aim.optimal or not aim.lower_bound:
            return said + " (the best possible)" * aim.optimal
        limit = "before" if aim.name == "finish" else "under"
        return f"{said} (cannot be {limit} {worded(aim.lower_bound + more)})"

    if not score.feasible:
        return f"The plan breaks the rules in {counted(len(score.violations), 'place')}."
    if not isinstance(score, BookPlan):
        return "The plan keeps every hard rule."
    if score.optimal:
        return "Proven optimal: no plan is better in these aims."
    if aims := [aim for aim in score.aims if aim.name != "lateness" or schedule.due]:
        return f"Best plan found: {'; '.join(map(how_good, aims))}."
    return f"Best plan found. No plan can be better by more than {percent(score.gap)}."


def tone(schedule: BookSchedule) -> str:
    """How a verdict is to look: "good" for a proof, "bad" for a broken rule, or else "plain"."""
    is_proven = isinstance(schedule.score, BookPlan) and schedule.score.optimal
    return "good" if is_proven else "plain" if schedule.score.feasible else "bad"


def late_rows(schedule: BookSchedule) -> list[list[str]]:
    """The header, and a row for each late order."""
    rows = [
        [
            str(slot.order),
            str(slot.line),
            schedule.shown(schedule.due[slot.order]),
            schedule.shown(slot.end),
            span(-schedule.slack[slot.order]),
        ]
        for slot in schedule.late
    ]
    return [["Late order", "Line", "Due", "Ends", "Late by"], *rows]


def families(schedule: BookSchedule) -> list[str]:
    """What each row is coloured by: the first of the columns that cause a changeover."""
    return schedule.orders.table.cells(schedule.orders.group_columns[0])


def colours(schedule: BookSchedule) -> dict[Hashable, str]:
    """The colour of each of the ``families``."""
    return palette.colours_of(families(schedule))


def sheets(schedule: BookSchedule) -> tuple[list[str], dict[Any, list[Entry]]]:
    """What the people at a line need to know: a header, and each line's entries."""
    orders, table = schedule.orders, schedule.orders.table
    shown = dict.fromkeys([*orders.model_columns, *orders.group_columns, orders.quantity_column])
    own = [c for c in shown if c is not None and c not in orders.identity_columns]
    header = ["No.", "Changeover", "Start", "End", "Order", *(table.columns[c] for c in own)]
    paints, kinds = colours(schedule), families(schedule)
    entries: dict[Any, list[Entry]] = {line: [] for line in schedule.score.lines}
    for name, slot in schedule.score.slots.items():
        row, slack = orders.row_of[name], schedule.slack.get(name)
        start = schedule.shown(slot.start, begins=True)
        change = "forbidden" if slot.changeover else ""
        if 0 < slot.changeover < math.inf:
            change = f"{hours(slot.changeover)} at {_beside(schedule, slot.changeover_start, slot)}"
        cells = [str(slot.position), change, start, _beside(schedule, slot.end, slot), str(name)]
        cells += [table.rows[row][column] for column in own]
        if slack is not None:
            cells += [schedule.shown(schedule.due[name]), "LATE " * (slack < 0) + slack_span(slack)]
        elif schedule.due:
            cells += ["", ""]
        entries[slot.line].append(Entry(slot, cells, paints[kinds[row]], (slack or 0) < 0))
    return header + ["Due", "Slack"] * bool(schedule.due), entries


def _beside(schedule: BookSchedule, time: int, slot: Slot) -> str:
    """A time, with no more of its date than the order's start leaves in doubt."""
    text = schedule.shown(time, begins=time <= slot.start)
    if not schedule.calendar.dated or abs(time - slot.start) > 5 * DAY:
        return text
    is_same_day = text[:-5] == schedule.shown(slot.start, begins=True)[:-5]
    return text[-5:] if is_same_day else f"{text.split()[0]} {text[-5:]}"


def line_summary(entries: list[Entry], schedule: BookSchedule) -> str:
    """One line's work: "12 orders, 1 late; changeovers 2 h; ends Tue 12 Jan 14:00"."""
    if not entries:
        return "no orders"
    change, late = sum(e.slot.changeover for e in entries), sum(e.is_late for e in entries)
    return (
        f"{counted(len(entries), 'order')}{f', {late:,} late' * bool(schedule.due)}; "
        f"changeovers {changeover_time(change)}; ends {schedule.shown(entries[-1].slot.end)}"
    )
