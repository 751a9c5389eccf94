"""Changeovers that are typed into the page's grid. They reach a Line as a file."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import permutations
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.planning.inputs.reading import changeover_reading
from rdsa.planning.settings.line import Line
from rdsa.tables.kinds.changeovers import read_changeover_table
from rdsa.tables.reader import Loaded

TYPED_CHANGEOVERS = "typed-changeovers.csv"
MOST_GROUPS = 40
FIELDS = ("from", "to", "cost")
_UNITS = {1: "s", 60: "min", 3600: "h"}

Cells = Sequence[Mapping[str, str]]


def file_of(cells: Cells) -> Loaded | None:
    """Write the cells that are filled in as a list. It has no figure for any other change."""
    text = io.StringIO()
    rows = [[cell[field] for field in FIELDS] for cell in cells]
    csv.writer(text, lineterminator="\n").writerows([FIELDS, *rows])
    return Loaded(TYPED_CHANGEOVERS, text.getvalue().encode("utf-8", "replace")) if rows else None


def cells_in(file: Loaded) -> Cells | None:
    """Take apart a file that the page made. Any other gives None.

    An earlier release added a row for all other changes. That holds only among the named groups.
    """
    with suppress(ValueError, csv.Error):
        if file.name == TYPED_CHANGEOVERS:
            _, *rows = csv.reader(io.StringIO(file.data.decode()))
            costs = {(before, after): cost for before, after, cost in rows}
            if usual := costs.pop(("*", "*"), None):
                named = dict.fromkeys(name for pair in costs for name in pair)
                costs = dict.fromkeys(permutations(named, 2), usual) | costs
            return [dict(zip(FIELDS, (*pair, c), strict=True)) for pair, c in costs.items()]
    return None


def fields_from(line: Line, groups: Sequence[str]) -> dict[str, Any]:
    """Return the form's fields that hold a line's file of changeovers. Raises InputError."""
    with collected_notes(quiet=True):
        table = read_changeover_table(line.changeovers, **changeover_reading(line))
        costs = table.costs
        with suppress(InputError):  # This spells the names as the orders do.
            costs = read_changeover_table(
                line.changeovers, groups=groups, **changeover_reading(line)
            ).costs
    if len(costs) > 5 * MOST_GROUPS:
        raise InputError("this table is too large to edit here. Change it in its file")
    cells = [
        {"from": before, "to": after, "cost": "x" if cost == math.inf else f"{cost:.12g}"}
        for before, row in costs.items()
        for after, cost in row.items()
        if before != after
    ]
    unit = line.changeover_unit or _UNITS.get(int(table.unit), "")
    return {"costs": cells, "has_grid": True, "changeover_unit": unit}


def lacking(cells: Cells, groups: Sequence[str]) -> list[str]:
    """Name the groups that have an empty cell: the new ones, if there are any."""
    filled = {(cell["from"], cell["to"]) for cell in cells}
    empty = [pair for pair in permutations(groups[:MOST_GROUPS], 2) if pair not in filled]
    named = {name for pair in filled for name in pair}
    new = [group for group in groups if group not in named]
    return (new or list(dict.fromkeys(before for before, _ in empty))) if empty else []
