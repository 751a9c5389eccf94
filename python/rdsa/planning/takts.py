"""A takt for each model or order: 60s,Van=90s, or a column."""

from __future__ import annotations

import re

from rdsa.base.errors import InputError, concerning
from rdsa.planning.clock import parse_takt
from rdsa.planning.options import Rows
from rdsa.planning.plans import has_columns
from rdsa.tables import columns
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.kinds.orders import Orders

_UNIT_IN_HEADER = re.compile(r"\b(min|minutes?|h|hours?)\b", re.IGNORECASE)


def read_takts(given: float | str | None, rows: Rows) -> list[float]:
    """Return each row's takt in seconds. It is empty without a takt.

    Raises:
        InputError: A takt is wrong, or a row has none.
    """
    if given is None:
        return []
    text, orders = str(given).strip(), rows.orders
    with concerning("takt"):
        if orders is not None and not text[:1].isdigit() and has_columns(orders.table, [text]):
            return _in_column(text, orders)
        if "=" not in text:
            return [parse_takt(text)] * len(rows.models)
        usual, takts = None, [0.0] * len(rows.models)
        for item in split_list(text):
            name, _, value = (part.strip() for part in item.rpartition("="))
            if not name:
                usual = parse_takt(value)
                continue
            named = rows.named(name, f"`takt` {quoted(item)}")
            takts = [
                parse_takt(value) if yes else old for yes, old in zip(named, takts, strict=True)
            ]
        if usual is None and 0 in takts:
            raise InputError(
                f"`takt` gives {quoted(rows.models[takts.index(0)])} no time. Begin with the usual "
                f"one, as in `takt=60s,{text}`"
            )
        return [takt or usual or 0 for takt in takts]


def _in_column(name: str, orders: Orders) -> list[float]:
    table = orders.table
    column = columns.find(table, name, "`takt`")
    table.check_formulas(column)
    unit = _UNIT_IN_HEADER.search(table.columns[column])
    takts: dict[str, float] = {}
    for row, cell in enumerate(table.cells(column)):
        is_bare = unit is not None and re.fullmatch(r"[\d.,]+", cell)
        try:
            takts[cell] = takts.get(cell) or parse_takt(
                cell + unit[1] if unit and is_bare else cell
            )
        except InputError as error:
            raise InputError(f"{table.place(row, column)}: {error}") from None
    return [takts[cell] for cell in table.cells(column)]
