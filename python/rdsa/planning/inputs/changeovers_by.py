"""Changeovers by attribute: a time for a change of colour, another for a change of pack."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rdsa.base.errors import InputError, concerning
from rdsa.base.wording import duration
from rdsa.planning.settings.lists import names_a_file
from rdsa.planning.times.shifts import items_of
from rdsa.tables import columns
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, quoted
from rdsa.tables.kinds.changeover_costs import Costs
from rdsa.tables.kinds.changeovers import read_changeover_table
from rdsa.tables.kinds.orders import joined_names, split_name
from rdsa.tables.parsing.durations import MINUTE, seconds_of
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.reader import Source
from rdsa.tables.table import Table

# The setting: items of COL=FILE or COL=TIME, or {column: a file or a time}.
ChangeoverBy = str | Sequence[str] | Mapping[str, Source] | None


class Attribute(NamedTuple):
    """The columns in which a change takes time, and that time or the table that gives it."""

    columns: Sequence[int]
    source: Source


class Changeovers(NamedTuple):
    """The changeovers between a table's orders.

    Attributes:
        groups: Each row's setup group: its cells in the columns, joined as in "White|5 l".
        minutes: How long each change takes, as {from: {to: minutes}}.
        accounts: How each file was read.
        example: What the changes that have one time take, in words.
    """

    groups: list[str]
    minutes: Costs
    accounts: list[Account]
    example: str | None


def split_changeover_by(given: ChangeoverBy) -> list[tuple[str, Source]]:
    """List each column's name with its time or file. Raises InputError."""
    if isinstance(given, Mapping):
        return list(given.items())
    pairs = []
    for item in items_of(given):
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise InputError(
                "`changeover_by` takes COL=FILE or COL=TIME, as in colour=cleaning.xlsx or "
                f"pack=20min, not {quoted(item)}"
            )
        pairs.append((name, value))
    return pairs


def attribute_paths(given: ChangeoverBy) -> dict[str, str]:
    """Give the path of each file on disk that the setting names, by its column."""
    return {
        name: os.fspath(source)
        for name, source in split_changeover_by(given)
        if isinstance(source, os.PathLike)
        or (isinstance(source, str) and seconds_of(source) is None and not is_number(source))
    }


def attributes_in(table: Table, given: ChangeoverBy) -> list[Attribute]:
    """Look up the columns of the setting `changeover_by`. Raises InputError."""
    found: dict[int, Attribute] = {}
    for name, source in split_changeover_by(given):
        if (column := columns.find(table, name, "changeover_by")) in found:
            raise InputError(f"`changeover_by` names the column {quoted(name)} twice")
        found[column] = Attribute([column], source)
    return list(found.values())


def changeovers_by(
    table: Table,
    attributes: Sequence[Attribute],
    *,
    grouping: Sequence[int] = (),
    overlap: bool = False,
    previous: Sequence[str] = (),
    unit: float = 0,
    **reading: Any,
) -> Changeovers:
    """Work out the changeovers between the rows of a table.

    Args:
        table: The orders.
        attributes: From `attributes_in`. A table for the models or the setup groups is one more.
        grouping: Columns that come first in a group's name, before those of the attributes.
        overlap: Whether only the longest of a change's times counts, or else their sum.
        previous: Groups that were built just before, which need not be among the orders.
        unit: The seconds that a bare 1 in a file stands for, if the user said so.
        **reading: The keywords of `read_changeover_table`.

    Returns:
        The groups and their changeovers.

    Raises:
        InputError: A time is missing, wrong, or has no unit.
    """
    used = list(dict.fromkeys([*grouping, *(c for each in attributes for c in each.columns)]))
    for column in used:
        table.names(column)  # An empty cell would be a value of its own.
    groups = joined_names(table, used)
    targets = list(dict.fromkeys(groups))
    sources = list(dict.fromkeys([*targets, *previous]))
    cells = [split_name(group) if len(used) > 1 else [group] for group in sources]
    if wrong := [group for group, own in zip(sources, cells, strict=True) if len(own) != len(used)]:
        raise InputError(
            f"`previous` {quoted(wrong[0])} must give {columns.names_of(table, used)}, as in "
            f"{quoted(targets[0])}"
        )
    names = tuple(table.columns[column] for column in used)
    distinct = replace(table, columns=names, rows=cells, lines=list(range(len(cells))))
    lookups, accounts, said = [], [], []
    for own, source in attributes:
        values = joined_names(distinct, [used.index(column) for column in own])
        wanted, what = list(dict.fromkeys(values[: len(targets)])), columns.names_of(table, own)
        with concerning("changeover_by"):
            if isinstance(source, str) and (seconds := _one_time(source, what)) is not None:
                minutes = dict.fromkeys(values, dict.fromkeys(wanted, seconds / MINUTE))
                said.append(f"a change of {what} takes {duration(seconds)}")
            else:
                minutes, account = _from_file(source, values, wanted, unit, reading)
                accounts.append(account)
        lookups.append((values, minutes))
    combine = max if overlap else math.fsum

    def onward(before: int) -> dict[str, float]:
        each = (
            [
                0 if to == values[before] else minutes[values[before]][to]
                for to in values[: len(targets)]
            ]
            for values, minutes in lookups
        )
        times = dict(zip(targets, map(combine, zip(*each, strict=True)), strict=True))
        times.pop(sources[before], None)
        return times

    costs = {group: onward(before) for before, group in enumerate(sources)}
    return Changeovers(groups, costs, accounts, "; ".join(said) or None)


def _one_time(text: str, what: str) -> float | None:
    """The seconds that any change takes, or None if the text names a file."""
    if (seconds := 0 if text == "0" else seconds_of(text)) is None and (
        is_number(text) or not names_a_file(text, ())
    ):
        raise InputError(
            f"`changeover_by` for {what}: {quoted(text)} is neither a file nor a time with its "
            "unit, such as 20min"
        )
    return seconds


def _from_file(
    source: Source, values: list[str], wanted: list[str], unit: float, reading: dict[str, Any]
) -> tuple[Costs, Account]:
    earlier = [value for value in dict.fromkeys(values) if value not in wanted]
    minutes: Costs = {}
    for previous in earlier or [None]:  # type: ignore[list-item]
        read = read_changeover_table(source, groups=wanted, previous=previous, **reading)
        if not (seconds := read.seconds_per_cost(unit)):
            raise InputError(
                f"{read.account.file}: the times have no unit. Pass `changeover_unit=min`, or "
                "write them as 20 min",
                choices=[("s", "seconds"), ("min", "minutes"), ("h", "hours")],
            )
        for before in [*wanted, *filter(None, [previous])]:
            known = read.costs.get(before, {})
            if missing := [to for to in wanted if to != before and to not in known]:
                raise InputError(
                    f"{read.account.file} has no changeover from {quoted(before)} to "
                    f"{listed(missing, 4)}"
                )
            minutes[before] = {to: round(x * seconds / MINUTE, 9) for to, x in known.items()}
    return minutes, read.account
