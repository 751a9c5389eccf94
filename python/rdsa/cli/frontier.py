"""`rdsa frontier`."""

from dataclasses import asdict
from functools import partial
from typing import Annotated, Any

from rdsa.base.errors import InputError
from rdsa.cli.delivery import announce, checked_outputs, live_line, print_json
from rdsa.cli.inputs import input_files, required_demand
from rdsa.cli.options import AsJson, Demand, DemandFile, Effort, flattened, option
from rdsa.cli.saving import save_all
from rdsa.model.book.results import BookFrontier
from rdsa.model.results import Frontier
from rdsa.planning.book.reading import read_book
from rdsa.planning.job_reader import read_job
from rdsa.planning.settings.line import Line
from rdsa.report.book.tradeoff import show_tradeoff, tradeoff_document, write_tradeoff
from rdsa.report.documents import frontier_document
from rdsa.report.writing import FRONTIER_SUFFIXES, write_frontier

Files = Annotated[
    list[str] | None,
    option(
        "Output", "FILE", "Write .png, .svg, .pdf, .csv or .json. Repeatable.", "--output", "-o"
    ),
]


@flattened
def command(
    *,
    file: DemandFile = None,
    demand: Demand,
    output: Files = None,
    as_json: AsJson = False,
    line: Line,
    effort: Effort,
) -> None:
    """List the plans that trade setups against level usage, or against lateness."""
    from rdsa.report.terminal import show_frontier

    paths = checked_outputs(output, FRONTIER_SUFFIXES, input_files(line, demand, file))
    demanded = required_demand(file, demand)
    if line.is_for_book and not isinstance(demanded, str):
        raise InputError("the orders of an order book must be given as a file")
    with live_line() as show:
        asked: dict[str, Any] = asdict(effort)
        if show:
            asked["progress"] = lambda done, total: show(f"Step {done} of {total} (Ctrl-C stops)")
        found: Frontier | BookFrontier
        if line.is_for_book:
            book = read_book(demanded, line)
            found = curve = book.frontier(**asked)
            write = partial(write_tradeoff, curve, book)
            document = partial(tradeoff_document, curve, book)
            summarise = partial(show_tradeoff, curve, book)
        else:
            job = read_job(demanded, line)
            found = frontier = job.frontier(**asked)
            write = partial(write_frontier, frontier, title=job.source, job=job)
            document = partial(frontier_document, frontier, job)
            summarise = partial(show_frontier, frontier, job.source, job.accounts)
    try:
        save_all(paths, write)
    finally:
        if as_json:
            print_json(document())
        else:
            summarise()
    announce(paths)
    if found.stop_reason == "interrupted":
        raise KeyboardInterrupt
