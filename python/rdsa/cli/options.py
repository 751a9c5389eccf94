"""The options that solve, evaluate and frontier share, in the groups that --help shows."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any, get_args

import typer

_LISTS = {"demand", "model", "setup_by", "level", "max_run", "min_run", "identity"}
_LISTS |= {"factors", "responses", "pool", "interactions"}


def option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    """An option that is listed under `panel`."""
    return typer.Option(
        *names, metavar=metavar or " ", help=text, rich_help_panel=panel, show_default=False
    )


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a command's dataclass parameters as parameters of its own.

    An option that holds a list may be repeated: --level a --level b is --level a,b.
    """
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [
        field.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in own
        for field in (fields[parameter.name].values() if parameter.name in groups else [parameter])
    ]

    joined = [p.name for p in flat if p.name in _LISTS and get_args(p.annotation)[0] == str | None]
    flat = [
        p.replace(annotation=Annotated[list[str] | None, get_args(p.annotation)[1]])
        if p.name in joined
        else p
        for p in flat
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        values |= {name: ",".join(values[name]) if values[name] else None for name in joined}
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in fields[name]})
        command(**values)

    run.__dict__["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


_demand = functools.partial(option, "Demand")
_reading = functools.partial(option, "Reading a table")
_rule = functools.partial(option, "Line rules")
_replan = functools.partial(option, "Replanning")
_effort = functools.partial(option, "Effort")
_output = functools.partial(option, "Output")

DemandFile = Annotated[
    str | None,
    typer.Argument(
        metavar="FILE",
        help="A demand table or an order list: CSV, TSV or xlsx, or - for standard input.",
        show_default=False,
    ),
]
AsJson = Annotated[bool, _output(None, "Print one JSON object instead of the summary.", "--json")]


@dataclass(frozen=True)
class Goal:
    """The demand, where it is not a file, and the weights."""

    demand: Annotated[str | None, _demand("A=6,B=6,C=1", "The demand, typed out.")] = None
    problem: Annotated[str | None, _demand("NAME", "One of the paper's, such as II-6.")] = None
    setup_weight: Annotated[float | None, _demand("W", "Weight of a setup. Default 1.")] = None
    usage_weight: Annotated[float | None, _demand("W", "Weight of usage variation. Default 1.")] = (
        None
    )


@dataclass(frozen=True)
class Reading:
    """How to read a table, where that cannot be guessed."""

    model: Annotated[str | None, _reading("COL,...", "Columns that make the model.")] = None
    quantity: Annotated[
        str | None, _reading("COL", "The quantity's column, or none: a row is one unit.")
    ] = None
    where: Annotated[
        list[str] | None, _reading("COL=VALUE", "Only these rows. Also COL!=VALUE. Repeatable.")
    ] = None
    sheet: Annotated[str | None, _reading("NAME", "The sheet of a workbook.")] = None
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1252 or cp949.")] = None
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: . or ,")] = None
    no_header: Annotated[bool, _reading(None, "The first row is data.", "--no-header")] = False
    row_order: Annotated[
        bool, _reading(None, "Read a plan by its rows, not its positions.", "--row-order")
    ] = False


@dataclass(frozen=True)
class Rules:
    """The line rules."""

    setup_by: Annotated[
        str | None, _rule("COL,...", "Only a change in this column is a setup.")
    ] = None
    changeovers: Annotated[
        str | None, _rule("FILE", "Costs of changes: a matrix, or from,to,cost rows.")
    ] = None
    level: Annotated[
        str | None, _rule("COL,...", "Level these options, not the models. * is a wildcard.")
    ] = None
    parts: Annotated[
        str | None, _rule("FILE", "Level parts: a matrix, or model,part,quantity rows.")
    ] = None
    max_run: Annotated[str | None, _rule("N", "Longest run: 5, or Red=3,Blue=5.")] = None
    min_run: Annotated[str | None, _rule("N", "Shortest run: 2, or Red=3,Blue=2.")] = None
    max_setups: Annotated[int | None, _rule("N", "At most this many setups.")] = None
    previous: Annotated[
        str | None, _rule("LIST|FILE", "Groups built just before, or the plan before.")
    ] = None
    previous_where: Annotated[
        list[str] | None, _rule("COL=VALUE", "The rows of FILE that were built just before.")
    ] = None
    frozen: Annotated[
        str | None, _replan("LIST|FILE", "Models to begin with, or an earlier plan.")
    ] = None
    frozen_units: Annotated[
        int | None, _replan("N", "Freeze just the first N of --frozen, or else of FILE.")
    ] = None
    remaining: Annotated[
        bool, _replan(None, "The demand leaves out the frozen units: add them.", "--remaining")
    ] = False
    identity: Annotated[
        str | None, _replan("COL,...", "The column that identifies an order.", "--id")
    ] = None


@dataclass(frozen=True)
class Effort:
    """How hard to search."""

    time_limit: Annotated[
        float | None, _effort("SECONDS", "Without it, effort is fixed and the plan repeatable.")
    ] = None
    seed: Annotated[int, _effort("N", "The random seed. Default 0.")] = 0
    threads: Annotated[int | None, _effort("N", "Default: every core.")] = None


@dataclass(frozen=True)
class Output:
    """Where a plan goes."""

    output: Annotated[
        list[str] | None,
        _output("FILE", "Write .csv, .xlsx, .json or .html. Repeatable.", "--output", "-o"),
    ] = None
    as_json: AsJson = False
    takt: Annotated[
        str | None, _output("TIME", "Time between units: 90 (seconds), 1.5min or 1:30.")
    ] = None
    start: Annotated[
        str | None, _output("TIME", 'First unit\'s time: 06:00 or "2025-03-31 06:00".')
    ] = None
