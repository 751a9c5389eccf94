"""A takt for each model or order: 60s,Van=90s, or a column."""

from __future__ import annotations

from rdsa.base.errors import InputError, concerning
from rdsa.planning.inputs.options import Rows
from rdsa.planning.inputs.plans import has_columns
from rdsa.planning.settings.lists import Saved
from rdsa.planning.times.clock import LONGEST_TAKT, parse_takt
from rdsa.tables import columns
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.kinds.orders import Orders
from rdsa.tables.parsing.durations import MINUTE, SECOND
from rdsa.tables.values.duration_columns import read_durations


def read_takts(given: float | str | None, rows: Rows) -> tuple[list[float], str | None]:
    """Return each row's takt in seconds, if there is a takt, and how a column of them was read.

    Raises:
        InputError: A takt is wrong, or a row has none.
    """
    if given is None:
        return [], None
    text, orders = str(given).strip(), rows.orders
    with concerning("takt"):
        if orders is not None and not text[:1].isdigit() and has_columns(orders.table, [text]):
            return _in_column(text, orders)
        if "=" not in text:
            return [parse_takt(text)] * len(rows.models), None
        usual, takts = None, [0.0] * len(rows.models)
        for item in split_list(text):
            name, _, value = (part.strip() for part in item.rpartition("="))
            if not name:
                usual = parse_takt(value)
                continue
            named = rows.named(name, f"`takt` {quoted(item)}", isinstance(given, Saved))
            takts = [
                parse_takt(value) if yes else old for yes, old in zip(named, takts, strict=True)
            ]
        if usual is None and 0 in takts:
            raise InputError(
                f"`takt` gives {quoted(rows.models[takts.index(0)])} no time. Begin with the usual "
                f"one, as in `takt=60s,{text}`"
            )
        return [takt or usual or 0 for takt in takts], None


def _in_column(name: str, orders: Orders) -> tuple[list[float], str]:
    table = orders.table
    column = columns.find(table, name, "`takt`")
    seconds, example = read_durations(table, column, unit=SECOND, before_colon=MINUTE)
    for row, takt in enumerate(seconds):
        if not 0 < (takt or 0) <= LONGEST_TAKT:
            raise InputError(
                f"{table.place(row, column)}: a takt must be a time above 0 and up to 30 days, "
                f"not {quoted(table.rows[row][column])}"
            )
    return [takt or 0 for takt in seconds], f"takt: {example}"
