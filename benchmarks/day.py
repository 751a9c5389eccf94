"""Energy against time on a day's production, for rdsa and every peer."""

from collections.abc import Hashable, Sequence
from itertools import accumulate
from pathlib import Path
from statistics import median
from time import perf_counter

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

import rdsa
from benchmarks.cases import DAY, plants
from benchmarks.page import Setting, percent, table
from benchmarks.peers import cpsat
from benchmarks.peers.annealing import Incremental, Peer, Rescoring, Schedule
from benchmarks.peers.chasing import chase
from benchmarks.timing import duration, timed
from rdsa.base.atomic import atomic_write

SHORT = 0.1
LIMITS = (0.01, 0.03, SHORT, 0.3, 1, 3, 10)
# The best of those tried on this instance.
COOLING = Schedule(hottest=5, coldest=1, moves=2_000, reach=12)
COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7")

Point = tuple[float, float]  # seconds, energy


def solved(problem: rdsa.Problem, limit: float) -> Point:
    """The medians over seeds, of which a long run has only one."""
    seeds = range(5 if limit < 1 else 1)
    plans = [rdsa.solve(problem, time_limit=limit, seed=seed) for seed in seeds]
    return median(plan.seconds for plan in plans), median(plan.energy for plan in plans)


def annealed(
    kind: type[Peer], problem: rdsa.Problem, start: Sequence[Hashable], longest: float
) -> list[Point]:
    """Whole coolings of rising length, each sized from the speed of the one before."""
    speed = COOLING.moves / timed(kind(problem, start, COOLING).solve)
    points = []
    for budget in (longest / 200, longest / 50, longest / 12, longest):
        peer = kind(problem, start, COOLING._replace(moves=round(speed * budget)))
        started = perf_counter()
        energy = peer.solve().energy
        points.append((perf_counter() - started, energy))
        speed = peer.steps / points[-1][0]
    return points


def measure(setting: Setting) -> str:
    """rdsa with a tenth of a second, against each peer with a minute."""
    problem, longest = plants()[DAY].problem, 3 if setting.quick else 60
    ours = {limit: solved(problem, limit) for limit in LIMITS[: 3 if setting.quick else None]}
    bound = rdsa.solve(problem).lower_bound
    start, runs = chase(problem), [rdsa.anneal(problem, seed=seed) for seed in range(5)]
    answer = cpsat.solve(problem, longest)
    chased = timed(lambda: chase(problem)), problem.evaluate(start).energy
    if not answer.found:
        raise RuntimeError(f"CP-SAT found no plan in {longest} s")
    energies = list(accumulate((score.energy for _, score in answer.found), min))
    steps = [(seconds, energy) for (seconds, _), energy in zip(answer.found, energies, strict=True)]
    steps.append((answer.seconds, energies[-1]))
    peers = {
        "goal chasing": [chased],
        "simanneal, NumPy energy": annealed(Rescoring, problem, start, longest),
        "simanneal, incremental": annealed(Incremental, problem, start, longest),
        "CP-SAT": steps,
    }
    paper = median(run.seconds for run in runs), median(run.energy for run in runs)
    curves = {"rdsa.solve": list(ours.values()), "RD-SA, in rdsa": [paper], **peers}
    draw(curves, bound, problem, setting.images / "gap-against-time.png")
    shown = [(f"rdsa.solve, limit {SHORT} s", ours[SHORT])]
    shown.append((f"rdsa.solve, limit {max(ours)} s", ours[max(ours)]))
    shown += [(name, line[-1]) for name, line in list(curves.items())[1:]]
    rows = [
        (name, duration(seconds), f"{energy:,.1f}", percent(1 - bound / energy, 2))
        for name, (seconds, energy) in shown
    ]
    return table(("method", "time", "energy", "gap"), rows)


def draw(curves: dict[str, list[Point]], bound: float, problem: rdsa.Problem, path: Path) -> None:
    figure = Figure(figsize=(8, 4.4), dpi=130, layout="constrained")
    axes = figure.subplots()
    for (name, points), colour in zip(curves.items(), COLOURS, strict=True):
        seconds, gaps = [t for t, _ in points], [100 * (1 - bound / e) for _, e in points]
        if name == "CP-SAT":
            axes.step(seconds, gaps, "o-", where="post", markevery=[-1], color=colour, label=name)
        else:
            axes.plot(seconds, gaps, "o-" if points[1:] else "D", color=colour, label=name)
    title = f"A day of {problem.units:,} cars in {len(problem.models)} colours: lower is better"
    axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel="gap to the lower bound")
    axes.set_title(title, loc="left")
    axes.set_yticks([0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50])
    axes.autoscale()
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    with atomic_write(path) as temporary:
        figure.savefig(temporary, format="png")
