import math
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from rdsa import taguchi
from rdsa.report.effects import main_effects_figure

EXAMPLE = Path(__file__).parents[2] / "examples" / "experiment.csv"
SHIFTS = ("--responses", "early,late,night")


@pytest.fixture
def analyze(cli):
    def run(*arguments, status=0):
        done = cli("analyze", *arguments, status=status)
        return done.err if status else done.json if "--json" in arguments else done.out

    return run


def test_json_holds_the_analysis(analyze):
    result = analyze(EXAMPLE, *SHIFTS, "--pool", "Checklist", "--json")
    assert result["runs"][0]["sn"] == pytest.approx(
        -10 * math.log10((25.4**2 + 27.1**2 + 28.1**2) / 3)
    )
    assert [row["source"] for row in result["anova"]][2:] == ["staging", "error", "total"]
    assert result["best"]["crew"] == 3
    assert result["prediction"]["low"] < result["prediction"]["value"]


def test_the_published_l9_from_its_file(analyze, reference_data):
    file = reference_data / "taguchi" / "sharma2021_l9_data.csv"
    text = analyze(file, "--goal", "nominal", "--target", "2", "--pool", "D")
    assert "A = 1, B = 1, C = 1, D = 2" in text
    assert "92.15" in text


def test_saved_forms_give_the_same_result(analyze, tmp_path):
    expected = analyze(EXAMPLE, *SHIFTS, "--json")
    german = (
        EXAMPLE.read_text("utf-8").replace(",", ";").replace(".", ",").replace(";3;", ";3,0;", 1)
    )
    (tmp_path / "german.csv").write_text("Changeover trial\n\n" + german, encoding="utf-16")
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        pl.read_csv(EXAMPLE).write_excel(book)
    for name in ("german.csv", "book.xlsx"):
        assert analyze(tmp_path / name, *SHIFTS, "--json") == expected


def test_a_saturated_design_says_what_to_do(analyze):
    assert "--pool" in analyze(EXAMPLE, *SHIFTS)
    assert "crew, checklist pooled" in analyze(EXAMPLE, *SHIFTS, "--pool", "auto")


def test_names_stay_text_in_tables_and_plots(analyze, tmp_path):
    file = tmp_path / "odd.csv"
    file.write_text("[bold]$\\x$,code,y\n\x1b[31m,007,1\n\x1b[31m,7,2\n$\\y$,007,4\n$\\y$,7,9\n")
    text = analyze(file, "--plot", tmp_path / "effects.png")
    assert "[bold]$\\x$ = \\x1b[31m, code = 007" in text
    assert (tmp_path / "effects.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_the_level_means():
    frame = taguchi.design({f"f{i}": [1, 2] for i in range(11)}).with_row_index("y")
    effects = taguchi.response_table(frame, "y", frame.columns[1:])
    panels = [panel for panel in main_effects_figure({"y": effects}).axes if panel.get_visible()]
    drawn = [mean for panel in panels for mean in panel.lines[1].get_ydata()]
    assert drawn == list(effects["mean"])


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("17.8", "17.8s", SHIFTS, 'row 3, column "late": "17.8s" is not a number'),
        ("17.0,17.8,18.1", ",,", SHIFTS, "run 2 (fixture = bolted, crew = 3, staging = cart"),
        ("2,bolted", "2,", SHIFTS, 'row 3, column "fixture": the cell is empty'),
        ("2,bolted", "2,Bolted", SHIFTS, "of fixture: 'Bolted' occurs in only one run"),
        ("2,bolted,3", "2,bolted,4", SHIFTS, "look for a wrong level of crew"),
        ("", "", (*SHIFTS, "--no-sn", "--goal", "nominal"), "With --no-sn, give a --target"),
        ("", "", (*SHIFTS, "--noise", "late"), "named twice"),
        ("9,magnetic,4,cart,paper,11.3,13.0,13.2", "", SHIFTS, "unbalanced"),
        ("17.8", "0", (*SHIFTS, "--goal", "larger"), "run 2 (fixture = bolted"),
        ("", "", (), "--responses"),
        ("", "", (*SHIFTS, "--factors", "fixture,speed"), 'no column "speed" for --factors'),
        ("", "", (*SHIFTS, "--factors", "crew,late"), "named twice"),
        ("", "", (*SHIFTS, "--interactions", "all"), "cannot tell"),
        ("", "", (*SHIFTS, "--confidence", "95"), "between 0 and 1"),
        ("", "", (*SHIFTS, "--plot", "effects.doc"), ".png"),
    ],
)
def test_faults_get_a_message(analyze, tmp_path, old, new, options, message):
    file = tmp_path / "experiment.csv"
    file.write_text(EXAMPLE.read_text("utf-8").replace(old, new))
    assert message in analyze(file, *options, status=2)
