"""Plans and bounds on the plant instances, against the best that another program found."""

from collections.abc import Callable, Sequence
from statistics import mean
from typing import NamedTuple

import rdsa
from benchmarks.cases import Plant, plants
from benchmarks.page import Report, Row, Setting, percent, table, target


class Figures(NamedTuple):
    """Lower is better in each, and the first two are negative where rdsa beats the reference."""

    above: float
    under: float
    gap: float
    seconds: float

    def cells(self) -> Row:
        return *map(percent, self[:3]), f"{self.seconds:.2f}"


def figures(plant: Plant, plan: rdsa.Plan) -> Figures:
    above, under = plan.energy / plant.best_known - 1, 1 - plan.lower_bound / plant.lower_bound
    return Figures(above, under, plan.gap, plan.seconds)


def summary(how: Callable[[Sequence[float]], float], rows: Sequence[Figures]) -> Figures:
    return Figures(*map(how, zip(*rows, strict=True)))


def measure(setting: Setting) -> Report:
    """Each instance at default effort and, unless that proves it, with 10 s."""
    limit = 0.2 if setting.quick else 10
    chosen = dict(list(plants().items())[:: 9 if setting.quick else 1])
    default, longer = [], []
    for plant in chosen.values():
        plan = rdsa.solve(plant.problem)
        default.append(figures(plant, plan))
        plan = plan if plan.optimal else rdsa.solve(plant.problem, time_limit=limit)
        longer.append(figures(plant, plan))
    header = ("energy above best known", "bound under reference", "gap", "seconds")
    tables = []
    for title, found in (("default effort", default), (f"{limit:g} s", longer)):
        labels = [*chosen, "**mean**", "**worst**"]
        lines = [*found, summary(mean, found), summary(max, found)]
        rows = [(label, *line.cells()) for label, line in zip(labels, lines, strict=True)]
        tables.append(table((f"with {title}", *header), rows))
    goals = [
        ("energy above best known at default effort, mean", 0.002, summary(mean, default).above),
        ("energy above best known at default effort, worst", 0.006, summary(max, default).above),
        (f"energy above best known with {limit:g} s, mean", 0.0003, summary(mean, longer).above),
        (f"bound under the reference with {limit:g} s, worst", 0.005, summary(max, longer).under),
    ]
    return Report(
        "\n\n".join(tables),
        [target(name, f"at most {most:.2%}", percent(x), x <= most) for name, most, x in goals],
    )
