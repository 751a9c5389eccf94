"""`python -m rdsa.reproduce` as a user runs it, with few seeds."""

import dataclasses
import math
import statistics
import subprocess
import sys

import polars as pl
import pytest

import rdsa
from rdsa.cli import main
from rdsa.reproduce import comparison, extended, published


def launch(folder, *arguments):
    command = [sys.executable, "-m", "rdsa.reproduce", "--seeds", "3", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def status(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["reproduce", *arguments])
    return stop.value.code


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """What a run with --out printed, and its folder."""
    folder = tmp_path_factory.mktemp("reproduce")
    return launch(folder, "--out", "new/results").stdout, folder / "new" / "results"


@pytest.fixture
def quick(monkeypatch):
    """Leaves the largest problem out of the L9."""
    monkeypatch.setattr(published, "NOISE", ["I-6", "I-9"])


def test_without_out_it_prints_the_same_on_one_thread_and_leaves_nothing(written, tmp_path):
    done = launch(tmp_path, "--threads", "1")
    assert done.stdout == written[0]
    assert done.stdout.isascii()
    assert max(map(len, done.stdout.split("\n"))) <= 100
    assert all(f"Figure {number}: main effects" in done.stdout for number in (2, 3))
    assert "RD-SA and MF-SA: 126 runs" in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_l9s_ratios_come_from_its_runs(written):
    text, folder = written
    runs, table = pl.read_csv(folder / "l9-runs.csv"), pl.read_csv(folder / "table-3.csv")
    assert runs["problem"].to_list() == (["I-6"] * 3 + ["II-6"] * 3 + ["III-2"] * 3) * 9
    for row in table.to_dicts():
        own = runs.filter(trial=row["trial"])
        assert row["energy_sn"] == pytest.approx(-10 * math.log10((own["energy"] ** 2).mean()))
        again = rdsa.anneal(rdsa.problems.load("I-6"), row["code"], own["seed"][0])
        assert (again.energy, again.evaluations) == own["energy", "evaluations"].row(0)
    choice = rdsa.taguchi.select_levels(table, "energy_sn", "evaluations_sn", list("ABCD")).levels
    code = "".join(f"{factor}{level}" for factor, level in choice.items())
    relation = "which is" if code == "A2B1C3D2" else "not"
    assert f"selects {code}, {relation} the paper's A2B1C3D2." in " ".join(text.split())


@pytest.mark.parametrize(("annealer", "theirs"), [("rd-sa", 862.2299), ("mf-sa", 871.1162)])
def test_the_means_and_distances_are_of_real_runs(written, annealer, theirs):
    table = pl.read_csv(written[1] / f"tables-8-to-10-{annealer}.csv")
    assert table["problem"].to_list() == rdsa.problems.names()
    (row,) = table.filter(problem="II-6").to_dicts()
    energies = [rdsa.anneal(rdsa.problems.load("II-6"), annealer, seed).energy for seed in range(3)]
    mean = statistics.mean(energies)
    assert (row["energy_mean"], row["energy_sd"]) == (mean, statistics.stdev(energies))
    assert row["energy_ratio"] == pytest.approx(mean / theirs)

    (row,) = pl.read_csv(written[1] / "optimum.csv").filter(problem="II-6").to_dicts()
    name = annealer.replace("-", "_")
    assert row[name] == pytest.approx(mean / 809.79 - 1)
    assert row[f"published_{name}"] == pytest.approx(theirs / 809.79 - 1)


def test_the_report_stands_alone_and_agrees_with_the_verdicts(written):
    text, folder = written
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("src=") == page.count('src="data:image/png;base64,iVBOR') == 2
    assert all((folder / f"figure-{n}.png").read_bytes().startswith(b"\x89PNG") for n in (2, 3))
    failures = pl.read_csv(folder / "verdicts.csv").filter(reproduced=False).height
    assert page.count(">not reproduced<") == text.count("NOT reproduced") == failures > 0


def test_another_seed_shares_no_run():
    first, second, last = (comparison.Work(s, 30, 1, print).series(30) for s in (0, 1, 2**64 - 1))
    assert len({*first, *second, *last}) == 90
    assert max(last) < 2**64


def test_the_solver_proves_stored_optima_again(monkeypatch):
    monkeypatch.setattr(rdsa.problems, "names", lambda: ["I-6", "II-6"])
    proofs = comparison.prove(comparison.Work(0, 2, None, lambda *_: None))
    assert proofs["proven"].to_list() == [True, True]
    assert proofs["lower_bound"].to_list() == pytest.approx([134.4, 809.79])


@pytest.mark.usefixtures("quick")
def test_a_missing_proof_or_another_optimum_is_reported(monkeypatch, capsys):
    plan = rdsa.solve(rdsa.problems.load("I-1"))

    def solve(problem, **_):
        energy = rdsa.problems.optimum(problem.name).energy - 0.3 * (problem.name == "I-2")
        return dataclasses.replace(plan, energy=energy, optimal=problem.name != "III-3")

    monkeypatch.setattr(comparison, "solve", solve)
    assert status("--prove", "--seeds", "2") == 1
    out, err = capsys.readouterr()
    assert "proved 19 of the 21" in " ".join(out.split())
    assert "NOT proven: I-2 is stored at 131.40. The solver reached 131.10" in out
    assert "not proven again for I-2, III-3" in err


@pytest.mark.usefixtures("quick")
def test_extended_adds_its_answers(capsys):
    assert status("--extended", "--studies", "2", "--seeds", "2") == 0
    out = capsys.readouterr().out
    assert all(f"On {scale} S/N the L9 picks" in out for scale in extended.SCALES)
    assert "of 2 seeds" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seeds", "1"], "--seeds"),
        (["--seeds", "1000000"], "--seeds"),
        (["--seed", "-1"], "seed"),
        (["--threads", "0"], "threads"),
        (["--studies", "5"], "--studies is for --extended"),
        (["--extended", "--studies", "0"], "--studies"),
        (["--out", "taken"], "it is a file"),
        (["--out", "taken/below"], "cannot make the folder"),
    ],
)
def test_bad_options_are_refused_before_any_run(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").write_text("kept")
    assert status(*arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert err.startswith("Error: ")
    assert message in err
    assert (tmp_path / "taken").read_text() == "kept"
