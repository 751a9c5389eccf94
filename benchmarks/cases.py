"""The problems that the benchmarks run on."""

import json
from pathlib import Path
from random import Random
from typing import NamedTuple

import rdsa

DAY = "renault-024_38_3_EP_ENP_RAF-w15"


class Plant(NamedTuple):
    """A plant-sized problem, with the best energy and bound that another program found."""

    problem: rdsa.Problem
    best_known: float
    lower_bound: float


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
