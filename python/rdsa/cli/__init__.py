"""The `rdsa` command. Each subcommand is the function `command` of the module of its name."""

from __future__ import annotations

import gc
import io
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from rdsa._core import VERSION
from rdsa.cli.running import guarded, guarded_output

COMMANDS: list[str] = [
    # One name a line, in the order that --help lists them.
    "serve",
    "solve",
    "schedule",
    "evaluate",
    "frontier",
    "tune",
    "design",
    "analyze",
    "reproduce",
]


class _PlainHelp:
    """Lists --help without the "<bool>" that typer puts after a switch."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)  # type: ignore[misc]
        option.metavar = " "
        return option


class _Command(_PlainHelp, TyperCommand):
    pass


class _Group(_PlainHelp, TyperGroup):
    pass


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rdsa {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            metavar=" ",
            help="Show the version.",
            callback=_show_version,
            is_eager=True,
        ),
    ] = False,
) -> None:
    """Sequence a mixed-model production line: level usage, few setups."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # A large table is a million lists without a cycle, which the collector would scan in vain.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app = typer.Typer(
        cls=_Group,
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    # Only the command that is asked for is loaded, which keeps the start quick.
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name, cls=_Command)(guarded(import_module(f"rdsa.cli.{name}").command))
    with guarded_output():
        app(arguments, prog_name="rdsa")
