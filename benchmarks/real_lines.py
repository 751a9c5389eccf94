"""Three days at Renault plants (ROADEF 2005 challenge), which are not part of the project."""

from collections import Counter
from pathlib import Path

import rdsa
from benchmarks import reference
from benchmarks.comparison import compared
from benchmarks.page import Setting, percent, table
from benchmarks.peers.chasing import chase
from benchmarks.timing import duration
from rdsa import files

DAYS = ("035_CH1_RAF_EP_S50_J4", "064_38_2_EP_RAF_ENP_ch2", "024_38_3_EP_ENP_RAF")
COLOUR = "Paint Color"


def read_day(folder: Path) -> rdsa.Score:
    """The file's order, scored on the day's problem. The first date is the day before."""
    file = folder / "vehicles.txt"
    header, first = (line.split(";") for line in file.read_text().splitlines()[:2])
    options = [name for name in header if "PRC" in name]
    before, today = (
        files.read_orders(
            file, model=[COLOUR, *options], where=where, setup_by=COLOUR, level=options
        )
        for where in (f"Date={first[0]}", f"Date!={first[0]}")
    )
    problem = rdsa.Problem(
        today.demand,
        setup_weight=reference.LEVELLED_SETUP_WEIGHT,
        setup_groups=today.setup_groups,
        parts=today.parts,
        max_run=int((folder / "paint_batch_limit.txt").read_text().split(";")[1]),
        previous=before.groups,
    )
    return problem.evaluate(today.sequence)


def changed_at_midday(plan: rdsa.Score) -> rdsa.Problem:
    """The first half is built, every tenth car of the rest is cancelled, and 20 are added."""
    half = len(plan.sequence) // 2
    built, rest = plan.sequence[:half], plan.sequence[half:]
    demand = Counter(plan.sequence)
    demand.subtract(rest[::10])
    demand.update(built[:20])
    return plan.problem.replace(demand=dict(demand), frozen=built)


def measure(setting: Setting) -> str:
    """Each day at default effort, then the last one planned again."""
    rows = []
    days = DAYS[: 1 if setting.quick else None]
    for day in days:
        given = read_day(reference.folder("renault") / day)
        problem = given.problem
        chased, plan = problem.evaluate(chase(problem)), rdsa.solve(problem)
        label = f"{problem.units:,} cars, {len(problem.models)} models"
        for name, score in (("as given", given), ("goal chasing", chased), ("rdsa", plan)):
            rows.append(row(label, name, score))
    again = rdsa.solve(changed_at_midday(plan))
    rows.append(row("the last, changed at midday", "rdsa", again))
    header = ("day", "plan", "energy", "setups", "usage", "rules kept", "gap", "time")
    return table(header, rows, words=2)


def levelled(setting: Setting) -> str:
    """Four days of the challenge with their options levelled."""
    return compared(list(reference.roadef("levelled")), "best known", setting)


def row(day: str, name: str, score: rdsa.Score) -> list[str]:
    figures = [f"{figure:,.0f}" for figure in (score.energy, score.setups, score.usage)]
    solved = ["", ""]
    if isinstance(score, rdsa.Plan):
        solved = [percent(score.gap, 1), duration(score.seconds)]
    return [day, name, *figures, "yes" if score.feasible else "no", *solved]
