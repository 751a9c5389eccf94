"""Finding a table's header among a file's first rows, and joining a header of two rows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import zip_longest

from rdsa.base.errors import InputError
from rdsa.tables.cells import Uncomputed, filled, loose, quoted, shape
from rdsa.tables.parsing.numbers import is_measure, is_number
from rdsa.tables.words import UNITS, header_key

Row = Sequence[str]
TITLE_ROWS = 30


def known_names(row: Row, known: Collection[str]) -> int:
    """How many of a row's cells are among the loose names that a header is likely to have."""
    return sum(loose(cell) in known or header_key(cell) in known for cell in row[:200] if cell)


def named_header(rows: Sequence[Row], lines: Sequence[int], known: Collection[str]) -> int | None:
    """The index of the early row with the most known names, and among those of the widest."""
    merits: dict[int, tuple[int, int]] = {}
    preamble = _preamble(rows, lines)
    for index, row in enumerate(rows[:TITLE_ROWS] if known else ()):
        hits = known_names(row, known)
        if hits == 1:
            # One hit may be a model that is called "Item", or a title that is just "Demand".
            width = filled(row)
            below = max(map(filled, rows[index + 1 : index + 4]), default=0)
            numeric = any(map(is_number, row))
            under_data = width > 1 and any(
                filled(above) >= width and any(map(is_number, above))
                for above in rows[preamble:index]
            )
            if (numeric and (width == 2 or under_data)) or (width == 1 and below > 1):
                continue
        if hits > 1 and _heads_rows(rows[index : index + 3], lines[index : index + 3], known):
            merits = {
                other: merit for other, merit in merits.items() if merit >= (hits, filled(row))
            }
            return max(merits, key=merits.__getitem__, default=index)
        if hits and index >= preamble:
            merits[index] = (hits, filled(row))
    return max(merits, key=merits.__getitem__, default=None)


def _heads_rows(rows: Sequence[Row], lines: Sequence[int], known: Collection[str]) -> bool:
    """Whether the first of three rows has two as full as itself just under it, which are data."""
    header, *below = rows
    is_close = len(below) == 2 and lines[2] == lines[0] + 2 and not any(map(is_number, header))
    return is_close and all(
        filled(x) == filled(header) and not known_names(x, known) for x in below
    )


def _preamble(rows: Sequence[Row], lines: Sequence[int]) -> int:
    """How many rows come before a gap and a header over numbers, as a pivot table's filters do."""
    for index in range(1, min(TITLE_ROWS, len(rows) - 1)):
        if _heads_numbers(rows[index - 1], rows[index : index + 2], 2):
            break
        gap = lines[index] > lines[index - 1] + 1
        if gap and _heads_numbers(rows[index], rows[index + 1 : index + 4], 2):
            repeated = any(row == rows[index] for row in rows[:index])
            return 0 if repeated or filled(rows[index]) < max(map(filled, rows[:index])) else index
    return 0


def _heads_numbers(row: Row, below: Sequence[Row], least: int) -> bool:
    """Whether a row of words has at least so many numbers, and nothing else, under one of them."""
    if filled(row) < 2 or any(map(is_number, row)):
        return False
    return any(name and _are_numbers(below, c, least) for c, name in enumerate(row[:200]))


def _are_numbers(rows: Sequence[Row], column: int, least: int) -> bool:
    cells = [row[column] for row in rows if column < len(row) and row[column]]
    return len(cells) >= least and all(map(is_measure, cells))


def first_wide_row(rows: Sequence[Row], lines: Sequence[int]) -> int:
    """The first row that is not a title: a lone cell, or a block that is set off by a gap."""
    widths = sorted(map(filled, rows[:200]))
    usual = widths[len(widths) // 2] if len(widths) > 5 else widths[-1]
    if usual == 1 and not any(_heads_numbers(row, rows[1:9], 2) for row in rows[:1]):
        return 0
    start = _preamble(rows, lines)
    for index in range(start, min(TITLE_ROWS, len(rows) - 1)):
        row, following = rows[index], rows[index + 1]
        if filled(row) >= usual:
            break
        lone = filled(row) == 1 and (bool(row[0]) or usual > 2)
        gap = lines[index + 1] > lines[index] + 1 and filled(following) > filled(row) + 1
        # A pivot table has "Sum of Qty" and "Column Labels" over its header.
        over = bool(following[0]) and filled(following) > filled(row)
        over = over and _heads_numbers(following, rows[index + 2 : index + 6], 1)
        if (lone and index == start) or gap or over:
            start = index + 1
    return start


def is_header(rows: Sequence[Row], place: str) -> bool:
    """Whether a first row without any known name is a header, judged by the cells below it.

    Raises:
        InputError: The cells do not show it.
    """
    first, like_data = rows[0], False
    for column, cell in enumerate(first):
        below = [row[column] for row in rows[1:] if column < len(row) and row[column]]
        if not cell:
            continue
        numbers = [is_measure(x) or isinstance(x, Uncomputed) for x in below[:50] if x != cell]
        if is_measure(cell):
            like_data = True
        elif numbers and 4 * sum(numbers) >= 3 * len(numbers):
            # "six" or "3x" above numbers is a slip, if the row is otherwise like the others.
            slip = cell[0].isdigit() and len(cell) < 5
            if not like_data and not slip and (filled(first) > 1 or not first[0]):
                return True
        elif cell in below and not all(row == first for row in rows if row[:1] == first[:1]):
            like_data = True
        elif cell in below or len(cell) == 1:
            like_data = like_data or filled(first) == 1 or len(cell) == 1
        elif "0" in shape(cell) and shape(cell) in map(shape, below[:50]):
            like_data = True
    if like_data or len(rows) == 1:
        return False
    raise InputError(
        f"{place}: cannot tell whether {quoted(', '.join(filter(None, first)))} is a header. "
        "If it is, name the model's column with `model`; if not, pass `no_header`",
        choices=[(cell, cell) for cell in first if cell],
    )


def is_units(row: Row, header: Row, body: Sequence[Row]) -> bool:
    """Whether a row only gives units, such as "(pcs)", for columns of numbers."""
    return filled(row) < filled(header) and all(
        loose(cell) in UNITS and (cell[0] in "([-" or _are_numbers(body[:3], column, 1))
        for column, cell in enumerate(row)
        if cell
    )


def is_lower_header(upper: Row, lower: Row, body: Sequence[Row], known: Collection[str]) -> bool:
    """Whether a row under a header divides it further, as Early and Late divide Monday."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    own = [column for column, (above, cell) in enumerate(pairs) if cell and cell != above]
    # A merged cell leaves a gap in one of the two rows, or repeats itself.
    interlocked = any(bool(above) != bool(cell) or above == cell != "" for above, cell in pairs)
    if len(own) < 2 or not interlocked or any(is_measure(lower[column]) for column in own):
        return False
    if any(not pairs[column][0] for column in own) and known_names(lower, known):
        return True
    return sum(_are_numbers(body[:20], column, 1) for column in own) > 1


def is_upper_header(upper: Row, header: Row) -> bool:
    """Whether a row above a header tells apart the columns that have the same name in it."""
    names = [name for name in header if name]
    joined = [pair for pair in headings(upper, header) if pair[1]]
    return len(set(names)) < len(names) == len(set(joined))


def headings(upper: Row, lower: Row) -> list[tuple[str, str]]:
    """Each column's name in both rows of a header. An upper name holds until the next one."""
    pairs, over = [], ""
    for above, cell in zip_longest(upper, lower, fillvalue=""):
        over = above or (over if cell else "")
        pairs.append(("" if over == cell else over, cell))
        over = over if cell and over != cell else ""
    return pairs
