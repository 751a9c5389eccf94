"""Runs the examples in the README and the docs.

A page's ``python`` blocks, and the lines of its ``console`` blocks that begin with ``$``, run in
order in a scratch folder. A command must exit with 0, or with N if it ends in ``# exit N``, and
each line shown under it must be in its output, with ``...`` standing for anything.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_session(block):
    shell = shutil.which("sh") or pytest.skip("needs sh, which on Windows comes with Git")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = entry.splitlines()
        done = subprocess.run(
            [shell, "-c", command],
            env={**os.environ, "PATH": path, "COLUMNS": "100", "PYTHONIOENCODING": "utf-8"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        status = re.search(r"# exit (\d+)$", command)
        assert done.returncode == (int(status[1]) if status else 0), f"{command}\n{done.stdout}"
        for line in shown:
            assert is_shown(line, done.stdout.replace(os.sep, "/")), f"{line}\n{done.stdout}"


def is_shown(line, output):
    """Whether the output has these whole words, however they are spaced and wrapped."""
    pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
    return bool(re.search(rf"(?<!\S){pattern}(?!\S)", " ".join(output.split())))


def test_a_figure_must_be_shown_whole():
    assert is_shown("Setups 9 ...", "Plan\n  Setups   9   220  runs")
    for line in ("Setups 9 22", "etups 9", "Setups 9 220.5", "20 runs"):
        assert not is_shown(line, "Plan\n  Setups   9   220  runs")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run_as_shown(page):
    names = {"__name__": "example"}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        else:
            run_session(block)


def sections(page):
    """The text under each heading, by the heading's anchor."""
    _, *parts = re.split(r"^#+ (.*)", page.read_text("utf-8"), flags=re.MULTILINE)
    return {
        re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-"): text
        for heading, text in zip(parts[::2], parts[1::2], strict=True)
    }


def test_the_headline_figures_are_in_the_tables_that_they_link_to():
    benchmarks = sections(ROOT / "docs" / "benchmarks.md")
    rows = re.findall(r"^\| \[.*", sections(ROOT / "README.md")["how-well-it-does"], re.MULTILINE)
    assert rows
    for row in rows:
        table = benchmarks[re.search(r"benchmarks\.md#([^)]*)", row)[1]]
        cells = {cell.strip().removesuffix(" proven") for cell in table.split("|")}
        figures = set(re.findall(r"\*\*(.*?)\*\*", row))
        assert figures, row
        assert figures <= cells, row


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            linked = page.parent / target if target else page
            if not linked.exists() or (anchor and anchor not in sections(linked)):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []
