"""Other people's instances, which are not part of the project, as problems for rdsa."""

import json
import os
from collections import Counter
from collections.abc import Iterator
from math import inf
from pathlib import Path

import rdsa
from benchmarks.cases import Instance

VARIABLE = "RDSA_REFERENCE_DATA"
PRIORITY_WEIGHTS = (1_000_000, 1_000, 1)
LEVELLED_SETUP_WEIGHT = 15


def is_there() -> bool:
    """Whether the reference data has been given."""
    return bool(os.environ.get(VARIABLE))


def folder(name: str) -> Path:
    """One collection's folder in the reference data."""
    return Path(os.environ[VARIABLE], name)


def tsplib_matrix(name: str) -> list[list[int]]:
    """The distances of an asymmetric TSPLIB instance."""
    text = (folder("atsp") / f"{name}.atsp").read_text()
    numbers = list(map(int, text.split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()))
    size = round(len(numbers) ** 0.5)
    return [numbers[row * size :][:size] for row in range(size)]


def tour_as_line(matrix: list[list[int]], units: int) -> rdsa.Problem:
    """City 0 was built before. One more model, which nothing may follow, is the return to it."""
    end = len(matrix)
    costs: dict[int, dict[int, float]] = {
        city: dict(enumerate(row)) | {end: row[0]} for city, row in enumerate(matrix)
    }
    costs[0][end] = inf
    costs[end] = dict.fromkeys(range(end), inf)
    demand = dict.fromkeys(range(1, end + 1), units)
    return rdsa.Problem(demand, usage_weight=0, changeovers=costs, previous=[0])


def tsplib(units: int) -> Iterator[Instance]:
    """Each TSPLIB matrix with this many units of each model, and its shortest tour."""
    for name, optimum in json.loads((folder("atsp") / "optima.json").read_text()).items():
        yield Instance(name, tour_as_line(tsplib_matrix(name), units), optimum)


def _rows(path: Path) -> list[list[str]]:
    lines = path.read_text().splitlines()
    return [line.strip().rstrip(";").split(";") for line in lines if ";" in line]


class Day:
    """A day of the ROADEF 2005 challenge. A car is its colour and its options."""

    def __init__(self, path: Path) -> None:
        header, *rows = _rows(path / "vehicles.txt")
        self.path, self.options = path, header[4:]
        self.before = [tuple(row[3:]) for row in rows if row[0] == rows[0][0]]
        self.cars = [tuple(row[3:]) for row in rows if row[0] != rows[0][0]]

    def painted(self, **keywords: object) -> rdsa.Problem:
        """The day with its colours as setup groups and its paint limit."""
        return rdsa.Problem(
            Counter(self.cars),
            setup_groups={car: car[0] for car in self.cars},
            max_run=int(_rows(self.path / "paint_batch_limit.txt")[1][0]),
            **keywords,  # type: ignore[arg-type]
        )

    def levelled(self) -> rdsa.Problem:
        """The options are levelled as parts, with no spacing rules and no day before."""
        parts = {car: dict(zip(self.options, map(int, car[1:]), strict=True)) for car in self.cars}
        return self.painted(setup_weight=LEVELLED_SETUP_WEIGHT, parts=parts)

    def official(self, is_ranked: bool = False) -> rdsa.Problem:
        """The problem whose energy is the challenge's mark, with its aims ranked or not."""
        aims = [row[1][:3] for row in _rows(self.path / "optimization_objectives.txt")[1:]]
        weights = dict(zip(aims, PRIORITY_WEIGHTS, strict=False))
        rules = []
        ranked: dict[str, list[str]] = {aim: [] for aim in aims}
        for ratio, is_high, option in _rows(self.path / "ratios.txt")[1:]:
            column, (at_most, in_any) = 1 + self.options.index(option), map(int, ratio.split("/"))
            if weight := weights.get(aim := "hig" if is_high == "1" else "low"):
                ranked[aim].append(option)
                models = [car for car in dict.fromkeys(self.cars) if car[column] == "1"]
                previous = [car[column] == "1" for car in self.before]
                rules.append(rdsa.Spacing(option, models, at_most, in_any, weight, previous))
        names = {"hig": "high", "low": "low", "pai": "setups"}
        return self.painted(
            priorities={names[aim]: own for aim, own in ranked.items()} if is_ranked else None,
            setup_weight=weights["pai"],
            usage_weight=0,
            spacing=rules,
            previous=[car[0] for car in self.before],
            carry_run=False,
        )


def roadef(mark: str) -> Iterator[Instance]:
    """The challenge's days that have this `mark` in marks.json, as the problems that it is for."""
    for name, marks in json.loads((folder("roadef2005") / "marks.json").read_text())[
        "days"
    ].items():
        if mark in marks:
            day = Day(folder("roadef2005") / name)
            yield Instance(
                name, day.levelled() if mark == "levelled" else day.official(), marks[mark]
            )


def csplib() -> Iterator[Instance]:
    """CSPLib's car sequencing instances, with the least excess that is known for each."""
    for name, best in json.loads((folder("csplib001") / "best.json").read_text()).items():
        lines = (folder("csplib001") / f"{name}.txt").read_text().splitlines()
        _, limits, windows, *classes = ([*map(int, line.split())] for line in lines if line.strip())
        rules = [
            rdsa.Spacing(
                f"option {option + 1}",
                [row[0] for row in classes if row[2 + option]],
                at_most,
                in_any,
                weight=1,
                full_windows=True,
            )
            for option, (at_most, in_any) in enumerate(zip(limits, windows, strict=True))
        ]
        demand = {row[0]: row[1] for row in classes}
        yield Instance(
            name, rdsa.Problem(demand, setup_weight=0, usage_weight=0, spacing=rules), best
        )


def mms() -> Iterator[Instance]:
    """Boysen, Kiel and Scholl's lines, with overload as the only aim."""
    for name, marks in json.loads((folder("mms") / "marks.json").read_text()).items():
        lines = (folder("mms") / name).read_text().splitlines()
        _, demand, _, lengths, (cycle,), *work = (
            list(map(int, line.split())) for line in lines if line.strip()
        )
        stations = [
            rdsa.Station(str(number), dict(enumerate(row)), length)
            for number, (row, length) in enumerate(zip(work, lengths, strict=True), 1)
        ]
        problem = rdsa.Problem(
            dict(enumerate(demand)),
            stations=stations,
            cycle_time=cycle,
            setup_weight=0,
            usage_weight=0,
        )
        yield Instance(name.removesuffix(".mix"), problem, marks["reached"])
