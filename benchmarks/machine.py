"""What a measurement was made on."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from benchmarks.page import ROOT


def output(*command: str | Path) -> str:
    """Run a command in the checkout, and return what it prints. Raises if it fails."""
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.strip()


def description() -> str:
    """The hardware, and the versions of all but rdsa, which each part names itself."""
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    software = [
        f"Python {platform.python_version()}",
        output("rustc", "--version").split(" (")[0],
        *(f"{name} {version(name)}" for name in ("numpy", "polars", "ortools", "simanneal")),
    ]
    return (
        f"{os.cpu_count()} cores of {named[1] if named else 'an unnamed processor'}, "
        f"{memory:.0f} GiB, {platform.system()} on {platform.machine()}.\n{', '.join(software)}."
    )
