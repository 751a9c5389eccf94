"""The days with several rules at once. Tests read them too, so no peer is imported here."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.cases import Instance
from rdsa.planning import read_job, read_line

FOLDER = Path(__file__).with_name("mixed_days")


def days() -> Iterator[Instance]:
    """Made-up days, each with the energy of the plan around which its rules were drawn."""
    for name, known in json.loads((FOLDER / "known.json").read_text()).items():
        job = read_job(FOLDER / name / "orders.csv", read_line(FOLDER / name / "line.toml"))
        yield Instance(name, job.problem, known)
