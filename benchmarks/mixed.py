"""Several rules at once: changeovers with due times, a clock or spacing, and rules with slack."""

import dataclasses
from collections.abc import Iterator

import rdsa
from benchmarks import reference
from benchmarks.comparison import compared
from benchmarks.mixed_cases import days
from benchmarks.page import Setting, percent, table
from benchmarks.peers import positions


def measure(setting: Setting) -> str:
    """Each day against its known plan."""
    return compared(list(days()), "known plan", setting)


def across_seeds(setting: Setting) -> str:
    """The larger days with spacing rules, as they are and with tighter ones, under five seeds."""
    spaced = [day for day in days() if day.problem.spacing and day.problem.units > 200]
    rows = []
    for name, problem, known in spaced[: 1 if setting.quick else None]:
        row = [name]
        for ruled in problem, tightened(problem):
            plans = [rdsa.solve(ruled, seed=seed) for seed in range(1, 2 if setting.quick else 6)]
            above = [plan.energy / known - 1 for plan in plans]
            row += [percent(min(above), 2), percent(max(above), 2)]
        rows.append(row)
    return table(("day", "best seed", "worst seed", "tighter: best", "tighter: worst"), rows)


def tightened(problem: rdsa.Problem) -> rdsa.Problem:
    """Each spacing rule's window is one unit longer."""
    rules = [dataclasses.replace(rule, in_any=rule.in_any + 1) for rule in problem.spacing]
    return problem.replace(spacing=rules)


def against_cpsat(setting: Setting) -> str:
    """The 200-unit days: CP-SAT after a minute, and rdsa after a second."""
    longest, rows = 2 if setting.quick else 60, []
    small = [day for day in days() if day.problem.units == 200]
    for name, problem, known in small[: 1 if setting.quick else None]:
        start = first_plan(problem)
        plans = start, positions.improve(start, longest), rdsa.solve(problem, time_limit=1)
        rows.append((name, *(percent(plan.energy / known - 1, 1) for plan in plans)))
    return table(("day", "CP-SAT's start", f"CP-SAT, {longest} s", "rdsa, 1 s"), rows)


def first_plan(problem: rdsa.Problem, seconds: float = 1e-3) -> rdsa.Plan:
    """The plan from the shortest time limit that gives one."""
    try:
        return rdsa.solve(problem, time_limit=seconds)
    except rdsa.NoPlanError:
        return first_plan(problem, 1.5 * seconds)


def slack(setting: Setting) -> str:
    """What a rule changes when no sequence can break it, and when only a poor one can."""
    lines = {
        "the paper's": rdsa.Problem([151, 108, 71, 64, 44, 40, 37, 31, 27, 18], setup_weight=15),
        "changeovers": next(day.problem for day in days() if day.name == "due-500"),
    }
    lines["changeovers"] = lines["changeovers"].replace(orders=None)
    lines["changeovers alone"] = lines["changeovers"].replace(usage_weight=0)
    if reference.is_there():
        levelled = next(reference.roadef("levelled"))
        lines["options levelled"] = levelled.problem
    rows = []
    for name, problem in list(lines.items())[: 1 if setting.quick else None]:
        plain = rdsa.solve(problem).energy
        changes = [rdsa.solve(ruled).energy / plain - 1 for ruled in with_slack_rules(problem)]
        rows.append((name, *(percent(change, 2) for change in changes)))
    return table(
        ("line", "rules that cannot bind", "a loose due position", "a loose clock and spacing"),
        rows,
    )


def with_slack_rules(problem: rdsa.Problem) -> Iterator[rdsa.Problem]:
    """One unit of each of the five largest models is marked, and is due at about the end."""
    marked, units = sorted(problem.models, key=problem.demand.__getitem__)[-5:], problem.units
    rest = [rdsa.Order(model, count - (model in marked)) for model, count in problem.demand.items()]

    def ruled(at_most: int, **limits: int) -> rdsa.Problem:
        orders = [*rest, *(rdsa.Order(m, options=("mark",))._replace(**limits) for m in marked)]
        spacing = [rdsa.Spacing("mark", [], at_most, at_most + 1)]
        return problem.replace(orders=orders, spacing=spacing, pace=rdsa.Pace(60, 1))

    yield ruled(len(marked), due=units, due_time=10**9)
    yield problem.replace(due={marked[0]: [units - 1]})
    yield ruled(len(marked) - 1, due_time=60 * units + 60 * len(problem.models))
