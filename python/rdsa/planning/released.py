"""Opens what rdsa 0.2 stored. It planned a model's options as models: "Van [with sunroof]"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rdsa.model.orders import Order
from rdsa.model.problem import Problem
from rdsa.tables import columns
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.table import Table

_OPTIONS = re.compile(r" \[with .*\]$", re.DOTALL)


@dataclass(frozen=True, kw_only=True)
class Variants(Orders):
    """The orders in a pickled job or schedule, whose problem knows them by those ``names``."""

    whole: Orders = field(repr=False)
    names: Sequence[str]

    @cached_property
    def models(self) -> list[str]:
        """Each row's model with its options."""
        return list(self.names)


def without_options(plan: Table) -> Table:
    """Take the options out of a written plan's models, if its other columns agree."""
    if columns.MODEL not in plan.columns or not columns.is_plan(plan):
        return plan
    at = plan.columns.index(columns.MODEL)
    if not any(map(_OPTIONS.search, set(plan.cells(at)))):
        return plan
    rows = []
    for row in plan.rows:
        model = _OPTIONS.sub("", row[at])
        if model != row[at] and model not in row and not {*model.split("|")} <= {*row}:
            return plan
        rows.append([*row[:at], model, *row[at + 1 :]])
    return replace(plan, rows=rows)


def earlier_fingerprint(problem: Problem) -> str:
    """Return the fingerprint that 0.2 gave the same job, if its annealer made the same runs."""
    kinds, pace = problem._encoding.kinds, problem.pace
    names = []
    for kind in kinds.kinds:
        own = kinds.orders[kind.rows[0]].options
        names.append(f"{kind.model} [with {', '.join(own)}]" if own else kind.model)
    is_new = any(order.takt or order.importance != 1 for order in problem.orders)
    is_new |= bool(pace and pace.changeover_unit) or problem.finish_by is not None
    if (
        is_new
        or problem.stations
        or problem.stay_within is not None
        or len(set(names)) < len(names)
    ):
        return problem.fingerprint
    plain: dict[str, Any] = dict.fromkeys(("orders", "pace", "built", "priorities"))
    if not problem.orders:
        return problem.replace(**plain).fingerprint
    named = dict(zip(names, kinds.kinds, strict=True))
    name_of = {row: name for name, kind in named.items() for row in kind.rows}
    orders = [
        order._replace(model=name_of[row])
        for row, order in enumerate(problem.orders)
        if order.units
    ]
    split: dict[str, Any] = {"frozen": [names[number] for number in kinds.frozen]}
    if any(name != kind.model for name, kind in named.items()):
        parts = problem.parts or {model: {model: 1} for model in problem.models}
        split |= {
            "demand": {name: len(kind.rows) for name, kind in named.items()},
            "setup_groups": {name: problem.group_of(kind.model) for name, kind in named.items()},
            "parts": {name: parts[kind.model] for name, kind in named.items()},
            "spacing": [
                replace(
                    rule, models=[o.model for o, has in zip(orders, having, strict=True) if has]
                )
                for rule in problem.spacing
                for having in [rule.having(order for order in problem.orders if order.units)]
            ],
        }
    renamed = problem.replace(**split, orders=orders, built=None)
    return renamed.replace(**plain, due=renamed.due, not_before=renamed.not_before).fingerprint


def timed_orders(orders: Orders, problem: Problem) -> list[Order]:
    """Return the orders of a pickled job, whose problem had their limits as positions."""
    held = problem.not_before or {}
    rows = zip(orders.models, orders.quantities, strict=True)
    return [Order(model, units, release=held.get(model)) for model, units in rows]
