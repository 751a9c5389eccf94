"""Which orders have an option, and the spacing rules that follow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import compress

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.model.orders import Order, orders_of
from rdsa.model.problem import Problem
from rdsa.model.rules.spacing import Spacing
from rdsa.planning.inputs.beginning import Before
from rdsa.planning.settings.line import Line
from rdsa.tables.cells import listed, notify, quoted, spelling
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.kinds.spacing import SpacingRow
from rdsa.tables.values.option_marks import find_option, having


@dataclass(frozen=True)
class Rows:
    """What a job's rules are about: the rows of its table, or else the orders of its problem."""

    problem: Problem
    orders: Orders | None

    @cached_property
    def plain(self) -> Sequence[Order]:
        """An order for each row, before the line's rules are put on it."""
        if self.orders is None:
            return orders_of(self.problem)
        return list(map(Order, self.orders.models, self.orders.quantities))

    @cached_property
    def models(self) -> list[Hashable]:
        """Each row's model."""
        return [order.model for order in self.plain]

    def knows(self, name: str) -> bool:
        """Whether ``named`` can look up a name."""
        is_column = self.orders is not None and find_option(self.orders.table, name) is not None
        return is_column or bool(self._models_called(name))

    def named(self, name: str, place: str, is_saved: bool = False) -> list[bool]:
        """Say which rows a rule's name stands for.

        It may be an option column, COL:VALUE, a model, a setup group, or a part of a model's name,
        such as the Van of Van|Red. A rule that ``is_saved`` for every day may name what is not
        ordered today.

        Raises:
            InputError: It is none of these. The message opens with ``place``.
        """
        orders, names = self.orders, self._names_of_models
        if orders is not None and (option := find_option(orders.table, name)):
            if not any(has := having(orders.table, *option)):
                notify(f"{orders.table.source}: no order has {quoted(name)}")
            return has
        if models := self._models_called(name):
            return [model in models for model in self.models]
        headers = map(spelling, orders.table.columns if orders else ())
        # A name that is nearly a column's is a slip, or the column has been renamed.
        if (
            is_saved
            and ":" not in name
            and not get_close_matches(spelling(name), [*headers], 1, 0.8)
        ):
            notify(f"{place} changes nothing today, since no column or model is {quoted(name)}")
            return [False] * len(self.models)
        known = listed(map(str, names))
        if orders is None:
            raise InputError(f"{place}: there is no model {quoted(name)}. The models are {known}")
        raise InputError(
            f"{place}: {orders.table.source} has no column and no model {quoted(name)}. Its "
            f"columns are {listed(orders.table.columns, 30)}, and its models {known}"
        )

    def _models_called(self, name: str) -> set[Hashable]:
        alike = self._by_spelling.get(spelling(name), set())
        return {model for model in alike if name in self._names_of_models[model]} or alike

    @cached_property
    def _by_spelling(self) -> Mapping[str, set[Hashable]]:
        found: dict[str, set[Hashable]] = {}
        for model, names in self._names_of_models.items():
            for name in names:
                found.setdefault(spelling(name), set()).add(model)
        return found

    @cached_property
    def _names_of_models(self) -> Mapping[Hashable, list[str]]:
        problem, orders = self.problem, self.orders
        names = {model: [str(model), str(problem.group_of(model))] for model in problem.models}
        if orders is not None:
            for model, row in dict(zip(orders.models, orders.table.rows, strict=True)).items():
                names[model] += [row[column] for column in orders.model_columns]
        return names


def spacing_rules(line: Line, rows: Rows, before: Before) -> tuple[list[Spacing], list[list[str]]]:
    """Look up the names of a line's spacing rules, in the demand and in the units built before.

    Returns:
        The rules, each with the models that always have its option. And for each row, the rules
        that count it although its model is not among those.
    """
    given: Sequence[SpacingRow] = line.spacing or ()
    times = Counter(row.name for row in given)
    rules: dict[str, Spacing] = {}
    options: list[list[str]] = [[] for _ in rows.models]
    unknown: list[str] = []
    for row in given:
        name = row.name if times[row.name] == 1 else f"{row.name} {row.at_most}/{row.in_any}"
        if name in rules:
            raise InputError(f"{row.place}: the rule {quoted(name)} is given twice")
        has = rows.named(row.name, row.place, not row.is_typed)
        without = {model for model, yes in zip(rows.models, has, strict=True) if not yes}
        for model, own in compress(zip(rows.models, options, strict=True), has):
            own += [name] * (model in without)
        previous = _previous(row, has, rows, before)
        if None in previous:
            unknown.append(row.name)
        models = [model for model in dict.fromkeys(rows.models) if model not in without]
        built = list(map(bool, previous))
        rules[name] = Spacing(
            name, models, row.at_most, row.in_any, row.weight, built, line.full_windows
        )
    if unknown:
        notify(
            f"`previous` does not say which of its units have {listed(unknown, 4)}, so for "
            f"{counted(len(unknown), 'spacing rule')} they count as without"
        )
    return list(rules.values()), options


def _previous(
    row: SpacingRow, has: Sequence[bool], rows: Rows, before: Before
) -> list[bool | None]:
    """Say whether each of the last units before had the option, or None where that is unknown."""
    if not before.names:
        return []
    first = max(0, len(before.names) - row.in_any + 1)
    earlier = before.orders
    if earlier is not None and (option := find_option(earlier.table, row.name)):
        had_it = having(earlier.table, *option)
        return [had_it[unit] for unit in earlier.unit_rows[first:]]
    answers: dict[Hashable, set[bool]] = {}
    for model, yes in set(zip(rows.models, has, strict=True)):
        for name in (model, rows.problem.group_of(model)):
            answers.setdefault(name, set()).add(yes)
    is_column = rows.orders is not None and find_option(rows.orders.table, row.name) is not None

    def had(name: Hashable, group: Hashable) -> bool | None:
        if name in answers:
            return next(iter(answers[name])) if len(answers[name]) == 1 else None
        # A model of which nothing is demanded today can only be known by its name.
        own = map(spelling, [str(group), *str(name).split("|")])
        return None if is_column else spelling(row.name) in own

    return list(map(had, before.names[first:], before.groups[first:]))
