"""The definitions written out in exact fractions, and brute force. Nothing here uses the core."""

import math
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import NamedTuple


class Naive(NamedTuple):
    energy: Fraction
    usage: Fraction
    setups: int
    setup_cost: Fraction
    broken: set


@cache
def _fraction(value):
    return value if value == math.inf else Fraction(str(value))


def _limit(limit, group):
    return limit.get(group) if hasattr(limit, "get") else limit


def usage(demand, sequence, parts=None):
    """Equation 1, over parts if they are given."""
    parts = parts or {model: {model: 1} for model in demand}
    names = {part for row in parts.values() for part in row}
    total, built = Fraction(0), dict.fromkeys(demand, 0)
    for k, model in enumerate(sequence, 1):
        built[model] += 1
        ahead = {m: built[m] - Fraction(k * d, len(sequence)) for m, d in demand.items() if d}
        for part in names:
            uses = [_fraction(parts[m][part]) * x for m, x in ahead.items() if part in parts[m]]
            total += sum(uses) ** 2
    return total


def setups(problem, sequence):
    """Equation 2 under the line rules: the count, the cost, and the rules broken."""
    groups = problem.setup_groups or {}
    previous, costs = list(problem.previous), problem.changeovers
    count, cost, broken = 0, Fraction(0), set()
    last = previous[-1] if previous else None
    for group, units in groupby(groups.get(model, model) for model in sequence):
        length = len(list(units))
        if group == last:
            length += len(list(next(groupby(reversed(previous)))[1]))
        else:
            count += 1
            if costs is None:
                cost += 1
            elif last is not None:
                cost += _fraction(costs[last][group])
        demand = sum(d for model, d in problem.demand.items() if groups.get(model, model) == group)
        if length > (_limit(problem.max_run, group) or math.inf):
            broken.add("max_run")
        if length < min(_limit(problem.min_run, group) or 1, demand):
            broken.add("min_run")
        last = group
    if cost == math.inf:
        broken.add("changeovers")
    if problem.max_setups is not None and count > problem.max_setups:
        broken.add("max_setups")
    if tuple(sequence[: len(problem.frozen)]) != problem.frozen:
        broken.add("frozen")
    return count, cost, broken


def score(problem, sequence):
    count, cost, broken = setups(problem, sequence)
    level = usage(problem.demand, sequence, problem.parts)
    energy = _fraction(problem.setup_weight) * cost + _fraction(problem.usage_weight) * level
    return Naive(math.inf if cost == math.inf else energy, level, count, cost, broken)


def sequences(demand):
    """Every distinct order of the demand."""
    if not any(demand.values()):
        yield []
    for model, units in demand.items():
        if units:
            yield from ([model, *rest] for rest in sequences({**demand, model: units - 1}))


def plans(problem):
    """The score of every sequence that keeps the rules."""
    lawful = (s for s in sequences(problem.demand) if not setups(problem, s)[2])
    return [score(problem, sequence) for sequence in lawful]


def optimum(problem):
    """The least energy, or None if no sequence keeps the rules."""
    return min((plan.energy for plan in plans(problem)), default=None)
