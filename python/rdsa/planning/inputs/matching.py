"""Finds the units of an earlier plan among today's orders."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress

from rdsa.base.errors import InputError
from rdsa.tables import columns
from rdsa.tables.cells import cell_of, listed, loose, quoted
from rdsa.tables.kinds.orders import Names, Orders
from rdsa.tables.table import Table


def first_rows(orders: Orders, models: Sequence[Hashable]) -> list[int]:
    """The rows for a beginning that names only models: each model's first orders.

    Raises InputError if it has more of a model than is ordered.
    """
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for row in orders.unit_rows:
        waiting[orders.models[row]].append(row)
    for model in dict.fromkeys(models):
        if models.count(model) > (asked := len(waiting[model])):
            source = orders.table.source
            raise InputError(
                f"`frozen` passes the {asked} of {quoted(model)} that {source} asks for"
            )
    return [waiting[model].popleft() for model in models]


def recognise(
    orders: Orders, plan: Orders, count: int, identity: Names, known: Sequence[int] = ()
) -> list[int | None]:
    """For each of a plan's first `count` units, its row among the orders, or None if it has none.

    Orders are told apart by the column `identity`, or by one that is found. Without one, a unit
    takes the first row of its model, preferring one that agrees with it in every column.
    `known` has the rows of the first units, if they have been found already.
    """
    pairs = _identity(orders, plan, identity)
    shared = _shared(orders.table, plan.table)
    left = list(orders.quantities)
    found: list[int | None] = [*known, *[None] * (count - len(known))]
    for row in known:
        left[row] -= 1
    units = plan.unit_rows[:count]
    for keys in (pairs + shared, pairs):
        if None not in found:
            break
        ordered = zip(orders.models, *(orders.table.cells(own) for own, _ in keys), strict=True)
        built = list(zip(plan.models, *(plan.table.cells(twin) for _, twin in keys), strict=True))
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for row, key in reversed(list(enumerate(ordered))):
            waiting[key] += [row] * left[row]
        for position, unit in enumerate(units):
            if found[position] is None and (stack := waiting[built[unit]]):
                found[position] = row = stack.pop()
                left[row] -= 1
    return found


def pin(orders: Orders, plan: Orders, count: int, identity: Names) -> list[int]:
    """The rows of a plan's first `count` units. Raises InputError if one is no longer ordered."""
    found = recognise(orders, plan, count, identity)
    if None in found:
        raise _not_ordered(orders, plan, plan.unit_rows[found.index(None)], identity)
    return [row for row in found if row is not None]


def with_frozen(orders: Orders, plan: Orders, count: int, identity: Names) -> Orders:
    """Orders that are still to be built, with a plan's first `count` units put before them."""
    table, built = orders.table, plan.table
    units = plan.unit_rows[:count]
    pairs = _identity(orders, plan, identity)
    if pairs:
        # An order that is partly built may still be listed, with the rest of its units.
        keys = [tuple(row[twin] for _, twin in pairs) for row in built.rows]
        to_come = {
            keys[unit] for unit in plan.unit_rows[count:] if orders.quantity_column is not None
        }
        still = {
            tuple(row[own] for own, _ in pairs) for row in compress(table.rows, orders.quantities)
        }
        for unit in units:
            if (key := keys[unit]) in still and key not in to_come:
                raise InputError(
                    f"{built.place(unit)}: the frozen order {listed(key)} is also in "
                    f"{table.source}, so `remaining` would build it twice"
                )
    twins = dict(_shared(table, built))
    times: dict[tuple[str, ...], int] = defaultdict(int)
    for unit in units:
        cells = [
            built.rows[unit][twins[c]] if c in twins else "" for c in range(len(table.columns))
        ]
        if len(orders.model_columns) == 1:
            cells[orders.model_columns[0]] = plan.models[unit]
        times[tuple(cells)] += 1
    rows = []
    for key, quantity in times.items():
        row = list(key)
        if orders.quantity_column is None:
            rows += [row] * quantity
        else:
            row[orders.quantity_column] = cell_of(quantity)
            rows.append(row)
    needed = orders.group_columns + orders.part_columns
    for column in needed + (orders.model_columns if len(orders.model_columns) > 1 else []):
        if column not in twins and [column] != orders.model_columns:
            raise InputError(
                f"{built.source} has no column {quoted(table.columns[column])}, which `remaining` "
                "needs to describe the frozen units"
            )
    lines = [0] * len(rows) + table.lines
    return replace(orders, table=replace(table, rows=rows + table.rows, lines=lines))


def _shared(orders: Table, plan: Table) -> list[tuple[int, int]]:
    """Each column of the orders that the plan has too, with its place there."""
    places = {loose(name): twin for twin, name in reversed(list(enumerate(plan.columns)))}
    pairs = []
    for own, name in enumerate(orders.columns):
        twin = places.get(loose(columns.renamed(name)), places.get(loose(name)))
        if twin is not None:
            pairs.append((own, plan.columns.index(name) if _is_own(plan, name) else twin))
    return pairs


def _is_own(plan: Table, name: str) -> bool:
    return name in plan.columns and columns.renamed(name) not in plan.columns


def _identity(orders: Orders, plan: Orders, identity: Names) -> list[tuple[int, int]]:
    if identity is None:
        described = orders.model_columns + orders.group_columns + orders.part_columns
        pairs = [pair for pair in _shared(orders.table, plan.table) if pair[0] not in described]
        return columns.guess_identity(orders.table, pairs) if orders.is_list else []
    own, twins = (columns.find_all(side.table, identity, "`identity`") for side in (orders, plan))
    return list(zip(own, twins, strict=False))


def _not_ordered(orders: Orders, plan: Orders, unit: int, identity: Names) -> InputError:
    place, model, source = plan.table.place(unit), plan.models[unit], orders.table.source
    pairs = _identity(orders, plan, identity)
    if not pairs:
        asked = orders.demand.get(model, 0)
        return InputError(f"{place}: {quoted(model)} passes the {asked} that {source} asks for")
    key = [plan.table.rows[unit][twin] for _, twin in pairs]
    order = f"{orders.table.columns[pairs[0][0]]} {listed(key)}"
    rows = [r for r, cells in enumerate(orders.table.rows) if [cells[c] for c, _ in pairs] == key]
    if not rows:
        return InputError(f"{place}: {order} is not in {source} (`identity` names another column)")
    other = orders.table.place(rows[0])
    if all(orders.models[row] != model for row in rows):
        now = quoted(orders.models[rows[0]])
        return InputError(f"{place}: {order} is a {quoted(model)}, but {other} makes it a {now}")
    return InputError(f"{place}: {order} is planned more often than {other} asks for")
