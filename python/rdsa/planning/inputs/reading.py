"""Reading a job's tables in the way that a line's settings say."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from rdsa.base.errors import InputError, concerning
from rdsa.model.workloads import Station
from rdsa.planning.inputs.changeovers_by import (
    Attribute,
    Changeovers,
    attributes_in,
    changeovers_by,
    split_changeover_by,
)
from rdsa.planning.inputs.plans import has_columns, plan_in, plan_table
from rdsa.planning.released import without_options
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file
from rdsa.planning.settings.priorities import Ranking, weighted
from rdsa.planning.times.calendar import Calendar
from rdsa.tables.cells import cell_of, listed, notify, split_list
from rdsa.tables.columns import column_names, find_all, is_book_plan
from rdsa.tables.kinds.changeovers import ChangeoverTable, read_changeover_table
from rdsa.tables.kinds.orders import Names, Orders, orders_in
from rdsa.tables.kinds.parts import PartsTable, read_parts_table
from rdsa.tables.kinds.spacing import SpacingRow, parse_spacing, read_ranking, read_spacing
from rdsa.tables.kinds.stations import StationTable, read_station_table
from rdsa.tables.parsing.dates import checked_order
from rdsa.tables.reader import Source
from rdsa.tables.table import Table
from rdsa.tables.words import KNOWN, MODELS, PERHAPS_MODELS


@dataclass(frozen=True)
class Workloads:
    """A line's stations before they are looked up, and whether ``level`` names them."""

    stations: StationTable | Sequence[Station]
    are_levelled: bool


def table_of(source: Source, line: Line, *, main: bool) -> Table:
    """Read a table of demand, orders or a plan. ``sheet`` and ``no_header`` are for the main."""
    if isinstance(source, Table):
        return replace(source, date_order=checked_order(line.date_order))
    if isinstance(source, Schedule):
        return without_options(written_table(source.rows()))
    table = plan_table(
        source,
        (line.model, line.quantity, setup_columns(line), line.level),
        line.where or (),
        sheet=line.sheet if main else None,
        header=False if line.no_header and main else None,
        **text_format(line),
    )
    return replace(without_options(table), date_order=checked_order(line.date_order))


def orders_of(table: Table, line: Line) -> Orders:
    """Find the demand in a table."""
    where = line.where or ()
    if column_names(line.level) == ["stations"] and not table.matching(["stations"]):
        raise InputError("`level=stations` needs their file as `stations`")
    model = _model_columns(table, line)
    return orders_in(
        table, model, line.quantity, where, setup_columns(line), line.level, **_answers(line, table)
    )


def setup_columns(line: Line) -> Names:
    """Name the columns that make the setup group. A change of an attribute is a setup too."""
    attributes = [name for name, _ in split_changeover_by(line.changeover_by)]
    return [*column_names(line.setup_by), *attributes] if attributes else line.setup_by


def _model_columns(table: Table, line: Line) -> Names:
    """Return the model's columns. In a list of nothing but options, those make the model."""
    if line.model or setup_columns(line) or line.level or table.matching(MODELS | PERHAPS_MODELS):
        return line.model
    options = [row.name for row in line.spacing or () if table.matching([row.name])]
    others = set(range(len(table.columns))) - {*table.matching([*options, line.due or "", *KNOWN])}
    if not options or any(1 < len(set(table.cells(column))) < len(table) for column in others):
        return None
    notify(f"{table.source}: took {listed(options, 6)} as the model (see `model`)")
    return options


def line_columns(line: Line, table: Table) -> dict[str, list[str]]:
    """Name the columns of times and importances that a line's settings ask for, by the setting."""
    given = line.not_before if isinstance(line.not_before, str | tuple) else ()
    held = split_list(given) if isinstance(given, str) else map(str, given)
    takts = [line.takt] if isinstance(line.takt, str) and not line.takt[:1].isdigit() else []
    maybe = {"not_before": [name for name in held if "=" not in name], "takt": takts}
    found = {use: [n for n in names if has_columns(table, [n])] for use, names in maybe.items()}
    return {
        "due": [line.due] if line.due in table.columns else column_names(line.due),
        "importance": [line.importance] if line.importance else [],
        **found,
    }


def _answers(line: Line, table: Table) -> dict[str, Any]:
    """Return the arguments of ``orders_in`` that settle what a table leaves in doubt."""
    names, asked = [row.name for row in line.spacing or ()], line_columns(line, table)
    names += station_headings(line)
    return {
        "totals": line.totals,
        "blank_labels": line.blank_labels,
        "other_columns": [*names, *(name.partition(":")[0] for name in names), *asked.pop("takt")],
        "order_columns": [*chain(*asked.values())],
    }


def plan_of(table: Table, line: Line, *, main: bool) -> Orders:
    """Find the units in a plan. Unless it is the main file, it need not describe its models."""
    if is_book_plan(table):
        raise InputError(
            f"{table.source} is a plan of whole orders. Give the options of `rdsa schedule` that "
            "it was made with, such as `rate` or `run_time`"
        )
    setup_by = setup_columns(line)
    return plan_in(
        table,
        model=_model_columns(table, line) if main else line.model,
        quantity=line.quantity if main or has_columns(table, line.quantity) else None,
        where=line.where or () if main else (),
        setup_by=setup_by if main or has_columns(table, setup_by) else None,
        level=line.level if main else None,
        row_order=line.row_order,
        **_answers(line, table),
    )


def changeovers_of(
    line: Line, groups: Collection[Hashable], previous: Sequence[Hashable]
) -> ChangeoverTable | None:
    """Read the line's changeovers, if they are a table. ``previous`` was built just before."""
    if line.changeovers is None or isinstance(line.changeovers, Mapping):
        _note_unused(
            line, "changeovers", "changeover_columns", "changeover_where", "changeover_direction"
        )
        return None
    with concerning("changeovers"):
        return read_changeover_table(
            line.changeovers,
            groups=list(dict.fromkeys(groups)),
            previous=previous[-1] if previous else None,
            **changeover_reading(line),
        )


def changeovers_by_attribute(
    line: Line, orders: Orders, previous: Sequence[Hashable], unit: float
) -> Changeovers:
    """Work out the line's changeovers by attribute, with its table of changeovers among them."""
    table = orders.table
    attributes = attributes_in(table, line.changeover_by)
    if line.changeovers is not None:
        if line.setup_by is None or isinstance(line.changeovers, Mapping):
            raise InputError(
                "beside `changeover_by`, give the file of `changeovers` with its column too, as "
                "in `changeover_by=colour=FILE`"
            )
        attributes.append(Attribute(find_all(table, line.setup_by, "setup_by"), line.changeovers))
    return changeovers_by(
        table,
        attributes,
        grouping=orders.group_columns,
        overlap=line.changeovers_overlap,
        previous=[str(group) for group in previous[-1:]],
        unit=unit,
        **changeover_reading(line),
    )


def changeover_reading(line: Line) -> dict[str, Any]:
    """Return the arguments of ``read_changeover_table`` that a line's settings give."""
    names = ("changeover_columns", "changeover_direction", "blank_labels")
    settings = {name: getattr(line, name) for name in names}
    return settings | {"changeover_where": line.changeover_where or ()} | text_format(line)


def calendar_of(line: Line) -> Calendar:
    """Read when the line starts and works. Its stops may be for several lines."""
    names = ("shifts", "breaks", "stops", "time_zone", "date_order")
    return Calendar.of(line.start, **{x: getattr(line, x) for x in names}, **text_format(line))


def parts_of(line: Line, demand: Mapping[Any, int]) -> PartsTable | None:
    """Read the line's parts, if they are a table."""
    if line.parts is None or isinstance(line.parts, Mapping):
        _note_unused(line, "parts", "parts_columns", "parts_where")
        return None
    with concerning("parts"):
        return read_parts_table(
            line.parts,
            demand=demand,
            parts_columns=line.parts_columns,
            parts_where=line.parts_where or (),
            blank_labels=line.blank_labels,
            **text_format(line),
        )


def _note_unused(line: Line, file: str, *settings: str) -> None:
    for setting in settings:
        if getattr(line, setting) is not None:
            notify(f"`{setting}` changes nothing, since there is no file of `{file}`")


def station_headings(line: Line) -> list[str]:
    """List the models and options for which the line's file of stations has times."""
    table = line.stations.stations if isinstance(line.stations, Workloads) else None
    headings = table.headings if isinstance(table, StationTable) else ()
    return [heading.removeprefix("+").strip() for heading in headings]


def with_rules_read(line: Line) -> Line:
    """Return the line with its spacing as SpacingRows, a Ranking, and its stations as Workloads."""
    line = _with_ranked_spacing(line)
    if line.stations is None or isinstance(line.stations, Workloads):
        return line
    level = split_list(line.level) if isinstance(line.level, str) else line.level or ()
    are_levelled = "stations" in (str(name).lower() for name in level)
    if are_levelled and (len(level) > 1 or line.parts is not None):
        raise InputError("`level=stations` cannot be joined with other things to level")
    stations = line.stations
    if not (isinstance(stations, tuple) and all(isinstance(s, Station) for s in stations)):
        with concerning("stations"):
            stations = read_station_table(stations, **text_format(line))
    read = Workloads(stations, are_levelled)
    return line.replace(stations=read, level=None if are_levelled else line.level)


def _with_ranked_spacing(line: Line) -> Line:
    if (line.spacing is None and line.priorities is None) or isinstance(line.priorities, Ranking):
        return line
    with concerning("priorities"):
        if (ranking := _items(line.priorities)) is None:
            ranking = read_ranking(line.priorities, **text_format(line))
    with concerning("spacing"):
        if (items := _items(line.spacing)) is None:
            items = read_spacing(line.spacing, **text_format(line))
        rows = [row if isinstance(row, SpacingRow) else parse_spacing(str(row)) for row in items]
        if isinstance(line.spacing, str):
            rows = [replace(row, is_typed=row.account is None) for row in rows]
        return weighted(line, rows, list(map(str, ranking)))


def _items(value: object) -> list[Any] | None:
    """List the items of a setting that takes a list or a file, or return None for a file."""
    if isinstance(value, str):
        return None if names_a_file(value) else split_list(value)
    return list(value or ()) if isinstance(value, tuple | None) else None


def text_format(line: Line) -> dict[str, Any]:
    """Return the arguments of ``read_table`` that hold for all of a job's files."""
    return {"encoding": line.encoding, "decimal": line.decimal}


def written_table(written: Sequence[Sequence[object]]) -> Table:
    """Return the table that a schedule's CSV would be."""
    header, *rows = written
    cells = [[cell if isinstance(cell, str) else cell_of(cell) for cell in row] for row in rows]
    lines = list(range(1, len(rows) + 1))
    return Table("the earlier plan", tuple(map(str, header)), cells, lines, delimiter=",")
