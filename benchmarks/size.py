"""Time and memory as problems grow."""

import json
import sys
from statistics import median
from typing import NamedTuple

from benchmarks.machine import output
from benchmarks.page import Report, Row, Setting, at_most, percent, table, target
from benchmarks.timing import duration

# Tighter than the first plan's gap, so that the bound and the search have work to do.
SAME_GAP = 0.005
# What a solve may take past its limit, to stop its threads and hand over the plan.
GRACE = 1.05


class Probe(NamedTuple):
    """What probe.py reports. Memory is in MB: the process's peak, and the solve's share of it."""

    seconds: float
    gap: float
    peak: float
    added: float

    def cells(self) -> Row:
        memory = f"{self.peak:.1f} MB", f"{self.added:.1f} MB"
        return duration(self.seconds), percent(self.gap, 2), *memory


HEADER = ("time", "gap", "peak memory", "of which the solve's")


def probe(units: int, models: int, time_limit: float) -> Probe:
    arguments = map(str, (units, models, time_limit))
    return Probe(*json.loads(output(sys.executable, "-m", "benchmarks.probe", *arguments)))


def time_for_gap(units: int, gap: float, setting: Setting) -> Probe:
    """Raise the time limit until a solve proves `gap`, as the median of three, or it is 8 s."""
    limit, step = 0.02, 3 if setting.quick else 1.25
    while True:
        found = probe(units, 60, limit)
        if found.gap <= gap and not setting.quick:
            again = [found, probe(units, 60, limit), probe(units, 60, limit)]
            found = Probe(*map(median, zip(*again, strict=True)))
        if found.gap <= gap or limit > (1 if setting.quick else 8):
            return found
        limit *= step


def scaling(setting: Setting) -> Report:
    """Ten times the units of one mix of models, to the same proven gap."""
    gap = 0.03 if setting.quick else SAME_GAP
    small, large = (time_for_gap(units, gap, setting) for units in (1_200, 12_000))
    text = table(("units", *HEADER), [("1,200", *small.cells()), ("12,000", *large.cells())], 0)
    growth = f"for a gap of {gap:.1%}, 12,000 units against 1,200"
    ratios = {
        "time": large.seconds / small.seconds,
        "the solve's memory": large.added / small.added,
    }
    if max(small.gap, large.gap) > gap:
        missed = "the gap was not reached"
        return Report(
            text, [target(f"{x} {growth}", "at most 15 ×", missed, False) for x in ratios]
        )
    return Report(text, [at_most(f"{name} {growth}", 15, x) for name, x in ratios.items()])


def limits(setting: Setting) -> Report:
    """A large problem and the largest, each with a short time limit and a longer one."""
    rows, targets = [], []
    for units, models, memory in ((12_000, 100, 500), (100_000, 2_000, 2_000)):
        size = f"{units:,} units of {models:,} models"
        found = {
            limit: probe(units, models, limit) for limit in (1, 10)[: 1 if setting.quick else 2]
        }
        rows += [(size, f"{limit} s", *result.cells()) for limit, result in found.items()]
        used = max(result.seconds / limit for limit, result in found.items())
        peak = max(result.peak for result in found.values())
        targets.append(
            target(
                f"{size}: share of the time limit, and memory",
                f"at most {GRACE:.0%}, {memory:,} MB",
                f"{used:.0%}, {peak:,.0f} MB",
                used <= GRACE and peak <= memory,
            )
        )
    return Report(table(("problem", "time limit", *HEADER), rows), targets)
