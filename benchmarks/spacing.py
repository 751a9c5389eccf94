"""Car sequencing: the ROADEF 2005 challenge and CSPLib."""

from statistics import mean, median

import rdsa
from benchmarks import reference
from benchmarks.cases import Instance, changeover_lines
from benchmarks.comparison import longer_limit, seconds_to_reach
from benchmarks.page import Setting, percent, table
from benchmarks.peers import positions
from benchmarks.timing import duration
from rdsa import _core

LARGE_DAY, SMALL_DAY = "024_38_3_EP_RAF_ENP", "064_38_2_EP_RAF_ENP_ch2"


def named(name: str, mark: str) -> Instance:
    """One day of the challenge, as the problem that this mark is for."""
    return next(day for day in reference.roadef(mark) if day.name == name)


def roadef(setting: Setting) -> str:
    """The challenge's marks, against the plant's own order and a plain annealer's."""
    limit, rows, above = longer_limit(setting), [], []
    days = list(zip(reference.roadef("reached"), reference.roadef("given"), strict=True))
    proven = 0
    for (name, _, reached), given in days[:: 8 if setting.quick else 1]:
        problem = reference.Day(reference.folder("roadef2005") / name).official(is_ranked=True)
        plan = rdsa.solve(problem)
        marks, first = (plan.energy, rdsa.solve(problem, time_limit=limit).energy), plan.aims[0]
        proven += first.optimal
        bound = "proven" if first.optimal else f"at least {first.lower_bound:g}"
        above.append([mark / reached - 1 for mark in marks])
        figures = (problem.units, given.reference, reached, *marks)
        rows.append((name, *(f"{figure:,.0f}" for figure in figures), f"{first.value:g}, {bound}"))
    columns = list(zip(*above, strict=True))
    rows.append(
        (
            "**as good as the annealer**",
            "",
            "",
            "",
            *(str(sum(x <= 0 for x in column)) for column in columns),
            f"{proven} proven",
        )
    )
    rows.append(
        ("**mean above it**", "", "", "", *(percent(mean(column), 2) for column in columns), "")
    )
    header = (
        "day",
        "cars",
        "the plant's sequence",
        "plain annealer",
        "default effort",
        f"{limit:g} s",
        "first aim, default effort",
    )
    return table(header, rows)


def solved_to(instance: Instance, limit: float) -> rdsa.Plan:
    """Solve until the plan is as good as the reference."""

    def stop(progress: rdsa.Progress) -> None:
        if progress.energy is not None and progress.energy <= instance.reference:
            raise KeyboardInterrupt

    return rdsa.solve(instance.problem, time_limit=limit, progress=stop)


def csplib(setting: Setting) -> str:
    """The instances that reach their best known excess, by collection."""
    limit = longer_limit(setting)
    collections: dict[str, list[tuple[Instance, rdsa.Plan]]] = {}
    for instance in list(reference.csplib())[:: 9 if setting.quick else 1]:
        kind = (
            "hard"
            if instance.name.startswith("pb_") or instance.problem.units == 100
            else "satisfiable"
        )
        label = f"{instance.problem.units} cars, {kind}"
        collections.setdefault(label, []).append((instance, solved_to(instance, limit)))
    rows = []
    for label, results in collections.items():
        missed = [(case, plan) for case, plan in results if plan.energy > case.reference]
        seconds = [plan.seconds for case, plan in results if plan.energy <= case.reference] or [
            limit
        ]
        counts = len(results), len(results) - len(missed), sum(plan.optimal for _, plan in results)
        words = [f"{case.name}: {plan.energy:g} for {case.reference}" for case, plan in missed]
        rows.append(
            (
                label,
                *map(str, counts),
                duration(median(seconds)),
                duration(max(seconds)),
                ", ".join(words),
            )
        )
    return table(
        ("instances", "number", "at best known", "proven", "median time", "longest", "missed"), rows
    )


def kernel(setting: Setting) -> str:
    """The moves that the local search evaluates in a second, on a day of 1,260 cars."""
    problem, seconds = named(LARGE_DAY, "reached").problem, 0.2 if setting.quick else 2
    cases = {
        "spacing rules alone": problem.replace(setup_weight=0),
        "spacing rules and colours": problem,
    }
    rows = []
    for name, case in cases.items():
        moves = [
            _core.solve(case._encoding.core, 1.0, seconds, 0, threads, [], None)[3]
            for threads in (1, 2)
        ]
        rows.append((name, *(f"{count / seconds / 1e6:.1f} million" for count in moves)))
    return table(("problem", "one thread", "two threads"), rows)


def against_cpsat(setting: Setting) -> str:
    """Each kind of rule: CP-SAT's plan after a minute, and how soon rdsa has one as good."""
    longest, rows = 2 if setting.quick else 60, []
    cases = {
        "changeovers, 200 units": changeover_lines()[0],
        "options levelled, 335 cars": named(SMALL_DAY, "levelled"),
        "spacing rules, 335 cars": named(SMALL_DAY, "reached"),
        "spacing rules, 1,260 cars": named(LARGE_DAY, "reached"),
    }
    for label, (name, problem, _) in list(cases.items())[: 3 if setting.quick else None]:
        if problem.spacing:
            start = problem.evaluate(reference.Day(reference.folder("roadef2005") / name).cars)
        else:
            start = rdsa.solve(problem, time_limit=1e-6)
        theirs, ours = positions.improve(start, longest), rdsa.solve(problem, time_limit=1)
        sooner = median(seconds_to_reach(problem, theirs.energy, 5, seed) for seed in range(3))
        energies = (f"{score.energy:,.0f}" for score in (start, theirs, ours))
        rows.append((label, *energies, duration(sooner) if sooner < 5 else "over 5 s"))
    header = ("CP-SAT's start", f"CP-SAT, {longest} s", "rdsa, 1 s", "rdsa is as good as CP-SAT in")
    return table(("problem", *header), rows)
