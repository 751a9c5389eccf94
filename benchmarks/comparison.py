"""Plans against a reference energy: how near they come, and how soon."""

import os
from collections.abc import Sequence
from statistics import mean
from time import perf_counter

import rdsa
from benchmarks.cases import Instance
from benchmarks.page import Setting, percent, table
from benchmarks.timing import duration
from rdsa import _core


def longer_limit(setting: Setting) -> float:
    """The time limit that is measured beside the default effort."""
    return 0.2 if setting.quick else 10


def compared(instances: Sequence[Instance], reference: str, setting: Setting) -> str:
    """A table of each instance at default effort and with the longer limit."""
    limit, rows, figures = longer_limit(setting), [], []
    for name, problem, energy in instances[:: 5 if setting.quick else 1]:
        plan = rdsa.solve(problem)
        longer = plan if plan.optimal else rdsa.solve(problem, time_limit=limit)
        figures.append((plan.energy / energy - 1, plan.gap, longer.energy / energy - 1, longer.gap))
        shares = [percent(share, 2) for share in figures[-1]]
        rows.append((name, f"{energy:,.0f}", duration(plan.seconds), *shares))
    means = [percent(mean(column), 2) for column in zip(*figures, strict=True)]
    header = ("default effort", "above it", "gap", f"above it with {limit:g} s", "gap")
    return table(("instance", reference, *header), [*rows, ("**mean**", "", "", *means)])


def seconds_to_reach(problem: rdsa.Problem, energy: float, longest: float, seed: int) -> float:
    """The time of the first solve that reaches `energy`, as its limit grows. inf if none does."""
    limit = 0.0005
    while limit < longest:
        started = perf_counter()
        # The core is called directly, so that a solve without a plan is not diagnosed.
        core = problem._encoding.core
        sequence = _core.solve(core, 1.0, limit, seed, os.cpu_count() or 1, [], None)[0]
        taken = perf_counter() - started
        if sequence is not None and core.score(sequence)[0] <= energy * (1 + 1e-12):
            return taken
        limit *= 1.4
    return float("inf")
