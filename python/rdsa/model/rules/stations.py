"""Stations: no more work than each can absorb, or else a price on the overload."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_STATIONS
from rdsa.base.wording import counted, figure
from rdsa.model.results import Name, Overload
from rdsa.model.rules.rule import Numbering, Rule
from rdsa.model.workloads import Station, Unavoidable

if TYPE_CHECKING:
    from rdsa.model.kinds import Kinds
    from rdsa.model.problem import Problem
    from rdsa.model.results import Score

_REMEDY = "To allow overload at a price instead, give the station a weight"


class CycleTime(Rule):
    """It gives meaning to the stations' times. By itself it forbids nothing."""

    keyword = "cycle_time"

    def check(self, given: Any, problem: Problem) -> float:
        if not (time := checks.amount(given, "the cycle time")):
            raise InputError("the cycle time must be more than 0")
        return time


class Stations(Rule):
    """A problem's stations, each with a name of its own. Without a cycle time, takts serve."""

    keyword = "stations"
    default = ()
    aim = "overload"
    total = ("overload", "Overload")

    def check(self, given: Any, problem: Problem) -> tuple[Station, ...]:
        stations = tuple(given) if isinstance(given, Iterable) else (given,)
        if not all(isinstance(station, Station) for station in stations):
            raise InputError(f"stations must be a list of rdsa.Station, not {given!r:.60}")
        if len(stations) > MAX_STATIONS:
            raise InputError(
                f"there are {len(stations):,} stations, and the limit is {MAX_STATIONS:,}"
            )
        if stations and problem.cycle_time is None and problem.pace is None:
            raise InputError("stations need a cycle_time: the time from one unit to the next")
        for name, times in Counter(station.name for station in stations).items():
            if times > 1:
                raise InputError(f"{times} stations are called {name!r}; give each its own name")
        demanded = [model for model, units in problem.demand.items() if units]
        for station in stations:
            for model in demanded:
                if isinstance(station.work, dict) and model not in station.work:
                    raise InputError(
                        f"the station {station.name!r} has no work for {model!r}; give 0 if there "
                        "is none"
                    )
        return stations

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        if not (stations := numbering.kinds.stations):
            return {}
        times = numbering.kinds.workloads
        weights = [station.weight and station.weight * float(times.step) for station in stations]
        whole = {"lengths": times.lengths, "cycles": times.cycles, "work": times.work}
        return {"stations": whole | {"weights": weights}}

    def phrase(self, problem: Problem) -> str:
        cycle = f"a cycle of {figure(problem.cycle_time)}" if problem.cycle_time else "the takt"
        return f"{counted(len(problem.stations), 'station')} at {cycle}"

    def to_json(self, problem: Problem) -> object:
        def work(given: Mapping[Name, float] | float) -> object:
            return {str(m): t for m, t in given.items()} if isinstance(given, Mapping) else given

        return [vars(station) | {"work": work(station.work)} for station in problem.stations]

    def step(self, kinds: Kinds) -> Fraction:
        return kinds.workloads.step if kinds.stations else Fraction(0)

    def amounts(self, score: Score) -> Mapping[str, float]:
        return score.overload

    def prices(self, problem: Problem) -> dict[str, float]:
        return {s.name: s.weight for s in problem.stations if s.weight is not None}

    def repriced(self, problem: Problem, weights: Mapping[str, float]) -> dict[str, object]:
        return {
            "stations": [
                each if each.weight is None else replace(each, weight=weights.get(each.name, 0))
                for each in problem.stations
            ]
        }

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        return {
            f"the station {station.name}": {
                "stations": [other for other in problem.stations if other is not station]
            }
            for station in problem.stations
            if station.weight is None
        }

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        name = problem._encoding.kinds.stations[detail].name
        return f"{name} cannot finish the {models[position - 1]} at position {position}"

    def causes(self, problem: Problem) -> Iterator[str]:
        found = unavoidable(problem)
        for station in problem.stations:
            if station.weight is None and (why := why_unavoidable(found[station.name])):
                yield f"{station.name} is overloaded in any sequence, since {why}. {_REMEDY}"

    def remedy(self, problem: Problem, name: str | None = None) -> str | None:
        return _REMEDY if self.lifted(problem) else None


def overloads(problem: Problem, rows: Sequence[int]) -> list[Overload]:
    """List each unit that a station cannot finish, by position."""
    kinds = problem._encoding.kinds
    return [
        Overload(kinds.stations[station].name, position, kinds.workloads.time(steps))
        for position, station, steps in problem._encoding.core.overloads(kinds.numbered(rows))
    ]


def overload_by_station(problem: Problem, rows: Sequence[int]) -> dict[str, float]:
    """Add up each station's overload."""
    found: dict[str, float] = {station.name: 0 for station in problem.stations}
    if not (encoding := problem._encoding).kinds.stations:
        return found
    amounts = encoding.as_stated.amounts(encoding.kinds.numbered(rows))["stations"]
    times = map(encoding.kinds.workloads.time, amounts)
    return found | dict(zip((s.name for s in encoding.kinds.stations), times, strict=True))


def unavoidable(problem: Problem) -> dict[str, Unavoidable]:
    """Find the overload that each station has in any sequence."""
    kinds = problem._encoding.kinds
    found = {each.name: kinds.workloads.unavoidable(at) for at, each in enumerate(kinds.stations)}
    return {station.name: found.get(station.name, Unavoidable()) for station in problem.stations}


def why_unavoidable(overload: Unavoidable) -> str:
    """Word the causes of an unavoidable overload. It is empty if there is none."""
    causes = (
        "some units need more work than its length allows",
        "it has more work than the day has time",
        "it is too short to make up for its heavy units with its light ones",
    )
    return ", and ".join(cause for cause, time in zip(causes, overload, strict=True) if time)
