"""How much of each part a model uses, from a matrix or from a bill of materials."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes, notify
from rdsa.tables import columns, filters, words
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, loose, quoted
from rdsa.tables.kinds import matrices
from rdsa.tables.layout import labels
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.reader import Source, read_grid, table_in
from rdsa.tables.table import Table
from rdsa.tables.values.part_amounts import TICKS, Parts, amount_in, levelable
from rdsa.tables.words import header_key, mentions, vocabulary

_PARTS = vocabulary(
    "part, parts, part no, part number, component, components, child, option, ingredient, teil, "
    "bauteil, komponente, composant, pièce, componente, pieza, część, деталь, "
    "부품, 부품명, 零件, 部品"
)
_PARENTS = words.MODELS | vocabulary("parent, assembly, material, baugruppe")
_USES = words.QUANTITIES | vocabulary("usage, use, amount, qty per, qty per unit, per unit, 소요량")
_DESCRIPTIONS = words.REMARKS | vocabulary("description, text, unit, uom, bezeichnung, einheit")


@dataclass(frozen=True)
class PartsTable:
    """A table of parts, as it was read.

    Attributes:
        parts: What each model uses, as {model: {part: quantity}}.
        account: What was read from the file, and what was left out.
    """

    parts: Parts
    account: Account


def read_parts(source: Source, **reading: Any) -> Parts:
    """Read how much of each part a model uses.

    Args:
        source: As for `read_parts_table`.
        **reading: The keywords of `read_parts_table`.

    Returns:
        The parts as {model: {part: quantity}}, which is the form that `Problem` takes.

    Raises:
        InputError: As for `read_parts_table`.
    """
    return read_parts_table(source, **reading).parts


def read_parts_table(
    source: Source,
    *,
    demand: Mapping[Any, int] | None = None,
    parts_columns: str | Sequence[str] | None = None,
    parts_where: str | Sequence[str] = (),
    blank_labels: str | None = None,
    decimal: str | None = None,
    header: bool | None = True,
    **reading: Any,
) -> PartsTable:
    """Read a matrix of parts, where a blank is 0, or rows of model, part and quantity.

    Args:
        source: A path, "-" for standard input, a Loaded, or a polars or pandas frame.
        demand: The units of each model. Its names show which column holds the models.
        parts_columns: A list's columns: model, part and quantity, the first two, or the last.
        parts_where: Conditions that choose the rows.
        blank_labels: As for `read_orders`.
        decimal: As for `read_table`.
        header: As for `read_table`.
        **reading: `sheet` and `encoding`, as for `read_table`.

    Returns:
        The parts, and the account of how they were read.

    Raises:
        InputError: A column is in doubt, or a quantity is negative or no number.
    """
    where = [parts_where] if isinstance(parts_where, str) else parts_where
    names, models = columns.column_names(parts_columns), list(demand or ())
    known = {*words.MODELS, *_PARTS, *_USES, *reading.pop("known", ())}
    known |= {name for name in names if not name.isdecimal()}
    reading.pop("screen", None)
    reading.setdefault("usual_sheets", words.USUAL_SHEETS["parts"])
    with collected_notes() as notes:
        grid = read_grid(source, known=known, **reading)
        with collected_notes(quiet=True):
            table = table_in(grid, decimal=decimal, header=header, known=known)
        header = False if _lacks_header(table) else header
        table = table_in(grid, decimal=decimal, header=header, known=known)
        filtered = filters.filter_columns(table, where, "parts_where")
        pair = _name_columns(table, names, models, filtered)
        table = labels.with_labels(table, [*filtered, *(pair or ())[:1]], (), (), blank_labels)
        table = filters.select(table, where, "parts_where")
        if pair:
            parts, uses = _list(table, pair, names, filtered)
            table.note_unread([*filtered, *pair, *uses["quantity"]])
        else:
            parts, uses = _matrix(table, models, filtered)
        spelled = matrices.respeller(parts, models, table.source)
        parts = {spelled[model]: used for model, used in parts.items()}
        if demand:
            built = {model: used for model, used in parts.items() if model in demand}
            parts |= levelable(built, sum(demand.values()), table.source)
    examples = (
        f"{model} uses {amount:g} of {part}"
        for model in [*map(str, models), *parts]
        for part, amount in parts.get(model, {}).items()
        if amount
    )
    return PartsTable(parts, Account.of("parts", table.noting(notes), uses, next(examples, None)))


def _is_amount(cell: str) -> bool:
    return is_number(cell) or loose(cell) in TICKS


def _lacks_header(table: Table) -> bool:
    if table.header_line is None:
        return False
    heads = table.columns[1:]
    if len(heads) == 2 and is_number(heads[1]) and not _is_of_matrix(table, 0, 1):
        return True
    return bool(heads) and all(map(is_number, heads)) and len(set(heads)) < len(heads)


def _is_of_matrix(table: Table, side: int, column: int) -> bool:
    """Whether a column can be one of a matrix: amounts, beside models that do not repeat."""
    cells = set(table.cells(column))
    return all(map(_is_amount, cells)) and len(set(table.cells(side))) == len(table)


def _name_columns(
    table: Table, names: Sequence[str], models: Collection[Hashable], filtered: Collection[int]
) -> list[int] | None:
    """A list's columns of models and of parts, or None for a matrix."""
    if len(names) > 3:
        raise InputError("`parts_columns` takes at most three columns: model, part and quantity")
    if len(names) > 1:
        return [columns.find(table, name, "parts_columns") for name in names[:2]]
    free = [column for column in range(len(table.columns)) if column not in filtered]
    side = _model_column(table, models, free)
    if _has_models_across(table, models, side):
        return None
    rest = [column for column in free if column != side]
    named = [column for column in table.matching(_PARTS) if column in rest] or [
        column
        for column in rest
        if mentions(table.columns[column], _PARTS) and not _is_of_matrix(table, side, column)
        if not mentions(table.columns[column], _USES | _DESCRIPTIONS)
    ]
    if len(named) == 1:
        return [side, named[0]]
    repeats = len(set(table.cells(side))) < len(table)
    worded = [
        column
        for column in rest
        if not all(map(_is_amount, set(table.cells(column))))
        and not mentions(table.columns[column], _DESCRIPTIONS)
        and not {loose(cell) for cell in table.cells(column)} <= words.UNITS
    ]
    is_list = repeats or len(table.columns) == 3 or bool(table.matching(_USES))
    unnamed = [column for column in rest[:1] if column not in table.matching(_USES)]
    possible = named or worded or (unnamed[:1] if repeats and len(rest) == 2 else [])
    if not possible or not is_list or (not repeats and len(rest) > 3):
        return None
    if len(possible) > 1:
        model = columns.as_choices(table, [side])[0][0]
        choices = [
            (f"{model},{name}", label) for name, label in columns.as_choices(table, possible)
        ]
        raise InputError(
            f"{table.source}: cannot tell which column holds the part: "
            f"{columns.names_of(table, possible)}. Choose as in `parts_columns={choices[0][0]}`",
            choices=choices,
        )
    return [side, possible[0]]


def _model_column(table: Table, models: Collection[Hashable], free: Sequence[int]) -> int:
    """The column that holds the most of the demand's names, or else is named as the model's."""
    named = table.matching(words.MODELS) or table.matching(_PARENTS)
    parts = table.matching(_PARTS) if len(table.columns) < 5 else []

    def merit(column: int) -> tuple[int, bool, bool]:
        held = matrices.names_held(table.cells(column), models) if column < 30 else 0
        is_listed = column not in parts or all(_is_of_matrix(table, column, c) for c in free[1:])
        return held, column in named, is_listed

    return max(free or [0], key=merit)


def _has_models_across(table: Table, models: Collection[Hashable], side: int) -> bool:
    across = matrices.names_held(table.columns, models)
    down = matrices.names_held(table.cells(side), models)
    # Models that are called 1 and 2 are also among the quantities.
    is_named_so = table.matching(_PARTS) == [0] and not table.matching(_PARENTS | _USES)
    return table.has_header and (across > down or (is_named_so and (side == 0 or across > 0)))


def _list(
    table: Table, pair: list[int], names: Sequence[str], filtered: Collection[int]
) -> tuple[Parts, dict[str, list[int]]]:
    rest = [c for c in range(len(table.columns)) if c not in pair and c not in filtered]
    possible = table.matching(_USES) or [c for c in rest if columns.is_numeric(table, c)]
    possible = [c for c in possible if columns.is_numeric(table, c)] or possible
    value = None
    if len(names) in (1, 3):
        value = columns.find(table, names[-1], "parts_columns")
    elif possible or (len(rest) == 1 and all(map(_is_amount, table.cells(rest[0])))):
        value = matrices.choose_value(table, possible or rest, _USES, pair, "parts_columns")
    for column in pair:
        table.note_lookalikes(column)
    parts: Parts = {}
    first: dict[tuple[str, str], int] = {}
    for row, (model, part) in enumerate(zip(*map(table.names, pair), strict=True)):
        if value is not None and not table.rows[row][value]:
            raise InputError(f"{table.place(row, value)}: the quantity is missing")
        uses = parts.setdefault(model, {})
        uses[part] = uses.get(part, 0) + (1 if value is None else amount_in(table, row, value))
        first.setdefault((model, part), row)
    if len(first) < len(table) and set(rest) - {value}:
        notify(
            f"{table.source}: rows with the same model and part were added up. "
            "If they are for different lines or versions, choose with `parts_where`"
        )
    return parts, {
        "model": pair[:1],
        "part": pair[1:],
        "quantity": [] if value is None else [value],
    }


def _matrix(
    table: Table, models: Collection[Hashable], filtered: Collection[int]
) -> tuple[Parts, dict[str, list[int]]]:
    if len(table.columns) == 1 or (len(table.columns) == 2 and table.matching(_USES)):
        raise InputError(
            f"{table.source} has only the columns {listed(table.columns)}. A table of parts is a "
            "matrix, or has the columns model, part, quantity"
        )
    free = [column for column in range(len(table.columns)) if column not in filtered]
    side = _model_column(table, models, free)
    if models_across := _has_models_across(table, models, side):
        side = (table.matching(_PARTS) or free)[0]
    # A demand table with columns of parts serves as both.
    demand = [c for c in free if header_key(table.columns[c]) in words.QUANTITIES]
    for column in demand:
        notify(f"{table.source}: left out the column {quoted(table.columns[column])}")
    across = matrices.value_columns(table, side, _is_amount, [*demand, *filtered], "parts")
    table.note_lookalikes(side)
    parts: Parts = {}
    first: dict[str, int] = {}
    for row, name in enumerate(table.names(side)):
        earlier = first.setdefault(name, row)
        for column in across:
            head, amount = table.columns[column], amount_in(table, row, column)
            model, part = (head, name) if models_across else (name, head)
            if parts.setdefault(model, {}).setdefault(part, amount) != amount:
                fault = (
                    f"{table.place(row, column)}: model {quoted(model)} already has another "
                    f"quantity of {quoted(part)}"
                )
                raise matrices.clash(table, (earlier, row), [side, *across], fault, "parts_where")
    return parts, {"part": [side], "model": across} if models_across else {
        "model": [side],
        "part": across,
    }
