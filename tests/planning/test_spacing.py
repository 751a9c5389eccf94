import json
from datetime import datetime

import pytest

from rdsa.planning import Line, Loaded, evaluate_plan, read_job

ORDERS = """order,model,sunroof,towbar,colour
W1,Van,yes,,Red
W2,Van,yes,x,Red
W3,Van,no,x,Blue
W4,Coupe,no,,Red
W5,Coupe,no,,Blue
W6,Van,no,,Blue
"""


@pytest.fixture(autouse=True)
def _orders(scratch, save):
    save(ORDERS, "orders.csv")


def rules_of(spacing, **settings):
    problem = read_job("orders.csv", Line(spacing=spacing, **settings)).problem
    return [(rule.name, rule.at_most, rule.in_any, rule.weight) for rule in problem.spacing]


def test_a_rule_names_a_column_a_value_or_a_model(cli):
    rules = "--spacing sunroof=1/2@1,colour:red=1/2@1 --spacing Coupe=1/3@1,Coupe=1/2@1"
    score = cli(f"evaluate orders.csv {rules} --json").json
    assert score["spacing"] == {"sunroof": 1, "colour:red": 1, "Coupe 1/3": 2, "Coupe 1/2": 1}
    assert cli("solve --demand A=3,B=2 --spacing A=1/2 --json").json["sequence"] == list("ABABA")


@pytest.mark.parametrize(
    "table",
    [
        "option,ratio,weight\nsunroof,1/3,\ntowbar,1/2,50\n",
        "Penalty;Max;Window;Name\nhard;1;3;sunroof\n50,0;1;2;towbar\n",
        "Ausstattung\tRegel\tweight\nsunroof\t1 in 3\t\ntowbar\t1 of 2\t50\n",
        {
            "Spacing": [
                ["option", "at most", "in any", "weight"],
                ["sunroof", 1, 3],
                ["towbar", 1, 2, 50],
            ]
        },
    ],
)
def test_forms_of_a_rules_file(save, table):
    name = save(table, "rules.xlsx" if isinstance(table, dict) else "rules.csv")
    assert rules_of(name) == [("sunroof", 1, 3, None), ("towbar", 1, 2, 50)]


@pytest.mark.parametrize(
    ("first", "second", "ranking", "weights"),
    [
        ("1", "0", None, (1e6, 1e3, 1, 1)),
        ("2", "1", None, (1e3, 1e6, 1, 1)),
        ("low", "", None, (1e6, None, 1, 1)),
        ("1", "0", "setups,high,low", (1e3, 1, 1e6, 0)),
        ("1", "1", "high,setups", (1e6, 1e6, 1e3, 0)),
        ("3", "", "towbar,3,usage,setups", (1e6, 1e9, 1, 1e3)),
    ],
)
def test_priorities_become_weights(first, second, ranking, weights):
    table = f"Ratio;Prio;Ident;\n1/3;{first};sunroof;\n1/2;{second};towbar;\n"
    line = Line(spacing=Loaded("ratios.txt", table.encode()), priorities=ranking)
    problem = read_job("orders.csv", line).problem
    found = (*(rule.weight for rule in problem.spacing), problem.setup_weight, problem.usage_weight)
    assert found == weights


@pytest.mark.parametrize(
    ("options", "table", "message"),
    [
        ("--spacing sunroof=0/0", "", "the length of a window, which must be from 1 to 1,000"),
        ("--spacing sunroof", "", "--spacing takes NAME=N/P"),
        ("--spacing sunroof=0.4", "", '"0.4" is not a ratio'),
        ("--spacing sunroof=1/2@-1", "", "must be a number, 0 or more"),
        ("--spacing sunrof=1/2", "", 'no column and no model "sunrof". Its columns are "order"'),
        ("--spacing colour=1/2", "", 'row 2, column "colour": "Red" is neither yes nor no'),
        ("--spacing sunroof=1/2,sunroof=1/2", "", "given twice"),
        (
            "--spacing r.csv",
            "option,ratio\ntowbar,1/2\nsunroof,05-Feb",
            'row 3, column "ratio": "05-Feb" is a date',
        ),
        (
            "--spacing r.xlsx",
            {"S": [["option", "ratio"], ["sunroof", datetime(2025, 2, 5)]]},
            "is a date",
        ),
        (
            "--spacing r.csv",
            "sunroof,1/2,3\ntowbar,1/2,1",
            'Give it the header "weight" or "priority"',
        ),
        ("--spacing r.csv", "option,note\nsunroof,few", "holds the ratios"),
        (
            "--spacing r.csv",
            "option,ratio,prio\nsunroof,1/2,0\ntowbar,1/2,2",
            "which of the priorities",
        ),
        (
            "--spacing sunroof=1/2@low --priorities high,setups",
            "",
            'does not rank the priority "low"',
        ),
        ("--priorities speed", "", '--priorities names "speed"'),
        ("--priorities setups --setup-weight 2", "", "--priorities and --setup-weight both weigh"),
    ],
)
def test_a_bad_rule_is_explained(cli, save, options, table, message):
    save(table, "r.xlsx" if isinstance(table, dict) else "r.csv")
    assert message in cli(f"solve orders.csv {options}", status=2).err


def test_a_rule_that_cannot_bind_is_harmless(cli):
    done = cli("solve orders.csv --spacing sunroof=3/2 --json")
    assert done.json["spacing"] == {"sunroof": 0}
    assert "always kept" in done.err


def test_a_rule_that_cannot_be_kept_says_how_to_price_it(cli):
    error = cli("solve orders.csv --spacing Van=1/2", status=3).err
    assert "Van: 4 of 6 units have it, and 1 in 2 allows 3" in error
    assert "--spacing Van=1/2@1000" in error
    assert cli("solve orders.csv --spacing Van=1/2@1000 --json").json["spacing"] == {"Van": 1}


def test_an_option_that_varies_within_a_model_changes_neither_setups_nor_usage(cli):
    plain = cli("evaluate orders.csv --json").json
    spaced = cli("evaluate orders.csv --spacing sunroof=1/2@0,towbar=1/2@0 --json").json
    assert spaced["sequence"][:2] == ["Van", "Van"]
    assert (spaced["setups"], spaced["usage"]) == (plain["setups"], pytest.approx(plain["usage"]))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
@pytest.mark.parametrize("model", ["", "--model model", "--model model,colour --setup-by colour"])
def test_a_spaced_plan_is_read_back_and_replanned(cli, name, model):
    line = f"{model} --spacing sunroof=1/3,towbar=1/4@5 --json"
    plan = cli(f"solve orders.csv {line} -o {name}").json
    for files in (name, f"{name} orders.csv"):
        again = cli(f"evaluate {files} {line}").json
        assert again["energy"] == pytest.approx(plan["energy"])
        assert again["spacing"] == plan["spacing"]
    new = cli(f"solve orders.csv {line} --frozen {name} --frozen-units 3 --setup-weight 9").json
    assert new["rows"][:3] == plan["rows"][:3]


def test_windows_reach_back_into_the_plan_before(cli, save):
    save("order,model,sunroof\nV1,Bus,no\nV2,Bus,yes\n", "before.csv")
    line = "orders.csv --spacing sunroof=1/3 --json --previous"
    assert cli(f"evaluate {line} before.csv", status=3).json["violations"][0]["position"] == 1
    rows = cli(f"solve {line} before.csv").json["rows"]
    assert [row["position"] for row in rows if row["sunroof"] == "yes"] == [3, 6]
    assert "does not say which of its units" in cli(f"solve {line} Van").err


def test_a_schedule_serves_as_the_plan_before_and_as_the_frozen_one():
    line = Line(spacing=["sunroof=1/3"])
    first = read_job("orders.csv", line).solve()
    assert evaluate_plan(first, line).score.energy == pytest.approx(first.score.energy)
    again = read_job("orders.csv", line.replace(frozen=first, frozen_units=4, usage_weight=0))
    assert again.solve().order_names[:4] == first.order_names[:4]
    (rule,) = read_job("orders.csv", line.replace(previous=first)).problem.spacing
    assert list(rule.previous) == [name in ("W1", "W2") for name in first.order_names[-2:]]


def test_renaults_files_as_they_are_give_the_official_marks(cli, reference_data):
    folder = reference_data / "roadef2005"
    days = json.loads((folder / "marks.json").read_text("utf-8"))["days"]
    official = {name: day["given"] for name, day in days.items() if day.get("given_is_official")}
    marks = {}
    for name in official:
        day = folder / name
        before = (day / "vehicles.txt").read_text("utf-8").splitlines()[1].split(";")[0]
        limit = (day / "paint_batch_limit.txt").read_text("utf-8").split()[1].strip(";")
        marks[name] = cli(
            f"evaluate --setup-by 'Paint Color' --max-run {limit} --no-carry-run --json",
            *(
                day / "vehicles.txt",
                "--where",
                f"Date!={before}",
                "--previous-where",
                f"Date={before}",
            ),
            *("--spacing", day / "ratios.txt", "--priorities", day / "optimization_objectives.txt"),
        ).json["energy"]
    assert (len(marks), marks) == (6, official)


def test_a_list_of_nothing_but_options_needs_no_model(cli, save):
    save("vin,sunroof,towbar\nV1,1,0\nV2,1,1\nV3,0,1\nV4,0,0\n")
    plan = cli("solve table.csv --spacing sunroof=1/3,towbar=1/2 --json").json
    assert [row["sunroof"] for row in plan["rows"]] == ["1", "0", "0", "1"]
    assert plan["read"][0]["columns"]["options"] == ["sunroof", "towbar"]


def test_a_frontier_shows_what_it_trades_setups_against(cli, rows_of):
    line = "frontier --demand A=3,B=2 --spacing A=1/2@10 --usage-weight 0"
    assert "Spacing excess" in cli(f"{line} -o points.csv").out
    points = [(row["setups"], row["spacing_excess"]) for row in rows_of("points.csv")]
    assert points == [("2", "2"), ("3", "1"), ("5", "0")]
