"""The options that solve, evaluate and frontier share, in the groups that --help shows."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from rdsa.base.atomic import check_writable
from rdsa.base.errors import InputError
from rdsa.planning.line_file import line_text, overridden, read_line, write_line
from rdsa.planning.settings.line import SETTINGS, Kind, Line, Setting

Command = Callable[..., None]

_LISTS = {
    "demand",
    "factors",
    "responses",
    "noise",
    "pool",
    "interactions",
    "spacing",
    "priorities",
    "stops",
}
_LISTS |= {name for name, setting in SETTINGS.items() if setting.kind == "list"}
_LINE_FILES = {
    "line": "Settings saved earlier. Other options override them.",
    "save_line": "Save these columns, weights, rules and clock as FILE.toml.",
}
_TYPES: dict[Kind, Any] = {"number": float, "count": int, "conditions": list[str]}


def option(panel: str, metavar: str | None, text: str, *names: str, hidden: bool = False) -> Any:
    """An option that is listed under `panel`."""
    return typer.Option(
        *names,
        metavar=metavar or " ",
        help=text,
        rich_help_panel=panel,
        show_default=False,
        hidden=hidden,
    )


def flag_of(keyword: str) -> str:
    """The flag for a keyword of the library."""
    setting = SETTINGS.get(keyword)
    return (setting and setting.flag) or f"--{keyword.replace('_', '-')}"


def _line_options(offered: Mapping[str, Setting]) -> dict[str, inspect.Parameter]:
    """An option for each of a line's settings. One that is not given is None or False."""
    options = {
        name: inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, option("Saved settings", "FILE", text, flag_of(name))],
        )
        for name, text in _LINE_FILES.items()
    }
    for name, setting in SETTINGS.items():
        is_switch = setting.kind == "switch"
        kind = bool if is_switch else _TYPES.get(setting.kind, str) | None
        section, _, example, text, _ = offered.get(name, setting)
        shown = option(section, example, text, flag_of(name), hidden=name not in offered)
        options[name] = inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if is_switch else None,
            annotation=Annotated[kind, shown],
        )
    return options


@contextmanager
def _line_from(line: str | None, save_line: str | None, **values: Any) -> Iterator[Line]:
    """Yield the line that the options give, and save it unless the command finds it wrong."""
    # A switch turns its setting from the default.
    given: dict[str, Any] = {
        name: not getattr(Line, name) if SETTINGS[name].kind == "switch" else value
        for name, value in values.items()
        if value is not None and value is not False
    }
    settings = Line(**given) if line is None else overridden(read_line(line), given)
    if save_line is not None:
        if Path(save_line).suffix.lower() != ".toml":
            raise InputError(f"cannot write {save_line}: the name must end in .toml")
        check_writable(save_line)
        line_text(settings)  # What cannot be saved is refused before the work.
    try:
        yield settings
    except InputError:
        save_line = None
        raise
    finally:
        if save_line is not None:
            write_line(settings, save_line)


def flattened_with(offered: Mapping[str, Setting]) -> Callable[[Command], Command]:
    """Do what `flattened` does, with only these of a line's settings in the help."""
    return functools.partial(flattened, offered=offered)


def flattened(command: Command, offered: Mapping[str, Setting] = SETTINGS) -> Command:
    """Show typer the fields of a command's dataclass parameters as parameters of its own.

    An option that holds a list may be repeated: --level a --level b is --level a,b.
    """
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    fields = {
        name: _line_options(offered) if group is Line else inspect.signature(group).parameters
        for name, group in groups.items()
    }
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
        with ExitStack() as stack:
            for name, group in groups.items():
                own = {field: values.pop(field) for field in fields[name]}
                is_line = group is Line
                values[name] = stack.enter_context(_line_from(**own)) if is_line else group(**own)
            command(**values)

    run.__dict__["__signature__"] = inspect.Signature(flat)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


_demand = functools.partial(option, "Demand")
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
class Demand:
    """The demand, where it is not a file."""

    demand: Annotated[str | None, _demand("A=6,B=6,C=1", "The demand, typed out.")] = None
    problem: Annotated[str | None, _demand("NAME", "One of the paper's, such as II-6.")] = None


@dataclass(frozen=True)
class Effort:
    """How hard to search."""

    time_limit: Annotated[
        float | None, _effort("SECONDS", "Without it, effort is fixed and the plan repeatable.")
    ] = None
    seed: Annotated[int, _effort("N", "The random seed. Default 0.")] = 0
    threads: Annotated[
        int | None, _effort("N", "Default: every core, or two without a time limit.")
    ] = None


@dataclass(frozen=True)
class Output:
    """Where a plan goes."""

    output: Annotated[
        list[str] | None,
        _output("FILE", "Write .csv, .xlsx, .json or .html. Repeatable.", "--output", "-o"),
    ] = None
    as_json: AsJson = False
