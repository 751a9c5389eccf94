import json
from pathlib import Path

import polars as pl
import pytest

import rdsa
from rdsa.tuning.report import study_document


@pytest.fixture
def run(cli):
    Path("monday.csv").write_text("model,demand\nSedan,12\nCoupe,8\nVan,3\n")
    Path("=tuesday.csv").write_text("model;qty\nSedan;9\nCoupe;9\nVan;5\n")

    def run(line, status=0):
        done = cli(line, status=status)
        return done.err if status else done.json if "--json" in line else done.out

    return run


def test_files_and_options_make_the_same_study_as_python(run):
    found = run(
        "tune monday.csv --demand A=4,B=7 --problem I-6 --setup-weight 5 --max-run 4 --seed 2 "
        "--factor alpha=0.8,0.9 --factor L=10,40 --replicates 2 --confirm 3 --json"
    )
    problems = [
        rdsa.Problem({"Sedan": 12, "Coupe": 8, "Van": 3}, name="monday.csv"),
        rdsa.Problem({"A": 4, "B": 7}),
        rdsa.problems.load("I-6"),
    ]
    problems = [problem.replace(setup_weight=5, max_run=4) for problem in problems]
    factors = {"alpha": [0.8, 0.9], "length": [10, 40]}
    assert found == study_document(rdsa.tune(problems, None, 2, 2, factors=factors, confirm=3))


def test_the_saved_annealer_loads_and_comes_with_its_evidence(run):
    text = run("tune monday.csv =tuesday.csv -o mine.toml")
    folder = Path("mine-evidence")
    study = json.loads((folder / "study.json").read_text("utf-8"))
    assert (folder / "report.txt").read_text("utf-8") == text
    assert text.strip().endswith(study["confirmation"]["verdict"])
    assert rdsa.Annealer.load("mine.toml").code == study["best"]["code"]
    runs = pl.read_csv(folder / "runs.csv")
    assert list(runs["energy"]) == pytest.approx([row["energy"] for row in study["runs"]])
    assert not runs["problem"].str.starts_with("=").any()
    assert (folder / "effects.png").read_bytes().startswith(b"\x89PNG")

    first = runs.filter(stage="confirmation").row(0, named=True)
    plan = run(f"solve monday.csv --annealer mine.toml --seed {first['seed']} --json")
    assert plan["energy"] == pytest.approx(first["energy"])

    run("tune monday.csv --design simplex --trials 30 --base mine.toml --confirm 0 -o mine.toml")
    left = {path.name for path in folder.iterdir()}
    assert left == {"report.txt", "study.json", "runs.csv", "trials.csv", "trials.png"}


def test_an_unmet_budget_and_a_missing_confirmation_are_said(run):
    text = run("tune monday.csv --design full --budget 0.000001 --replicates 1 --confirm 0")
    assert "No trial kept within" in text
    assert "not confirmed" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give the problems"),
        ("monday.csv --worker-timeout 5", "is for --scheduler"),
        ("absent.csv", "no file absent.csv"),
        ("monday.csv -o mine.txt", ".toml"),
        ("monday.csv -o absent/mine.toml", "no folder"),
        ("monday.csv -o mine.toml --journal mine.toml", "overwrite the journal"),
        ("monday.csv --journal monday.csv", "not a study's journal"),
        ("monday.csv --journal .", "folder"),
        ("monday.csv --factor alpha", "two or more levels"),
        ("monday.csv --factor alpha=0.9,", "must be numbers"),
        ("monday.csv --factor k=1,2 --factor k=3", "twice"),
        ("monday.csv --factor start=hot,cold", "'random' or 'level'"),
    ],
)
def test_faults_get_a_message(run, arguments, message):
    assert message in run(f"tune {arguments}", status=2)
