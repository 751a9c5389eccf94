"""What each change between groups costs, from a matrix or from a list of changes."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, repeat
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes, notify
from rdsa.base.wording import duration
from rdsa.tables import columns as column_finder
from rdsa.tables import filters
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, loose, quoted, spelling
from rdsa.tables.grid import Grid
from rdsa.tables.kinds import directions, matrices
from rdsa.tables.kinds.changeover_costs import ANY, Costs, Entries, costs_in, example_of, is_cost
from rdsa.tables.layout import labels
from rdsa.tables.layout.headers import TITLE_ROWS
from rdsa.tables.parsing.durations import MINUTE
from rdsa.tables.reader import Source, read_grid, table_in
from rdsa.tables.table import Table
from rdsa.tables.words import USUAL_SHEETS, vocabulary

_COSTS = vocabulary(
    "cost, costs, time, minutes, min, mins, hours, seconds, duration, setup, changeover, penalty, "
    "kosten, dauer, minuten, rüstzeit, zeit, coût, durée, temps, coste, costo, tiempo, minutos, "
    "tempo, czas, koszt, süre, время, 비용, 시간, 时间, 時間, 成本"
)
_CORNERS = vocabulary("from to, to from, von nach")
_KNOWN = directions.FROM | directions.TO | _COSTS | _CORNERS


@dataclass(frozen=True)
class ChangeoverTable:
    """A table of changeovers, as it was read.

    Attributes:
        costs: What each change costs, as {from: {to: cost}}.
        in_minutes: Whether the costs were written as durations, and so are minutes.
        account: What was read from the file, and what was left out.
        unit: The seconds that a cost of 1 takes, if the file shows that, and otherwise 0.
    """

    costs: Costs
    in_minutes: bool
    account: Account
    unit: float = 0

    def seconds_per_cost(self, given: float = 0) -> float:
        """How long a cost of 1 takes, or 0 if the costs are no times. `given` is the user's word.

        Raises:
            InputError: The costs are durations, and the user gave another unit.
        """
        if given and self.unit not in (0, given):
            if self.in_minutes:
                raise InputError(
                    f"{self.account.file} holds durations, which cost their minutes, so leave "
                    "`changeover_unit` out"
                )
            notify(
                f"{self.account.file} says that 1 is {duration(self.unit)}, but by "
                f"`changeover_unit` it is read as {duration(given)}"
            )
        return given or self.unit


def read_changeovers(source: Source, **reading: Any) -> Costs:
    """Read what each change between groups costs.

    Args:
        source: As for `read_changeover_table`.
        **reading: The keywords of `read_changeover_table`.

    Returns:
        The costs as {from: {to: cost}}, which is the form that `Problem` takes.

    Raises:
        InputError: As for `read_changeover_table`.
    """
    return read_changeover_table(source, **reading).costs


def read_changeover_table(
    source: Source,
    *,
    groups: Collection[Hashable] | None = None,
    previous: Hashable | None = None,
    changeover_columns: str | Sequence[str] | None = None,
    changeover_where: str | Sequence[str] = (),
    changeover_direction: str | None = None,
    blank_labels: str | None = None,
    decimal: str | None = None,
    header: bool | None = True,
    **reading: Any,
) -> ChangeoverTable:
    """Read a matrix of changeovers, or a list with the columns from, to and cost.

    A cost is a number or a duration. An x or inf forbids a change, and the diagonal may be blank.
    A group * stands for every group that has no cost of its own.

    Args:
        source: A path, "-" for standard input, a Loaded, or a polars or pandas frame.
        groups: The setup groups of the demand. Only these need costs.
        previous: The group that was built just before.
        changeover_columns: A list's columns: from, to and cost, the first two, or the cost alone.
        changeover_where: Conditions that choose the rows.
        changeover_direction: For a matrix, "from-down" or "from-across".
        blank_labels: As for `read_orders`.
        decimal: As for `read_table`.
        header: As for `read_table`.
        **reading: `sheet` and `encoding`, as for `read_table`.

    Returns:
        The costs, and the account of how they were read.

    Raises:
        InputError: The direction or the cost's column is in doubt, or a cost is missing,
            negative, no number, or given twice.
    """
    directions.check_direction(changeover_direction)
    where = [changeover_where] if isinstance(changeover_where, str) else changeover_where
    names = column_finder.column_names(changeover_columns)
    known = {*_KNOWN, *reading.pop("known", ()), *(name for name in names if not name.isdecimal())}
    reading.pop("screen", None)
    reading.setdefault("usual_sheets", USUAL_SHEETS["changeovers"])
    with collected_notes() as notes:
        grid = read_grid(source, known=known, **reading)
        header_line, is_matrix = _matrix_header(grid)
        is_matrix = is_matrix and not names
        if header and not is_matrix and not names and _lacks_header(grid):
            header = False
        line = header_line if is_matrix and header else None
        table = table_in(grid, decimal=decimal, header=header, known=known, header_line=line)
        filtered = filters.filter_columns(table, where, "changeover_where")
        pair = None if is_matrix else _name_columns(table, names, groups or (), filtered)
        table = labels.with_labels(table, [*filtered, *(pair or ())[:1]], (), (), blank_labels)
        table = filters.select(table, where, "changeover_where")
        if pair:
            entries = _list(table, pair, names, filtered)
            if changeover_direction:
                notify(f"{table.source} is a list, so `changeover_direction` changes nothing")
        else:
            entries = _matrix(table, changeover_direction, filtered)
        costs, in_minutes = costs_in(entries, groups, previous)
        if pair:
            table.note_unread([*filtered, *pair, *entries.columns["cost"]])
    unit = MINUTE if in_minutes else entries.unit or 0
    example = example_of(costs, groups, unit)
    account = Account.of("changeovers", table.noting(notes), entries.columns, example)
    return ChangeoverTable(costs, in_minutes, account, unit)


def _matrix_header(grid: Grid) -> tuple[int | None, bool]:
    """The number of a row whose names come again down one column, and whether there is one."""
    for index, row in enumerate(grid.rows[:TITLE_ROWS]):
        for side in range(min(len(row) - 2, 4)):
            across = {spelling(cell) for cell in row[side + 1 :] if cell}
            if len(across) < 2 or (side and not row[side + 1]):
                continue
            below = grid.rows[index + 1 : index + 1 + 3 * len(row)]
            down = [spelling(other[side]) for other in below if side < len(other) and other[side]]
            shared = across.intersection(down)
            # The first column of a list repeats its names, and its header is none of them.
            is_list = row[side] and spelling(row[side]) in down and len(set(down)) < len(down)
            if (
                len(shared) > 1
                and 2 * len(shared) >= min(len(across), len(set(down)))
                and not is_list
            ):
                return grid.lines[index], True
    return None, False


def _lacks_header(grid: Grid) -> bool:
    """Whether the first row of three cells is already a change, with its cost."""
    row = next((row for row in grid.rows[:TITLE_ROWS] if len(row) - row.count("") > 1), [])
    cells = [cell for cell in row if cell]
    return (
        len(cells) == 3
        and is_cost(cells[2])
        and loose(cells[0]) not in _KNOWN
        and grid.lines[0] > 0
    )


def _name_columns(
    table: Table, names: Sequence[str], groups: Collection[Hashable], filtered: Collection[int]
) -> list[int] | None:
    """A list's two columns of groups, in the file's order unless named. None for a matrix."""
    if len(names) > 3:
        raise InputError("`changeover_columns` takes at most three columns: from, to and cost")
    if len(names) > 1:
        pair = [column_finder.find(table, name, "changeover_columns") for name in names[:2]]
        if pair[0] == pair[1]:
            raise InputError("`changeover_columns` needs different columns for from and to")
        return pair
    if not table.has_header and len(table.columns) == 3:
        return [0, 1]
    free = [column for column in range(min(len(table.columns), 60)) if column not in filtered]
    held = {c: {spelling(cell) for cell in set(table.cells(c))} - {""} for c in free}
    wanted = {spelling(str(group)) for group in groups}
    worded = [c for c in free if not all(is_cost(cell) or cell == "-" for cell in held[c])]

    def merit(pair: tuple[int, int]) -> tuple[bool, bool, bool, int]:
        one, other = (table.columns[column] for column in pair)
        both = held[pair[0]] | held[pair[1]]
        are_words = set(pair) <= set(worded)
        opposite = directions.are_opposites(one, other)
        has_groups = all(held[c] & (wanted | {ANY}) for c in pair) and (are_words or opposite)
        shared = (
            len(held[pair[0]] & held[pair[1]]) if are_words or len(both) < len(table) + 1 else 0
        )
        return has_groups, opposite, are_words, shared

    pairs = list(combinations(free, 2))
    best = max(pairs, key=merit, default=None)
    if best and (any(merit(best)[:3]) or (len(table.columns) == 3 and merit(best)[3])):
        is_sure = merit(best)[1] or merit(best)[3] or merit(best)[0] or len(table.columns) == 3
        if is_sure:
            return list(best)
    if len(table.columns) < 3 and (
        len(table.columns) == 1 or table.matching(_KNOWN - directions.FROM)[-1:] == [1]
    ):
        raise InputError(
            f"{table.source} has only the columns {listed(table.columns)}. A table of changeovers "
            "is a matrix, or has the columns from, to, cost"
        )
    return None


def _list(
    table: Table, pair: list[int], names: Sequence[str], filtered: Collection[int]
) -> Entries:
    one, other = (table.columns[column] for column in pair)
    doubt = None
    if len(names) < 2 and table.has_header:
        in_order = directions.first_is_from(one, other)
        if in_order is None and directions.are_numbered(one, other):
            notify(f"{table.source}: took {quoted(one)} as from, and {quoted(other)} as to")
        elif in_order is None:
            first, second = (name for name, _ in column_finder.as_choices(table, pair))
            doubt = InputError(
                f"{table.source}: cannot tell the direction: whether a change is from "
                f"{quoted(one)} to {quoted(other)}, or the other way. Name from and then to, as "
                f"in `changeover_columns={first},{second}`",
                choices=[
                    (f"{first},{second}", f"from {one} to {other}"),
                    (f"{second},{first}", f"from {other} to {one}"),
                ],
            )
        pair = pair[::-1] if in_order is False else pair
    if len(names) in (1, 3):
        value = column_finder.find(table, names[-1], "changeover_columns")
    else:
        rest = [c for c in range(len(table.columns)) if c not in pair and c not in filtered]
        possible = [c for c in rest if any(map(is_cost, table.cells(c)[:200]))]
        if doubt and len(possible) > 1:
            raise doubt
        value = matrices.choose_value(table, possible, _COSTS, pair, "changeover_columns")
    for column in pair:
        table.note_lookalikes(column)
    befores, afters = map(table.names, pair)

    def cells() -> Iterator[tuple[str, str, int, int]]:
        return zip(befores, afters, range(len(table)), repeat(value))

    uses = {"from": pair[:1], "to": pair[1:], "cost": [value]}
    return Entries(table, befores + afters, cells, uses, doubt, table.columns[value])


def _matrix(table: Table, direction: str | None, filtered: Collection[int]) -> Entries:
    corners = table.matching(directions.FROM | directions.TO | _CORNERS)
    side = max(
        [*corners[:1], *range(min(len(table.columns), 4))],
        key=lambda c: matrices.names_held(
            table.cells(c), table.columns[:c] + table.columns[c + 1 :]
        ),
    )
    before = [
        c for c in range(side) if not matrices.names_held(table.cells(side), [table.columns[c]])
    ]
    across = matrices.value_columns(table, side, is_cost, [*before, *filtered], "changeovers")
    table.note_lookalikes(side)
    down = table.names(side)
    # A header is found in any case or spacing, and is then spelled as its row is.
    spelled = {spelling(name): name for name in down} | {name: name for name in down}
    names = [table.columns[column] for column in across]
    names = [spelled.get(name) or spelled.get(spelling(name), name) for name in names]
    from_down = (
        direction == directions.FROM_DOWN if direction else directions.has_from_down(table, side)
    )
    doubt = InputError(
        f"{table.source}: cannot tell the direction of the matrix. If each row is what was built "
        f"before, pass `changeover_direction={directions.FROM_DOWN}`; if each column is, "
        f"`changeover_direction={directions.FROM_ACROSS}`",
        choices=directions.DIRECTIONS,
    )

    def cells() -> Iterator[tuple[str, str, int, int]]:
        for row, name in enumerate(down):
            groups = (names, repeat(name)) if from_down is False else (repeat(name), names)
            yield from zip(groups[0], groups[1], repeat(row), across)

    uses = {"from": across, "to": [side]} if from_down is False else {"from": [side], "to": across}
    table.note_unread(set(range(len(table.columns))) - set(before) | set(filtered))
    corner = table.columns[side]
    return Entries(table, down + names, cells, uses, doubt if from_down is None else None, corner)
