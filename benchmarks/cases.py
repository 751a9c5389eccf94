"""The problems that the benchmarks run on."""

import json
from collections import Counter
from collections.abc import Sequence
from math import inf
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeVar

import rdsa

DAY = "renault-024_38_3_EP_ENP_RAF-w15"


class Plant(NamedTuple):
    """A plant-sized problem, with the best energy and bound that another program found."""

    problem: rdsa.Problem
    best_known: float
    lower_bound: float


Item = TypeVar("Item")


class Instance(NamedTuple):
    """A problem, and the energy to compare a plan with."""

    name: str
    problem: rdsa.Problem
    reference: float


def changeover_lines() -> list[Instance]:
    """The lines of changeovers.json, with their best known energies."""
    lines = []
    for row in json.loads(Path(__file__).with_name("changeovers.json").read_text())["instances"]:
        costs = {
            source: {to: inf if cost is None else cost for to, cost in enumerate(leaving)}
            for source, leaving in enumerate(row["changeovers"])
        }
        weights = {key: row[key] for key in ("setup_weight", "usage_weight")}
        problem = rdsa.Problem(dict(enumerate(row["demand"])), changeovers=costs, **weights)
        lines.append(Instance(row["name"], problem, row["best_known"]))
    return lines


def planted(seed: int) -> rdsa.Problem:
    """A line of 10 to 60 groups on which nearly every change is forbidden, except one plan's."""
    random = Random(seed)
    groups = range(random.randint(10, 60))
    allowed = random.choice((0, 0.02, 0.05, 0.1, 0.2))
    costs = {
        source: {to: random.randint(1, 60) if random.random() < allowed else inf for to in groups}
        for source in groups
    }
    runs = [*groups, *random.choices(groups, k=random.choice((0, 10, 40)))]
    random.shuffle(runs)
    demand: Counter[int] = Counter()
    longest = random.choice((1, 10))
    for group, following in zip(runs, runs[1:] + runs[-1:], strict=True):
        demand[group] += random.randint(1, longest)
        costs[group][following] = random.randint(1, 60)
    return rdsa.Problem(demand, changeovers=costs, usage_weight=random.choice((0, 1)))


def equal(units: int, models: int) -> rdsa.Problem:
    """Models of one demand, for which a round robin is best."""
    return rdsa.Problem([units // models] * models)


def spaced(cars: int, rules: int) -> rdsa.Problem:
    """A day in 12 colours whose options fill 70% of their ratios. A third of those come first."""
    random = Random(0)
    limits = [random.choice((1, 1, 1, 2, 3)) for _ in range(rules)]
    ratios = [(at_most, at_most + random.randint(1, 9)) for at_most in limits]
    kinds = [
        (random.randrange(12), *(random.random() < 0.7 * n / p for n, p in ratios))
        for _ in range(cars // 8)
    ]
    demand = Counter(random.choices(kinds, k=cars))
    spacing = [
        rdsa.Spacing(
            f"option {option}",
            [car for car in demand if car[option]],
            *ratio,
            weight=1_000_000 if 3 * option <= rules else 1,
        )
        for option, ratio in enumerate(ratios, 1)
    ]
    colours = {car: car[0] for car in demand}
    return rdsa.Problem(
        demand,
        setup_weight=1_000,
        usage_weight=0,
        setup_groups=colours,
        max_run=12,
        spacing=spacing,
    )


def plants() -> dict[str, Plant]:
    """The instances of instances.json, by name."""
    found = {}
    for row in json.loads(Path(__file__).with_name("instances.json").read_text())["instances"]:
        keywords = {key: row[key] for key in ("setup_weight", "usage_weight", "name")}
        problem = rdsa.Problem(row["demand"], **keywords)
        found[row["name"]] = Plant(problem, row["best_known"], row["lower_bound"])
    return found


def drawn(units: int, models: int) -> rdsa.Problem:
    """A problem with log-normal demand and setup weight 15. The mix depends on `models` alone."""
    random = Random(0)
    shares = [random.lognormvariate(0, 1) for _ in range(models)]
    demand = [1] * models
    for model in random.choices(range(models), shares, k=units - models):
        demand[model] += 1
    return rdsa.Problem(demand, setup_weight=15)


def at_temperature(temperature: float, moves: int, code: str = "A1B1C1D1") -> rdsa.Annealer:
    """An annealer that makes one inner loop, from a level sequence."""
    return rdsa.Annealer(
        code, start="level", initial_temperature=temperature, length=moves, max_moves=moves
    )


def evenly_spread(items: Sequence[Item], count: int) -> list[Item]:
    """The middle item of each of `count` equal stretches, or all if there are no more."""
    count = min(count, len(items))
    return [items[((2 * part + 1) * len(items) - 1) // (2 * count)] for part in range(count)]
