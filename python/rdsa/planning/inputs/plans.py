"""Reading a plan back: one that rdsa wrote, or any list of units in the order of building."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.planning.formats import (
    BOOK_FORMAT,
    BOOK_FRONTIER_FORMAT,
    FRONTIER_FORMAT,
    PLAN_FORMAT,
    VERSION,
)
from rdsa.tables import columns
from rdsa.tables.cells import cell_of, loose, notify, quoted
from rdsa.tables.filters import select
from rdsa.tables.formats.decoding import decode
from rdsa.tables.kinds.orders import Named, Names, Orders, order_table, orders_in
from rdsa.tables.parsing.numbers import readings
from rdsa.tables.reader import Loaded, Source, load
from rdsa.tables.table import Table

# Other web pages may be an ERP system's list of orders.
_REPORT_MARK = b"content=\"default-src 'none'"


def read_plan(source: Source, **options: Any) -> list[str]:
    """Read a plan's models, in order, from CSV, xlsx, JSON or a frame.

    Args:
        source: A path, "-" for standard input, a Loaded, or a frame.
        **options: `model`, `sheet` and `encoding`, as for `read_orders`, and `row_order` to go by
            the rows rather than by the column `position`.

    Returns:
        Each position's model.

    Raises:
        InputError: The file is no plan, or is ambiguous.
    """
    model, row_order = options.pop("model", None), options.pop("row_order", False)
    table = plan_table(source, (model, None, None, None), (), **options)
    return plan_in(table, model=model, row_order=row_order).sequence


def plan_table(source: Source, named: Named, where: Sequence[str], **reading: Any) -> Table:
    """Read a plan or an order list as a table. JSON becomes the table that its CSV would be."""
    if isinstance(source, str | os.PathLike | Loaded):
        source = load(source)
        opening = source.data[:400].translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n")
        suffix = os.path.splitext(source.name)[1].lower()
        if opening.startswith(b"<!DOCTYPEhtml>") and _REPORT_MARK in source.data[:1000]:
            raise InputError(f"{source.name} is a report. Use the plan's .csv, .xlsx or .json")
        if suffix == ".json" or opening.startswith((b'{"', b'["')):
            text = decode(source.data, source.name, reading.get("encoding"))
            return _json_table(_json_plan(text, source.name, source.sheet), source.name)
    return order_table(source, named, where, **reading)


def plan_in(
    table: Table,
    *,
    model: Names = None,
    quantity: str | None = None,
    where: Sequence[str] = (),
    setup_by: Names = None,
    level: Names = None,
    row_order: bool = False,
    **options: Any,
) -> Orders:
    """The units in a table, in the order of building.

    `model` and `quantity` may have been given for the file that a plan was made from. The plan's
    own columns then stand in for those that it lacks. `options` are further ones of `orders_in`.
    """
    unfiltered = table
    if len(table) == 1 and not table.has_header and not any(map(readings, table.rows[0])):
        # A plan on one line: A,B,A.
        rows = [[cell] for cell in table.rows[0]]
        table = replace(table, columns=table.columns[:1], rows=rows, lines=table.lines * len(rows))
    if columns.is_plan(table):
        quantity = columns.ONE_EACH
        if not has_columns(table, model) or all(map(str.isdecimal, columns.column_names(model))):
            model = None
        if not row_order:
            table = _by_position(select(table, where))
    elif (
        len(table.columns) == 2 and columns.POSITION in map(loose, table.columns) and not row_order
    ):
        # The model's column has another name, as in position,product.
        table = _by_position(select(table, where))
    elif len(table.columns) == 1 or (not table.has_header and _counts_up(table)):
        model, quantity = str(len(table.columns)), columns.ONE_EACH
    orders = orders_in(table, model, quantity, where, setup_by, level, **options)
    return replace(orders, unfiltered=unfiltered) if table.conditions else orders


def has_columns(table: Table, names: Names) -> bool:
    """Whether the table has all the columns that an option names."""
    try:
        return names is not None and bool(columns.find_all(table, names, ""))
    except InputError:
        return False


def _counts_up(table: Table) -> bool:
    return len(table.columns) == 2 and table.cells(0) == [str(n + 1) for n in range(len(table))]


def _by_position(table: Table) -> Table:
    column = next(i for i, name in enumerate(table.columns) if loose(name) == columns.POSITION)
    values = [readings(cell) for cell in table.cells(column)]
    positions = [max(value, default=0) for value in values]
    order = sorted(range(len(table)), key=positions.__getitem__)
    if not all(values) or len(set(positions)) < len(table):
        notify(f"{table.source}: positions are missing or repeated, so the rows' order is used")
        return table
    for index, row in enumerate(order):
        if row != index:
            notify(
                f"{table.place(index)}: the rows are not in the order of their positions, and the "
                "positions are used. If you moved rows to change the plan, pass `row_order`"
            )
            break
    return table.take(order)


def _json_plan(text: str, source: str, point: str | None) -> dict[str, Any]:
    """The object of a plan, or of the `point` of a frontier, counted from 1."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not a plan: its JSON is too deep or too long") from None
    if isinstance(document, list):
        document = {"sequence": document}
    if not isinstance(document, dict):
        raise InputError(f"{source} is not a plan: it should hold an object with a sequence")
    frontiers = (FRONTIER_FORMAT, BOOK_FRONTIER_FORMAT)
    if document.get("format", PLAN_FORMAT) not in (PLAN_FORMAT, BOOK_FORMAT, *frontiers):
        raise InputError(f"{source} is not a plan: its format is {quoted(document['format'])}")
    if (version := document.get("version", VERSION)) != VERSION:
        raise InputError(
            f"{source} has format version {json.dumps(version)[:20]}, and this rdsa reads "
            f"version {VERSION}. Use the rdsa that wrote it, or the plan's CSV"
        )
    plans = document.get("plans") if document.get("format") in frontiers else [document]
    plans = [plan for plan in plans if isinstance(plan, dict)] if isinstance(plans, list) else []
    numbered = {str(number): plan for number, plan in enumerate(plans, 1)}
    if (point or "1") not in numbered or (point is None and len(plans) > 1):
        raise InputError(
            f"{source} holds {counted(len(plans), 'plan')}. Choose one by its number, "
            f"as in {source}#1"
        )
    return numbered[point or "1"]


def _json_table(document: dict[str, Any], source: str) -> Table:
    if "lines" in document and "sequence" not in document:
        return _book_table(document.get("rows"), source)
    sequence = document.get("sequence")
    if not isinstance(sequence, list) or not sequence:
        raise InputError(f'{source} is not a plan: it has no "sequence" that lists models')
    for position, model in enumerate(sequence, 1):
        if type(model) not in (str, int, float) or not cell_of(model):
            raise InputError(f"{source}: entry {position} of the sequence is not a model's name")
    rows = document.get("rows")
    described = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
    if not described or [row.get(columns.MODEL) for row in rows or ()] != sequence:
        if rows is not None:
            notify(f'{source}: its "rows" do not match its "sequence", so they are left out')
        rows = [{columns.MODEL: model} for model in sequence]
    rows = [{**row, columns.POSITION: n} for n, row in enumerate(rows or (), 1)]
    names = tuple(dict.fromkeys([columns.POSITION, columns.MODEL, *rows[0]]))
    cells = [[cell_of(row.get(name)) for name in names] for row in rows]
    energy = stated if isinstance(stated := document.get("energy"), float) else None
    return Table(source, names, cells, list(range(1, len(rows) + 1)), delimiter=",", energy=energy)


def _book_table(rows: object, source: str) -> Table:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError(f'{source} is not a plan: it has no "rows" that list orders')
    cells = [[cell_of(row.get(name)) for name in rows[0]] for row in rows]
    return Table(source, tuple(rows[0]), cells, list(range(1, len(rows) + 1)), delimiter=",")
