"""A command's demand: a file, or typed out, or one of the paper's problems."""

from __future__ import annotations

from rdsa.base.errors import InputError
from rdsa.cli.options import Demand
from rdsa.model import paper_problems
from rdsa.model.problem import Problem
from rdsa.planning.inputs.changeovers_by import attribute_paths
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file, parse_demand


def input_files(line: Line, demand: Demand, *arguments: str | None) -> list[str]:
    """List every file that a command will read, its own ``arguments`` among them."""
    files = [*filter(None, arguments), *line.paths().values()]
    files += attribute_paths(line.changeover_by).values()
    if demand.demand and names_a_file(demand.demand):
        files.append(demand.demand)
    if files.count("-") > 1:
        raise InputError("only one of the files can be standard input")
    return files


def optional_demand(file: str | None, demand: Demand) -> str | Problem | None:
    """Return the demand's file or its problem. It may be given in one way only."""
    ways = {file: file, "--demand": demand.demand, "--problem": demand.problem}
    if len(given := [way for way, value in ways.items() if value is not None]) > 1:
        raise InputError(f"the demand is given twice, by {given[0]} and by {given[1]}")
    if demand.problem is not None:
        return paper_problems.load(demand.problem)
    if demand.demand is None or names_a_file(demand.demand):
        return demand.demand or file
    return Problem(parse_demand(demand.demand))


def required_demand(file: str | None, demand: Demand) -> str | Problem:
    """Return what ``optional_demand`` does, and raise InputError if there is none."""
    if (found := optional_demand(file, demand)) is None:
        raise InputError(
            "give the demand as a FILE (- is standard input), --demand A=6,B=6,C=1 "
            "or --problem II-6"
        )
    return found
