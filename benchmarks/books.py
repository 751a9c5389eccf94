"""Order books: quality on four sets, the peers on the same, and a very large book."""

import json
import sys
from functools import partial
from importlib import import_module
from importlib.metadata import version
from math import inf
from statistics import mean

import rdsa
from benchmarks.book_cases import SETS, Case, sampled
from benchmarks.machine import output
from benchmarks.page import Setting, percent, table
from benchmarks.size import HEADER, Probe

PACKAGES = {"job_shop": "pyjobshop", "vehicle": "pyvrp", "dynamic_program": "didppy"}


def solved(
    case: Case, time_limit: float | None, seed: int, enough: float = -inf
) -> tuple[float, float]:
    """The energy and the gap, which are infinite with no plan. It stops early at `enough`."""

    def watch(progress: rdsa.Progress) -> None:
        if progress.energy is not None and progress.energy <= enough:
            raise KeyboardInterrupt

    try:
        plan = rdsa.solve(case.book, time_limit=time_limit, seed=seed, progress=watch)
    except rdsa.NoPlanError:
        return inf, inf
    return plan.energy, plan.gap


def quality(names: tuple[str, ...], time_limit: float | None, setting: Setting) -> str:
    """A row for each set. A run stops once it meets a published value, but not that of a week."""
    rows, seeds = [], range(1 if setting.quick else setting.seeds)
    limit = 0.2 if setting.quick else time_limit
    for name in names:
        cases = sampled(name, 1 if setting.quick else setting.sample)
        runs = [
            (case, *solved(case, limit, seed, -inf if name == "weeks" else case.reference))
            for case in cases
            for seed in seeds
        ]
        above = [energy / case.reference - 1 for case, energy, _ in runs if case.reference]
        each = [mean(above[at : at + len(seeds)]) for at in range(0, len(above), len(seeds))]
        print(name, *(percent(share, 2) for share in each), flush=True)
        total = sum(energy for _, energy, _ in runs) / sum(case.reference for case, _, _ in runs)
        shares = (mean(above), max(each), total - 1)
        met = mean(energy <= case.reference for case, energy, _ in runs)
        gap = mean(gap for _, _, gap in runs)
        cells = (percent(met, 0), *(percent(share, 2) for share in shares), percent(gap, 0))
        rows.append((name, f"{len(cases)} × {len(seeds)}", *cells))
    header = ("at or under best known", "above it: mean", "worst book", "total", "mean gap")
    return table(("set", "books × seeds", *header), rows)


def against_peer(module: str, names: tuple[str, ...], books: int, setting: Setting) -> str:
    """rdsa after a second, beside a peer after a minute. rdsa scores the peer's plan."""
    peer, package = import_module(f"benchmarks.peers.{module}"), PACKAGES[module]
    rows, seconds = [], 2 if setting.quick else 60
    for name in names:
        for case in sampled(name, 1 if setting.quick else setting.sample or books):
            lines = peer.plan(case, seconds)
            score = None if lines is None else case.book.evaluate(lines)
            theirs = score.energy if score and score.feasible else inf
            ours = mean(solved(case, 1, seed)[0] for seed in range(setting.seeds))
            cells = (f"{ours:,.1f}", f"{theirs:,.0f}" if theirs < inf else "no plan")
            verdict = "better" if ours < theirs else "as good" if ours == theirs else "**worse**"
            rows.append((name, case.name, f"{case.reference:,}", *cells, verdict))
    header = (f"rdsa, 1 s, {setting.seeds} seeds", f"{package} {version(package)}, {seconds} s")
    return table(("set", "book", "best known", *header, "rdsa is"), rows, 2)


def ranked(setting: Setting) -> str:
    """The weeks with the aims of `rdsa schedule`, beside the plans for the sum of the two."""
    rows, limit = [], 0.2 if setting.quick else None
    for name, book, _ in sampled("weeks", 1 if setting.quick else setting.sample):
        cells = []
        for each in (book.replace(priorities=("lateness", "setups", "finish")), book):
            plans = [rdsa.solve(each, time_limit=limit, seed=seed) for seed in range(setting.seeds)]
            cells += [mean(plan.lateness for plan in plans), mean(p.setup_cost for p in plans)]
        rows.append((name, *(f"{cell:,.0f}" for cell in cells)))
    return table(
        ("week", "ranked: lateness", "changeovers", "summed: lateness", "changeovers"), rows
    )


def size(setting: Setting) -> str:
    """The time, the gap and the memory, each in a process of its own."""
    rows = []
    for orders, lines, limit in ((5_000, 50, 1), (5_000, 50, 10), (10_000, 100, 2), (5_000, 1, 2)):
        arguments = map(str, ("large_book", orders, lines, 0.5 if setting.quick else limit))
        probe = Probe(*json.loads(output(sys.executable, "-m", "benchmarks.probe", *arguments)))
        rows.append((f"{orders:,}", str(lines), f"{limit} s", *probe.cells()))
    return table(("orders", "lines", "time limit", *HEADER), rows, 0)


_WITH_DATA = {
    "books": partial(quality, tuple(SETS), None),
    "books-one-line": partial(quality, ("wtsds", "tsptw"), 10),
    "books-lines": partial(quality, ("upmsp", "weeks"), 10),
    "books-cpsat-one-line": partial(against_peer, "job_shop", ("wtsds", "tsptw"), 2),
    "books-cpsat-lines": partial(against_peer, "job_shop", ("upmsp", "weeks"), 2),
    "books-pyvrp": partial(against_peer, "vehicle", ("tsptw",), 12),
    "books-didppy": partial(against_peer, "dynamic_program", ("wtsds",), 4),
}
NEED_REFERENCE_DATA = set(_WITH_DATA)
PARTS = _WITH_DATA | {"books-ranked": ranked, "books-size": size}
