"""Which orders have an option, and the spacing rules that follow for a job's models."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.model.problem import Problem
from rdsa.model.rules.spacing import Spacing
from rdsa.planning.earlier import Before
from rdsa.planning.line import Line
from rdsa.planning.variants import whole_models
from rdsa.tables.cells import listed, notify, quoted, spelling
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.kinds.spacing import SpacingRow
from rdsa.tables.values.option_marks import find_option, having


def options_by_row(names: Sequence[str], orders: Orders) -> dict[str, list[bool]]:
    """For each name that is an option column or COL:VALUE, say which rows have the option."""
    found = {}
    for name in names:
        if option := find_option(orders.table, name):
            found[name] = having(orders.table, *option)
            if not any(found[name]):
                notify(f"{orders.table.source}: no order has {quoted(name)}")
    return found


def models_named(name: str, problem: Problem, orders: Orders | None, place: str) -> list[Hashable]:
    """List the models that a rule's name stands for.

    It may be an option column, COL:VALUE, a model, a setup group, or a part of a model's name,
    such as the Van of Van|Red.

    Raises:
        InputError: It is none of these. The message opens with ``place``.
    """
    if orders is not None and (option := find_option(orders.table, name)):
        rows = zip(orders.models, having(orders.table, *option), strict=True)
        return list(dict.fromkeys(model for model, has in rows if has))
    names = _names_of_models(problem, orders)
    for same in (str, spelling):
        if models := [m for m, own in names.items() if same(name) in map(same, own)]:
            return models
    known = listed(dict.fromkeys(own[0] for own in names.values()))
    if orders is None:
        raise InputError(f"{place}: there is no model {quoted(name)}. The models are {known}")
    raise InputError(
        f"{place}: {orders.table.source} has no column and no model {quoted(name)}. Its columns "
        f"are {listed(orders.table.columns, 30)}, and its models {known}"
    )


def spacing_rules(
    line: Line, problem: Problem, orders: Orders | None, before: Before
) -> list[Spacing]:
    """Look up the names of a line's spacing rules, in the demand and in the units built before."""
    rows: Sequence[SpacingRow] = line.spacing or ()
    times = Counter(row.name for row in rows)
    rules: dict[str, Spacing] = {}
    unknown: list[str] = []
    for row in rows:
        name = row.name if times[row.name] == 1 else f"{row.name} {row.at_most}/{row.in_any}"
        if name in rules:
            raise InputError(f"{row.place}: the rule {quoted(name)} is given twice")
        models = models_named(row.name, problem, orders, row.place)
        previous = _previous(row, models, problem, orders, before)
        if None in previous:
            unknown.append(row.name)
        built = [bool(has) for has in previous]
        rules[name] = Spacing(
            name, models, row.at_most, row.in_any, row.weight, built, line.full_windows
        )
    if unknown:
        notify(
            f"`previous` does not say which of its units have {listed(unknown, 4)}, so for "
            f"{counted(len(unknown), 'spacing rule')} they count as without"
        )
    return list(rules.values())


def _previous(
    row: SpacingRow,
    models: Sequence[Hashable],
    problem: Problem,
    orders: Orders | None,
    before: Before,
) -> list[bool | None]:
    """Say whether each of the last units before had the option, or None where that is unknown."""
    if not before.names:
        return []
    first = max(0, len(before.names) - row.in_any + 1)
    earlier = before.orders
    if earlier is not None and (option := find_option(earlier.table, row.name)):
        has = having(earlier.table, *option)
        return [has[unit] for unit in earlier.unit_rows[first:]]
    chosen, whole = set(models), whole_models(orders)
    answers: dict[Hashable, set[bool]] = {}
    for model in problem.models:
        for name in (model, whole.get(model, model), problem.group_of(model)):
            answers.setdefault(name, set()).add(model in chosen)
    is_column = orders is not None and find_option(orders.table, row.name) is not None

    def had(name: Hashable, group: Hashable) -> bool | None:
        if name in answers:
            return next(iter(answers[name])) if len(answers[name]) == 1 else None
        # A model of which nothing is demanded today can only be known by its name.
        own = map(spelling, [str(group), *str(name).split("|")])
        return None if is_column else spelling(row.name) in own

    return list(map(had, before.names[first:], before.groups[first:]))


def _names_of_models(problem: Problem, orders: Orders | None) -> Mapping[Hashable, list[str]]:
    whole = whole_models(orders)
    names = {
        model: [str(whole.get(model, model)), str(model), str(problem.group_of(model))]
        for model in problem.models
    }
    if orders is not None:
        for model, row in dict(zip(orders.models, orders.table.rows, strict=True)).items():
            names[model] += [row[column] for column in orders.model_columns]
    return names
