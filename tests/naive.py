"""Each rule's definition in exact fractions, brute force, and small random problems to try them on.

No figure here comes from the core.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import NamedTuple

import rdsa

WEIGHTS = [(1, 1), (3, 3), (15, 1), (0, 1), (1, 0), (0.001, 1000), (1000, 0.001), (math.pi, 0.3)]
PRICES = [None, None, None, 0, 0.5, 7, 1e6]


class Naive(NamedTuple):
    energy: Fraction
    usage: Fraction
    setups: int
    setup_cost: Fraction
    broken: set
    spacing: dict
    lateness: int
    overload: dict


@cache
def exact(number):
    """A number as it is written. A whole one stays an int, since fractions are slow."""
    if number == math.inf:
        return number
    return int(number) if number == int(number) else Fraction(str(number))


def _limit(limit, group):
    return limit.get(group) if hasattr(limit, "get") else limit


def usage(demand, sequence, parts=None):
    """Equation 1, over parts if they are given. Each term is taken D² times, to keep it whole."""
    parts = parts or {model: {model: 1} for model in demand}
    parts = {m: {part: exact(n) for part, n in row.items()} for m, row in parts.items()}
    names = {part for row in parts.values() for part in row}
    total, built, units = 0, dict.fromkeys(demand, 0), len(sequence)
    for k, model in enumerate(sequence, 1):
        built[model] += 1
        ahead = {m: built[m] * units - k * d for m, d in demand.items() if d}
        for part in names:
            total += sum(parts[m][part] * x for m, x in ahead.items() if part in parts[m]) ** 2
    return Fraction(total, units**2)


def setups(problem, sequence):
    """Equation 2 under the line rules: the count, the cost, and the rules broken."""
    groups = problem.setup_groups or {}
    previous, costs = list(problem.previous), problem.changeovers
    count, cost, broken = 0, 0, set()
    last = previous[-1] if previous else None
    for group, units in groupby(groups.get(model, model) for model in sequence):
        length = len(list(units))
        if group == last:
            length += len(list(next(groupby(reversed(previous)))[1])) * problem.carry_run
        else:
            count += 1
            if costs is None:
                cost += 1
            elif last is not None:
                cost += exact(costs[last][group])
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


def excess(rule, sequence):
    """Each window that holds one of the plan's units, in a line padded with units that lack it."""
    pad = [] if rule.full_windows else [False] * rule.in_any
    before = pad + list(rule.previous)
    line = before + [model in rule.models for model in sequence] + pad
    total = 0
    for start in range(len(line) - rule.in_any + 1):
        end = start + rule.in_any
        if end > len(before) and start < len(before) + len(sequence):
            total += max(0, sum(line[start:end]) - rule.at_most)
            if rule.weight is None:
                total -= max(0, sum(before[start:end]) - rule.at_most)
    return total


def lateness(due, sequence):
    total = 0
    for model, positions in (due or {}).items():
        places = [place for place, built in enumerate(sequence, 1) if built == model]
        total += sum(max(0, p - end) for p, end in zip(places, sorted(positions), strict=False))
    return total


def overload(work, length, cycles):
    """By the clock: each unit arrives, the worker gets to it, and it leaves."""
    arrives = is_free = total = 0
    for time, cycle in zip(work, cycles, strict=True):
        done = max(arrives, is_free) + exact(time)
        is_free = min(done, arrives + exact(length))
        total, arrives = total + done - is_free, arrives + exact(cycle)
    return total


def overloads(problem, sequence):
    cycles = [problem.cycle_time] * len(sequence)
    return {
        station.name: overload([station.work[m] for m in sequence], station.length, cycles)
        for station in problem.stations
    }


def broken_rules(problem, sequence):
    broken = setups(problem, sequence)[2]
    if any(rule.weight is None and excess(rule, sequence) for rule in problem.spacing):
        broken.add("spacing")
    if any(s.weight is None and overloads(problem, sequence)[s.name] for s in problem.stations):
        broken.add("stations")
    if problem.late_weight is None and lateness(problem.due, sequence):
        broken.add("due")
    if any(p < (problem.not_before or {}).get(model, 1) for p, model in enumerate(sequence, 1)):
        broken.add("not_before")
    return broken


def score(problem, sequence):
    count, cost, _ = setups(problem, sequence)
    level = usage(problem.demand, sequence, problem.parts)
    spacing = {rule.name: excess(rule, sequence) for rule in problem.spacing}
    late = lateness(problem.due, sequence)
    energy = exact(problem.setup_weight) * cost + exact(problem.usage_weight) * level
    energy += sum(exact(rule.weight or 0) * spacing[rule.name] for rule in problem.spacing)
    energy += exact(problem.late_weight or 0) * late
    over = overloads(problem, sequence)
    energy += sum(exact(each.weight or 0) * over[each.name] for each in problem.stations)
    energy = math.inf if cost == math.inf else energy
    return Naive(energy, level, count, cost, broken_rules(problem, sequence), spacing, late, over)


def sequences(demand):
    """Every distinct order of the demand."""
    if not any(demand.values()):
        yield []
    for model, units in demand.items():
        if units:
            yield from ([model, *rest] for rest in sequences({**demand, model: units - 1}))


def plans(problem):
    """The score of every sequence that keeps the rules."""
    lawful = (s for s in sequences(problem.demand) if not broken_rules(problem, s))
    return [score(problem, sequence) for sequence in lawful]


def optimum(problem):
    """The least energy, or None if no sequence keeps the rules."""
    return min((plan.energy for plan in plans(problem)), default=None)


def random_problem(random, units=7, rules=True):
    """A small problem, with tied demands, extreme weights and any mix of line rules."""
    models = "ABCD"[: random.randint(1, 4)]
    order = [*models, *random.choices(models, k=random.randint(0, units - len(models)))]
    demand = {model: order.count(model) for model in models} | {"Z": 0}
    keywords = dict(zip(("setup_weight", "usage_weight"), random.choice(WEIGHTS), strict=True))

    def wanted():
        return rules and random.random() < 0.3

    groups = list(demand)
    if wanted():
        keywords["setup_groups"] = {model: random.choice("xyz") for model in demand}
        groups = sorted(set(keywords["setup_groups"].values()))
    if wanted():
        costs = [0, 0.7, 1, 2, 5, math.inf]
        keywords["changeovers"] = {a: {b: random.choice(costs) for b in groups} for a in groups}
    if wanted():
        keywords["parts"] = {m: {p: random.choice([0, 1, 2, 0.25]) for p in "pq"} for m in demand}
    for rule in ("max_run", "min_run"):
        if wanted():
            each = {group: random.randint(1, 3) for group in groups[1:]}
            keywords[rule] = random.choice([random.randint(1, 3), each])
    if wanted():
        keywords["previous"] = random.choices(groups[:2] + groups[-1:], k=random.randint(1, 3))
    if wanted():
        keywords["frozen"] = random.sample(order, random.randint(1, len(order)))[:4]
    if wanted():
        keywords["max_setups"] = random.randint(0, len(order))
    if wanted():
        keywords["spacing"] = [
            random_spacing(random, n, models) for n in "st"[random.randint(0, 1) :]
        ]
    if wanted():
        ends = range(random.choice([-1, 2, 3]), len(order) + 4)
        keywords["due"] = {m: random.choices(ends, k=random.randint(0, demand[m])) for m in models}
        keywords["late_weight"] = random.choice(PRICES)
    if wanted():
        keywords["not_before"] = {random.choice(models): random.randint(1, 4)}
    if wanted():
        keywords["stations"] = [
            random_station(random, n, models) for n in "uv"[random.randint(0, 1) :]
        ]
        keywords["cycle_time"] = random.choice([9, 9.5])
    if "previous" in keywords:
        keywords["carry_run"] = random.random() < 0.5
    return rdsa.Problem(demand, **keywords)


def random_station(random, name, models):
    work = {model: random.choice([0, 5, 7.25, 9, 10, 11, 12, 14]) for model in models}
    return rdsa.Station(name, work, random.choice([8, 12, 13.1, 14, 20]), random.choice(PRICES))


def random_spacing(random, name, models):
    in_any = random.choice([1, 2, 2, 3, 3, 4, 5, 9])
    return rdsa.Spacing(
        name,
        random.sample(models, random.randint(1, max(1, len(models) - 1))),
        at_most=random.choice([0, 1, 1, 1, 2, 2, in_any]),
        in_any=in_any,
        weight=random.choice(PRICES),
        previous=[random.random() < 0.5 for _ in range(random.choice([0, 0, 2, 5]))],
        full_windows=random.random() < 0.3,
    )
