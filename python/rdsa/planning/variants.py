"""Variants: a model whose orders differ in an option is planned as "Van" and "Van [with sunroof]".

The solver takes all units of a model to be alike, so a rule on an option needs them apart. Setups
and level usage still go by the whole model.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_MODELS, MAX_PART_CELLS
from rdsa.model.rules.rule import Matrix
from rdsa.tables import columns
from rdsa.tables.cells import listed
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.table import Table

_OPTIONS = re.compile(r" \[with .*\]$", re.DOTALL)


@dataclass(frozen=True, kw_only=True)
class Variants(Orders):
    """Orders whose ``models`` are variants. ``whole`` holds the same rows by their own models."""

    whole: Orders = field(repr=False)
    names: Sequence[str]

    @cached_property
    def models(self) -> list[str]:
        """Each row's variant."""
        return list(self.names)

    @cached_property
    def groups(self) -> list[str]:
        """Each row's setup group, which is that of its whole model."""
        return self.whole.groups

    @cached_property
    def setup_groups(self) -> dict[str, str]:
        """Each variant's setup group."""
        groups = self.whole.setup_groups or {}
        return {name: groups.get(model, model) for name, model in self.model_of.items()}

    @cached_property
    def model_of(self) -> dict[str, str]:
        """Each variant's whole model."""
        return dict(zip(self.names, self.whole.models, strict=True))

    def parts_from(self, parts: Matrix | None) -> Matrix | None:
        """Give each variant the parts of its model. Without parts, each model stands for one.

        A model that is no more than a setup group, such as a colour, is not worth levelling. Then,
        or if there are too many models for that, the variants are levelled themselves.
        """
        if parts is not None:
            return {name: parts[model] for name, model in self.model_of.items() if model in parts}
        is_group = set(self.model_columns) <= set(self.group_columns)
        if is_group or len(self.whole.demand) * sum(self.quantities) > MAX_PART_CELLS:
            return None
        return {name: {model: 1} for name, model in self.model_of.items()}


def split(orders: Orders, options: Mapping[str, Sequence[bool]]) -> Orders:
    """Return the orders by their variants, or as they are if no model's orders differ."""
    words: list[list[str]] = [[] for _ in orders.models]
    for option, has in options.items():
        without = {model for model, yes in zip(orders.models, has, strict=True) if not yes}
        for model, yes, own in zip(orders.models, has, words, strict=True):
            if yes and model in without:
                own.append(option)
    if not any(words):
        return orders
    names = [
        f"{model} [with {', '.join(own)}]" if own else model
        for model, own in zip(orders.models, words, strict=True)
    ]
    if (count := len(set(names))) > MAX_MODELS:
        raise InputError(
            f"{orders.table.source}: the options {listed(options, 4)} make {count:,} different "
            f"kinds of unit, and the limit is {MAX_MODELS:,}. Plan fewer orders at a time, or "
            "leave out some rules"
        )
    same = {each.name: getattr(orders, each.name) for each in fields(Orders)}
    return Variants(**same, whole=orders, names=names)


def unsplit(orders: Orders) -> Orders:
    """Return the orders by their whole models."""
    return orders.whole if isinstance(orders, Variants) else orders


def whole_models(orders: Orders | None) -> Mapping[Hashable, str]:
    """Return each variant's whole model. It is empty if there are no variants."""
    return dict(orders.model_of.items()) if isinstance(orders, Variants) else {}


def with_whole_models(plan: Table) -> Table:
    """Put whole models in the place of a written plan's variants, if its other columns agree."""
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
