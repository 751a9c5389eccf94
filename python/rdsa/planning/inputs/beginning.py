"""What earlier work decides of a job: the units built before it, and its frozen beginning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.model.problem import Problem
from rdsa.planning.changes import Earlier
from rdsa.planning.inputs import matching
from rdsa.planning.inputs.plans import plan_in
from rdsa.planning.inputs.reading import plan_of, setup_columns, table_of
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file, parse_names
from rdsa.tables.cells import listed, notify
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.table import Table


class Before(NamedTuple):
    """The units built just before a job, oldest first.

    ``names`` are their models where those are known, and ``orders`` their rows if they were read
    from a table.
    """

    groups: Sequence[Hashable] = ()
    names: Sequence[Hashable] = ()
    orders: Orders | None = None


class Beginning(NamedTuple):
    """The whole demand, the models that it must begin with, the rows of those, and their plan.

    ``earlier`` is the whole of that plan, where its orders can be told.
    """

    demand: Orders | Problem
    models: Sequence[Hashable] = ()
    rows: Sequence[int] = ()
    plan: Orders | None = None
    earlier: Earlier | None = None


def built_before(
    line: Line, groups: Mapping[Hashable, Hashable], orders: Orders | None, table: Table | None
) -> Before:
    """Find the units built before. ``groups`` has each model's, and ``table`` is the whole file."""
    previous, where = line.previous, line.previous_where
    if where and previous is not None:
        raise InputError("give `previous` or `previous_where`, not both")
    if where and not line.where:
        raise InputError("`previous_where` needs `where`, to say which rows are the demand")
    if where and orders is not None and table is not None:
        before = orders.others(where, "previous_where")
    elif previous is None:
        return Before()
    elif (names := _listed(previous, "`previous`", {*groups, *groups.values()})) is None:
        before = plan_of(table_of(previous, line, main=False), line, main=False)
    else:
        known = set(groups.values())
        built = [name if name in known else groups.get(name, name) for name in names]
        if built and built[-1] not in known:
            notify(f"`previous` ends with {listed(built[-1:])}, of which nothing is demanded")
        return Before(built, names)
    if before.group_columns or setup_columns(line) is None:
        return Before([before.groups[row] for row in before.unit_rows], before.sequence, before)
    return Before([groups.get(model, model) for model in before.sequence], before.sequence, before)


def freeze(line: Line, demand: Orders | Problem) -> Beginning:
    """Find the frozen units, and with ``remaining`` add them to the demand."""
    plan = None
    if line.frozen is None:
        if line.remaining:
            raise InputError("`remaining` needs `frozen`, the units that are already built")
        if line.frozen_units is None:
            return Beginning(demand)
        if isinstance(demand, Problem) or not demand.is_list:
            raise InputError("`frozen_units` needs a plan as `frozen`, or an order list as demand")
        count = _frozen_count(line, len(demand.unit_rows), demand.table.source)
        earlier = Earlier(demand.unit_rows, ()) if line.stay_within is not None else None
        return Beginning(demand, demand.sequence[:count], demand.unit_rows[:count], None, earlier)
    if (models := _listed(line.frozen, "`frozen`", demand.demand)) is None:
        plan = plan_of(table_of(line.frozen, line, main=False), line, main=False)
        models = plan.sequence
    count = _frozen_count(line, len(models), plan.table.source if plan else "`frozen`")
    frozen = models[:count]
    if isinstance(demand, Problem):
        if line.remaining:
            whole = Counter(demand.demand)
            whole.update(frozen)
            demand = demand.replace(demand=dict(whole))
        return Beginning(demand, frozen, (), plan)
    read = plan
    if line.remaining:
        plan = plan or _typed_plan(frozen)
        demand = matching.with_frozen(demand, plan, count, line.identity)
    try:
        rows = matching.pin(demand, plan, count, line.identity) if plan else []
    except InputError as error:
        raise InputError(
            f"{error}. Frozen units count as demand: if the demand is only what is still to "
            "be built, pass `remaining`"
        ) from None
    if plan and line.frozen_units is None and count == len(demand.unit_rows):
        notify("every unit is frozen. To freeze just the first N, add `frozen_units=N`")
    if read is None:
        return Beginning(demand, frozen, rows or matching.first_rows(demand, frozen))
    found = matching.recognise(demand, read, len(read.unit_rows), line.identity, rows)
    names = [name or model for name, model in zip(read.order_numbers, read.models, strict=True)]
    earlier = Earlier(found, [names[row] for row in read.unit_rows])
    return Beginning(demand, frozen, rows, read, earlier)


def _listed(value: object, what: str, known: Collection[Hashable]) -> Sequence[Hashable] | None:
    """Return the names in a setting that takes a list or a file, or None if it is a file."""
    if isinstance(value, str) and not names_a_file(value, known):
        return parse_names(value, what, known)
    return checks.names(value, what) if isinstance(value, tuple) else None


def _frozen_count(line: Line, available: int, source: str) -> int:
    if line.frozen_units is None:
        return available
    if not 0 <= checks.number(line.frozen_units, "`frozen_units`") <= available:
        raise InputError(
            f"`frozen_units` is {line.frozen_units}, but {source} has {counted(available, 'unit')}"
        )
    return checks.whole(line.frozen_units, "`frozen_units`")


def _typed_plan(models: Sequence[Hashable]) -> Orders:
    rows = [[str(model)] for model in models]
    return plan_in(Table("`frozen`", ("model",), rows, list(range(1, len(rows) + 1))))
