"""What is written holds the whole plan, stays text, and reads back."""

import csv
import datetime
import json
from pathlib import Path

import openpyxl
import pytest

import rdsa
from rdsa.base.atomic import atomic_write
from rdsa.files import read_orders, read_plan, write_plan

FORMATS = ["csv", "tsv", "xlsx", "json"]
NAMES = [
    *("=SUM(A1)", "+1+1", "-2", "@cmd", "'=quoted", '="007"', "007", "1E5", "NA", "1,5", "소나타"),
    *(
        "<script>",
        "[bold]",
        "<r>x</r>",
        'say "hi"; ok',
        "two\nlines",
        "Total",
        "model",
        "a|b",
        "# 1",
    ),
    "bell\a",
]
RULES = "--model body,colour,sunroof --setup-by colour --level sunroof --max-run 5"


@pytest.mark.parametrize("suffix", FORMATS)
def test_odd_names_come_back(cli, suffix):
    score = rdsa.Problem(dict.fromkeys(NAMES, 2)).evaluate(NAMES + NAMES[::-1])
    write_plan(score, f"plan.{suffix}")
    assert read_plan(f"plan.{suffix}") == score.sequence
    assert cli(f"evaluate plan.{suffix} --json").json["energy"] == score.energy
    again = cli(f"solve plan.{suffix} --frozen plan.{suffix} --frozen-units 40 --json")
    assert again.json["sequence"][:40] == score.sequence[:40]


def test_no_name_becomes_a_formula(rows_of):
    score = rdsa.Problem(dict.fromkeys(NAMES, 1)).evaluate(NAMES)
    write_plan(score, "plan.csv")
    write_plan(score, "plan.xlsx")
    written = [row["model"] for row in rows_of("plan.csv")]
    assert [name for name in written if name[0] in "=+-@"] == ["-2"]
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Sequence", "Runs", "Summary"]
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]
    assert [cell.value for cell in book["Sequence"]["B"]][1:-1] == NAMES[:-1]


def test_a_plain_plan_has_just_position_and_model(cli):
    plan = cli("solve examples/demand.csv --json -o plan.csv -o plan.json").json
    lines = [f"{position},{model}" for position, model in enumerate(plan["sequence"], 1)]
    assert Path("plan.csv").read_text("utf-8").splitlines() == ["position,model", *lines]
    assert json.loads(Path("plan.json").read_text("utf-8")) == plan
    assert (plan["format"], plan["version"]) == ("rdsa-plan", 1)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_plan_of_orders_scores_the_same_when_read_back(cli, suffix):
    plan = cli(f"solve examples/orders.csv {RULES} --annealer rd-sa --json -o plan.{suffix}").json
    for files in ("plan.{}", "plan.{} examples/orders.csv", "examples/orders.csv plan.{}"):
        score = cli(f"evaluate {files.format(suffix)} {RULES} --json").json
        assert (score["sequence"], score["energy"]) == (plan["sequence"], plan["energy"])
        assert score["rows"] == plan["rows"]
    assert cli(f"evaluate plan.{suffix} --json").json["sequence"] == plan["sequence"]


def test_every_order_comes_back_whole(cli, rows_of):
    cli("solve examples/orders.csv --model body -o plan.csv")
    given, planned = rows_of("examples/orders.csv"), rows_of("plan.csv")
    assert [row.pop("position") for row in planned] == [str(n) for n in range(1, 37)]
    assert [row.pop("model") for row in planned] == [row["body"] for row in planned]
    assert planned != given
    assert sorted(planned, key=lambda row: row["order"]) == given
    vans = [row["order"] for row in planned if row["body"] == "Van"]
    assert vans == sorted(vans)


@pytest.mark.parametrize("suffix", FORMATS)
def test_own_columns_called_position_and_model_are_kept(cli, save, suffix):
    save("order,position,model,paint\nW1,10,Van,Red\nW2,20,Van,Red\nW3,10,Car,Blue\n")
    options = "--model model,paint --setup-by model --json"
    plan = cli(f"solve table.csv {options} -o plan.{suffix}").json
    rows = cli(f"evaluate plan.{suffix} {options}").json["rows"]
    assert rows == plan["rows"]
    assert {(r["order"], r["position (input)"], r["model (input)"], r["model"]) for r in rows} == {
        ("W1", "10", "Van", "Van|Red"),
        ("W2", "20", "Van", "Van|Red"),
        ("W3", "10", "Car", "Car|Blue"),
    }


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_order_for_several_units_takes_several_rows(cli, save, suffix):
    save("order,model,qty\nW1,Van,3\nW2,Car,2\nW3,Van,1\n")
    plan = cli(f"solve table.csv --json -o plan.{suffix}").json
    units = sorted((row["order"], row["unit_in_order"], row["qty"]) for row in plan["rows"])
    expected = [("W1", 1, "3"), ("W1", 2, "3"), ("W1", 3, "3"), ("W2", 1, "2"), ("W2", 2, "2")]
    assert units == [*expected, ("W3", 1, "1")]
    assert read_plan(f"plan.{suffix}") == plan["sequence"]


def test_dates_and_numbers_of_a_workbook_keep_their_types(save):
    due = datetime.datetime(2025, 3, 31)
    file = save(
        {"Orders": [["order", "model", "due", "price"], ["007", "A", due, 9.25]]}, "in.xlsx"
    )
    orders = read_orders(file)
    write_plan(rdsa.solve(orders.demand), "plan.xlsx", orders=orders, takt=60, start="06:00")
    rows = list(openpyxl.load_workbook("plan.xlsx")["Sequence"].values)
    assert rows == [
        ("position", "model", "start_time", "order", "due", "price"),
        (1, "A", datetime.time(6), "007", due, 9.25),
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--takt 90 --start 6:00", [["06:00:00"], ["06:01:30"], ["06:03:00"]]),
        ("--takt 1:30", [["00:00:00"], ["00:01:30"], ["00:03:00"]]),
        ("--takt 0.5h --start 23:15", [["1", "23:15:00"], ["1", "23:45:00"], ["2", "00:15:00"]]),
        (
            "--takt 40.4 --start 2025-12-31T23:59",
            [["2025-12-31 23:59:00"], ["2025-12-31 23:59:40"], ["2026-01-01 00:00:21"]],
        ),
    ],
)
def test_clock_times(cli, options, expected):
    cli(f"solve --demand A=2,B=1 {options} -o plan.csv")
    assert [row[2:] for row in csv.reader(Path("plan.csv").read_text("utf-8").splitlines())][
        1:
    ] == expected


def test_positions_decide_unless_the_rows_were_moved(cli, save):
    save("position,model\n2,B\n1,A\n3,C\n")
    by_position = cli("evaluate table.csv --json")
    assert by_position.json["sequence"] == list("ABC")
    assert "--row-order" in by_position.err
    assert cli("evaluate table.csv --row-order --json").json["sequence"] == list("BAC")


@pytest.mark.parametrize(
    "text", ["C\nA\nA\n", "1,C\n2,A\n3,A\n", '["C", "A", "A"]', "model\nC\nA\nA"]
)
def test_plans_typed_by_hand(save, text):
    assert read_plan(save(text, "plan.txt")) == list("CAA")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "rdsa-plan", "version": 2, "sequence": ["A"]}', "version 2.*reads version 1"),
        ('{"format": "other"}', "not a plan"),
        ('{"sequence": ["A", null]}', "entry 2"),
        ('{"sequence":\n["A",', "line 2: not valid JSON"),
        ("[" * 100_000, "too deep"),
    ],
    ids=["version", "format", "entry", "cut", "deep"],
)
def test_bad_json(save, text, message):
    with pytest.raises(rdsa.InputError, match=message):
        read_plan(save(text, "plan.json"))


def test_a_failed_write_leaves_the_old_file(save):
    def fail():
        with atomic_write(save("old")) as temporary:
            temporary.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(rdsa.InputError, match=r"cannot write table\.csv: No space"):
        fail()
    assert Path("table.csv").read_text("utf-8") == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["examples", "table.csv"]
