"""A line's stations: each one's length, and its work for each model or option.

A table has a row for each station and a column for each model, or a row for each pair of them.
With a base time, the other times are extras on top of it.
"""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rdsa.base.errors import InputError
from rdsa.tables.cells import listed, loose, notify, quoted
from rdsa.tables.parsing.durations import MINUTE, before_colon_in, seconds_of, unit_in
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.reader import Source, load, read_table
from rdsa.tables.table import Table
from rdsa.tables.values.duration_columns import read_durations
from rdsa.tables.words import MODELS, USUAL_SHEETS, vocabulary, words_of

_ROLES = {
    "station": vocabulary(
        "station, stations, station name, station id, station no, workstation, work center, "
        "work centre, arbeitsplatz, poste, estación, 공정, 작업장"
    ),
    "length": vocabulary("length, station length, window, reach, länge, longueur, longitud, 길이"),
    "weight": vocabulary("weight, penalty, price, gewicht, poids, peso, 가중치"),
    "base": vocabulary("base, base time, base work, basic time, grundzeit, 기본, 기본시간"),
    "model": MODELS | vocabulary("option"),
    "work": vocabulary("work, time, work time, work content, extra, zeit, temps, tiempo, 작업시간"),
}
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_METRES = re.compile(r"(?<![^\W\d])m\W*$")
_NO_WORK = ("-", "–")


@dataclass(frozen=True)
class StationTable:
    """A table of stations. Its times are read once it is known which of them a demand needs.

    Attributes:
        table: The rows.
        roles: The columns that are no model's or option's, by their use.
    """

    table: Table
    roles: dict[str, int]

    @property
    def is_list(self) -> bool:
        """Whether it has a row for each station and model."""
        return "model" in self.roles

    @cached_property
    def headings(self) -> dict[str, int]:
        """What the times are for, each with its column."""
        table = self.table
        if self.is_list:
            return dict.fromkeys(table.names(self.roles["model"]), self.roles["work"])
        found: dict[str, int] = {}
        for column, header in enumerate(table.columns):
            if column not in self.roles.values():
                name = _UNIT.sub("", header) if _bracketed_unit(header) else header
                if found.setdefault(name, column) != column:
                    raise InputError(f"{table.source}: two columns are for {quoted(name)}")
        return found

    def rows(self) -> dict[str, list[int]]:
        """Find each station's rows. Raises InputError if one has too many."""
        found: dict[str, list[int]] = {}
        for row, name in enumerate(self.table.names(self.roles["station"])):
            if name in found and not self.is_list:
                raise InputError(
                    f"{self.table.place(row)}: the station {quoted(name)} is there twice"
                )
            found.setdefault(name, []).append(row)
        return found

    def times(self, names: Collection[str]) -> dict[str, tuple[float, dict[str, float]]]:
        """Read each station's length in seconds, and its work for those ``names`` that it has.

        The work for the empty name is the base time.

        Raises:
            InputError: A time is wrong, or its unit is in doubt.
        """
        table, roles = self.table, self.roles
        columns = {name: column for name, column in self.headings.items() if name in names}
        columns |= {"": roles["base"]} if "base" in roles else {}
        lengths = self._lengths()
        seconds = self._work(list(dict.fromkeys(columns.values())))
        found = {}
        for station, rows in self.rows().items():
            work: dict[str, float] = {}
            for row in rows:
                for name in [table.rows[row][roles["model"]]] if self.is_list else columns:
                    if name in work:
                        raise InputError(
                            f"{table.place(row)}: {quoted(station)} has {quoted(name)} twice"
                        )
                    if (
                        name
                        and name in columns
                        and (time := seconds[columns[name]][row]) is not None
                    ):
                        work[name] = time
            if "base" in roles:
                work[""] = self._one("base", rows, seconds[roles["base"]])
            if not (length := self._one("length", rows, lengths)):
                raise InputError(f"{table.place(rows[0], roles['length'])}: a length cannot be 0")
            found[station] = length, work
        return found

    def weights(self) -> dict[str, float | None]:
        """Read each station's weight. A blank is 1, and "hard" is None."""
        table, column, found = self.table, self.roles.get("weight"), dict[str, float | None]()
        for station, rows in self.rows().items():
            given: set[float | None] = set()
            for row in rows if column is not None else ():
                assert column is not None
                if loose(cell := table.rows[row][column]) == "hard":
                    given.add(None)
                elif cell and (not is_number(cell) or table.number(row, column) < 0):
                    raise InputError(
                        f"{table.place(row, column)}: {quoted(cell)} is no weight. Give a number, "
                        '0 or more, or "hard" to allow no overload'
                    )
                elif cell:
                    given.add(table.number(row, column))
                if len(given) > 1:
                    raise InputError(f"{table.place(row, column)}: the station has two weights")
            found[station] = next(iter(given), 1)
        return found

    def _one(self, role: str, rows: Sequence[int], times: Sequence[float | None]) -> float:
        """Return the time that one or more of a station's rows give."""
        given = {time: row for row in rows if (time := times[row]) is not None}
        if len(given) != 1:
            place = self.table.place(max(given.values(), default=rows[0]), self.roles[role])
            station = quoted(self.table.rows[rows[0]][self.roles["station"]])
            what = "base time" if role == "base" else role
            raise InputError(f"{place}: {station} has {'more than one' if given else 'no'} {what}")
        return next(iter(given))

    def _lengths(self) -> list[float | None]:
        table, column = self.table, self.roles["length"]
        header = table.columns[column]
        for row, cell in enumerate(table.cells(column)):
            is_bare = is_number(cell) and not seconds_of(cell)
            if _METRES.search(header if is_bare else cell) or (is_bare and not unit_in(header)):
                raise InputError(
                    f"{table.place(row, column)}: the length {quoted(cell)} has no unit of time. A "
                    "length is for how long a unit is within the station's reach. Write it as "
                    '"120 s", or put the unit in the header, as in "length (s)" or "length (min)"'
                )
        return read_durations(table, column, before_colon=MINUTE).seconds

    def _work(self, columns: Sequence[int]) -> dict[int, list[float | None]]:
        """Read columns of work. If none of it has a unit, it is in that of the lengths' header."""
        table, units, bare = self.table, {}, []
        stated: dict[int | None, tuple[int, int]] = {}
        for column in columns:
            header, is_role = table.columns[column], column in self.roles.values()
            units[column] = unit_in(header) if is_role else _bracketed_unit(header)
            for row, cell in enumerate(table.cells(column)):
                if cell in ("", "0", *_NO_WORK):
                    continue
                is_timed = seconds_of(cell) is not None
                if is_number(cell) and not is_timed and not units[column]:
                    bare.append((row, column))
                elif is_timed or is_number(cell):
                    stated.setdefault(unit_in(cell) or units[column], (row, column))
        usual = unit_in(table.columns[self.roles["length"]])
        if bare and (not usual or stated.keys() - {usual}):
            (row, column), other = (
                bare[0],
                next((at for u, at in stated.items() if u != usual), None),
            )
            fault = "has no unit"
            if other:
                fault += f", but {table.place(*other).removeprefix(table.source + ', ')} has one"
            raise InputError(
                f"{table.place(row, column)}: the work {quoted(table.rows[row][column])} {fault}. "
                'Give all the work a unit, in its cell or its header: "80 s", or "Van (s)"'
            )
        if len(stated.keys() - {None}) > 1:
            notify(f"{table.source}: the work is in mixed units, and each time is read in its own")
        found = {}
        for column in columns:
            colon = before_colon_in(table.columns[column], MINUTE)
            unit = units[column] or usual or 1
            read = read_durations(table, column, unit=unit, before_colon=colon, by_header=False)
            cells = zip(table.cells(column), read.seconds, strict=True)
            found[column] = [0 if cell in _NO_WORK else time for cell, time in cells]
        return found


def read_station_table(source: Source, **reading: Any) -> StationTable:
    """Find the columns of a table of stations. ``reading`` is as for ``read_table``.

    Raises:
        InputError: The table is unreadable, or a column is missing.
    """
    source = load(source) if isinstance(source, str | os.PathLike) else source
    known = frozenset[str]().union(*_ROLES.values())
    table = read_table(source, known=known, usual_sheets=USUAL_SHEETS["stations"], **reading)
    roles: dict[str, int] = {}
    for role, names in _ROLES.items():
        # A header may end in its unit without brackets, as in length_s.
        found = table.matching(names) or [
            column
            for column, header in enumerate(table.columns)
            if role != "model" and unit_in(header) and "".join(words_of(header)[:-1]) in names
        ]
        if len(found) > 1:
            both = listed(table.columns[column] for column in found)
            raise InputError(f"{table.source}: the columns {both} mean the same. Keep one of them")
        roles |= {role: found[0]} if found else {}
    if "station" not in roles and (named := table.matching(["name"])):
        roles["station"] = named[0]
    if not {"model", "work"} <= roles.keys():
        roles = {role: column for role, column in roles.items() if role not in ("model", "work")}
    for role in ("station", "length"):
        if role not in roles:
            raise InputError(
                f'{table.source} has no column "{role}". A table of stations has a row for each, '
                'and the columns "station", "length (s)" and one for each model. Its columns are '
                f"{listed(table.columns)}"
            )
    if not len(table):
        raise InputError(f"{table.source} has no stations")
    return StationTable(table, roles)


def _bracketed_unit(header: str) -> int | None:
    """A model may be called S or Type H, so only a unit in brackets counts."""
    return unit_in(match[0]) if (match := _UNIT.search(header)) else None
