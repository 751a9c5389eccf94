"""Spacing rules as people write them: a table with a row for each, or sunroof=2/5@1000."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_WINDOW
from rdsa.base.notes import collected_notes
from rdsa.base.wording import counted
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, loose, notify, quoted
from rdsa.tables.parsing.numbers import is_number, parse, readings
from rdsa.tables.reader import Source, load, read_table
from rdsa.tables.table import Table
from rdsa.tables.values.option_marks import having
from rdsa.tables.values.part_amounts import TICKS
from rdsa.tables.words import USUAL_SHEETS, mentions, vocabulary

PRIORITY_WORDS = ("high", "medium", "low")

_NAMES = vocabulary("option, ident, column, feature, model, name, rule, id, merkmal, 옵션, 사양")
_RATIOS = vocabulary("ratio, spacing, limit, n/p, quote, 비율")
_AT_MOST = vocabulary("at most, max, maximum, most, n, höchstens, 최대")
_IN_ANY = vocabulary("in any, in, of, out of, per, window, p, von, 구간")
_WEIGHTS = vocabulary("weight, penalty, cost, price, gewicht, poids, peso, 가중치")
_PRIORITIES = vocabulary("priority, prio, rank, priorität, priorité, prioridad, 우선순위")
_KNOWN = _NAMES | _RATIOS | _AT_MOST | _IN_ANY | _WEIGHTS | _PRIORITIES
_AT_LEAST = vocabulary("min, minimum, least, mindestens, 최소")
# Columns that switch a rule: the words of a header over yes and no, and the words of their cells.
_ACTIVE = (
    vocabulary("active, enabled, use, used, on, valid, aktiv, actif, activo, 사용"),
    vocabulary("inactive, disabled, off, ignore, deleted, inaktiv, inactif, inactivo, 미사용"),
)
_MUST_HOLD = (
    vocabulary("hard, must, mandatory, strict, required, hart, muss, dur, dura, 필수"),
    vocabulary("soft, optional, preferred, weich, kann, souple, blanda, 권장"),
)
_HARD = {"", "hard", "-"}
_RATIO = re.compile(r"'?(\d{1,9}) *(?:/|⁄|in|in any|of|out of) *(\d{1,9})", re.IGNORECASE)
# What a spreadsheet makes of 2/5 or 2:5: 2025-02-05, 05/02/2025, 5-Feb, Feb-05, 02:05, 2월 5일.
_DATE = re.compile(
    r"\d+[-./:]\d+[-./:]\d+|\d+[-. ]+[^\W\d]{3,}\.?$|[^\W\d]{3,}[-. ]+\d+$|\d\d:|\d+[월月]"
)


@dataclass(frozen=True)
class SpacingRow:
    """A rule as it was written, before its name is looked up.

    ``place`` opens a message about it, and ``account`` says how its table was read. It
    ``is_typed`` if it was given for this one job, and not kept in a file.
    """

    name: str
    at_most: int
    in_any: int
    place: str
    weight: float | None = None
    priority: str | None = None
    account: Account | None = None
    is_typed: bool = False


def parse_spacing(item: str) -> SpacingRow:
    """Read NAME=N/P, with @WEIGHT or @high after it unless the rule is hard."""
    name, _, rest = (part.strip() for part in item.rpartition("="))
    if not name:
        raise InputError(
            f"`spacing` takes NAME=N/P, as in sunroof=2/5 or towbar=1/4@1000, or a file, "
            f"not {quoted(item)}"
        )
    place = f"`spacing` {quoted(item)}"
    ratio, priced, price = (part.strip() for part in rest.partition("@"))
    at_most, in_any = _ratio(ratio, place)
    if not priced or price.lower() in PRIORITY_WORDS:
        return SpacingRow(name, at_most, in_any, place, priority=price.lower() or None)
    return SpacingRow(name, at_most, in_any, place, _weight(parse(price, "."), price, place))


def read_spacing(source: Source, **reading: Any) -> list[SpacingRow]:
    """Read a table of spacing rules.

    Args:
        source: A table with an option's name and its ratio in each row, and perhaps a weight or a
            priority. The ratio may also stand in two columns, "at most" and "in any".
        **reading: As for ``read_table``.

    Returns:
        The rules, in the order of the rows.

    Raises:
        InputError: A column cannot be found, or a cell is wrong.
    """
    source = load(source) if isinstance(source, str | os.PathLike) else source
    reading = {"usual_sheets": USUAL_SHEETS["spacing"], **reading}
    table = read_table(source, known=_KNOWN, **reading)
    if any(_RATIO.fullmatch(name) for name in table.columns):
        table = read_table(source, **{**reading, "header": False})
    weight, priority = _only(table, _WEIGHTS), _only(table, _PRIORITIES)
    limit = _limit_columns(table)
    free = [c for c in range(len(table.columns)) if c not in (*limit, weight, priority)]
    (active, is_active), (kind, is_hard) = (_switch(table, free, x) for x in (_ACTIVE, _MUST_HOLD))
    name = _name_column(table, [column for column in free if column not in (active, kind)])
    unread = [column for column in free if column not in (name, active, kind)]
    figures = [c for c in unread if any(any(readings(cell)) for cell in table.cells(c))]
    for column in figures:
        if mentions(table.columns[column], _AT_LEAST):
            raise InputError(
                f"{table.source}: cannot use the column {quoted(table.columns[column])}. A rule "
                "can say how many units have an option at most, but not at least. Take it out"
            )
    if figures and weight is None and priority is None:
        raise InputError(
            f"{table.source}: cannot tell what {listed(table.columns[c] for c in figures)} holds. "
            'Give it the header "weight" or "priority", or take it out'
        )
    unused = {row: "not active" for row, on in enumerate(is_active) if on is False}
    is_hard = [hard for row, hard in enumerate(is_hard) if row not in unused]
    table, rows = table.without(unused), []
    with collected_notes() as notes:
        table.note_unread(set(range(len(table.columns))) - set(unread))
        if unused:
            notify(f"{table.source}: left out {counted(len(unused), 'rule')} as not active")
    for row, text in enumerate(table.names(name)):
        at_most, in_any = _limit(table, row, limit)
        price = None if is_hard[row] else _cell_weight(table, row, weight)
        rank = None if is_hard[row] else _cell_priority(table, row, priority)
        if price is not None and rank is not None:
            notify(f"{table.source}: where a rule has a weight, its priority is not used")
            rank = None
        if is_hard[row] is False and price is None and rank is None:
            raise InputError(
                f'{table.place(row, kind)}: a rule that may be broken needs a "weight" or a '
                '"priority"'
            )
        rows.append(SpacingRow(text, at_most, in_any, table.place(row), price, rank))
    if not rows:
        return []
    uses: dict[str, Sequence[int | None]] = {
        "option": [name],
        "ratio": limit,
        "weight": [weight],
        "priority": [priority],
        "hard or soft": [kind],
        "active": [active],
    }
    read = {use: [c for c in columns if c is not None] for use, columns in uses.items()}
    example = f"{rows[0].name} at most {rows[0].at_most} in {rows[0].in_any}"
    account = Account.of("spacing", table.noting(notes), read, example)
    return [replace(row, account=account) for row in rows]


def read_ranking(source: Source, **reading: Any) -> list[str]:
    """Read a ranked list of aims, the first first, from a table with a name in each row."""
    table = read_table(source, known=_PRIORITIES | {"objective", "objectivename", "aim"}, **reading)
    rank = _only(table, _PRIORITIES)
    names = [c for c in range(len(table.columns)) if c != rank and any(table.cells(c))]
    if len(names) != 1:
        raise InputError(f'{table.source}: a table of priorities has the columns "rank" and "aim"')
    ranks = table.counts(rank) if rank is not None else range(len(table))
    return [name for _, name in sorted(zip(ranks, table.names(names[0]), strict=True))]


def _only(table: Table, names: frozenset[str]) -> int | None:
    found = table.matching(names)
    if len(found) > 1:
        both = listed(table.columns[column] for column in found)
        raise InputError(f"{table.source}: the columns {both} mean the same. Keep one of them")
    return found[0] if found else None


def _switch(
    table: Table, free: list[int], meanings: tuple[frozenset[str], frozenset[str]]
) -> tuple[int | None, list[bool | None]]:
    """Find the column that says one of two things, and whether each row says the first."""
    first, second = meanings
    for column in free:
        cells, header = [loose(cell) for cell in table.cells(column)], table.columns[column]
        if any(cell in first | second for cell in cells):
            if odd := [row for row, x in enumerate(cells) if x and x not in first | second]:
                if 2 * len(odd) > len(cells) or table.matching(_NAMES) == [column]:
                    continue
                cell = quoted(table.rows[odd[0]][column])
                raise InputError(f"{table.place(odd[0], column)}: cannot tell what {cell} means")
            return column, [cell in first if cell else None for cell in cells]
        if any(cells) and mentions(header, first | second) and {*cells} <= {*TICKS, "0", "1"}:
            return column, [has == mentions(header, first) for has in having(table, column, None)]
    return None, [None] * len(table)


def _limit_columns(table: Table) -> tuple[int, ...]:
    """Find the column of ratios, or the two columns of their numbers."""
    shaped = [c for c in range(len(table.columns)) if any(map(_RATIO.fullmatch, table.cells(c)))]
    if len(shaped) == 1:
        return (shaped[0],)
    at_most, in_any = _only(table, _AT_MOST), _only(table, _IN_ANY)
    if at_most is not None and in_any is not None:
        return at_most, in_any
    dated = [c for c in range(len(table.columns)) if all(map(_DATE.match, table.cells(c)))]
    if len(found := table.matching(_RATIOS) or dated) == 1:
        return (found[0],)
    raise InputError(
        f"{table.source}: cannot tell which of {listed(table.columns)} holds the ratios. A table "
        'of spacing rules has the columns "option" and "ratio", with rows such as sunroof, 2/5'
    )


def _name_column(table: Table, free: list[int]) -> int:
    worded = [c for c in free if not all(not cell or is_number(cell) for cell in table.cells(c))]
    # "option" says more than "name" or "id", which may be the rule's own.
    for found in (table.matching(["option", "column"]), table.matching(_NAMES), worded, free):
        if len(found := [column for column in found if column in free]) == 1:
            return found[0]
    raise InputError(
        f'{table.source}: cannot tell which column names the options. Give it the header "option"'
    )


def _limit(table: Table, row: int, columns: tuple[int, ...]) -> tuple[int, int]:
    if len(columns) == 1:
        return _ratio(table.rows[row][columns[0]], table.place(row, columns[0]))
    at_most, in_any = (table.take([row]).counts(column)[0] for column in columns)
    return _ratio(f"{at_most}/{in_any}", table.place(row))


def _ratio(text: str, place: str) -> tuple[int, int]:
    if (match := _RATIO.fullmatch(unicodedata.normalize("NFKC", text))) is None:
        if _DATE.match(text):
            raise InputError(
                f"{place}: {quoted(text)} is a date or a time. Excel makes one of a ratio such as "
                '2/5: write "2 in 5" instead, or format the column as text'
            )
        raise InputError(
            f"{place}: {quoted(text)} is not a ratio. For at most 2 in any 5 units, write 2/5 or "
            '"2 in 5"'
        )
    at_most, in_any = int(match[1]), int(match[2])
    if not 1 <= in_any <= MAX_WINDOW:
        raise InputError(
            f"{place}: in {quoted(text)} the second number is the length of a window, which must "
            f"be from 1 to {MAX_WINDOW:,} units"
        )
    if at_most > in_any:
        notify(f"{place}: at most {at_most} in any {in_any} units is always kept")
    return at_most, in_any


def _weight(value: float | None, text: str, place: str) -> float:
    if value is None or value < 0:
        raise InputError(f"{place}: the weight {quoted(text)} must be a number, 0 or more")
    return value


def _cell_weight(table: Table, row: int, column: int | None) -> float | None:
    if column is None or (cell := table.rows[row][column]).lower() in _HARD:
        return None
    return _weight(table.number(row, column), cell, table.place(row, column))


def _cell_priority(table: Table, row: int, column: int | None) -> str | None:
    if column is None or (cell := table.rows[row][column]).lower() in _HARD:
        return None
    if loose(cell) in PRIORITY_WORDS:
        return loose(cell)
    if (value := parse(cell, ".")) is None or value < 0 or not value.is_integer():
        raise InputError(
            f"{table.place(row, column)}: {quoted(cell)} is not a priority. Write a whole number, "
            "high, medium or low, or leave the cell empty for a rule that must be kept"
        )
    return str(int(value))
