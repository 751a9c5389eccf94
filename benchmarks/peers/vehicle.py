"""PyVRP on a tour with time windows, as book_cases.py poses it."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from pyvrp import Model
from pyvrp.stop import MaxRuntime, MultipleCriteria

from benchmarks.book_cases import Case


def _tour(case: Case, seconds: float, seed: int) -> dict | None:
    """One run, which ends early if it meets the best known."""
    book = case.book
    *clients, back = book.orders
    model = Model()
    places = [model.add_location(0, 0) for _ in book.orders]
    model.add_depot(places[0], tw_late=back.deadline)
    model.add_vehicle_type(1, tw_late=back.deadline)
    for order in clients:
        model.add_client(places[order.name], tw_early=order.release, tw_late=order.deadline)
    for source, start in enumerate(places):
        for to, end in enumerate(places):
            time = book.changeovers[source].get(to, 0)
            model.add_edge(start, end, time, time)
    stop = MultipleCriteria([MaxRuntime(seconds), lambda cost: cost <= case.reference])
    found = model.solve(stop, seed, collect_stats=False, display=False)
    if not found.is_feasible():
        return None
    [route] = found.best.routes()
    return {"L1": [*(clients[stop.idx].name for stop in route if stop.is_client()), back.name]}


def plan(case: Case, seconds: float) -> dict | None:
    """Return the best of a run on each core, since a run has one thread."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        tours = list(pool.map(partial(_tour, case, seconds), range(os.cpu_count())))
    return min(filter(None, tours), key=lambda tour: case.book.evaluate(tour).energy, default=None)
