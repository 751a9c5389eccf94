"""The `rdsa` command. Each subcommand is the function `command` of the module of its name."""

from __future__ import annotations

import gc
import io
import sys
from importlib import import_module
from typing import Annotated

import typer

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


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rdsa {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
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
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    # Only the command that is asked for is loaded, which keeps the start quick.
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name)(guarded(import_module(f"rdsa.cli.{name}").command))
    with guarded_output():
        app(arguments, prog_name="rdsa")
