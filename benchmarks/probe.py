"""One solve in a process of its own, under a cap on memory, so that its peak can be read."""

import json
import re
import resource
import sys
from pathlib import Path
from time import perf_counter

import rdsa
from benchmarks import book_cases, cases

CAP = 2 * 10**9


def peak() -> float:
    """The most memory held so far, in MB. getrusage would start from the parent's figure."""
    kibibytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return int(kibibytes) * 1024 / 1e6


def main(kind: str, units: str, count: str, time_limit: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    before = peak()
    problem = getattr(book_cases if kind == "large_book" else cases, kind)(int(units), int(count))
    started = perf_counter()
    plan = rdsa.solve(problem, time_limit=float(time_limit))
    print(json.dumps([perf_counter() - started, plan.gap, peak(), peak() - before]))


if __name__ == "__main__":
    main(*sys.argv[1:])
