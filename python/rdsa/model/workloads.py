"""A paced line's stations, and their times as the whole numbers that the core works on."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.exact import common_step, exact
from rdsa.model.results import Name

if TYPE_CHECKING:
    from rdsa.model.kinds import Kind
    from rdsa.model.orders import Order
    from rdsa.model.problem import Problem

# Times count to this many digits of the longest.
_DIGITS = 12


@dataclass(frozen=True)
class Station:
    """A station of a paced line. Its times are in the unit of the problem's ``cycle_time``.

    The worker begins the first unit at the offset s = 0. A unit's overload is
    max(0, s + work − ``length``): work that a helper must do, or for which the line must stop. Then
    s becomes max(0, min(s + work, ``length``) − ``cycle_time``).

    Args:
        name: What results and reports call the station.
        work: ``{model: time}``, or one time for every model.
        length: For how long a unit is within the station's reach.
        weight: The energy for each unit of overload. None allows no overload.
        extras: ``{option: time}``: more work for each Order that names the option.

    Raises:
        InputError: A value is wrong.
    """

    name: str
    work: Mapping[Name, float] | float
    length: float
    weight: float | None = 1
    extras: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a station's name must be text, not {self.name!r:.60}")
        of = f"of the station {self.name!r}"

        def times(given: object, what: str, example: str) -> dict[Name, float]:
            items = checks.mapping(given, f"the {what} {of}", example).items()
            return {key: checks.amount(time, f"the {what} {of} for {key!r}") for key, time in items}

        vars(self).update(
            work=times(self.work, "work", "{'Sedan': 80}")
            if isinstance(self.work, Iterable)
            else checks.amount(self.work, f"the work {of}"),
            length=checks.amount(self.length, f"the length {of}"),
            weight=None if self.weight is None else checks.amount(self.weight, f"the weight {of}"),
            extras=times(self.extras, "extras", "{'sunroof': 25}"),
        )
        if not self.length:
            raise InputError(f"the length {of} must be more than 0")

    def __hash__(self) -> int:
        return hash((self.name, self.length, self.weight))

    def work_for(self, model: Name, options: Iterable[str] = ()) -> float:
        """Add up the work on one unit.

        Args:
            model: The unit's model.
            options: Its order's options.

        Returns:
            The model's work, and the extra for each option.
        """
        base = self.work[model] if isinstance(self.work, Mapping) else self.work
        return math.fsum([base, *(self.extras.get(name, 0) for name in set(options))])


class Unavoidable(NamedTuple):
    """The overload that a station has in any sequence, by its cause.

    Attributes:
        too_long: The work by which single units exceed the station's length.
        too_much: The rest of the work by which the day's exceeds the time that the station has.
        too_short: What more there is since light units leave time that its length cannot store.
    """

    too_long: float = 0
    too_much: float = 0
    too_short: float = 0


def cycle_of(problem: Problem, order: Order) -> float:
    """Return the time from one of an order's units to the next unit."""
    if problem.cycle_time is not None:
        return problem.cycle_time
    assert problem.pace is not None
    return order.takt or problem.pace.takt


def binding(problem: Problem, orders: Sequence[Order]) -> list[Station]:
    """List the stations at which some unit may leave the worker behind, or not be finished."""
    if not problem.stations:
        return []
    units = {(o.model, o.options, cycle_of(problem, o)) for o in orders if o.units}
    return [
        station
        for station in problem.stations
        if any(station.work_for(m, own) > min(cycle, station.length) for m, own, cycle in units)
    ]


class Workloads:
    """The times of some stations for the core's kinds of unit, in whole steps.

    Attributes:
        step: The time that 1 stands for.
        lengths: Each station's.
        cycles: Each kind's.
        work: A row for each kind, with its work at each station.
    """

    def __init__(self, stations: Sequence[Station], kinds: Sequence[Kind]) -> None:
        lengths, cycles = [s.length for s in stations], [kind.cycle for kind in kinds]
        bases = [
            [s.work[kind.model] if isinstance(s.work, Mapping) else s.work for s in stations]
            for kind in kinds
        ]
        options = set[str]().union(*(kind.extras for kind in kinds))
        extras = {name: [s.extras.get(name, 0) for s in stations] for name in options}
        meant = {t: exact(t) for t in {*lengths, *cycles}.union(*bases, *extras.values())}
        longest = max(meant.values()) * (1 + max(len(kind.extras) for kind in kinds)) or 1
        finest = Fraction(10) ** (math.ceil(math.log10(longest)) - _DIGITS)
        step = max(common_step(meant.values()), finest)
        whole = {time: round(fraction / step) for time, fraction in meant.items()}
        common = math.gcd(*whole.values()) or 1

        def steps(times: Iterable[float]) -> list[int]:
            return [whole[time] // common for time in times]

        self.step, self.lengths, self.cycles = step * common, steps(lengths), steps(cycles)
        more = {name: steps(times) for name, times in extras.items()}
        self.work = [
            list(map(sum, zip(steps(row), *(more[name] for name in kind.extras), strict=True)))
            for row, kind in zip(bases, kinds, strict=True)
        ]
        self._units = [len(kind.rows) for kind in kinds]

    def time(self, steps: int) -> float:
        """Turn steps into the stations' own unit. A whole time is an int."""
        whole, rest = divmod(steps * self.step.numerator, self.step.denominator)
        return float(steps * self.step) if rest else whole

    def unavoidable(self, station: int) -> Unavoidable:
        """Bound the overload of the station with this index."""
        length, too_long, behind, lost = self.lengths[station], 0, 0, 0
        leeway = max(0, length - min(self.cycles))
        for units, row, cycle in zip(self._units, self.work, self.cycles, strict=True):
            rise = min(row[station], length) - cycle
            too_long += units * max(0, row[station] - length)
            behind += units * rise
            lost += units * max(0, -leeway - rise)
        too_much = max(0, behind - leeway)
        too_short = max(0, behind + lost - leeway) - too_much
        return Unavoidable(*map(self.time, (too_long, too_much, too_short)))
