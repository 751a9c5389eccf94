"""What tables of changeovers and of parts share: each is a matrix, or a list of pairs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables import columns, words
from rdsa.tables.cells import listed, quoted, spelling
from rdsa.tables.layout.finding import is_total_label
from rdsa.tables.table import Table


def value_columns(
    table: Table, side: int, is_value: Callable[[str], bool], ignored: Collection[int], what: str
) -> list[int]:
    """The columns of a matrix that hold its values: not its totals, and not prose.

    Raises:
        InputError: There is none, or one has no header.
    """
    across, down = [], set(table.cells(side))
    for column, name in enumerate(table.columns):
        if column == side or column in ignored:
            continue
        cells = set(table.cells(column)) - {""}
        is_prose = cells and not any(is_value(cell) or len(cell) < 4 for cell in cells)
        if (is_total_label(name) or is_prose) and name not in down:
            notify(f"{table.source}: left out the column {quoted(name)}")
        elif table.has_header and name == f"column {column + 1}":
            raise InputError(f"{table.source}: column {column + 1} of the {what} has no header")
        else:
            across.append(column)
    if not across:
        raise InputError(f"{table.source} has no column of numbers, so it is no table of {what}")
    return across


def names_held(cells: Iterable[str], names: Collection[Hashable]) -> int:
    """How many of some names are among the cells, in any case or spacing."""
    return len({spelling(str(name)) for name in names} & set(map(spelling, set(cells))))


def respeller(written: Iterable[str], wanted: Collection[Hashable], source: str) -> dict[str, str]:
    """For each name in a file, the demand's name that differs from it only in case or spacing."""
    written = list(dict.fromkeys(written))
    alike: dict[str, list[str]] = {}
    for name in {str(name) for name in wanted}:
        alike.setdefault(spelling(name), []).append(name)
    spelled = {}
    for name in written:
        meant = alike.get(spelling(name), [])
        spelled[name] = meant[0] if len(meant) == 1 and meant[0] not in written else name
    if changed := [name for name in written if spelled[name] != name]:
        meant = [spelled[name] for name in changed]
        notify(f"{source}: took {listed(changed, 3)} for the demand's {listed(meant, 3)}")
    return spelled


def choose_value(
    table: Table,
    possible: Sequence[int],
    likely: Collection[str],
    pair: Sequence[int],
    keyword: str,
) -> int:
    """The one column of a list that holds the figure for each pair of names.

    Raises:
        InputError: None or several could.
    """
    describing = words.ATTRIBUTES | words.COUNTERS | words.IDENTITIES
    named = [c for c in possible if words.mentions(table.columns[c], likely)]
    plain = [c for c in possible if not words.mentions(table.columns[c], describing)]
    if len(found := named or plain or possible) == 1:
        return found[0]
    found = found or [c for c in range(len(table.columns)) if c not in pair]
    prefix = ",".join(name for name, _ in columns.as_choices(table, pair))
    choices = [(f"{prefix},{name}", label) for name, label in columns.as_choices(table, found)]
    raise InputError(
        f"{table.source}: cannot tell which column holds the figure for each "
        f"{' and '.join(quoted(table.columns[column]) for column in pair)}"
        + (
            f": {columns.names_of(table, found)}. Choose as in `{keyword}={choices[0][0]}`"
            if found
            else ""
        ),
        keyword=keyword,
        choices=choices,
    )


def clash(
    table: Table, rows: tuple[int, int], used: Collection[int], fault: str, keyword: str
) -> InputError:
    """The error for two rows that disagree, with the condition that would choose between them."""
    one, other = (table.rows[row] for row in rows)
    apart = [c for c in range(len(one)) if c not in used and one[c] != other[c]]
    if not apart:
        return InputError(fault)
    column = min(apart, key=lambda column: len(set(table.cells(column))))
    name = table.columns[column]
    return InputError(
        f"{fault}. To read only some rows, pass `{keyword}={name}={one[column]}`",
        choices=[
            (f"{name}={cell}", f"{name} {cell}") for cell in dict.fromkeys(table.cells(column))
        ][:200],
    )
