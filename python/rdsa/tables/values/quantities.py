"""Which column holds the quantity, also in a week's plan with its days across or down."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_UNITS
from rdsa.base.notes import notify
from rdsa.tables import columns, words
from rdsa.tables.cells import cell_of, listed, loose, quoted
from rdsa.tables.columns import ONE_EACH, is_numeric, names_of
from rdsa.tables.layout.finding import is_total_label
from rdsa.tables.parsing.dates import is_day
from rdsa.tables.parsing.numbers import is_measure, readings, without_unit
from rdsa.tables.table import Table
from rdsa.tables.words import header_key, mentions

# So many rows show what a column holds.
_SAMPLE = 2000


def named_quantities(table: Table, name: str) -> list[int]:
    """The columns that `quantity` names: one, a list, or all under a header's upper row."""
    if name not in table.columns:
        under = [c for c, (upper, _) in enumerate(table.headings) if _is_same(upper, name)]
        if under:
            return under
    return columns.find_all(table, name, "quantity")


def _is_same(header: str, name: str) -> bool:
    alone = Table("", (header,), [], [])
    try:
        return bool(header) and not name.isdecimal() and columns.find(alone, name, "") == 0
    except InputError:
        return False


def guess_quantity(table: Table, models: Sequence[int], taken: Collection[int]) -> int | None:
    """Find the quantity's column.

    Args:
        table: The orders.
        models: The model's columns.
        taken: The columns that other settings name.

    Returns:
        The column, or None if each row is one unit.

    Raises:
        InputError: Several columns could be the quantity, or one that might well be something
            else.
    """
    if columns.is_plan(table):
        return None
    spoken_for = {*models, *taken, *table.matching(words.IDENTITIES | words.COUNTERS)}
    free = [column for column in range(len(table.columns)) if column not in spoken_for]
    numeric = [column for column in free if is_numeric(table, column)]
    exact = [column for column in table.matching(words.QUANTITIES) if column not in models]
    worded = [c for c in numeric if _speaks_of_quantity(table.columns[c])]
    # "Units" may hold EA, and "Count" is weaker than "Qty".
    named = [column for column in exact if column in numeric]
    if worded and not any(column in worded for column in named):
        named += worded
    named = (
        named
        # A quantity is still one when a setting names it, as in the condition qty!=0.
        or [column for column in exact if is_numeric(table, column)]
        or [column for column in numeric if _is_in_pieces(table, column)]
        or [column for column in exact if column in free and not _holds_units(table, column)]
        or [column for column in table.matching(words.PERHAPS_QUANTITIES) if column in numeric]
    )
    days = [c for c in free if is_day(table.columns[c]) and (c in numeric or _is_empty(table, c))]
    if len(named) == 1:
        unknown = [c for c in numeric if not _speaks_of_attribute(table.columns[c])]
        is_exact = named[0] in exact
        if (
            not is_exact
            and len(unknown) > 1
            and mentions(table.columns[named[0]], words.NOT_DEMAND)
        ):
            raise _doubt(table, unknown)
        rivals = (
            worded
            + days * (len(days) > 1)
            + [c for c in unknown if not is_exact and _may_be_counts(table, c)]
        )
        if rivals := [column for column in dict.fromkeys(rivals) if column not in named]:
            notify(
                f"{table.source}: took {names_of(table, named)} as the quantity, and not "
                f"{names_of(table, rivals)} (see `quantity`)"
            )
        return named[0]
    if named or len(days) > 1:
        raise _doubt(table, named or days)
    return _unnamed_quantity(
        table, models, numeric, len(free) == 1 and spoken_for <= {*models, *taken}
    )


def _unnamed_quantity(
    table: Table, models: Sequence[int], numeric: Sequence[int], is_only_other: bool
) -> int | None:
    """The quantity among columns of numbers, none of which is named like one."""
    distinct = len(set(zip(*map(table.cells, models), strict=True))) == len(table)
    described = [
        column
        for column in numeric
        if _speaks_of_attribute(table.columns[column])
        or _are_serial_numbers([row[column] for row in table.rows[:_SAMPLE]])
    ]
    if is_only_other and numeric and (distinct or not described):
        (column,) = numeric
        counting = table.cells(column) == [str(n) for n in range(1, len(table) + 1)]
        if counting and column == 0 and not distinct:
            return None
        describes = header_key(table.columns[column]) in words.ATTRIBUTES
        if (distinct or not table.has_header) and not (counting and column == 0) and not describes:
            if table.has_header:
                notify(f"{table.source}: took {names_of(table, numeric)} as the quantity")
            return column
        raise _doubt(table, numeric)
    possible = [column for column in numeric if _may_be_counts(table, column)]
    flags = [
        column
        for column in possible
        if {row[column] for row in table.rows[:_SAMPLE]} <= {"", "0", "1"}
    ]
    is_order_list = not distinct or bool(table.matching(words.IDENTITIES))
    slight = [*flags, *described] if is_order_list and table.has_header else []
    if serious := [column for column in possible if column not in slight]:
        raise _doubt(table, serious)
    if others := [column for column in possible if column not in flags]:
        notify(
            f"{table.source}: each row counts as one unit. "
            f"If there is a quantity in {names_of(table, others)}, pass `quantity`"
        )
    return None


def _are_serial_numbers(cells: Sequence[str]) -> bool:
    """Whether numbers are long, of one length, all different, and not all round."""
    lengths = set(map(len, cells))
    is_long = len(lengths) == 1 and min(lengths) > 3 and len(set(cells)) == len(cells)
    return is_long and all(map(str.isdecimal, cells)) and not all(c[-1] == "0" for c in cells)


def note_other_units(table: Table, quantity: int) -> None:
    """Give notice if the column beside the quantity says that it counts kilograms or pallets."""
    for column in range(quantity + 1, min(quantity + 2, len(table.columns))):
        if header_key(table.columns[column]) in words.UNIT_HEADERS:
            units = [
                x for x in dict.fromkeys(table.cells(column)) if x and loose(x) not in words.PIECES
            ]
            if units:
                notify(f"{table.source}: quantities in {listed(units, 4)} were counted as units")


def _doubt(table: Table, possible: Sequence[int]) -> InputError:
    return InputError(
        f"{table.source}: cannot tell whether the quantity is in {names_of(table, possible)}. "
        f"Pass `quantity=COL`, or `quantity={ONE_EACH}` if each row is one unit",
        choices=[*columns.as_choices(table, possible), (ONE_EACH, "each row is one unit")],
    )


def _speaks_of_quantity(header: str) -> bool:
    return mentions(header, words.QUANTITY_WORDS) or bool(re.search("qty|수량", loose(header)))


def _speaks_of_attribute(header: str) -> bool:
    """Whether a header is the likes of "Priority" or "Paint code", and not of "Week 12"."""
    return mentions(header, words.ATTRIBUTES) and not re.search(r"\d", header)


def _is_empty(table: Table, column: int) -> bool:
    return not any(row[column] for row in table.rows)


def _holds_units(table: Table, column: int) -> bool:
    cells = {loose(row[column]) for row in table.rows[:200]} - {""}
    return bool(cells) and cells <= words.UNITS


def _is_in_pieces(table: Table, column: int) -> bool:
    """Whether the numbers say "pcs" themselves, or have a column of such units beside them."""
    rows = [row for row in table.rows[:200] if row[column] not in ("", "-")]
    beside = {loose(row[column + 1]) for row in rows if column + 1 < len(row)} - {""}
    own = all(without_unit(row[column]) != row[column] for row in rows)
    return bool(rows) and (own or (bool(beside) and beside <= words.PIECES))


def _may_be_counts(table: Table, column: int) -> bool:
    """Whether numbers are whole and few enough to be planned, and neither codes nor a numbering."""
    cells = [row[column] for row in table.rows[:_SAMPLE] if row[column]]
    different = set(cells)
    if different == {"1"} and set(table.cells(column)) == {"1"}:
        return False  # One unit to a row, either way.
    if any(re.fullmatch(r"0\d+", cell) for cell in different):
        return False
    numbers = {
        cell: found for cell in different if (found := readings(without_unit(cell).split(" ")[0]))
    }
    whole = {cell: [x for x in found if x.is_integer()] for cell, found in numbers.items()}
    if not all(whole.values()):
        return False
    values = [min(whole[cell]) for cell in cells if cell in whole]
    if len(values) > 2 and len(different) == len(cells):
        steps = {after - before for before, after in pairwise(values)}
        is_numbering = steps == {1} and (values[0] >= 100 or column == 0)
        if is_numbering or (len(values) > 5 and max(values) <= len(table)):
            return False
    # A filter may yet choose few rows of a long list, but no row has this many units.
    return not values or min(values) < MAX_UNITS / min(len(values), 50)


def with_quantity(table: Table, chosen: Sequence[int]) -> tuple[Table, int]:
    """Make one column of quantities, in which a week's plan has 0 for a blank.

    Args:
        table: The orders.
        chosen: The columns to add up.

    Returns:
        The table, and the index of that column.

    Raises:
        InputError: One of several columns holds something other than counts.
    """
    first = chosen[0]
    name = table.columns[first]
    if len(chosen) == 1 and (header_key(name) in words.QUANTITIES or not is_period(table, first)):
        return table, first
    if len(chosen) == 1 and all(row[first] for row in table.rows):
        return table, first
    rows = [list(row) for row in table.rows]
    for row in rows:
        for column in chosen:
            row[column] = row[column] or "0"
    table = replace(table, rows=rows)
    if len(chosen) == 1:
        return table, first
    sums = map(sum, zip(*map(table.counts, chosen), strict=True))
    name = " + ".join(table.columns[column] for column in chosen)
    rows = [[*row, cell_of(units)] for row, units in zip(rows, sums, strict=True)]
    return replace(table, columns=(*table.columns, name), rows=rows), len(table.columns)


def is_period(table: Table, column: int) -> bool:
    """Whether a column is one of several that hold the quantities of a day or a shift each."""
    if _speaks_of_quantity(table.columns[column]) and not table.headings:
        return False
    beside = [c for c in (column - 1, column + 1) if 0 < c < len(table.columns)]
    return is_day(table.columns[column]) or any(is_numeric(table, c) for c in beside)


def models_across(table: Table, filtered: Sequence[int]) -> tuple[list[int], list[int]] | None:
    """Recognise a table that has the models in its header, over one row or a row for each day.

    Args:
        table: The table.
        filtered: The columns that conditions name.

    Returns:
        The columns that label the rows and those of the models, or None for any other table.
    """
    if not table.has_header or table.matching(words.IDENTITIES):
        return None
    labels, across = [], []
    for column, name in enumerate(table.columns):
        cells = [row[column] for row in table.rows[:200] if row[column]]
        is_label = header_key(name) in words.DAY_HEADERS | words.REMARKS or column in filtered
        if _are_days(cells) or (len(table) == 1 and _is_quantity_label(cells)):
            labels.append(column)
        elif header_key(name) in words.MODELS | words.PERHAPS_MODELS:
            return None
        elif is_label:
            labels.append(column)
        elif (
            (not all(map(is_measure, cells)) and not is_numeric(table, column))
            or header_key(name) in words.KNOWN - words.QUANTITIES
            or (is_day(name) and len(name) > 2)
            or (header_key(name) in words.QUANTITIES and not is_total_label(name))
        ):
            return None
        else:
            across.append(column)
    by_day = any(
        header_key(table.columns[c]) in words.DAY_HEADERS or _are_days(table.cells(c)[:200])
        for c in labels
    )
    if len(across) > (0 if by_day else 1) and (by_day or filtered or len(table) == 1):
        return labels, _without_totals(table, across)
    return None


def _without_totals(table: Table, across: Sequence[int]) -> list[int]:
    """The models' columns, but for one that is called a total or is the sum on several days."""
    totals = [column for column in across if is_total_label(table.columns[column])]
    days = [[max(readings(row[c]), default=0) for c in across] for row in table.rows[:200]]
    telling = {tuple(day) for day in days if sum(map(bool, day)) > 2}
    for edge in () if totals else (-1, 0):
        if all(2 * day[edge] == sum(day) for day in days) and telling and len(days) > 1:
            totals.append(across[edge])
    if totals:
        notify(f"{table.source}: left out the totals in {names_of(table, totals)}")
    return [column for column in across if column not in totals]


def _are_days(cells: Sequence[str]) -> bool:
    days = [cell for cell in cells if is_day(cell)]
    # A model may be called "Sun" or "MO".
    telling = len(set(days)) > 1 or any(len(cell) > 5 for cell in days)
    return telling and 4 * len(days) > 3 * len([cell for cell in cells if cell])


def _is_quantity_label(cells: Sequence[str]) -> bool:
    return len(cells) == 1 and _speaks_of_quantity(cells[0]) | (loose(cells[0]) in words.QUANTITIES)


def turned(table: Table, labels: Sequence[int], across: Sequence[int]) -> Table:
    """Make the usual table of one that has the models in its header.

    Args:
        table: The rows that were chosen.
        labels: The columns that label the rows.
        across: The models' columns.

    Returns:
        A row for each model, with its quantities added up.

    Raises:
        InputError: There are several rows and no condition chose them, or a cell is no count.
    """
    if len(table) > 1 and not table.conditions:
        days = next((c for c in labels if len(set(table.cells(c))) > 1), labels[0])
        name, values = table.columns[days], list(dict.fromkeys(table.cells(days)))
        raise InputError(
            f"{table.source} has the models across, and a row for each of {listed(values, 7)}. "
            f"Choose with `where={name}={values[0]}`",
            choices=[(f"{name}={value}", value) for value in values[:200]],
        )
    whole = replace(table, rows=[[cell or "0" for cell in row] for row in table.rows])
    rows = []
    for column in across:
        if (name := table.columns[column]) == f"column {column + 1}":
            raise InputError(f"{table.source}: {name} has quantities, and no model in its header")
        rows.append([name, cell_of(sum(whole.counts(column)))])
    if len(rows) > 2 and 0 < int(rows[-1][1]) == sum(int(units) for _, units in rows[:-1]):
        notify(f"{table.source}: {quoted(rows[-1][0])} is the sum of the others, and is kept")
    notify(f"{table.source}: took the header as the models, and the cells under it as quantities")
    lines = [table.lines[0]] * len(rows)
    turned = replace(table, columns=("model", "quantity"), rows=rows, lines=lines)
    return replace(turned, headings=(), total=None, added_lines=tuple(table.lines))
