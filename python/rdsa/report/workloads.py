"""What reports say about stations: where and when a helper is needed, and what no plan can help."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from rdsa.base.wording import figure, printable
from rdsa.model.rules.stations import unavoidable, why_unavoidable

if TYPE_CHECKING:
    from rdsa.planning.schedule import Schedule

CHART_WIDTH, ROW_HEIGHT = 780, 14
# A chart has no more. Neighbouring positions then share a column, and the calmest rows go.
_MOST_COLUMNS, _MOST_ROWS = 260, 60
# Times by station and column.
_Sums = defaultdict[tuple[str, int], float]


class Help(NamedTuple):
    """A unit that a station cannot finish. ``unavoidable`` is the work past its length."""

    position: int
    unit: str
    station: str
    time: float
    unavoidable: float


class Cell(NamedTuple):
    """The overload of one station in one column. ``depth`` runs from 0 to 1."""

    x: float
    row: int
    depth: float
    is_unavoidable: bool
    hint: str


class Chart(NamedTuple):
    """Stations against positions. Each tick has its x, its position and perhaps its time."""

    stations: list[str]
    cell_width: float
    cells: list[Cell]
    ticks: list[tuple[float, int, str]]


def worded(schedule: Schedule) -> Callable[[float], str]:
    """Return what turns a station's time into text. With a clock, such times are seconds."""
    are_seconds = schedule.clock is not None or schedule.score.problem.cycle_time is None
    return lambda time: figure(time) + " s" * are_seconds


def helps(schedule: Schedule) -> list[Help]:
    """List each need of a helper, by position."""
    score, problem = schedule.score, schedule.score.problem
    if not (places := score.overload_places()):
        return []
    kinds = problem._encoding.kinds
    numbers = {station.name: number for number, station in enumerate(kinds.stations)}
    numbered, times, found = kinds.numbered(problem._rows(score)), kinds.workloads, []
    for station, position, time in places:
        at = numbers[station]
        too_long = times.time(max(0, times.work[numbered[position - 1]][at] - times.lengths[at]))
        found.append(Help(position, schedule.unit_name(position), station, time, too_long))
    return found


def helps_by_unit(schedule: Schedule) -> list[tuple[int, str, str]]:
    """List each unit that needs a helper: its position, its name, and where and for how long."""
    text = worded(schedule)
    return [
        (position, unit, ", ".join(f"{each.station} {text(each.time)}" for each in own))
        for (position, unit), own in groupby(helps(schedule), lambda each: each[:2])
    ]


def rebalancing(schedule: Schedule) -> list[str]:
    """Say which stations are overloaded in any sequence, and why."""
    text = worded(schedule)
    return [
        f"{name} has at least {text(round(sum(least), 12))} of overload in any sequence, since "
        f"{why_unavoidable(least)}. That calls for rebalancing."
        for name, least in unavoidable(schedule.score.problem).items()
        if any(least)
    ]


def charts(schedule: Schedule) -> list[Chart]:
    """Draw a plan and then its list as given, on one scale. Without overload there is none."""
    shown = [schedule, *filter(None, [schedule.given_schedule])]
    overload = Counter[str]()
    for each in shown:
        overload.update(each.score.overload)
    if not any(overload.values()):
        return []
    worst = sorted(overload, key=lambda name: (-schedule.score.overload[name], -overload[name]))
    rows = {
        name: row for row, name in enumerate(filter(set(worst[:_MOST_ROWS]).__contains__, overload))
    }
    units, text = schedule.score.problem.units, worded(schedule)
    per_column = -(-units // _MOST_COLUMNS)
    width = CHART_WIDTH / max(units, 20)
    sums = [(_Sums(int), _Sums(int)) for _ in shown]
    for each, (times, fixed) in zip(shown, sums, strict=True):
        for position, _, station, time, too_long in helps(each):
            if station in rows:
                place = station, (position - 1) // per_column * per_column
                times[place] += time
                fixed[place] += too_long
    deepest = max(time for times, _ in sums for time in times.values())
    step = next(n * 10**p for p in range(6) for n in (1, 2, 5) if units <= 12 * n * 10**p)
    found = []
    for each, (times, fixed) in zip(shown, sums, strict=True):
        cells = []
        for (name, before), time in times.items():
            last = f"–{min(before + per_column, units)}" * (per_column > 1)
            hint = f"{printable(name)}, {before + 1}{last}: {text(round(time, 9))}"
            is_fixed = fixed[name, before] == time
            cells.append(Cell(before * width, rows[name], time / deepest, is_fixed, hint))
        ticks = [
            ((position - 0.5) * width, position, each.clock.short(position) if each.clock else "")
            for position in sorted({1, *range(step, units + 1, step)})
        ]
        found.append(Chart(list(rows), width * per_column, cells, ticks))
    return found
