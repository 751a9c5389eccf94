import csv
import functools
import json
import os
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

import rdsa
from rdsa.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test works in an empty folder, beside a copy of the examples."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("RDSA_DATA_DIR", str(tmp_path / "user-data"))


@pytest.fixture(autouse=True)
def _no_bound_above_a_plan(monkeypatch):
    """Whichever test makes a plan, and however it does, its bound must not be above it."""
    make = rdsa.Plan.__init__

    @functools.wraps(make)
    def checked(plan, **fields):
        make(plan, **fields)
        assert plan.lower_bound <= plan.energy + 1e-12 * abs(plan.energy), "a bound above a plan"

    monkeypatch.setattr(rdsa.Plan, "__init__", checked)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process, and check its exit status unless that is None."""

    def run(line, *more, status=0):
        with pytest.raises(SystemExit) as stop:
            main([*shlex.split(line), *map(str, more)])
        outcome = Outcome(stop.value.code or 0, *capsys.readouterr())
        assert status in (None, outcome.status), outcome
        return outcome

    return run


@pytest.fixture
def save():
    """Write text, bytes, or for an xlsx {sheet: rows}, and return the file's name."""

    def write(content, name="table.csv"):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(name)
        else:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def rows_of():
    """Read a CSV file with the standard library alone."""

    def read(name):
        with open(name, encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("RDSA_REFERENCE_DATA")
    if not folder:
        pytest.skip("set RDSA_REFERENCE_DATA to the folder of reference data to run this test")
    return Path(folder)


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, driven by Playwright."""
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
