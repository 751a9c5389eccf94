"""What the first two steps show: the table as it was read, and what there is to choose from."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.orders import BookOrders
from rdsa.planning.job import Job
from rdsa.report import palette
from rdsa.tables.account import Account
from rdsa.tables.cells import listed
from rdsa.tables.table import Table
from rdsa.tables.values.option_marks import having
from rdsa.web.changeover_grid import MOST_GROUPS
from rdsa.web.form import FILES, Unfinished
from rdsa.web.inputs import Inputs
from rdsa.web.reading import TABLE_FIELDS, Fault, Reading
from rdsa.web.suggestions import offers
from rdsa.web.wording import answers, for_page, without_advice

PAGE_ROWS = 100
# More values than this do not make a list that one can choose from.
_MOST_VALUES = 1_000
# A column with more values than this describes the order, and not an option of it.
_MOST_VARIANTS = 30
_MOST_COLUMNS, _LONGEST_CELL = 200, 200

Json = dict[str, Any]


def of_inputs(inputs: Inputs) -> Json:
    """Describe the files and settings, with their errors and notes."""
    reading = inputs.reading
    errors = [_error(fault, inputs) for fault in reading.faults]
    is_read = reading.orders is not None and not any(e["field"] in TABLE_FIELDS for e in errors)
    accounts = reading.job.accounts[1:] if reading.job else ()
    return {
        "form": inputs.form,
        "files": {role: file.name for role, file in inputs.files.items()},
        "missing": dict(inputs.missing),
        "line": inputs.line_name,
        "names_a_date": inputs.names_a_date,
        "errors": errors,
        "notes": [for_page(note) for note in reading.notes],
        "table_notes": [for_page(note) for note in getattr(reading.orders, "table", reading).notes],
        "read": is_read,
        "ready": reading.job is not None and not errors,
        "table": _table(inputs),
        "accounts": {account.role: account.described() for account in accounts},
        "spacing": [f"{rule.name} {rule.ratio}" for rule in reading.job.problem.spacing]
        if isinstance(reading.job, Job)
        else [],
        "is_plan": reading.is_plan,
        "offers": offers(reading.table, inputs.form, {*inputs.files})
        if is_read and reading.table
        else [],
    }


def rows(inputs: Inputs, start: int, *, only_left_out: bool) -> Json:
    """List a page of the file's rows, each with its number and, if it was left out, the reason."""
    reading = inputs.reading
    table, grid = _whole(reading), reading.grid
    raw = dict(zip(grid.lines, grid.rows, strict=True)) if grid else {}
    cells, reasons = raw, {}
    if table is not None:
        reasons = dict((_account(reading) or table).left_out)
        cells = {line: _aligned(raw.get(line, []), table, raw) for line in reasons}
        cells |= {line: row for line, row in zip(table.lines, table.rows, strict=True) if line}
    lines = sorted(reasons if only_left_out else cells)
    shown = [
        {
            "line": line,
            "cells": [cell[:_LONGEST_CELL] for cell in cells[line][:_MOST_COLUMNS]],
            "reason": reasons.get(line),
        }
        for line in lines[start : start + PAGE_ROWS]
    ]
    return {"start": start, "total": len(lines), "page_rows": PAGE_ROWS, "rows": shown}


def _error(fault: Fault, inputs: Inputs) -> Json:
    at, error = fault
    choices = answers(error, inputs.form, at if at in FILES else None)
    # Every column has a button in these fields already.
    own = [
        choice for choice in choices if not {"model", "setup_by", "level"} & {*choice["settings"]}
    ]
    has_buttons = at in ("model", "setup_by", "level") and inputs.reading.table is not None
    message = for_page(without_advice(error) if choices else error)
    return {
        "field": at,
        "message": message + " Pick it above." * (has_buttons and own != choices),
        "choices": own if has_buttons else choices,
        "is_question": isinstance(error, Unfinished) or bool(choices),
    }


def _whole(reading: Reading) -> Table | None:
    return getattr(reading.orders, "unfiltered", None) or reading.table


def _account(reading: Reading) -> Account | None:
    if not isinstance(orders := reading.orders, BookOrders):
        return orders.account if orders else None
    uses = {"model": orders.model_columns}
    return reading.job.accounts[0] if reading.job else Account.of("orders", orders.table, uses)


def _aligned(row: list[str], table: Table, raw: dict[int, list[str]]) -> list[str]:
    """Put a row that is not in the table under the table's columns, if it fits them."""
    header = raw.get(table.header_line or 0, [])
    places = [header.index(name) if name in header else c for c, name in enumerate(table.columns)]
    cells = [row[place] if place < len(row) else "" for place in places]
    return cells if {*row} <= {*cells, ""} else [cell for cell in row if cell]


def _table(inputs: Inputs) -> Json:
    reading = inputs.reading
    table, orders, grid = _whole(reading), reading.orders, reading.grid
    view: Json = {
        "sheets": list(grid.sheets) if grid else [],
        "sheet": grid and grid.sheet,
        "columns": [_column(table, c) for c in range(len(table.columns))] if table else [],
        "uses": {},
        "groups": [],
        "options": [],
        "grid": [],
        "lines": list(reading.job.book.lines) if isinstance(reading.job, BookJob) else [],
        "brief": "",
    }
    if orders is None or table is None or (account := _account(reading)) is None:
        return view
    if isinstance(orders, BookOrders):
        models, noun, count = list(dict.fromkeys(orders.models)), "order", len(orders.table)
    else:
        models = [model for model, units in orders.demand.items() if units]
        noun, count = "unit", sum(orders.demand.values())
    brief = f"{account.file}: {counted(count, noun)}"
    if account.where:
        brief += f" where {listed(account.where, 3)}"
    if account.left_out:
        brief += f", {counted(len(account.left_out), 'row')} left out"
    colours, grid_groups = palette.colours_of(reading.setup_groups), reading.setup_groups
    uses = {} if getattr(orders, "across", None) else account.columns
    return view | {
        "uses": {use: list(names) for use, names in uses.items()},
        "units": count,
        "noun": noun,
        "models": len(models),
        "rows_used": account.rows_used,
        "left_out": len(account.left_out),
        "is_list": getattr(orders, "is_list", True),
        "groups": list(dict.fromkeys(orders.groups)),
        "grid": [{"name": name, "colour": colours[name]} for name in grid_groups]
        if len(grid_groups) <= MOST_GROUPS
        else [],
        "options": _options(orders.table, models, orders.quantity_column),
        "brief": brief,
    }


def _column(table: Table, column: int) -> Json:
    values = list(dict.fromkeys(table.cells(column)))[:_MOST_VALUES]
    name = table.columns[column]
    return {
        # Columns of one name are told apart by their numbers.
        "name": name if table.columns.count(name) == 1 else str(column + 1),
        "heading": name,
        "values": sorted(values, key=lambda cell: (len(cell) if cell.isdecimal() else 99, cell)),
    }


def _options(table: Table, models: Sequence[str], quantity: int | None) -> list[tuple[str, str]]:
    """List what a rule can be about, as (name, label): options first, then values, then models."""
    ticks: list[tuple[str, str]] = []
    values: list[tuple[str, str]] = []
    for column, name in enumerate(table.columns if table.has_header else ()):
        cells = sorted(set(table.cells(column)) - {""})
        if column == quantity or len(cells) > min(_MOST_VARIANTS, len(table) - 1):
            continue
        with suppress(InputError):
            if len(cells) <= 2 and not all(having(table, column, None)):
                ticks.append((name, name))
                continue
        values += [(f"{name}:{cell}", f"{name} {cell}") for cell in cells]
    return [*ticks, *values, *((model, f"model {model}") for model in models[:_MOST_VALUES])]
