"""How fast each order runs: from a column of the orders, or from a table of products and lines."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes, notify
from rdsa.base.wording import figure
from rdsa.tables import columns, words
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, loose, quoted, spelling
from rdsa.tables.kinds import matrices
from rdsa.tables.kinds.orders import joined_names
from rdsa.tables.parsing.durations import DAY, HOUR, MINUTE, unit_in, unit_named
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.reader import Source, read_table
from rdsa.tables.table import Table

_SPEEDS = words.vocabulary(
    "rate, speed, output, throughput, capacity, leistung, cadence, velocidad, 속도, uph, bph, pph"
)
_A_MINUTE = words.vocabulary("upm, bpm, cpm, ppm")
_PERIODS = words.SHIFTS | words.vocabulary("week, month, tag, jour, día, woche, daily, weekly")
_MEASURES = words.vocabulary("g, kg, t, lb, ml, l, hl")
_PER = re.compile(r"(?:/|\b(?:per|pro|par|por|je|an|a)\b) ?(\d[\d,. ]*)?([^\W\d]*)", re.IGNORECASE)
_THOUSANDS = re.compile(r"000|\b(?:k|thousands?|tsd|tausend)\b", re.IGNORECASE)
_WITH_UNIT = re.compile(r"([\d.,' ]*\d) ?((?:[^\W\d]+ ?)?(?:/|per ).+)")
_REMARK = re.compile(r"\s*[(\[].*[)\]]$")
_NOT_HERE = ("", "-", "–", "n/a")


class Rates(NamedTuple):
    """Each order's units an hour on the lines that can make it. The line None is any line."""

    by_line: list[dict[str | None, float]]
    lines: list[str]
    account: Account


class _Unit(NamedTuple):
    """A rate of 1 is a unit in so many seconds. If it ``is_time``, a unit takes so many."""

    seconds: float
    is_time: bool = False


def _unit_of(text: str) -> _Unit | None:
    """Read "tins/min", "per hour" or "seconds per piece". Raises InputError for a day's rate."""
    spaced = text.replace("_", " ")
    per = [*_PER.finditer(spaced)]
    period = next(filter(None, (unit_named(found[2]) for found in per)), None)
    taken = None if period else unit_in(text)
    if taken and per and per[-1][1]:
        return _Unit(taken / max(int(re.sub(r"\D", "", per[-1][1])), 1), True)
    if period == DAY or (not period and words.mentions(text, _PERIODS)) or _THOUSANDS.search(text):
        raise InputError(f"cannot tell how many units an hour {quoted(text)} means. Give it so")
    if not (period or taken) and words.mentions(text, words.DURATIONS):
        raise InputError(f"{quoted(text)} has no unit. Add one, as in {quoted(f'{text} (s)')}")
    if period:
        times = next(found[1] for found in per if unit_named(found[2]))
        return _Unit(period * float((times or "1").strip().replace(",", ".")))
    if taken and (per or not words.mentions(text, _SPEEDS)):
        return _Unit(taken, True)
    return _Unit(taken or MINUTE) if taken or words.mentions(text, _A_MINUTE) else None


def speaks_of_rate(header: str) -> bool:
    """Whether a header is the likes of "Speed", "per hour" or "Tins/min"."""
    is_per = any(unit_named(found[2]) for found in _PER.finditer(header.replace("_", " ")))
    return is_per or words.mentions(header, _SPEEDS | _A_MINUTE)


def _speaks_of_time(header: str) -> bool:
    """Whether a header is the likes of "hours" or "Cycle (s)", and not of "M1" or "Line D"."""
    is_spelled = any(len(word) > 2 and unit_named(word) for word in words.words_of(header))
    has_unit = unit_in(header) and (is_spelled or re.search(r"[(\[/_]", header))
    return bool(has_unit) or words.mentions(header, words.DURATIONS)


def timing_columns(table: Table) -> dict[str, list[int]]:
    """The columns that look like those of ``rate``, and those that look like ``run_time``."""
    headers = list(enumerate(table.columns))
    fast = [column for column, name in headers if speaks_of_rate(name)]
    timed = [c for c, name in headers if _speaks_of_time(name)]
    return {"rate": fast, "run_time": [column for column in timed if column not in fast]}


def looks_like_book(table: Table) -> bool:
    """Whether the rows are numbered orders, with run times or rates, or of hundreds of units."""
    if columns.is_book_plan(table):
        return True
    if not table.matching(words.IDENTITIES) or columns.is_plan(table):
        return False
    timing, counted = timing_columns(table), table.matching(words.QUANTITIES)[:1]
    units = [max(readings(row[c]), default=0) for c in counted for row in table.rows[:200]]
    is_timed = any(columns.is_numeric(table, c) for c in timing["rate"] + timing["run_time"])
    return median(units) >= (10 if is_timed else 500) if units else is_timed


def rates_in(table: Table, column: int, headers: Sequence[str] = ()) -> list[float | None]:
    """Read a column as units an hour, with None for a blank or 0. Raises InputError.

    The unit is the cell's own, or that of the column's header, or of one of the other `headers`.
    """
    table.check_formulas(column)
    written = [_WITH_UNIT.fullmatch(cell) for cell in table.cells(column)]
    rows = [
        [*row[:column], found[1], *row[column + 1 :]] if found else row
        for row, found in zip(table.rows, written, strict=True)
    ]
    bare, rates = replace(table, rows=rows), list[float | None]()
    try:
        usual = next(filter(None, map(_unit_of, headers or [table.columns[column]])), _Unit(HOUR))
        units = [(found and _unit_of(found[2])) or usual for found in written]
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    for row, (seconds, is_time) in enumerate(units):
        value = 0 if rows[row][column].lower() in _NOT_HERE else bare.number(row, column)
        if value < 0:
            raise InputError(f"{table.place(row, column)}: a rate cannot be below 0")
        rates.append(HOUR / seconds * (1 / value if is_time else value) if value else None)
    return rates


def check_measures(quantity: str, rate: str) -> None:
    """Raise InputError if the headers say that one is in tonnes, say, and the other in kg."""
    ours, theirs = (_MEASURES.intersection(words.words_of(name)) for name in (quantity, rate))
    if ours and theirs and ours != theirs and not re.search(r"(?i)\bL\d", rate):
        raise InputError(f"{quoted(quantity)} and {quoted(rate)} must be in the same unit")


def read_rates(
    source: Source, orders: Table, models: Sequence[int], quantity: str, **reading: Any
) -> Rates:
    """Look up the orders' rates in a list, or in a matrix of products and lines.

    Args:
        source: The file.
        orders: The orders.
        models: Their columns that make the product.
        quantity: The header of their quantities.
        **reading: `encoding` and `decimal`, as for `read_table`.

    Returns:
        The rates, the lines that the file names, and its account.

    Raises:
        InputError: A rate is wrong or given twice, or a product is not in the file.
    """
    known = words.MODELS | words.PERHAPS_MODELS | words.LINES | _SPEEDS
    products = set(joined_names(orders, models))
    with collected_notes() as notes:
        table = read_table(source, known=known, usual_sheets=words.USUAL_SHEETS["rate"], **reading)
        table = _products_down(table, products)
        line = table.matching(words.LINES)[:1]
        keys, own = _keys(table, orders, models, line)
        values, is_matrix = _value_columns(table, keys, line)
        table.note_unread([*keys, *line, *values])
        wanted = joined_names(orders, own)
        meant = matrices.respeller(written := joined_names(table, keys), set(wanted), table.source)
        found: dict[str, dict[str | None, float]] = {meant[name]: {} for name in written}
        lines: dict[str | None, None] = {}
        titles = (
            [" ".join(row) for row in table.grid.rows[:3] if not any(row[1:])] if table.grid else []
        )
        for column in values:
            header = table.columns[column]
            bare = _REMARK.sub("", header) if speaks_of_rate(header) else header
            headers = [header] if not is_matrix or bare != header else []
            headers += filter(speaks_of_rate, [table.columns[keys[0]], *titles])
            check_measures(quantity, " ".join(headers))
            named = table.names(line[0]) if line else [bare if is_matrix else None] * len(table)
            for row, rate in enumerate(rates_in(table, column, headers or [""])):
                lines[named[row]] = None
                if rate and found[meant[written[row]]].setdefault(named[row], rate) != rate:
                    raise InputError(f"{table.place(row)}: {quoted(written[row])} has two rates")
    if missing := [name for name in dict.fromkeys(wanted) if name not in found]:
        raise InputError(
            f"{table.source} has no rate for {listed(missing)}, which "
            f"{orders.place(wanted.index(missing[0]))} asks for"
        )
    examples = (
        f"{name} runs at {figure(rate)} an hour" + f" on {where}" * bool(where)
        for name in wanted
        for where, rate in found[name].items()
    )
    uses = {"product": keys, "line": line, "lines" if is_matrix else "rate": values}
    account = Account.of("rates", table.noting(notes), uses, next(examples, None))
    return Rates([found[name] for name in wanted], [*filter(None, lines)], account)


def _products_down(table: Table, products: Collection[str]) -> Table:
    """Turn a matrix that has the products in its header."""
    down = max(matrices.names_held(cells, products) for cells in zip(*table.rows, strict=True))
    if down or not matrices.names_held(table.columns[1:], products):
        return table
    notify(f"{table.source}: took the header as the products, and the rows as the lines")
    (corner, *lines), *rows = map(list, zip(table.columns, *table.rows, strict=True))
    header = (corner if speaks_of_rate(corner) else "product", *lines)
    place = [table.header_line or 1] * len(rows)
    return replace(table, columns=header, rows=rows, lines=place, added_lines=tuple(table.lines))


def _keys(
    table: Table, orders: Table, models: Sequence[int], line: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The columns by which a rate is looked up, in the table and in the orders.

    They are the product's, and as many others that both have as it takes to tell the rows apart.
    """
    free = [column for column in range(len(table.columns)) if column not in line]
    pairs = {}
    for model in models:
        held = {c: matrices.names_held(table.cells(c), set(orders.cells(model))) for c in free}
        named = [c for c in table.matching([orders.columns[model]]) if c in free]
        if named or any(held.values()):
            pairs[named[0] if named else max(held, key=held.__getitem__)] = model
    for column in free:
        rows = {tuple(spelling(row[c]) for c in (*pairs, *line)) for row in table.rows}
        twins = orders.matching([name := table.columns[column]])
        if twins and not speaks_of_rate(name) and (not pairs or len(rows) < len(table)):
            pairs.setdefault(column, twins[0])
    if not pairs:
        raise InputError(
            f"{table.source} has none of the products in {columns.names_of(orders, models)}, such "
            f"as {quoted(orders.rows[0][models[0]])}. Name the products' column with `model`"
        )
    return list(pairs), list(pairs.values())


def _value_columns(
    table: Table, keys: Sequence[int], line: Sequence[int]
) -> tuple[list[int], bool]:
    """The columns of rates, and whether each is that of a line."""

    def is_rate(column: int) -> bool:
        cells = [cell for cell in table.cells(column) if cell.lower() not in _NOT_HERE]
        return (
            not cells or any(map(_WITH_UNIT.fullmatch, cells)) or columns.is_numeric(table, column)
        )

    describing = words.ATTRIBUTES | words.KNOWN | words.REMARKS | words.COUNTERS
    free = [c for c in range(len(table.columns)) if c not in (*keys, *line) and is_rate(c)]
    named = [c for c in free if speaks_of_rate(name := table.columns[c]) or _speaks_of_time(name)]
    found = named or [c for c in free if loose(table.columns[c]) not in describing]
    unbracketed = [_REMARK.sub("", table.columns[column]) for column in named]
    is_matrix = not line and len(named) != 1
    if not found or (len(found) > 1 and (line or any(map(speaks_of_rate, unbracketed)))):
        raise InputError(
            f"{table.source}: cannot tell which of {listed(table.columns)} holds the rates. Keep "
            'one column "rate", or a column for each line with the line\'s name as its header'
        )
    return found, is_matrix
