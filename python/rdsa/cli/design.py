"""`rdsa design`: the run sheet of an experiment, which `rdsa analyze` reads back."""

import functools
import os
import re
import string
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rdsa.base.errors import InputError
from rdsa.base.system import command_line
from rdsa.base.wording import counted
from rdsa.cli.delivery import announce, checked_outputs, print_json
from rdsa.cli.options import AsJson, option
from rdsa.cli.running import tell
from rdsa.tables.cells import quoted, split_list
from rdsa.tables.formats.delimited import csv_text
from rdsa.tables.reader import read_table

if TYPE_CHECKING:
    import polars as pl

_design = functools.partial(option, "Design")
_OBSERVATION = re.compile(r"y\d+( \(.*\))?")


def command(
    factors: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=LEVELS",
            help="Each control factor and its levels, such as speed=40,60.",
            show_default=False,
        ),
    ] = None,
    factor: Annotated[
        list[str] | None, _design("NAME=1,2,3", "The same, as an option. Repeatable.")
    ] = None,
    noise: Annotated[
        list[str] | None, _design("NAME=1,2", "A noise factor and its levels. Repeatable.")
    ] = None,
    array: Annotated[
        str | None, _design("L9|full", "L4 to L36, or full. Default: the fewest runs.")
    ] = None,
    interactions: Annotated[
        list[str] | None, _design("A:B,A:C", "Keep these interactions clear of the factors.")
    ] = None,
    replicates: Annotated[
        int, _design("N", "Observations of a run under each noise condition. Default 1.")
    ] = 1,
    shuffle: Annotated[bool, _design(None, "Put the runs in a random order.", "--shuffle")] = False,
    seed: Annotated[int | None, _design("N", "Shuffle, the same way every time.")] = None,
    output: Annotated[
        str | None, option("Output", "FILE", "Write .csv, .tsv or .xlsx.", "--output", "-o")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan an experiment: write a run sheet to fill in, which analyze reads back."""
    from rdsa import taguchi
    from rdsa.report.run_sheet import SUFFIXES, sheet_text, write_run_sheet
    from rdsa.taguchi.arrays import FULL, smallest_design

    paths = checked_outputs([output] if output else [], SUFFIXES, [])
    for path in paths:
        _keep_observations(path)
    levels = _factors([*(factors or ()), *(factor or ())]) or _every_column(array)
    pairs = [pair for text in interactions or () for pair in split_list(text)]
    name = smallest_design(levels, pairs) if array is None else array
    if shuffle and seed is None:
        seed = int.from_bytes(os.urandom(4))
    sheet = taguchi.run_sheet(
        levels,
        name,
        noise=_factors(noise or []),
        replicates=replicates,
        interactions=pairs,
        seed=seed,
    )
    name = FULL if name.lower() == FULL else name.upper()
    for path in paths:
        write_run_sheet(sheet, path)
    if as_json:
        print_json({"array": name, "factors": list(levels), "runs": sheet.to_dicts()})
    elif paths or sys.stdout.isatty():
        print(sheet_text(sheet))
    else:
        sys.stdout.write(csv_text([sheet.columns, *sheet.rows()]))
    observations = counted(sheet.width - 1 - len(levels), "observation")
    title = "Full factorial" if name == FULL else name
    tell(f"{title}: {counted(sheet.height, 'run')}, with {observations} each")
    for own in levels:
        if sheet[own].unique_counts().n_unique() > 1:
            tell(f"Note: {quoted(own)} has its first levels more often, to fill a wider column")
    announce(paths)
    next_step = _analyze_command(output or "FILE", sheet, list(levels), pairs)
    tell(f"Fill in the y columns. Then choose a --goal, and run: {next_step}")


def _factors(texts: list[str]) -> dict[str, list[Any]]:
    factors: dict[str, list[Any]] = {}
    for text in texts:
        name, _, levels = (part.strip() for part in text.partition("="))
        if not name or not levels or not text.isprintable():
            raise InputError(f"write a factor as in speed=40,60, not {quoted(text)}")
        if "=" in levels.lstrip("=") and re.search(r",\s*\w[^,]*=", levels):
            raise InputError(f"{quoted(text)} holds several factors. Put a space between them")
        if name in factors:
            raise InputError(f"{quoted(name)} is given twice. List its levels as {name}=1,2")
        factors[name] = _levels(split_list(levels))
    return factors


def _levels(texts: list[str]) -> list[Any]:
    """Numbers, unless some are words, or codes like 007."""
    if all(re.fullmatch(r"[-+]?(0|[1-9][0-9]{0,14})(\.[0-9]+)?", text) for text in texts):
        return [float(text) if "." in "".join(texts) else int(text) for text in texts]
    return list(texts)


def _every_column(array: str | None) -> dict[str, list[Any]]:
    """A factor for each column of a bare array."""
    from rdsa import taguchi

    if array is None or array.lower() == "full":
        raise InputError("give the factors and their levels, as in speed=40,60 tool=steel,carbide")
    columns = taguchi.orthogonal_array(array).get_columns()
    few = len(columns) <= len(string.ascii_uppercase)
    return {
        string.ascii_uppercase[index] if few else f"X{index + 1}": sorted(set(column))
        for index, column in enumerate(columns)
    }


def _keep_observations(path: Path) -> None:
    """Raise InputError unless the file is absent, or is a run sheet that nobody has filled in."""
    if not path.exists() or not path.stat().st_size:
        return
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        table = read_table(path)
        results = [i for i, name in enumerate(table.columns) if _OBSERVATION.fullmatch(name)]
        if results and not any(any(row[results[0] :]) for row in table.rows):
            return
    raise InputError(f"{path} exists, and may hold observations. Choose another name, or delete it")


def _analyze_command(file: str, sheet: "pl.DataFrame", factors: list[str], pairs: list[str]) -> str:
    """The command that reads this sheet. It names the columns where a guess could go wrong."""
    from rdsa.cli.experiment_file import is_named_response
    from rdsa.taguchi.roles import Role, role_of

    words = ["rdsa", "analyze", file]
    columns = sheet.select(factors).to_dict(as_series=False)
    if any(role_of(n, columns) is not Role.FACTOR or is_named_response(n) for n in factors):
        words += ["--factors", csv_text([factors]).strip()]
    if pairs:
        words += ["--interactions", ",".join(pairs)]
    return command_line(words)
