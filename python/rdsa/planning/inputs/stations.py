"""A job's stations: which of a file's times each order needs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.base.wording import figure
from rdsa.model.workloads import Station
from rdsa.planning.inputs.options import Rows
from rdsa.planning.inputs.reading import Workloads
from rdsa.planning.settings.line import Line
from rdsa.tables.account import Account
from rdsa.tables.cells import listed, notify, quoted, spelling
from rdsa.tables.kinds.stations import StationTable
from rdsa.tables.values.option_marks import find_option
from rdsa.tables.words import header_key


@dataclass(frozen=True)
class Staffing:
    """What stations add to a job: keywords of Problem, each row's options, and a file's account."""

    keywords: dict[str, Any]
    options: Sequence[Sequence[str]]
    accounts: Sequence[Account] = ()


def stations_of(line: Line, rows: Rows, takts: Sequence[float]) -> Staffing:
    """Look up a line's stations in the demand. The line must have been through the reading.

    Raises:
        InputError: There is no takt, or the stations do not cover the demand.
    """
    given: object = line.stations
    options: Sequence[Sequence[str]] = [()] * len(rows.models)
    if not isinstance(given, Workloads):
        return Staffing({}, options)
    if not takts and rows.problem.cycle_time is None:
        raise InputError("`stations` need the time from one unit to the next, as in `takt=90s`")
    stations, accounts = given.stations, []
    if isinstance(stations, StationTable):
        with collected_notes() as notes:
            table = _with_base_settled(stations, rows)
            stations, options, used = _looked_up(table, rows)
        accounts.append(_account(table, stations[0], used, notes))
    if line.priorities is not None and (scale := line.priorities.overload_weight):
        stations = [
            s if s.weight is None else replace(s, weight=scale * s.weight) for s in stations
        ]
    keywords: dict[str, Any] = {"stations": stations}
    keywords |= {"cycle_time": takts[0]} if len(set(takts)) == 1 else {}
    if given.are_levelled:
        rows.problem.replace(stations=stations, cycle_time=1)  # They must cover the demand.
        keywords["parts"] = _as_parts(stations, rows)
    return Staffing(keywords, options, accounts)


def _with_base_settled(read: StationTable, rows: Rows) -> StationTable:
    """Take the column "base" for a model's if there is one of that name."""
    headers = (header_key(read.table.columns[read.roles["base"]]),) if "base" in read.roles else ()
    if read.is_list or headers != ("base",) or not rows.knows("base"):
        return read
    notify(
        f'{read.table.source}: took "base" for the orders that are called so. For the work on '
        'every unit, call a column "base time"'
    )
    return replace(read, roles={role: at for role, at in read.roles.items() if role != "base"})


def _looked_up(read: StationTable, rows: Rows) -> tuple[list[Station], list[list[str]], list[str]]:
    """Return the stations, each row's options for them, and the headings that are used."""
    source, orders, having = read.table.source, rows.orders, {}
    for heading in read.headings:
        if rows.knows(name := _bare(heading)):
            having[heading] = rows.named(name, source)
    extras = [
        heading
        for heading in having
        if "base" in read.roles
        or heading.startswith("+")
        or (orders is not None and _is_option(_bare(heading), rows))
    ]
    own = {} if "base" in read.roles else _own_headings(read, rows, having, extras)
    used = [heading for heading in having if heading in extras or heading in own.values()]
    if unused := [heading for heading in read.headings if heading not in used]:
        notify(f"{source}: did not use {listed(unused)}, which no order has as its model or option")
    # An option that all of a model's orders have, or none, is part of the model's work.
    without = {
        h: {m for m, has in zip(rows.models, having[h], strict=True) if not has} for h in extras
    }
    by_order = [h for h in extras if without[h].intersection(compress(rows.models, having[h]))]
    stations, weights = [], read.weights()
    for name, (length, times) in read.times(used).items():
        for heading in (heading for heading in own.values() if heading not in times):
            raise InputError(
                f"{source}: the station {quoted(name)} has no work for {quoted(heading)}. Write 0 "
                "if there is none"
            )
        fixed = [(times[h], without[h]) for h in extras if h in times and h not in by_order]
        work = {
            model: round(
                times[own.get(model, "")] + sum(t for t, no in fixed if model not in no), 6
            )
            for model in own or dict.fromkeys(rows.models)
        }
        more = {_bare(heading): times[heading] for heading in by_order if times.get(heading)}
        stations.append(Station(name, work, length, weights[name], more))
    options = [[_bare(h) for h in by_order if having[h][row]] for row in range(len(rows.models))]
    return stations, options, used


def _bare(heading: str) -> str:
    return heading.removeprefix("+").strip()


def _is_option(name: str, rows: Rows) -> bool:
    """Whether a name is a column of the orders, and no model."""
    assert rows.orders is not None
    return name not in rows.problem.demand and find_option(rows.orders.table, name) is not None


def _own_headings(
    read: StationTable, rows: Rows, having: Mapping[str, Sequence[bool]], extras: Sequence[str]
) -> dict[Hashable, str]:
    """Find the heading with the work of each model that has a demand."""
    found, source = {}, read.table.source
    for model, row in {model: row for row, model in enumerate(rows.models)}.items():
        fitting = [heading for heading, has in having.items() if has[row] and heading not in extras]
        for same in (str, spelling):
            fitting = [
                heading for heading in fitting if same(heading) == same(str(model))
            ] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"{source}: {listed(fitting)} each give the work for {quoted(model)}. If one is "
                f"extra work, put a + before it, as in {quoted('+' + fitting[-1])}"
            )
        if fitting:
            found[model] = fitting[0]
        elif rows.problem.demand[model]:
            raise InputError(
                f"{source} has no work for the model {quoted(model)}. It has times for "
                f'{listed(read.headings) or "no model"}, and no column "base"'
            )
    return found


def _as_parts(stations: Sequence[Station], rows: Rows) -> dict[Hashable, dict[str, float]]:
    """Return the work of each model and each option at each station, as parts to level."""
    models = [model for model, units in rows.problem.demand.items() if units]
    parts = {model: {each.name: each.work_for(model) for each in stations} for model in models}
    for station in stations:
        for option, time in station.extras.items():
            parts.setdefault(f"+{option}", {})[station.name] = time
    return parts


def _account(
    read: StationTable, first: Station, used: Sequence[str], notes: Sequence[str]
) -> Account:
    columns = {role: [column] for role, column in read.roles.items()}
    columns["work"] = list(dict.fromkeys(read.headings[heading] for heading in used))
    assert isinstance(first.work, Mapping)
    model, time = next(iter(first.work.items()))
    example = f"{first.name} is {figure(first.length)} s long, and {model} takes {figure(time)} s"
    for option, extra in list(first.extras.items())[:1]:
        example += f", and {figure(extra)} s more with {option}"
    return Account.of("stations", read.table.noting(notes), columns, example)
