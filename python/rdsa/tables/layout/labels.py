"""Labels that are written once for several rows: a pivot table's, and headings between rows."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables import columns, words
from rdsa.tables.cells import listed, loose, quoted, row_numbers
from rdsa.tables.layout.finding import is_total_label
from rdsa.tables.parsing.dates import is_day
from rdsa.tables.parsing.numbers import is_measure
from rdsa.tables.table import Table

_EMPTY_ITEM = re.compile(r"\([^\W\d]+(?: [^\W\d]+)?\)")
BLANK_LABELS = (("above", "a blank repeats the label above it"), ("empty", "a blank is empty"))


def without_headings(table: Table) -> Table:
    """Take out the rows that only name the rows under them, such as "Early shift".

    A heading goes into the cells under it if those are empty, as in a pivot table's outline form.
    Otherwise it goes into a new column, by which rows can be chosen.
    """
    # A pivot table has a row "(blank)" for the empty rows of its source.
    ends = {*range(len(table))[-3:]} if len(table.columns) > 1 else set()
    empty = [row for row in ends if all(map(_EMPTY_ITEM.fullmatch, filter(None, table.rows[row])))]
    table = table.without(dict.fromkeys(empty, "no units")) if len(empty) < len(table) else table
    lone = {
        index: row.index(label)
        for index, row in enumerate(table.rows)
        if len(row) - row.count("") == 1 and not is_total_label(label := "".join(row))
    }
    if len(table.columns) == 1:
        lone = {index: 0 for index in lone if _is_worded_as_heading(table.rows[index][0])}
    if 0 not in lone or len(table) - 1 in lone:
        return table
    full = [row for index, row in enumerate(table.rows) if index not in lone]
    under = {column: {row[column] for row in full} for column in set(lone.values())}
    # In the outline form only totals, which have no further label, share a heading's column.
    labelled = [row for row in full if not all(map(_is_figure, row[max(under) + 1 :]))]
    is_outline = not any(row[column] for row in labelled or full for column in under)
    if not is_outline and not _are_headings(table, lone, full, under):
        return table
    rows = [list(row) for row in table.rows]
    over: dict[int, str] = {}
    for index, row in enumerate(rows):
        if index in lone:
            column = lone[index]
            over = {c: label for c, label in over.items() if c < column} | {column: row[column]}
        if not is_outline:
            row.append(" / ".join(over.values()))
        elif not any(row[column] for column in under):
            for column, label in over.items():
                row[column] = label
    names = table.columns if is_outline else (*table.columns, columns.SECTION)
    if not is_outline:
        labels = list(dict.fromkeys(_label(table, index) for index in lone))
        notify(
            f"{table.source}: {listed(labels, 7)} are headings, and no models. "
            f"To plan the rows under one of them, pass `where={columns.SECTION}={labels[0]}`"
        )
    total = table.total and (table.total[0], [*table.total[1], ""][: len(names)])
    table = replace(table, columns=names, rows=rows, total=total)
    return table.without(dict.fromkeys(lone, "a heading"))


def _label(table: Table, row: int) -> str:
    return "".join(table.rows[row])


def _is_figure(cell: str) -> bool:
    return not cell or is_measure(cell)


def _is_worded_as_heading(label: str) -> bool:
    is_date = is_day(label) and (
        any(map(str.isdigit, label)) or words.mentions(label, words.WEEKDAYS)
    )
    is_date = is_date and (len(label) > 5 or not label.isascii())
    return is_date or label.endswith((":", "：")) or words.mentions(label, words.SHIFTS)


def _are_headings(
    table: Table,
    lone: dict[int, int],
    full: Sequence[Sequence[str]],
    under: dict[int, set[str]],
) -> bool:
    """Whether lone cells head the rows under them, rather than being rows that lack some cells."""
    labels = [_label(table, index) for index in lone]
    if any(map(is_measure, labels)):
        return False
    if len(lone) < 2 or any(_label(table, index) in under[lone[index]] for index in lone):
        return False
    sizes = [after - before - 1 for before, after in pairwise([*lone, len(table)])]
    if not all(sizes) or table.matching([columns.SECTION]):
        return False
    if all(map(_is_worded_as_heading, labels)):
        return True
    lines, grid = {table.lines[index] for index in lone}, table.grid
    merged = {span.top for span in grid.merged if span.right > span.left} if grid else set()
    if grid and (lines <= merged or (lines <= set(grid.bold) and len(grid.bold) < len(table))):
        return True
    spaced = all(" " in label for label in labels) and not any(
        " " in cell for cells in under.values() for cell in cells
    )
    keyed = table.matching(words.QUANTITIES | words.IDENTITIES) or any(
        len({row[c] for row in full}) == len(full) and all(re.search(r"\d", r[c]) for r in full)
        for c in range(len(table.columns))
        if c not in under
    )
    return bool(keyed) and (spaced or min(sizes) > 1)


def with_labels(
    table: Table,
    used: Collection[int],
    filtered: Collection[int],
    totals: Collection[int],
    blank_labels: str | None,
) -> Table:
    """Fill the blanks that stand for the label above, as they do in a pivot table.

    Args:
        table: The rows, with their totals.
        used: The columns whose labels matter.
        filtered: Those of them that conditions name.
        totals: The rows that are totals, which may give a label and need none.
        blank_labels: "above" or "empty", or None to go by the cells.

    Returns:
        The table with these columns filled.

    Raises:
        InputError: A column's blanks may be either.
    """
    if blank_labels not in (None, *dict(BLANK_LABELS)):
        raise InputError(
            f'`blank_labels` must be "above" or "empty", not {quoted(blank_labels)}',
            choices=BLANK_LABELS,
        )
    to_fill = {}
    for column in used if blank_labels != "empty" else ():
        cells = table.cells(column)
        blanks = [row for row, cell in enumerate(cells) if not cell and row not in totals]
        if blanks and (blank_labels or _repeats_above(table, column, blanks, filtered, totals)):
            to_fill[column] = blanks
    return _filled(table, to_fill)


def with_order_cells(
    table: Table, carried: Sequence[int], totals: Collection[int], blank_labels: str | None
) -> Table:
    """Give an order's later lines what only its first line says, such as its due time.

    A later line has the order's number again, or none. Raises InputError if that is in doubt.
    """
    rows, named = table.rows, table.matching(words.IDENTITIES)[:1]
    (key,) = named or [0]
    later = [
        row
        for row in range(1, len(rows) * (blank_labels != "empty" and bool(rows[0][key])))
        if row not in totals and rows[row][key] in ("", *(rows[row - 1][c] for c in named))
    ]
    to_fill = {c: blanks for c in carried if (blanks := [r for r in later if not rows[r][c]])}
    to_fill = {c: x for c, x in to_fill.items() if any(rows[row - 1][c] for row in x)}
    if not to_fill or not (named or blank_labels or key not in carried):
        return table
    if not (named or blank_labels):
        column, blanks = next(iter(to_fill.items()))
        raise _blank_in_doubt(table, next(r for r in blanks if rows[r - 1][column]), column)
    unnumbered = [row for row in later if not rows[row][key]]
    return _filled(table, ({key: unnumbered} if named and unnumbered else {}) | to_fill)


def _filled(table: Table, to_fill: dict[int, list[int]]) -> Table:
    if not to_fill:
        return table
    rows = [list(row) for row in table.rows]
    for column, blanks in to_fill.items():
        for row in blanks:
            rows[row][column] = rows[row - 1][column] if row else ""
        notify(
            f"{table.source}, {row_numbers([table.lines[row] for row in blanks], 5)}: "
            f"{quoted(table.columns[column])} is blank, and was read as the label above "
            "(see `blank_labels`)"
        )
    return replace(table, rows=rows)


def _repeats_above(
    table: Table,
    column: int,
    blanks: Sequence[int],
    filtered: Collection[int],
    totals: Collection[int],
) -> bool:
    """Whether a column is written as a pivot table writes it: each label once, on its first row."""
    rows, is_filtered = table.rows, column in filtered
    if not any(row[column] for row in rows[: blanks[0]]):
        return False
    outer = [c for c in range(column) if any(not rows[row][c] for row in blanks)]
    is_leading = len(outer) == column and not any(any(rows[row][:column]) for row in blanks)
    if not is_leading and not is_filtered:
        return False
    label, groups, size = "", [], 0
    for index, row in enumerate(rows):
        if row[column] and index not in totals:
            if row[column] == label and not any(row[c] for c in outer):
                return False  # A label that is repeated is not one that blanks repeat.
            label = row[column]
        if row[column]:
            groups.append(size)
        size = 0 if row[column] else size + (index not in totals)
    groups = [*groups[1:], size]
    inner = [
        c
        for c in range(column + 1, len(table.columns))
        if c in filtered or not columns.is_numeric(table, c)
    ]
    has_inner_label = any(all(rows[row][c] for row in blanks) for c in inner) or any(
        c > column for c in table.matching(words.IDENTITIES)
    )
    if not is_filtered and not has_inner_label:
        return False  # Rows that have nothing but figures simply lack their label.
    if not is_leading and sum(map(bool, groups)) < 2:
        return False
    is_pivot = table.total or totals or any(map(_is_pivot_header, table.columns))
    is_regular = sum(map(bool, groups)) >= max(2, len(groups) / 2)
    is_optional = loose(table.columns[column]) in words.REMARKS
    if is_leading and not is_optional and (is_pivot or is_regular):
        return True
    raise _blank_in_doubt(table, blanks[0], column)


def _blank_in_doubt(table: Table, blank: int, column: int) -> InputError:
    above = next(row[column] for row in reversed(table.rows[:blank]) if row[column])
    return InputError(
        f"{table.place(blank, column)}: the cell is empty. If it stands for {quoted(above)} "
        "above it, pass `blank_labels=above`; if not, `blank_labels=empty`",
        choices=BLANK_LABELS,
    )


def _is_pivot_header(name: str) -> bool:
    """Whether a header is the likes of "Sum of Qty"."""
    first, *rest = words.words_of(name) or [""]
    return len(rest) > 1 and (words.is_total_word(first) or first in words.COUNT_WORDS)
