"""`rdsa evaluate`."""

import os
from collections import Counter
from typing import Annotated

import typer

from rdsa.base.errors import InputError
from rdsa.cli.delivery import checked_outputs, deliver
from rdsa.cli.inputs import input_files, optional_demand
from rdsa.cli.options import Demand, Output, flattened, option
from rdsa.cli.running import RULES_BROKEN
from rdsa.model.problem import Problem
from rdsa.planning.book.evaluation import evaluate_book
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.evaluation import evaluate_plan
from rdsa.planning.job_reader import read_job
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.planning.settings.lists import names_a_file, parse_names
from rdsa.report.writing import PLAN_SUFFIXES
from rdsa.tables.cells import notify

PlanFile = Annotated[
    str | None,
    typer.Argument(
        metavar="PLAN", help="A plan, or an order list in the order given.", show_default=False
    ),
]
OtherFile = Annotated[
    str | None,
    typer.Argument(
        metavar="DEMAND", help="The demand that the plan must meet.", show_default=False
    ),
]
Typed = Annotated[
    str | None,
    option("Demand", "A,B,A", "The plan, typed out, or its file.", "--sequence", "--plan"),
]


@flattened
def command(
    *,
    plan: PlanFile = None,
    file: OtherFile = None,
    sequence: Typed = None,
    demand: Demand,
    output: Output,
    line: Line,
) -> None:
    """Score a sequence, and list the rules that it breaks."""
    if sequence is None and _is_typed(file):
        sequence, file = file, None
    elif sequence is None and _is_typed(plan):
        sequence, plan, file = plan, file, None
    if sequence is not None:
        if file is not None:
            raise InputError(f"the plan is given twice, by {plan} and by --sequence")
        plan, file = None, plan
        if names_a_file(sequence):
            plan, sequence = sequence, None
    paths = checked_outputs(output.output, PLAN_SUFFIXES, input_files(line, demand, plan, file))
    demanded = optional_demand(file, demand)
    schedule: Schedule | BookSchedule
    if line.is_for_book:
        if plan is None or isinstance(demanded, Problem):
            raise InputError("the plan of an order book, and its orders, must be given as files")
        schedule = evaluate_book(plan, line, demanded)
    elif sequence is not None:
        schedule = _typed(sequence, demanded, line)
    elif plan is None:
        raise InputError("give a PLAN file, or type the plan as --sequence A,B,A")
    else:
        schedule = evaluate_plan(plan, line, demanded)
    deliver(schedule, paths, output, is_new=False)
    if not schedule.score.feasible:
        raise typer.Exit(RULES_BROKEN)


def _is_typed(argument: str | None) -> bool:
    """Whether an argument is a sequence, A,B,A or ABA, in the place of a file."""
    if argument is None or names_a_file(argument, ()) or os.sep in argument:
        return False
    return "," in argument or _is_letters(argument)


def _is_letters(text: str) -> bool:
    return text.isalpha() and text.isupper() and len(set(text)) < len(text)


def _typed(text: str, demand: str | Problem | None, line: Line) -> Schedule:
    if demand is None:
        models = parse_names(text, "--sequence", list(text) if _is_letters(text) else ())
        if len(models) == 1 and len(set(words := text.split())) < len(words):
            models = words
        if _is_letters(text):
            notify("each letter of the sequence counts as a model")
        if len(models) == 1 and len(models[0]) > 1:
            notify("--sequence is a single unit. Put commas between the models")
        return read_job(Counter(models), line).evaluate(models)
    job = read_job(demand, line)
    return job.evaluate(parse_names(text, "--sequence", job.problem.demand))
