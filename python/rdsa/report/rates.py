"""How far each model or part runs ahead of, or behind, its ideal rate."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from rdsa.model.rules.parts import parts_of

if TYPE_CHECKING:
    from rdsa.model.results import Score
    from rdsa.planning.schedule import Schedule

# Past this many uses of parts, only the most used parts are followed.
_MOST_USES = 1_000_000
_Uses = Mapping[Hashable, Mapping[Hashable, float]]


@dataclass(frozen=True)
class Deviation:
    """x_k − k·r of equation 1, for one model or part. It is linear between the `corners`."""

    name: Hashable
    total: float
    corners: list[tuple[int, float]]

    @property
    def ahead(self) -> float:
        """The most that it is ever ahead."""
        return max(value for _, value in self.corners)

    @property
    def behind(self) -> float:
        """The most that it is ever behind."""
        return abs(min(value for _, value in self.corners))

    @property
    def worst(self) -> float:
        """The most that it is ever off, either way."""
        return max(self.ahead, self.behind)

    def ranges(self, count: int) -> list[tuple[float, float]]:
        """Cut the plan into ``count`` equal parts, and list the least and the most in each."""
        positions = [position for position, _ in self.corners]
        cuts = [round(index * positions[-1] / count) for index in range(count + 1)]
        found = []
        for first, last in pairwise(cuts):
            between = self.corners[bisect_left(positions, first) : bisect_left(positions, last)]
            values = [self._at(first), *(value for _, value in between), self._at(last)]
            found.append((min(values), max(values)))
        return found

    def _at(self, position: int) -> float:
        index = bisect_left(self.corners, position, key=lambda corner: corner[0])
        next_position, value = self.corners[index]
        return value + (next_position - position) * self.total / self.corners[-1][0]


def of_models(score: Score) -> list[Deviation]:
    """Each model's deviation, the most demanded first."""
    return _deviations(score.sequence, {model: {model: 1} for model in score.problem.demand})


def of_parts(score: Score) -> list[Deviation]:
    """Each part's deviation, the most used first. Without parts there are none."""
    return _deviations(*_uses(score)) if score.problem.parts else []


def _uses(score: Score) -> tuple[Sequence[Hashable], _Uses]:
    """Say what sort of unit each position has, and what each sort uses of what is levelled."""
    problem = score.problem
    if not problem.parts:
        return score.sequence, {model: {model: 1.0} for model in dict.fromkeys(score.sequence)}
    kinds = problem._encoding.kinds
    if not any(kind.extras for kind in kinds.kinds):
        return score.sequence, problem.parts
    uses = [parts_of(problem, kind.model, kind.extras) for kind in kinds.kinds]
    return kinds.numbered(problem._rows(score)), dict(enumerate(uses))


def kinds(schedule: Schedule) -> dict[str, Callable[[Score], list[Deviation]]]:
    """Say what has a rate in a plan, "part" or "model", and how to follow it.

    The first is what the plan levels.
    """
    return (
        {"part": of_parts, "model": of_models}
        if schedule.score.problem.parts
        else {"model": of_models}
    )


def levelled(schedule: Schedule) -> str:
    """Say whether a plan levels each "model" or each "part"."""
    return next(iter(kinds(schedule)))


def most_off_rate(score: Score) -> float | None:
    """Find the most that any levelled model or part is ever off its rate.

    Args:
        score: A sequence. If its problem has parts, it is they that are levelled.

    Returns:
        The distance in units, or None if there are too many uses of parts to follow them all.
    """
    sequence, rows = _uses(score)
    demand = Counter(sequence)
    uses = {model: list(rows[model].items()) for model in demand}
    if sum(len(used) * demand[model] for model, used in uses.items()) > _MOST_USES:
        return None
    rate: defaultdict[Hashable, float] = defaultdict(float)
    for model, used in uses.items():
        for name, amount in used:
            rate[name] += amount * demand[model] / len(sequence)
    so_far, worst = dict.fromkeys(rate, 0.0), 0.0
    # It is furthest behind just before a use, and furthest ahead just after one.
    for built, model in enumerate(sequence):
        for name, amount in uses[model]:
            behind = built * rate[name] - so_far[name]
            so_far[name] += amount
            worst = max(worst, behind, amount - rate[name] - behind)
    return worst


def rounded_up(deviation: float) -> str:
    """A deviation to one decimal, of which "no more than" is still true."""
    return f"{math.ceil(round(10 * deviation, 6)) / 10:,.1f}"


def _deviations(sequence: Sequence[Hashable], uses: _Uses) -> list[Deviation]:
    positions = defaultdict(list)
    for position, model in enumerate(sequence, 1):
        positions[model].append(position)
    users = defaultdict(list)
    for model in filter(positions.__contains__, uses):
        for name, amount in uses[model].items():
            if amount:
                users[name].append((amount, positions[model]))
    totals = {name: sum(amount * len(at) for amount, at in users[name]) for name in users}
    units, budget, deviations = len(sequence), _MOST_USES, []
    for name in sorted(totals, key=lambda name: -totals[name]):
        taken = sorted((position, amount) for amount, at in users[name] for position in at)
        if (budget := budget - len(taken)) < 0:
            break
        rate, so_far, corners = totals[name] / units, 0.0, [(0, 0.0)]
        for position, amount in taken:
            corners.append((position - 1, so_far - (position - 1) * rate))
            so_far += amount
            corners.append((position, so_far - position * rate))
        deviations.append(Deviation(name, totals[name], [*corners, (units, 0.0)]))
    return deviations
