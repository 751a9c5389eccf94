"""What a file of orders suggests of the settings."""

from __future__ import annotations

from typing import Any

from rdsa.tables import columns, words
from rdsa.tables.kinds.rates import looks_like_book, timing_columns
from rdsa.tables.parsing.dates import is_date, moment_of
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.table import Table
from rdsa.web.form import BOOK, Form

_DUE = words.DUE | words.vocabulary("dispatch, ship, ships, delivery, leaves, truck, versand")
_SETUPS = words.vocabulary("colour, color, paint, flavour, flavor, farbe, couleur, colore, 색상")
_SHEETS = {
    "changeovers": words.vocabulary("changeovers, changeover, setups, setup, cleaning, rüstzeiten"),
    "stops": words.vocabulary("stops, holidays, maintenance, downtime"),
    "stations": words.vocabulary("stations"),
}


def kind_fields(table: Table) -> Form:
    """Return the fields that make a table an order book, if it looks like one."""
    if not looks_like_book(table):
        return {}
    timing = [
        (use, column)
        for use, found in timing_columns(table).items()
        for column in found
        if table.columns[column] not in ("changeover_minutes", "slack_minutes")
    ]
    own = {use: columns.as_choices(table, [c])[0][0] for use, c in timing if len(timing) == 1}
    return {"kind": BOOK, **own}


def offers(table: Table, form: Form, roles: set[str]) -> list[dict[str, Any]]:
    """List the rules that one click would set. ``roles`` are the settings that have a file."""
    found: list[dict[str, Any]] = []
    for column, name in enumerate(table.columns):
        cells = [cell for cell in table.cells(column)[:200] if cell]
        are_times = all(not is_number(x) and (is_date(x) or moment_of(x)) for x in cells)
        if not form["due"] and cells and are_times and words.mentions(name, _DUE):
            found.append({"label": f"Orders are due by “{name}”", "settings": {"due": name}})
        if not form["setup_by"] and words.mentions(name, _SETUPS):
            label = f"A change of “{name}” is a setup"
            found.append({"label": label, "settings": {"setup_by": [name]}})
    for sheet in table.grid.sheets if table.grid else ():
        for role, known in _SHEETS.items():
            is_set = role in roles or (role == "changeovers" and form["has_grid"])
            if not is_set and words.mentions(sheet, known):
                label = f"The {role} are in the sheet “{sheet}”"
                found.append({"label": label, "role": role, "sheet": sheet})
    return found
