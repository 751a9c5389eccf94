"""A study from start to end: check, run the design, choose, confirm."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from numbers import Real
from typing import Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.problem import Demand, Problem, as_problem
from rdsa.planning.released import earlier_fingerprint
from rdsa.solvers.annealer import BEHAVIOUR_VERSION, Annealer
from rdsa.taguchi import ARRAYS
from rdsa.taguchi.forking import check_not_forked
from rdsa.tuning.cluster import WORKER_TIMEOUT
from rdsa.tuning.confirmation import confirm_choice
from rdsa.tuning.factorial import Factorial, papers_factors
from rdsa.tuning.factors import Factors, annealer_at, split_factors
from rdsa.tuning.journal import Journal
from rdsa.tuning.runner import TrialRunner
from rdsa.tuning.simplex import Simplex, numeric_settings
from rdsa.tuning.study import Study

MAX_RUNS = 1_000_000
_SIMPLEX_TRIALS = 60


def tune(
    problems: Iterable[Problem | Demand] | Problem,
    design: str | None = None,
    replicates: int = 3,
    seed: int = 0,
    *,
    factors: Factors | None = None,
    base: Annealer | str | os.PathLike[str] | None = None,
    budget: float | None = None,
    trials: int | None = None,
    raw: bool = False,
    confirm: int = 10,
    journal: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    worker_timeout: float = WORKER_TIMEOUT,
    progress: Callable[[int, int], object] | None = None,
) -> Study:
    """Find an annealer that suits some problems.

    Args:
        problems: The noise factor: Problems, or demands.
        design: ``L9`` or another array, ``full``, or ``simplex``. By default, the smallest design
            that holds the factors, which for the paper's is the L9.
        replicates: Runs of each trial on each problem.
        seed: The same seed gives the same study, wherever its runs are made.
        factors: ``{name: levels}`` for the strategies A to D and any setting of an Annealer. One
            level holds a factor fixed. For a simplex, two are the ends of its range, and an empty
            list leaves it free. If nothing varies: levels 1 to 3 of A to D, or for a simplex the
            base's numeric settings.
        base: The annealer that supplies all other settings. By default RD-SA.
        budget: Choose the trial with the best energy among those that make at most this multiple
            of RD-SA's moves on every problem. By default a simplex has 1, and other designs
            follow the paper's rule.
        trials: The most annealers that a simplex tries. By default 60.
        raw: Take S/N of raw responses, as the paper does, so that the largest problem decides.
        confirm: Fresh seeds for the confirmation, or 0 for none.
        journal: A file that keeps finished runs. The same call again resumes from it.
        threads: Local threads. By default, one for each core.
        executor: Makes the runs instead of local threads. It is left open. A worker whose
            annealer gives other runs than this machine's is refused.
        worker_timeout: Seconds to wait for a new worker after a Dask cluster loses its last.
        progress: Called with the runs done and their total.

    Returns:
        The chosen annealer, with the evidence for it.

    Raises:
        InputError: An argument is wrong, the journal is another study's, a worker is unfit, or
            a Dask cluster is lost.
        NoPlanError: A problem has no sequence that keeps its rules.
        RuntimeError: This process was forked after polars had run. Use ``spawn`` instead.
    """
    check_not_forked()
    named = _named(problems)
    replicates, seed = checks.whole(replicates, "replicates", least=1), checks.seed(seed)
    if (confirm := checks.whole(confirm, "confirm")) == 1:
        raise InputError("an interval needs two seeds or more: confirm must not be 1")
    if budget is not None and not 0 < (budget := checks.number(budget, "the budget")) < math.inf:
        raise InputError(f"the budget must be a positive multiple of RD-SA's moves, not {budget:g}")
    if executor is not None and (threads is not None or not isinstance(executor, Executor)):
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's "
            "get_executor(), and takes the place of threads"
        )
    threads = checks.threads(threads)
    if not (isinstance(worker_timeout, Real) and float(worker_timeout) >= 0):
        raise InputError(f"`worker_timeout` must be 0 seconds or more, not {worker_timeout!r}")
    start, plan = _plan(design, factors, base, trials)
    if budget is None and plan.name == "simplex":
        budget = 1.0
    needs_reference = not raw or budget is not None
    total = len(named) * (replicates * (plan.size + needs_reference) + 2 * confirm)
    if total > MAX_RUNS:
        raise InputError(f"the study would make {total:,} runs; the limit is {MAX_RUNS:,}")

    identity = {
        "annealer": BEHAVIOUR_VERSION,
        "problems": [problem.fingerprint for problem in named.values()],
        "design": plan.name,
        "factors": list(plan.factors.items()),
        "base": start.to_toml(),
        "trials": plan.size,
        "replicates": replicates,
        "seed": seed,
        "budget": budget,
        "raw": bool(raw),
        "confirm": confirm,
    }
    as_in_0_2 = {"problems": list(map(earlier_fingerprint, named.values()))} if journal else {}
    record = None if journal is None else Journal(journal, identity, as_in_0_2)
    report = progress or (lambda *_: None)
    runner = TrialRunner(
        named,
        replicates,
        seed,
        raw,
        threads,
        executor,
        worker_timeout,
        record,
        lambda n: report(n, total),
    )
    if needs_reference:
        runner.measure_reference()
    choice = plan.choose(runner, budget)
    best = annealer_at(start, choice.levels)
    confirmation = confirm_choice(runner, best, confirm) if confirm else None
    report(total, total)
    return Study(
        best, plan.name, raw, budget, runs=runner.runs(), confirmation=confirmation, **vars(choice)
    )


def _plan(
    design: str | None, factors: Factors | None, base: Any, trials: int | None
) -> tuple[Annealer, Factorial | Simplex]:
    """The annealer that every trial starts from, and the design."""
    designs = {name.lower(): name for name in (*ARRAYS, "full", "simplex")}
    name = None if design is None else designs.get(str(design).lower())
    if design is not None and name is None:
        raise InputError(f"unknown design {design!r}: choose one of {', '.join(designs.values())}")
    start = Annealer() if base is None else Annealer.of(base)
    fixed, varied = split_factors(factors, start, adapt=base is None)
    start = annealer_at(start, fixed)
    simplex = name == "simplex"
    varied = varied or (numeric_settings(start, {*fixed}) if simplex else papers_factors({*fixed}))
    if not varied:
        raise InputError("every factor is held fixed: give one of them two levels or more")
    if simplex:
        size = (
            _SIMPLEX_TRIALS if trials is None else checks.whole(trials, "trials", len(varied) + 2)
        )
        return start, Simplex(start, varied, size)
    if trials is not None:
        raise InputError("trials is for a simplex; the size of any other design is fixed")
    return start, Factorial(name, start, varied)


def _named(problems: Any) -> dict[str, Problem]:
    """The problems under names that differ. A lone problem or demand counts as a list of one."""
    if isinstance(problems, Problem | Mapping | str) or checks.is_frame(problems):
        problems = [problems]
    items = list(problems) if isinstance(problems, Iterable) else []
    if not items:
        raise InputError("give a list of one or more problems to tune on")
    if all(isinstance(item, Real) for item in items):
        items = [items]
    named: dict[str, Problem] = {}
    for number, problem in enumerate(map(as_problem, items), 1):
        name = problem.name or f"problem {number}"
        while name in named:
            name += f" ({number})"
        named[name] = problem
    return named
