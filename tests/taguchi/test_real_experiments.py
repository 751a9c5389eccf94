"""Experiments as people bring them: extra columns, lost cells, centre points, odd responses."""

import math
import shutil
from itertools import product
from pathlib import Path
from statistics import fmean, variance

import polars as pl
import pytest

from rdsa import taguchi

CASES = Path(__file__).with_name("cases")


@pytest.fixture(autouse=True)
def cases(scratch):
    shutil.copytree(CASES, ".", dirs_exist_ok=True)


def text(name):
    return Path(name).read_text("utf-8")


def column(table, name, key="source"):
    return {row[key]: row[name] for row in table}


@pytest.mark.parametrize(
    ("arguments", "best"),
    [
        ("l8-interaction-column.csv --goal larger", {"A": 1, "B": 2, "C": 2}),
        ("l8-interaction-column.csv --goal larger --factors A,B,AxB,C", {"A": 1, "B": 2, "C": 2}),
        ("l8-interaction-column.csv --goal larger --pool AxB", {"A": 2, "B": 2, "C": 2}),
        ("l9-blank.csv --goal larger", {"A": 3, "B": 3, "C": 3, "D": 3}),
        ("outer-long.csv --goal larger", {"A": 2, "B": 1}),
        ("l9-zero.csv --no-sn", {"A": 1, "B": 3, "C": 3}),
        ("l9-zero.csv --no-sn --goal larger", {"A": 3, "B": 1, "C": 1}),
        ("l9-snr.csv --no-sn --factors A,B,C", {"A": 1, "B": 1, "C": 2}),
        ("centre.csv --goal larger", {"A": 1, "B": 1}),
        ("two-responses.csv --responses Ra", {"A": 1, "B": 1, "C": 1}),
    ],
)
def test_the_best_levels_can_be_set(cli, arguments, best):
    assert cli(f"analyze {arguments} --json").json["best"] == best


@pytest.mark.parametrize(
    "header",
    [
        "A,B,A*B,C",
        "A,B,B × A,C",
        "A,B,AB,C",
        "A,B,(AxB),C",
        "flux,mix (rpm),flux x mix,C",
        "A: heat,time (B),AxB,C",
    ],
)
def test_interaction_columns_are_known_in_any_spelling(cli, save, header):
    file = save(text("l8-interaction-column.csv").replace("A,B,AxB,C", header))
    first, second, _, third = header.split(",")
    found = cli(f"analyze {file} --goal larger --json").json
    assert found["best"] == {first: 1, second: 2, third: 2}
    # Column 3 of an L8 splits the responses into 47 and 80.
    assert column(found["mean_anova"], "ss")[f"{first}:{second}"] == pytest.approx(33**2 / 8)


def array_file(save, name, header):
    rows = taguchi.orthogonal_array(name).rows()
    width = len(header.split(","))
    lines = [",".join(map(str, (*row[:width], 5 + 7 * i % 11))) for i, row in enumerate(rows)]
    return save("\n".join([f"{header},y", *lines]))


@pytest.mark.parametrize(
    ("array", "header", "sources"),
    [
        ("L8", "A,B,AxB,C,AxC,e,e", "A B C A:B A:C"),
        ("L8", "A,B,AxB,C,empty,error,AxBxC", "A B C A:B"),
        ("L8", "a,b,c,d,e,f,g", "a b c d e f g"),
        ("L9", "A,B,AxB,C", "A B C"),
        ("L9", "heat,sample,repeats,N", "heat sample repeats N"),
        ("L27", "A,B,(AxB)1,(AxB)2,C", "A B C A:B"),
    ],
)
def test_columns_of_an_array_that_hold_no_factor(cli, save, array, header, sources):
    found = cli(f"analyze {array_file(save, array, header)} --json").json
    assert [row["source"] for row in found["anova"][:-2]] == sources.split()
    assert list(found["best"]) == [name for name in sources.split() if ":" not in name]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("A,B,C,AxB", 'column "AxB" is named like an interaction'),
        ("heat,time,AxB,C", "Pass --factors heat,time,C"),
        ("A,B,C,D,noise", 'column "noise" is named like a noise factor'),
    ],
)
def test_a_column_in_doubt_is_asked_about(cli, save, header, message):
    assert message in cli(f"analyze {array_file(save, 'L8', header)}", status=2).err


@pytest.mark.parametrize(
    ("name", "levels", "options", "is_noise"),
    [
        ("Noise level", ("dry", "wet"), "", True),
        ("humidity", ("N1", "N2"), "", True),
        ("humidity", ("dry", "wet"), "--noise humidity", True),
        ("Block", ("1", "2"), "", True),
        ("rep", ("1", "2"), "", False),
        ("Replicate No.", ("R1", "R2"), "", False),
        ("trial", ("1", "2"), "", False),
    ],
)
def test_noise_and_replicates_get_no_level(cli, save, name, levels, options, is_noise):
    content = text("outer-long.csv").replace("noise", name)
    file = save(content.replace("N1", levels[0]).replace("N2", levels[1]))
    found = cli(f"analyze {file} --goal larger --json {options}").json
    assert found["best"] == {"A": 2, "B": 1}
    assert found["runs"][1]["sn"] == pytest.approx(-10 * math.log10((1 / 25 + 1 / 256) / 2))
    # The responses add up to 31 under one condition and to 51.5 under the other.
    noise_ss = column(found["observation_anova"], "ss").get(name)
    assert noise_ss == (pytest.approx(20.5**2 / 8) if is_noise else None)


def test_an_unknown_last_column_gets_a_hint(cli, save):
    file = save(text("outer-long.csv").replace("noise", "day").replace("N", ""))
    assert "name it with --noise" in cli(f"analyze {file}").err
    assert "--noise" not in cli("analyze l9-wide.csv").err


@pytest.mark.parametrize("mark", ["", "*", "NA", "-"])
def test_a_lost_observation_leaves_the_valid_tables(cli, save, mark):
    file = save(text("l9-blank.csv").replace("31,\n", f"31,{mark}\n"))
    done = cli(f"analyze {file} --goal larger --json")
    assert done.json["runs"][4]["sn"] == pytest.approx(20 * math.log10(31))
    assert done.json["mean_effects"][1]["mean"] == pytest.approx((26 + 31 + 25.5) / 3)
    assert done.json["observation_anova"] is None
    assert "run 5 (A = 2, B = 2, C = 3, D = 1) has 1" in done.err


def test_a_lost_observation_is_the_same_in_every_layout():
    wide = pl.read_csv("l9-blank.csv")
    long = wide.unpivot(["y1", "y2"], index=list("ABCD"))
    expected = taguchi.analyze(wide, list("ABCD"), ["y1", "y2"])
    for frame, noise in product((long, long.drop_nulls()), ([], ["variable"])):
        found = taguchi.analyze(frame, list("ABCD"), ["value"], noise=noise)
        assert found.runs.equals(expected.runs)
        assert found.mean_anova.equals(expected.mean_anova)
        assert "run 5" in found.notes[0]


def test_replicates_in_columns_give_an_error_term(cli):
    found = cli("analyze l9-wide.csv --json").json
    table = found["observation_anova"]
    assert column(table, "df")["error"] == 9
    assert column(table, "f")["A"] == pytest.approx(134.87, abs=0.005)
    rows = pl.read_csv("l9-wide.csv")["y1", "y2"].rows()
    assert column(table, "ms")["error"] == pytest.approx(fmean(map(variance, rows)))
    assert column(found["mean_anova"], "df")["error"] == 0
    # A saturated prediction rests on 18 / 9 observations. t(0.975, 9) is 2.2622.
    margin = found["mean_prediction"]["high"] - found["mean_prediction"]["value"]
    assert margin == pytest.approx(2.2622 * math.sqrt(7.5 / 9 / 2), rel=1e-4)
    assert "ANOVA over all 18 observations" in cli("analyze l9-wide.csv").out


def test_centre_points_are_set_aside(cli, save):
    corners = save("".join(text("centre.csv").splitlines(keepends=True)[:5]))
    found, expected = (cli(f"analyze {file} --json").json for file in ("centre.csv", corners))
    (note,) = found["notes"]
    assert "3 centre points. The mean is 40.5 at the centre and 40.75" in note
    assert found | {"notes": []} == expected


def test_a_worksheet_with_bookkeeping_columns(cli, save):
    rows = [(1, 100, "a", 5), (1, 200, "a", 6), (1, 100, "b", 7), (1, 200, "b", 9)]
    rows = [(kind, heat, 10 * i, tool, y + i) for kind, heat, tool, y in rows for i in (1, 3)]
    rows += [(0, 150, 20, "a", 8), (0, 150, 20, "b", 9)]
    lines = [",".join(map(str, (n, 11 - n, 1, *row))) for n, row in enumerate(rows, 1)]
    file = save("\n".join(["StdOrder,RunOrder,Blocks,CenterPt,heat,time,tool,Yield", *lines]))
    found = cli(f"analyze {file} --json").json
    assert found["best"] == {"heat": 100, "time": 10, "tool": "a"}


def test_a_numbered_series_is_found_before_statistics_remarks_and_row_numbers(cli, save):
    header, *rows = text("l9-wide.csv").replace("y", "Ra ").splitlines()
    lines = [
        f"{header},Mean,S/N,Remark,No.",
        *(f"{row},{n}.5,-{n},ok,{n}" for n, row in enumerate(rows, 1)),
    ]
    file = save("\n".join(lines))
    assert cli(f"analyze {file} --json").json == cli("analyze l9-wide.csv --json").json


def test_two_responses_name_the_column_at_fault(cli):
    assert '"Ra", "MRR" look like measurements' in cli("analyze two-responses.csv", status=2).err
    guessed = cli("analyze two-responses.csv --responses MRR", status=2).err
    assert 'column "Ra" has 9 different values' in guessed
    assert "--factors A,B,C" in guessed
    named = cli("analyze two-responses.csv --responses MRR --factors A,B,C,Ra", status=2).err
    assert "unbalanced by column 'Ra'" in named
    mixed = cli("analyze two-responses.csv --responses Ra,MRR").err
    assert "'Ra' (2 to 3.5) and 'MRR' (147 to 252) are far apart" in mixed


def test_without_sn_the_tables_are_of_the_response(cli):
    assert "pass --no-sn" in cli("analyze l9-zero.csv", status=2).err
    assert "Pass --no-sn" in cli("analyze l9-snr.csv", status=2).err
    found = cli("analyze l9-snr.csv --no-sn --json --plot effects.png").json
    assert found["goal"] == "larger"
    assert [row["mean"] for row in found["effects"][:3]] == pytest.approx(
        [-38 / 3, -49 / 3, -58 / 3]
    )
    assert "S/N (dB)" not in cli("analyze l9-zero.csv --no-sn").out
    assert Path("effects.png").read_bytes().startswith(b"\x89PNG")


def test_without_sn_a_target_takes_the_nearest_prediction():
    frame = pl.read_csv("l9-zero.csv")
    found = taguchi.analyze(frame, list("ABC"), ["y"], no_sn=True, target=4.2)
    means = [dict(frame.group_by(name).agg(pl.mean("y")).rows()) for name in "ABC"]
    every = [sum(values) - 2 * frame["y"].mean() for values in product(*map(dict.values, means))]
    assert found.prediction.value == pytest.approx(min(every, key=lambda y: abs(y - 4.2)))


def test_a_signed_response_is_judged_by_its_variance(cli, save):
    assert "--goal nominal-variance" in cli("analyze l9-signed.csv --goal nominal", status=2).err
    found = cli("analyze l9-signed.csv --goal nominal-variance --json").json
    rows = pl.read_csv("l9-signed.csv")["y1", "y2"].rows()
    expected = [-10 * math.log10(variance(row)) for row in rows]
    assert [run["sn"] for run in found["runs"]] == pytest.approx(expected)
    defined = save(text("l9-signed.csv").replace("-1,1", "-1,2"))
    assert "has both signs" in cli(f"analyze {defined} --goal nominal").err
