"""Choosing rows by conditions such as Line=2, Day!=Sat and Due<=2025-03-31."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any, NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables import columns
from rdsa.tables.cells import Typed, listed, quoted, row_numbers, tidy
from rdsa.tables.parsing.dates import (
    DATE_ORDERS,
    REGIONAL_FORMATS,
    Moment,
    as_datetime,
    date_orders,
    is_no_date,
    moment_of,
    shown_date,
)
from rdsa.tables.parsing.numbers import parse, readings
from rdsa.tables.table import Table, named_setting

_SIGN = re.compile(r"<=|>=|!=|<>|[=<>≤≥≠]")
_USUAL_SIGNS = {"<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Condition(NamedTuple):
    """A column's name, one of = != < <= > >=, and a value."""

    name: str
    sign: str
    value: str


def split_condition(condition: str, keyword: str = "where", names: Sequence[str] = ()) -> Condition:
    """Take a condition apart.

    Args:
        condition: The text.
        keyword: The setting that holds it, for the message.
        names: The table's columns, one of which may itself have a sign in its name.

    Returns:
        Its three parts.

    Raises:
        InputError: It has no sign or no column.
    """
    splits = [
        Condition(name, _USUAL_SIGNS.get(sign[0], sign[0]), tidy(condition[sign.end() :]))
        for sign in _SIGN.finditer(condition)
        if (name := tidy(condition[: sign.start()]))
    ]
    if not splits or _SIGN.match(condition.strip()):
        raise InputError(
            f"{named_setting(keyword)} takes COL=VALUE, or one of != < <= > >= in place of =, "
            f"not {quoted(condition)}"
        )
    return next((split for split in splits if split.name in names), splits[0])


def filter_columns(table: Table, conditions: Sequence[str], keyword: str = "where") -> list[int]:
    """The column of each condition. Raises InputError if the table has no such column."""
    names = (split_condition(condition, keyword, table.columns).name for condition in conditions)
    return [columns.find(table, name, keyword) for name in names]


def select(table: Table, conditions: Sequence[str], keyword: str = "where") -> Table:
    """Choose the rows that meet conditions.

    Text is compared in any letter case. Several conditions with = on one column are alternatives.
    A date without a time stands for its whole day.

    Args:
        table: The rows.
        conditions: The conditions.
        keyword: The setting that holds them, for messages.

    Returns:
        A table of the rows that are chosen, which lists the others as left out.

    Raises:
        InputError: A value is in no row, a cell cannot be compared, or no row is left.
    """
    conditions = [condition for condition in conditions if condition not in table.conditions]
    if not conditions:
        return table
    setting = named_setting(keyword)
    tests: dict[tuple[int, str], tuple[list[str], set[str]]] = {}
    for text, column in zip(conditions, filter_columns(table, conditions, keyword), strict=True):
        condition = split_condition(text, keyword, table.columns)
        texts, passing = tests.setdefault(
            (column, "=" if condition.sign == "=" else text), ([], set())
        )
        texts.append(text)
        passing |= _passing(table, column, condition, setting)
    failed: dict[int, list[str]] = {}
    for (column, _), (texts, passing) in tests.items():
        name = " or ".join(texts)
        for row, cell in enumerate(table.cells(column)):
            if cell not in passing:
                failed.setdefault(row, []).append(name)
    if len(failed) == len(table):
        raise InputError(f"{table.source}: no row meets {setting} {listed(conditions)}")
    deciding = {names[0] for names in failed.values() if len(names) == 1}
    for (column, _), (texts, passing) in tests.items():
        if (name := " or ".join(texts)) not in deciding:
            notify(f"{table.source}: {setting} {quoted(name)} changes nothing")
        unknown = [
            row for row, why in failed.items() if why == [name] and not table.rows[row][column]
        ]
        if unknown and "" not in passing and not name.endswith("="):
            notify(
                f"{table.source}, {row_numbers([table.lines[row] for row in unknown])}: left out "
                f"by {setting}, since {quoted(table.columns[column])} is empty there"
            )
    chosen = table.without({row: f"not {names[0]}" for row, names in failed.items()})
    return replace(chosen, conditions=(*table.conditions, *conditions))


def _passing(table: Table, column: int, condition: Condition, setting: str) -> set[str]:
    """The different cells of a column that meet a condition."""
    table.check_formulas(column)
    cells = list(dict.fromkeys(table.cells(column)))
    if condition.sign not in ("=", "!="):
        return _in_range(table, column, cells, condition, setting)
    value = condition.value
    equal = {cell for cell in cells if cell.casefold() == value.casefold()}
    equal |= {cell for cell in cells if (shown_date(cell) or "\0").casefold() == value.casefold()}
    if not value.isdigit() or not equal:
        equal |= _by_moment(table, cells, condition._replace(sign="="), setting)
    if not equal and len(numbers := readings(value)) == 1:
        # 2.0 is 2, but 007 is a code of its own.
        codes = re.compile(r"0\d").match
        equal = {x for x in cells if readings(x) == numbers and not (codes(x) or codes(value))}
    if condition.sign == "!=":
        return set(cells) - equal
    if not equal:
        name = table.columns[column]
        raise InputError(
            f"{table.source}: no row has {quoted(value)} in {columns.names_of(table, [column])}. "
            f"For {setting}, its values are {listed(cells)}",
            choices=[(f"{name}={cell}", cell) for cell in cells[:200]],
        )
    return equal


def _in_range(
    table: Table, column: int, cells: Sequence[str], condition: Condition, setting: str
) -> set[str]:
    given = f"{setting} {quoted(''.join(condition))}"
    cells = [cell for cell in cells if cell and not is_no_date(cell)]
    are_moments = any(map(_any_moment, cells[:50]))
    if are_moments and _any_moment(condition.value):
        order = _orders(table, cells, condition.value)[0]
        bound = _any_moment(condition.value)
        for cell in cells:
            if _comparable(moment_of(cell, order), bound) is None:
                place = table.place(table.cells(column).index(cell), column)
                raise InputError(f"{place}: {quoted(cell)} cannot be compared for {given}")
        return _by_moment(table, cells, condition, setting)
    marked = parse(condition.value, table.decimal) if table.decimal else None
    bounds = readings(condition.value) if marked is None else {marked}
    # 01.04 is a date without its year, which would be misjudged as a number.
    if any(re.fullmatch(r"0\d\.\d\d", cell) for cell in cells):
        raise InputError(f"{table.source}: {given} cannot compare dates that have no year")
    if len(bounds) != 1 or (are_moments and not all(map(readings, cells))):
        wanted = "a date such as 2025-03-31" if are_moments else "a number such as 1200 or 1.5"
        raise InputError(
            f"{given} needs {wanted}. The values of {columns.names_of(table, [column])} in "
            f"{table.source} are {listed(cells, 5)}"
        )
    compare, limit = _COMPARISONS[condition.sign], bounds.pop()
    rows = {cell: row for row, cell in reversed(list(enumerate(table.cells(column)))) if cell}
    return {cell for cell in cells if compare(table.number(rows[cell], column), limit)}


def _by_moment(table: Table, cells: Sequence[str], condition: Condition, setting: str) -> set[str]:
    """The cells whose date or time meets a condition, whichever way 01/04/2025 is meant."""
    if not _any_moment(condition.value):
        return set()
    compare = _COMPARISONS[condition.sign]
    orders = _orders(table, cells, condition.value)
    results = []
    for order in orders:
        bound = moment_of(condition.value, order)
        if bound is None and len(orders) == 1:
            bound = _any_moment(condition.value)
        pairs = {cell: _comparable(moment_of(cell, order), bound) for cell in cells}
        if bound is not None:
            results.append({cell for cell, pair in pairs.items() if pair and compare(*pair)})
    if condition.sign == "=":
        is_one_way, results = not all(results), [result for result in results if result]
        if is_one_way and results:
            notify(
                f"{table.source}: took {listed(sorted(results[0]), 1)} for "
                f"{quoted(condition.value)}, but nothing shows whether day or month comes first"
            )
    if any(result != results[0] for result in results):
        raise InputError(
            f"{table.source}: for {setting} {quoted(''.join(condition))}, cannot tell whether the "
            "day or the month comes first. Pass `date_order=dmy` or `date_order=mdy`",
            keyword="date_order",
            choices=[("dmy", "the day comes first"), ("mdy", "the month comes first")],
        )
    return results[0] if results else set()


def _any_moment(text: str) -> Moment | None:
    return next(filter(None, (moment_of(text, order) for order in DATE_ORDERS)), None)


def _orders(table: Table, cells: Sequence[str], value: str) -> list[str]:
    """The orders of day and month that the user, a workbook's formats or the dates leave open."""
    if table.date_order:
        return [table.date_order]
    formats = {cell.number_format if isinstance(cell, Typed) else None for cell in cells if cell}
    firsts = {re.sub(r"\[[^\]]*\]|d{3,}\W*", "", str(shown).lower())[:1] for shown in formats}
    if formats.isdisjoint([None, *REGIONAL_FORMATS]) and firsts in ({"d"}, {"m"}):
        return ["dmy" if firsts == {"d"} else "mdy"]
    day = moment_of(value) if re.match(r"\d{4}", value) else None
    near = day if isinstance(day, date) else None
    return date_orders(cells if formats == {None} else [*cells, value], near)


def _comparable(moment: Moment | None, bound: Moment | None) -> tuple[Moment, Moment] | None:
    """A cell's moment, as exact as the condition's is, and the condition's."""
    if isinstance(bound, time):
        of_day = moment.time() if isinstance(moment, datetime) else moment
        return (
            (of_day.replace(tzinfo=None), bound.replace(tzinfo=None))
            if isinstance(of_day, time)
            else None
        )
    if not isinstance(bound, date) or not isinstance(moment, date):
        return None
    whole = as_datetime(moment).replace(tzinfo=None)
    return (
        (whole, bound.replace(tzinfo=None))
        if isinstance(bound, datetime)
        else (whole.date(), bound)
    )
