"""`rdsa solve`."""

from collections.abc import Callable
from typing import Annotated

from rdsa.base.wording import figure, percent
from rdsa.cli.delivery import checked_outputs, deliver, live_line
from rdsa.cli.inputs import input_files, required_demand
from rdsa.cli.options import Demand, DemandFile, Effort, Output, flattened_with, option
from rdsa.model.results import Plan, Progress
from rdsa.planning.job import Job
from rdsa.planning.job_reader import read_job
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import BOOKS, SETTINGS, Line
from rdsa.report.writing import PLAN_SUFFIXES
from rdsa.solvers.run import Run

AnnealerName = Annotated[
    str | None,
    option("Effort", "NAME", "Only anneal: rd-sa, mf-sa, tuned, A3B2C1D3 or FILE.toml."),
]


@flattened_with({name: each for name, each in SETTINGS.items() if each.section != BOOKS})
def command(
    *,
    file: DemandFile = None,
    demand: Demand,
    output: Output,
    line: Line,
    effort: Effort,
    annealer: AnnealerName = None,
) -> None:
    """Find the best sequence for a demand table or an order list."""
    paths = checked_outputs(output.output, PLAN_SUFFIXES, input_files(line, demand, file))
    job = read_job(required_demand(file, demand), line)
    with live_line() as show:
        if annealer is None:
            schedule = _search(job, effort, show)
        else:
            if show:
                show("Annealing (Ctrl-C stops)")
            schedule = job.anneal(annealer, effort.seed, time_limit=effort.time_limit)
    deliver(schedule, paths, output, is_new=True)
    if isinstance(plan := schedule.score, Plan | Run) and plan.stop_reason == "interrupted":
        raise KeyboardInterrupt


def _search(job: Job, effort: Effort, show: Callable[[str], None] | None) -> Schedule:
    def report(progress: Progress) -> None:
        energy = "no plan yet" if progress.energy is None else f"energy {figure(progress.energy)}"
        gap = "" if progress.gap is None else f"  gap {percent(progress.gap)}"
        bound = f"bound {figure(progress.lower_bound)}"
        if show:
            show(f"{progress.seconds:5.1f} s  {energy}  {bound}{gap}  (Ctrl-C stops)")

    return job.solve(
        time_limit=effort.time_limit,
        seed=effort.seed,
        threads=effort.threads,
        progress=report if show else None,
    )
