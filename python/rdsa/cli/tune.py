"""`rdsa tune`."""

import functools
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from rdsa.base.errors import InputError
from rdsa.cli.delivery import announce, checked_outputs, live_line, print_json
from rdsa.cli.inputs import input_files, required_demand
from rdsa.cli.options import AsJson, Demand, flattened, option
from rdsa.cli.running import tell
from rdsa.model.problem import Problem
from rdsa.planning.job_reader import read_job
from rdsa.planning.settings.line import Line
from rdsa.tables.cells import quoted

_demand = functools.partial(option, "Demand")
_study = functools.partial(option, "Study")
_work = functools.partial(option, "Where it runs")

Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE...",
        help="Demand tables or order lists, one for each problem.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class MoreProblems:
    """The problems that are not files."""

    demand: Annotated[list[str] | None, _demand("A=6,B=6,C=1", "A demand. Repeatable.")] = None
    problem: Annotated[
        list[str] | None, _demand("NAME", "One of the paper's, such as II-6. Repeatable.")
    ] = None


@dataclass(frozen=True)
class StudyOptions:
    """The arguments of ``rdsa.tune`` that say what the study is."""

    design: Annotated[
        str | None, _study("L9|full|simplex", "Or any array. Default: the smallest that fits.")
    ] = None
    factor: Annotated[
        list[str] | None, _study("NAME=1,2,3", "A to D or a setting, and its levels. Repeatable.")
    ] = None
    base: Annotated[
        str | None, _study("NAME", "Supplies the other settings: a preset, a code or FILE.toml.")
    ] = None
    budget: Annotated[
        float | None, _study("X", "Take the best energy within X times RD-SA's moves.")
    ] = None
    trials: Annotated[int | None, _study("N", "Annealers that a simplex tries. Default 60.")] = None
    replicates: Annotated[int, _study("N", "Runs of a trial on each problem. Default 3.")] = 3
    confirm: Annotated[int, _study("N", "Fresh seeds to confirm on, or 0. Default 10.")] = 10
    raw: Annotated[bool, _study(None, "Do not scale responses, as in the paper.", "--raw")] = False
    seed: Annotated[int, _study("N", "The random seed. Default 0.")] = 0


@flattened
def command(
    *,
    files: Files = None,
    noise: MoreProblems,
    experiment: StudyOptions,
    output: Annotated[
        str | None,
        option("Output", "FILE.toml", "Save the annealer, and its evidence.", "--output", "-o"),
    ] = None,
    as_json: AsJson = False,
    journal: Annotated[str | None, _work("FILE", "Keep finished runs, and resume.")] = None,
    threads: Annotated[int | None, _work("N", "Default: every core.")] = None,
    scheduler: Annotated[str | None, _work("ADDRESS", "Run on this Dask cluster.")] = None,
    worker_timeout: Annotated[
        float | None, _work("S", "Seconds to wait after the last worker is lost. Default 60.")
    ] = None,
    line: Line,
) -> None:
    """Tune the annealer for your own problems, and check it against RD-SA."""
    from rdsa.tuning import tune
    from rdsa.tuning.cluster import dask_executor
    from rdsa.tuning.report import evidence_folder, study_document, study_text, write_evidence

    if scheduler is not None and threads is not None:
        raise InputError("--threads is for local runs. With --scheduler, the workers decide")
    if scheduler is None and worker_timeout is not None:
        raise InputError("--worker-timeout is for --scheduler")
    problems, sources = _problems(files or [], noise, line)
    paths = checked_outputs([output] if output else [], [".toml"], sources)
    folders = [evidence_folder(path) for path in paths]
    if journal and any(
        Path(journal).resolve().is_relative_to(p.resolve()) for p in paths + folders
    ):
        raise InputError(f"-o {output} could overwrite the journal {journal}. Choose another name")
    arguments = vars(experiment).copy()
    arguments["factors"] = _factors(arguments.pop("factor") or [])
    if worker_timeout is not None:
        arguments["worker_timeout"] = worker_timeout

    with ExitStack() as stack:
        if scheduler is not None:
            arguments["executor"] = stack.enter_context(dask_executor(scheduler))
        progress = _progress(stack.enter_context(live_line()))
        try:
            study = tune(problems, journal=journal, threads=threads, progress=progress, **arguments)
        except KeyboardInterrupt:
            stack.close()
            kept = f"The same command resumes from {journal}."
            tell(kept if journal else "With --journal FILE, a study can resume.")
            raise
    try:
        for path, folder in zip(paths, folders, strict=True):
            study.best.save(path)
            write_evidence(study, folder)
    finally:
        if as_json:
            print_json(study_document(study))
        else:
            print(study_text(study))
    announce(paths + folders)
    if study.design != "simplex" and study.confirmation and study.confirmation.outcome != "better":
        tell("Note: --design simplex --base tuned searches beyond these levels.")


def _problems(files: list[str], noise: MoreProblems, line: Line) -> tuple[list[Problem], list[str]]:
    """The problems, each with the same weights and rules, and the files that they came from."""
    names = [name for names in noise.problem or () for name in names.split(",")]
    asked: list[tuple[Demand, str | None]] = [(Demand(), file) for file in files]
    asked += [(Demand(demand=demand), None) for demand in noise.demand or ()]
    asked += [(Demand(problem=name), None) for name in names]
    if not asked:
        raise InputError("give the problems as FILEs, --demand A=6,B=6,C=1 or --problem II-6")
    sources = [source for demand, _ in asked for source in input_files(line, demand, *files)]
    jobs = [read_job(required_demand(file, demand), line) for demand, file in asked]
    titles = [job.source for job in jobs]
    # Files of one name, in a folder for each day, go by their paths.
    return [
        job.problem.replace(name=file if file and titles.count(job.source) > 1 else job.source)
        for job, (_, file) in zip(jobs, asked, strict=True)
    ], sources


def _factors(options: list[str]) -> dict[str, list[Any]]:
    factors: dict[str, list[Any]] = {}
    for text in options:
        name, _, levels = (part.strip() for part in text.partition("="))
        if name in factors:
            raise InputError(f"--factor gives {quoted(name)} twice. List its levels as {name}=1,2")
        factors[name] = [_level(level.strip()) for level in levels.split(",")] if levels else []
    return factors


def _level(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def _progress(show: Callable[[str], None] | None) -> Callable[[int, int], None]:
    """A live line in a terminal, and in a log a line now and then."""
    began = last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= (0.1 if show else max(5, (now - began) / 5)):
            last = now
            (show or tell)(f"{now - began:5.1f} s  {done:,} of {total:,} runs ({done / total:.0%})")

    return report
