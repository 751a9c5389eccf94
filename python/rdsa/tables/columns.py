"""Which columns of a table a setting names, and which hold the model and the order's identity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from fnmatch import fnmatchcase
from itertools import islice

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables.cells import Uncomputed, listed, loose, split_list
from rdsa.tables.parsing.dates import as_datetime, date_orders, is_day, moment_of
from rdsa.tables.parsing.numbers import is_measure
from rdsa.tables.table import Table, named_setting
from rdsa.tables.words import (
    COUNTERS,
    IDENTITIES,
    MODELS,
    PERHAPS_MODELS,
    PERHAPS_QUANTITIES,
    QUANTITY_WORDS,
    mentions,
)
from rdsa.tables.words import QUANTITIES as QUANTITIES

# The columns that rdsa itself puts first in a written plan.
POSITION, MODEL, UNIT, DAY, TIME = "position", "model", "unit_in_order", "start_day", "start_time"
ONE_EACH = "none"
# The column that is made of a table's headings, such as "Early shift".
SECTION = "section"


def column_names(names: str | Sequence[str] | None) -> list[str]:
    """Column names from a list, or from text that separates them with commas."""
    return split_list(names) if isinstance(names, str) else list(names or ())


def renamed(name: str, times: int = 1) -> str:
    """What an order's own column is called in a plan, if the plan needs its name."""
    return f"{name} (input)" if times == 1 else f"{name} (input {times})"


def is_plan(table: Table) -> bool:
    """Whether the table is laid out as rdsa writes plans, with a row for each unit."""
    names = set(map(loose, table.columns))
    return {POSITION, MODEL} <= names and (loose(UNIT) in names or not table.matching(QUANTITIES))


def is_book_plan(table: Table) -> bool:
    """Whether the table is laid out as rdsa writes the plans of order books."""
    return {"line", POSITION, "order", "changeover_start", "start", "end"} <= set(table.columns)


def find(table: Table, name: str, keyword: str) -> int:
    """The column that a setting names. In a plan, that is the order's own rather than rdsa's."""
    for spelled in (renamed(name), f"column {name}"):
        if spelled in table.columns:
            return table.columns.index(spelled)
    if len(days := _same_date(table, name)) == 1:
        return days[0]
    own = [i for i, column in enumerate(table.columns) if loose(column) == loose(renamed(name))]
    return own[0] if own and name not in table.columns[2:] else table.column(name, keyword)


def _same_date(table: Table, name: str) -> list[int]:
    """The columns whose header is this date, written in another way."""

    def days(text: str) -> set[datetime]:
        moments = (moment_of(text, order) for order in date_orders([text]))
        return {as_datetime(moment) for moment in moments if isinstance(moment, date)}

    if name in table.columns or not (wanted := days(name)):
        return []
    return [column for column, header in enumerate(table.columns) if days(header) & wanted]


def find_all(table: Table, names: str | Sequence[str], keyword: str) -> list[int]:
    """The columns that a setting lists. A * in a name stands for anything."""
    whole = isinstance(names, str) and "," in names and names in table.columns
    found: list[int] = []
    for name in [str(names)] if whole else column_names(names):
        pattern = name.casefold().replace("[", "[[]")
        wild = "*" in name and name not in table.columns
        like = [i for i, c in enumerate(table.columns) if fnmatchcase(c.casefold(), pattern)]
        found += like if wild and like else [find(table, name, keyword)]
    if not found:
        raise InputError(f"{named_setting(keyword)} needs the name of a column")
    return list(dict.fromkeys(found))


def guess_model(
    table: Table, taken: Iterable[int], describing: Sequence[int], unlikely: Sequence[int] = ()
) -> list[int]:
    """The model's columns: by name, or else those `describing` it, or else the only candidate.

    It is none of those `taken`, and is not sought among the `unlikely` unless it is so named.
    Raises InputError if that leaves none or several.
    """
    free = sorted(set(range(len(table.columns))) - set(taken))
    named = [column for column in table.matching(MODELS) if column in free]
    literal = [column for column in named if loose(table.columns[column]) == MODEL]
    if len(named) > 1 and (len(literal) == 1 or (literal and is_plan(table))):
        if not is_plan(table):
            notify(f"{table.source}: took {names_of(table, literal)} as the model (see `model`)")
        return literal[:1]
    if not named and describing:
        notify(f"{table.source}: took {names_of(table, describing)} as the model (see `model`)")
        return list(describing)
    if len(free) > 1:
        others = table.matching(QUANTITIES | PERHAPS_QUANTITIES | IDENTITIES)
        others += [c for c in free if _is_counted(table, c)]
        others += set(unlikely) - set(table.matching(PERHAPS_MODELS))
        free = [column for column in free if column not in others] or free
    worded = [c for c in free if not is_numeric(table, c) and _has_names(table, c)]
    is_week = sum(is_day(table.columns[column]) for column in free) > 1
    likely = (
        named
        or [column for column in table.matching(PERHAPS_MODELS) if column in worded]
        or (free if len(free) == 1 else worded if len(free) == 2 or is_week else [])
        or (free[:1] if len(table.columns) == 2 and not table.has_header else [])
    )
    if len(likely) != 1 or (not named and likely[0] in _not_models(table)):
        possible = named or range(len(table.columns))
        raise InputError(
            f"{table.source}: cannot tell which column holds the model. "
            f"Pass `model` with one or more of {names_of(table, possible)}",
            choices=as_choices(table, possible),
        )
    if not named and table.has_header and len(table.columns) > 2:
        notify(f"{table.source}: took {names_of(table, likely)} as the model (see `model`)")
    return likely


def _has_names(table: Table, column: int) -> bool:
    """Whether a column holds more than the stars with which SAP marks its totals."""
    return any(row[column].strip("*") for row in table.rows)


def _is_counted(table: Table, column: int) -> bool:
    return mentions(table.columns[column], QUANTITY_WORDS) and is_numeric(table, column)


def _not_models(table: Table) -> list[int]:
    return table.matching(QUANTITIES | IDENTITIES | {POSITION, TIME})


def guess_identity(orders: Table, pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Among the columns that orders share with a plan, those by which an order is recognised.

    Columns that are named like an order number come first. Failing those, any one column that is
    different in every row, and not a mere rank. The list is empty if there is no such column.
    """
    ranks = orders.matching(COUNTERS | QUANTITIES | MODELS)
    named = [pair for pair in pairs if pair[0] in orders.matching(IDENTITIES)]
    unique = [
        (own, twin)
        for own, twin in named + [pair for pair in pairs if pair[0] not in ranks]
        if len(set(orders.cells(own)) - {""}) == len(orders) > 1
        and ((own, twin) in named or not is_rank(orders.cells(own)))
    ]
    return [pair for pair in unique if pair in named][:1] or named or unique[:1]


def is_rank(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, none greater than their count."""
    return all(cell.isdecimal() and len(cell) < 9 and int(cell) <= len(cells) for cell in cells)


def is_numeric(table: Table, column: int) -> bool:
    """Whether at least half of a column's first filled cells are meant as numbers."""
    cells = list(islice(filter(None, (row[column] for row in table.rows[:5000])), 200))
    numbers = sum(is_measure(cell) or isinstance(cell, Uncomputed) for cell in cells)
    return bool(cells) and 2 * numbers >= len(cells)


def names_of(table: Table, columns: Iterable[int]) -> str:
    """Columns for a message."""
    if table.has_header:
        return listed((table.columns[column] for column in columns), 30)
    return ", ".join(f"column {column + 1}" for column in columns)


def as_choices(table: Table, columns: Iterable[int]) -> list[tuple[str, str]]:
    """Columns as the choices of an InputError. One that shares its name is given by number."""
    names = table.columns
    return [(names[c] if names.count(names[c]) == 1 else str(c + 1), names[c]) for c in columns]
