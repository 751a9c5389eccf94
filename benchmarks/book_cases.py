"""Order books to measure: three published sets, made-up weeks, and a very large book."""

import json
from collections.abc import Callable, Iterator
from itertools import pairwise
from math import inf
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.cases import evenly_spread
from benchmarks.reference import folder
from rdsa import BookScore, OrderBook, WorkOrder
from rdsa.model.book.results import scored


class Case(NamedTuple):
    """A book, and the best energy that is known for it."""

    name: str
    book: OrderBook
    reference: float


def _files(name: str, best: str, read: Callable[[str], OrderBook]) -> Iterator[Case]:
    for file, reference in json.loads((folder(name) / best).read_text()).items():
        yield Case(Path(file).stem, read((folder(name) / file).read_text()), reference)


def _table(rows: list[list[int]]) -> dict[int, dict[int, float]]:
    return {source: dict(enumerate(row)) for source, row in enumerate(rows)}


def _rows(text: str) -> list[list[int]]:
    lines = (line.partition("#")[0].split() for line in text.splitlines())
    return [[*map(int, words)] for words in lines if words]


def _tardiness_book(text: str) -> OrderBook:
    """One line, a group for each job, and group -1 before them."""
    marks = ("Process Times:", "Weights:", "Duedates:", "Setup Times:", "End Problem Spec")
    *columns, setups = (_rows(text.split(a)[1].split(b)[0]) for a, b in pairwise(marks))
    table: dict[int, dict[int, float]] = {}
    for source, to, time in setups:
        table.setdefault(source, {})[to] = time
    orders = [
        WorkOrder(job, duration, weight=weight, due=due)
        for job, ([duration], [weight], [due]) in enumerate(zip(*columns, strict=True))
    ]
    return OrderBook(orders, changeovers=table, previous={"L1": -1}, setup_weight=0)


def _windows_book(text: str) -> OrderBook:
    """Node 0 is the previous group. One more order, which nothing may follow, is the return."""
    [end], *rows = _rows(text)
    table, windows = _table(rows[:end]), [*rows[end:], rows[end]]
    for row in table.values():
        row[end] = row[0]
    table[end] = dict.fromkeys(range(end), inf)
    orders = [WorkOrder(n, 0, release=a, deadline=b) for n, (a, b) in enumerate(windows) if n]
    return OrderBook(orders, changeovers=table, previous={"L1": 0}, late_weight=0)


def _parallel_book(text: str) -> OrderBook:
    """A group for each job, and a table for each line."""
    times, *tables = text.replace("SSD", "").split("M")
    orders = [
        WorkOrder(job, dict(zip(row[::2], row[1::2], strict=True)))
        for job, row in enumerate(_rows(times)[2:])
    ]
    own = {line: _table(rows) for [line], *rows in map(_rows, tables)}
    return OrderBook(orders, line_changeovers=own, setup_weight=0, late_weight=0, makespan_weight=1)


def weeks() -> Iterator[Case]:
    """Made-up weeks on two shifts, with the best energies of long runs of a plain annealer."""
    for week in json.loads(Path(__file__).with_name("weeks.json").read_text())["instances"]:
        orders = [WorkOrder(**order) for order in week["book"].pop("orders")]
        yield Case(week["name"], OrderBook(orders, **week["book"]), week["best_known"])


SETS: dict[str, Callable[[], Iterator[Case]]] = {
    "wtsds": lambda: _files("wtsds", "optima.json", _tardiness_book),
    "tsptw": lambda: _files("tsptw", "best.json", _windows_book),
    "upmsp": lambda: _files("upmsp", "best.json", _parallel_book),
    "weeks": weeks,
}


def sampled(name: str, count: int | None) -> list[Case]:
    """All of a set, or `count` books that are evenly spread by size, and whose best is not 0."""
    cases = list(SETS[name]())
    if count is None or count >= len(cases):
        return cases
    cases = [case for case in cases if case.reference]
    return evenly_spread(sorted(cases, key=lambda case: len(case.book.orders)), count)


def dispatched(book: OrderBook) -> BookScore:
    """rdsa's plan before any search: by urgency, each order goes where it ends first."""
    core, aims = book._encoding.core, book._encoding.aims(None)
    plan, *_ = core.solve(aims, [inf] * 3, effort=0)
    return BookScore(**scored(book, plan))


def large_book(orders: int, lines: int) -> OrderBook:
    """A book in seconds, with ten orders to a group, whose lines stop at night and on weekends."""
    random, hour, day = Random(0), 3600, 86_400
    groups = range(orders // 10)
    days = [number for number in range(364) if number % 7 < 5]
    stops = [(today * day + 16 * hour, following * day) for today, following in pairwise(days)]
    needed = max(1, orders // lines // 6)
    own = [random.sample(range(lines), min(lines, 8)) for _ in groups]

    def order(name: int) -> WorkOrder:
        group, time = random.choice(groups), random.randint(hour // 2, 3 * hour)
        duration = {line: time * (4 + line % 3) // 5 for line in own[group]}
        due = random.choice(days[:needed]) * day + 16 * hour
        return WorkOrder(name, duration, group=group, due=due, weight=random.choice([1, 1, 3]))

    return OrderBook(
        map(order, range(orders)),
        range(lines),
        changeovers={a: {b: 300 * random.randint(1, 18) for b in groups} for a in groups},
        stops=dict.fromkeys(range(lines), stops),
    )
