"""didppy's large neighbourhood beam search, on every core, on weighted tardiness."""

import os

import didppy as dp

import rdsa


def plan(book: rdsa.OrderBook, seconds: float) -> dict | None:
    """A state is the orders that are left, the last one, and a time that is better if less."""
    orders, model = book.orders, dp.Model()
    groups = [*(order.group for order in orders), book.previous["L1"]]
    kind = model.add_object_type(number=len(groups))
    left = model.add_set_var(object_type=kind, target=list(range(len(orders))))
    last = model.add_element_var(object_type=kind, target=len(orders))
    clock = model.add_int_resource_var(target=0, less_is_better=True)
    rows = [[book.changeovers[source].get(to, 0) for to in groups] for source in groups]
    setups, least = model.add_int_table(rows), 0
    for index, order in enumerate(orders):
        end = clock + setups[last, index] + order.duration
        cost = int(order.weight) * dp.max(0, end - order.due) + dp.IntExpr.state_cost()
        effects = [(left, left.remove(index)), (last, index), (clock, end)]
        model.add_transition(dp.Transition(str(index), cost, [left.contains(index)], effects))
        # No order that is left can end before it would if it came next.
        soonest = order.duration + min(row[index] for i, row in enumerate(rows) if i != index)
        late = int(order.weight) * dp.max(0, clock + soonest - order.due)
        least = left.contains(index).if_then_else(late, 0) + least
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(least)
    found = dp.LNBS(model, time_limit=seconds, threads=os.cpu_count(), quiet=True).search()
    return (
        {"L1": [orders[int(step.name)].name for step in found.transitions]}
        if found.transitions
        else None
    )
