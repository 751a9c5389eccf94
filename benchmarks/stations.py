"""Station workloads: the lines of Boysen, Kiel and Scholl, and a made-up line of plant size."""

from random import Random
from statistics import median

import rdsa
from benchmarks import reference
from benchmarks.cases import Instance, evenly_spread
from benchmarks.page import Setting, table
from benchmarks.peers import workloads
from benchmarks.timing import duration
from rdsa import _core

SMALL_UNITS = 25


def _open() -> list[Instance]:
    """The large instances that are not proven at once."""
    large = (each for each in reference.mms() if each.problem.units > SMALL_UNITS)
    return [
        each
        for each in large
        if each.reference > rdsa.solve(each.problem, time_limit=1e-6).lower_bound
    ]


def totals(time_limit: float | None, setting: Setting) -> str:
    """Every instance, at default effort or with a time limit."""
    limit = 0.2 if setting.quick else time_limit
    kinds: dict[str, list[tuple[Instance, rdsa.Plan]]] = {}
    for each in list(reference.mms())[:: 27 if setting.quick else 1]:
        size = "15 to 25 units" if each.problem.units <= SMALL_UNITS else "100 to 300 units"
        label = f"{size}, `reached` {'above' if each.reference else 'is'} 0"
        kinds.setdefault(label, []).append((each, rdsa.solve(each.problem, time_limit=limit)))
    kinds["**all**"] = [result for results in kinds.values() for result in results]
    rows = [
        (
            label,
            str(len(results)),
            str(sum(plan.optimal for _, plan in results)),
            f"{sum(each.reference for each, _ in results):,}",
            f"{sum(plan.energy for _, plan in results):,.0f}",
            str(sum(plan.energy < each.reference for each, plan in results)),
            str(sum(plan.energy > each.reference for each, plan in results)),
        )
        for label, results in kinds.items()
    ]
    return table(("instances", "number", "proven", "`reached`", "rdsa", "better", "worse"), rows)


def against_cpsat(setting: Setting) -> str:
    """CP-SAT's plan after a minute, beside rdsa's after a tenth of a second."""
    longest, rows = 2 if setting.quick else 60, []
    unsolved = [each for each in _open() if not rdsa.solve(each.problem, time_limit=0.1).optimal]
    count = setting.sample or (1 if setting.quick else 6)
    for name, problem, reached in evenly_spread(unsolved, count):
        start = rdsa.solve(problem.replace(stations=(), usage_weight=1), time_limit=0.1).sequence
        theirs = workloads.improve(problem.evaluate(start), longest)
        ours = median(rdsa.solve(problem, time_limit=0.1, seed=seed).energy for seed in range(3))
        figures = problem.units, len(problem.stations), reached, problem.evaluate(start).energy
        rows.append((name, *(f"{figure:,.0f}" for figure in (*figures, theirs.energy, ours))))
    header = "units", "stations", "`reached`", "level start", f"CP-SAT, {longest} s", "rdsa, 0.1 s"
    return table((f"{count} of the {len(unsolved)} unsolved", *header), rows)


def kernel(setting: Setting) -> str:
    """The moves that one thread evaluates in a second at 30 stations, for each width of lane."""
    seconds, rows = 0.2 if setting.quick else 1, []
    problems = [each.problem for each in _open() if len(each.problem.stations) == 30]
    problems = sorted(problems, key=lambda problem: problem.units)[:: len(problems) // 3][:3]
    for label, fraction in {"whole seconds": 0, "tenths": 0.1, "microseconds": 1e-6}.items():
        rates = []
        for problem in problems:
            stations = [
                rdsa.Station(each.name, each.work, each.length - fraction)
                for each in problem.stations
            ]
            core = problem.replace(stations=stations)._encoding.core
            rates.append(_core.solve(core, 1.0, seconds, 0, 1, [], None)[3] / seconds)
        rows.append((label, *(f"{rate / 1e6:.0f} million" for rate in rates)))
    return table(("times in", *(f"{problem.units} units" for problem in problems)), rows)


def plant(setting: Setting) -> str:
    """12,000 units of 60 models at 200 stations."""
    random, demand = Random(1), {f"M{model}": 200 for model in range(60)}
    stations = [
        rdsa.Station(str(k), {m: random.randint(50, 115) for m in demand}, random.randint(125, 150))
        for k in range(200)
    ]
    problem = rdsa.Problem(demand, stations=stations, cycle_time=90)
    cases = {"overload alone": problem.replace(setup_weight=0, usage_weight=0)}
    rows = []
    for label, case in (cases | {"with setups and usage": problem}).items():
        for limit in (0.1, 1) if setting.quick else (0.1, 1, 10):
            plan = rdsa.solve(case, time_limit=limit)
            overload = f"{sum(plan.overload.values()):,}"
            rows.append((label, duration(limit), duration(plan.seconds), overload))
    return table(("aims", "time limit", "took", "overload"), rows)
