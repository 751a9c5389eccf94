"""`rdsa frontier`."""

from typing import Annotated

from rdsa.cli.delivery import announce, checked_outputs, live_line, print_json
from rdsa.cli.inputs import input_files, required_demand
from rdsa.cli.options import AsJson, Demand, DemandFile, Effort, flattened, option
from rdsa.cli.saving import save_all
from rdsa.planning.jobs import read_job
from rdsa.planning.line import Line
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
    """List the plans that trade setups against level usage."""
    from rdsa.report.terminal import show_frontier

    paths = checked_outputs(output, FRONTIER_SUFFIXES, input_files(line, demand, file))
    job = read_job(required_demand(file, demand), line)
    with live_line() as show:
        frontier = job.frontier(
            time_limit=effort.time_limit,
            seed=effort.seed,
            threads=effort.threads,
            progress=show and (lambda done, total: show(f"Step {done} of {total} (Ctrl-C stops)")),
        )
    try:
        save_all(paths, lambda path: write_frontier(frontier, path, job.source, job))
    finally:
        if as_json:
            print_json(frontier_document(frontier, job))
        else:
            show_frontier(frontier, job.source, job.accounts)
    announce(paths)
    if frontier.stop_reason == "interrupted":
        raise KeyboardInterrupt
