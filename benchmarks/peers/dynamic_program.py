"""didppy's beam search, on every core, on weighted tardiness."""

import os
from statistics import mean

import didppy as dp

import rdsa
from benchmarks.book_cases import Case, dispatched

# The searches in a row, and the part of a mean changeover that the guide allows for each order.
ROUNDS, CHANGEOVER_PART = 6, 0.1


def _searched(book: rdsa.OrderBook, seconds: float, guide: list) -> list:
    """A state is the orders that are left, the last one, and a time that is better if less.

    The beam is led by the lateness of the orders that are left, if made in the sequence `guide`.
    That is no bound, so nothing is proven, but true bounds lead it to far worse plans.
    """
    named, model = {order.name: order for order in book.orders}, dp.Model()
    orders = [named[name] for name in guide]
    groups = [*(order.group for order in orders), book.previous["L1"]]
    kind = model.add_object_type(number=len(groups))
    left = model.add_set_var(object_type=kind, target=list(range(len(orders))))
    last = model.add_element_var(object_type=kind, target=len(orders))
    clock = model.add_int_resource_var(target=0, less_is_better=True)
    rows = [[book.changeovers[source].get(to, 0) for to in groups] for source in groups]
    setups, estimate = model.add_int_table(rows), 0
    times = [order.duration + round(CHANGEOVER_PART * mean(map(mean, rows))) for order in orders]
    for index, order in enumerate(orders):
        end = clock + setups[last, index] + order.duration
        cost = int(order.weight) * dp.max(0, end - order.due) + dp.IntExpr.state_cost()
        effects = [(left, left.remove(index)), (last, index), (clock, end)]
        model.add_transition(dp.Transition(str(index), cost, [left.contains(index)], effects))
        until = model.add_int_table(times[: index + 1] + [0] * (len(orders) - index))
        late = int(order.weight) * dp.max(0, clock + until[left] - order.due)
        estimate = left.contains(index).if_then_else(late, 0) + estimate
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(estimate)
    found = dp.CABS(model, time_limit=seconds, threads=os.cpu_count(), quiet=True).search()
    return [guide[int(step.name)] for step in found.transitions] or guide


def plan(case: Case, seconds: float) -> dict:
    """Return the best of several searches, each of which is led by the plan of the one before."""
    book, found = case.book, [list(dispatched(case.book).lines["L1"])]
    for _ in range(ROUNDS):
        found.append(_searched(book, seconds / ROUNDS, found[-1]))
    return min(({"L1": names} for names in found), key=lambda lines: book.evaluate(lines).energy)
