"""`rdsa reproduce`: the whole of it once, and its options on two small problems."""

import dataclasses
import math
import re
import statistics
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
from scipy import stats

import rdsa
from benchmarks import doc_tables
from rdsa.reproduce import comparison, document, extended, folder, published
from rdsa.reproduce.comparison import RunSettings
from rdsa.reproduce.procedure import reproduce

SEEDS = range(30)


@pytest.fixture(scope="module")
def sections():
    return reproduce(RunSettings()).sections


@pytest.fixture(scope="module")
def written(sections, tmp_path_factory):
    """The default report as text, and its folder."""
    folder.write(sections, path := tmp_path_factory.mktemp("reproduce"))
    return document.as_text(sections), path


@pytest.fixture
def quick(monkeypatch):
    """Leaves the larger problems out of the L9 and the curves."""
    monkeypatch.setattr(published, "NOISE", ["I-6", "I-9"])


def runs_of(name, annealer):
    return rdsa.anneal_many([(rdsa.problems.load(name), annealer, seed) for seed in SEEDS])


def test_the_docs_show_what_is_measured(sections):
    page = (doc_tables.DOCS / "paper.md").read_text(encoding="utf-8")
    assert len(doc_tables.MARKED.findall(page)) == 6
    # If this fails: python -m benchmarks.doc_tables paper.md
    assert doc_tables.rewritten(page, doc_tables.blocks_of(sections)) == page


def test_it_opens_with_one_screen_and_every_heading_differs(sections, written):
    assert document.as_text(sections[:1]).count("\n") < 40
    assert written[0].isascii()
    assert max(map(len, written[0].split("\n"))) <= 100
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, document.ReportTable):
            assert len(set(block.header)) == len(block.header), block.name


def test_released_files_keep_their_names_and_columns(written):
    for line in Path(__file__).with_name("released-columns.txt").read_text("utf-8").splitlines():
        name, header = line.split(":")
        assert (written[1] / name).read_text("utf-8").split("\n")[0] == header


@pytest.mark.usefixtures("quick")
def test_threads_and_files_change_nothing_that_is_printed(cli):
    before = set(Path().iterdir())
    done = cli("reproduce --seeds 2 --threads 1")
    assert "RD-SA and MF-SA: 84 runs" in done.err
    assert all(f"Figure {number}: main effects" in done.out for number in (2, 3))
    assert set(Path().iterdir()) == before
    brief = cli("reproduce --seeds 2 --threads 2 --brief --out new/results").out
    assert done.out.startswith(f"{brief}\n1. The paper's analysis")
    assert "<h2" in Path("new/results/report.html").read_text(encoding="utf-8")


def test_the_module_is_the_command():
    command = [sys.executable, "-m", "rdsa.reproduce", "--help"]
    assert (
        "--extended" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
    )


def test_mf_sa_gets_as_many_moves_and_the_intervals_are_t_intervals(written):
    table = pl.read_csv(written[1] / "equal-moves.csv")
    assert table["matched_moves"].to_list() == pytest.approx(table["rd_sa_moves"].to_list(), 0.03)
    (row,) = table.filter(problem="II-6").to_dicts()
    # From 25 down to 1 at 0.98 a step, there are 160 temperatures.
    longer = rdsa.Annealer("A1B1C1D1", alpha=0.98, length=round(row["rd_sa_moves"] / 160))
    matched, rd_sa = (
        [r.energy / 809.79 - 1 for r in runs_of("II-6", a)] for a in (longer, "rd-sa")
    )
    low, high = stats.ttest_1samp(matched, 0).confidence_interval()
    assert (row["matched"], row["matched_margin"]) == pytest.approx(
        [(high + low) / 2, (high - low) / 2]
    )
    welch = stats.ttest_ind(matched, rd_sa, equal_var=False)
    assert row["difference"] / row["difference_margin"] == pytest.approx(welch.statistic / 2.04523)
    assert row["lower"] == "RD-SA"
    assert table.filter(problem="I-9")["lower"].item() == "unclear"


def test_a_curves_points_and_the_shares_of_moves_are_of_real_runs(written):
    curve = pl.read_csv(written[1] / "quality-against-moves.csv").filter(problem="I-6")
    assert curve.filter("table_7")["annealer", "length"].rows() == [("RD-SA", 33), ("MF-SA", 35)]
    for annealer, length, moves, above in curve[
        "annealer", "length", "moves", "above_optimum"
    ].rows():
        runs = runs_of("I-6", rdsa.Annealer.of(annealer).replace(length=length))
        assert moves == pytest.approx(statistics.mean(run.evaluations for run in runs))
        assert above == pytest.approx(statistics.mean(run.energy for run in runs) / 134.4 - 1)
    steps = [s for n in range(1, 10) for run in runs_of(f"I-{n}", "rd-sa") for s in run.trace]
    shares = pl.read_csv(written[1] / "moves-by-temperature.csv").row(0, named=True)
    assert shares["above"] == pytest.approx(statistics.mean(s.temperature > 25 for s in steps))
    assert shares["below"] == pytest.approx(statistics.mean(s.temperature < 1 for s in steps))


def test_the_l9s_ratios_come_from_its_runs(written):
    text, path = written
    runs, table = pl.read_csv(path / "l9-runs.csv"), pl.read_csv(path / "table-3.csv")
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
    energies = [run.energy for run in runs_of("II-6", annealer)]
    mean = statistics.mean(energies)
    assert (row["energy_mean"], row["energy_sd"]) == (mean, statistics.stdev(energies))
    assert row["energy_ratio"] == pytest.approx(mean / theirs)

    (row,) = pl.read_csv(written[1] / "optimum.csv").filter(problem="II-6").to_dicts()
    name = annealer.replace("-", "_")
    assert row[name] == pytest.approx(mean / 809.79 - 1)
    assert row[f"published_{name}"] == pytest.approx(theirs / 809.79 - 1)


def test_the_report_stands_alone_and_agrees_with_the_verdicts(written):
    text, path = written
    page = (path / "report.html").read_text(encoding="utf-8")
    assert page.count("src=") == page.count('src="data:image/png;base64,iVBOR') == 4
    assert all((path / f"figure-{n}.png").read_bytes().startswith(b"\x89PNG") for n in (2, 3))
    failures = pl.read_csv(path / "verdicts.csv").filter(reproduced=False).height
    assert page.count(">not reproduced<") == text.count("NOT reproduced") == failures > 0
    main = pl.read_csv(path / "main-claims.csv")["verdict"].to_list()
    assert re.findall(r"^  (yes|partly|no) ", text, re.MULTILINE) == main
    assert re.findall(r">(yes|partly|no)</td>", page) == main


def test_another_seed_shares_no_run():
    first, second, last = (RunSettings(s).series(30) for s in (0, 1, 2**64 - 1))
    assert len({*first, *second, *last}) == 90
    assert max(last) < 2**64


def test_the_solver_proves_stored_optima_again(monkeypatch):
    monkeypatch.setattr(comparison.paper_problems, "names", lambda: ["I-6", "II-6"])
    proofs = comparison.prove(RunSettings())
    assert proofs["proven"].to_list() == [True, True]
    assert proofs["lower_bound"].to_list() == pytest.approx([134.4, 809.79])


@pytest.mark.usefixtures("quick")
def test_a_missing_proof_or_another_optimum_is_reported(monkeypatch, cli):
    plan = rdsa.solve(rdsa.problems.load("I-1"))

    def solve(problem, **_):
        energy = rdsa.problems.optimum(problem.name).energy - 0.3 * (problem.name == "I-2")
        is_proven = problem.name != "III-3"
        return dataclasses.replace(plan, energy=energy, lower_bound=energy, optimal=is_proven)

    monkeypatch.setattr(comparison, "solve", solve)
    _, out, err = cli("reproduce --prove --seeds 2", status=1)
    assert "proved 19 of the 21" in " ".join(out.split())
    assert "NOT proven: I-2 is stored at 131.40. The solver reached 131.10" in out
    assert "not proven again for I-2, III-3" in err


@pytest.mark.usefixtures("quick")
def test_extended_adds_its_answers(cli):
    out = cli("reproduce --extended --studies 2 --seeds 2").out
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
def test_bad_options_are_refused_before_any_run(arguments, message, tmp_path, cli):
    (tmp_path / "taken").write_text("kept")
    _, out, err = cli("reproduce", *arguments, status=2)
    assert not out
    assert err.startswith("Error: ")
    assert message in err
    assert (tmp_path / "taken").read_text("utf-8") == "kept"
