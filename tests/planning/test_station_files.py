"""Stations through the commands: their files, the other rules, the next day, and the reports."""

from pathlib import Path

import openpyxl
import pytest

import naive
import rdsa
from rdsa.tuning.report import study_document

DEMAND = "--demand Sedan=3,Van=3 --takt 90s"
WIDE = "station,length (s),Sedan,Van\nTrim,120,80,110\n"
ORDERS = "order,model,sunroof\nA1,Van,yes\nA2,Van,yes\nA3,Van,no\n"
ORDERS += "A4,Sedan,yes\nA5,Sedan,no\nA6,Sedan,no\n"
EXTRAS = "station,length (s),base,Van,sunroof\nRoof,120,60,15,40\n"


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        "Workstation;Length [min];Van (s);SEDAN (s)\nTrim;2;110;80\n",
        "station,length,Sedan,Van\nTrim,2 min,80 s,1:50\n",
        "station,length_s,base,Van\nTrim,120,80,30\n",
        "station,model,work (s),length (s)\nTrim,Sedan,80,120\nTrim,Van,110,\n",
        "station,option,extra (s),base (s),length (s)\nTrim,Van,30,80,120\n",
    ],
)
def test_the_forms_of_a_file_say_the_same(cli, save, text):
    (station,) = cli(f"solve {DEMAND} --json --stations", save(text)).json["problem"]["stations"]
    assert (station["work"], station["length"]) == ({"Sedan": 80, "Van": 110}, 120)


def test_a_model_called_like_a_unit_is_not_one(cli, save):
    file = save("station,length (s),S,M,Type H,Old\nTrim,120,70,80,95,1\n")
    done = cli("solve --demand 'S=1,M=1,Type H=1' --takt 90 --json --stations", file).json
    assert done["problem"]["stations"][0]["work"] == {"S": 70, "M": 80, "Type H": 95}
    assert 'did not use "Old"' in done["notes"][0]


def test_a_model_called_base_is_not_the_base_time(cli, save):
    file = save("station,length (s),Base,Sport\nTrim,120,70,95\n")
    done = cli("solve --demand Base=1,Sport=1 --takt 90 --json --stations", file).json
    assert done["problem"]["stations"][0]["work"] == {"Base": 70, "Sport": 95}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,length (s),Sedan\nTrim,120,80\n", 'no work for the model "Van"'),
        (WIDE + "Seats,100,85,\n", 'station "Seats" has no work for "Van"'),
        (WIDE + "Trim,100,85,85\n", 'row 3: the station "Trim" is there twice'),
        (WIDE + "Seats,,85,85\n", '"Seats" has no length'),
        (WIDE + "Seats,0,85,85\n", "a length cannot be 0"),
        (WIDE + "Seats,99,85,-3\n", 'row 3, column "Van": "-3" is negative'),
        (WIDE + "Seats,99,85,n/a\n", '"n/a" is not a length of time'),
        (WIDE + "Seats,99,85,1.5 min\n", 'has no unit, but row 3, column "Van" has one'),
        (WIDE.replace(" (s)", ""), 'the length "120" has no unit of time'),
        (WIDE.replace("(s)", "(m)"), 'the length "120" has no unit of time'),
        (WIDE.replace("Van", "Van (min)"), 'the work "80" has no unit'),
        ("station,length,Sedan,Van\nTrim,120 s,80,110\n", 'the work "80" has no unit'),
        ("model,Trim\nSedan,80\nVan,110\n", 'has no column "station"'),
        ("station,length (s),base,weight\nTrim,120,80,much\n", '"much" is no weight'),
        (
            "station,model,work (s),length (s)\nA,Sedan,80,120\nA,Van,9,120\nB,Van,9,120\n",
            'station "B" has no work for "Sedan"',
        ),
    ],
)
def test_a_faulty_file_is_refused(cli, save, text, message):
    done = cli(f"solve {DEMAND} --stations", save(text), status=2)
    assert message in " ".join(done.err.split())


def test_stations_need_a_takt(cli, save):
    assert "--takt" in cli("solve --demand Van=2 --stations", save(WIDE), status=2).err


def test_levelling_stations_needs_stations(cli, save):
    assert "--stations" in cli("solve --level stations", save(ORDERS), status=2).err


def overload_of(rows, cycles=None):
    work = [60 + 15 * (row["model"] == "Van") + 40 * (row["sunroof"] == "yes") for row in rows]
    return naive.overload(work, 120, [(cycles or {}).get(row["model"], 90) for row in rows])


def test_options_and_takts_of_orders_reach_the_stations(cli, save):
    save(ORDERS, "orders.csv")
    line = f"orders.csv --stations {save(EXTRAS)} --takt 90s,Van=80s --json"
    done = cli(f"solve {line} --priorities overload,setups").json
    given = cli(f"evaluate {line}").json
    assert done["overload"] == {"Roof": overload_of(done["rows"], {"Van": 80})} == {"Roof": 0}
    assert done["as_given"]["overload"] == given["overload"]
    assert given["overload"] == {"Roof": overload_of(given["rows"], {"Van": 80})} == {"Roof": 45}
    assert [aim["name"] for aim in done["aims"]] == ["overload", "setups"]


def test_the_work_of_stations_can_be_levelled(cli, save):
    save(ORDERS, "orders.csv")
    done = cli("solve orders.csv --takt 90 --level stations --json --stations", save(EXTRAS)).json
    units = [(row["model"], row["sunroof"]) for row in done["rows"]]
    parts = {u: {"Roof": 60 + 15 * (u[0] == "Van") + 40 * (u[1] == "yes")} for u in units}
    usage = naive.usage({unit: units.count(unit) for unit in units}, units, parts)
    assert done["usage"] == pytest.approx(usage)


def test_saved_settings_replan_another_day_after_built_units_overloaded(cli, save):
    save(ORDERS, "orders.csv")
    file = save("station,length (s),base,Van,sunroof,weight\nRoof,120,60,15,40,hard\n")
    cli(f"solve orders.csv --takt 90 --stations {file} --save-line line.toml")
    done = cli("solve orders.csv --line line.toml --frozen-units 2 --json").json
    assert [each["position"] for each in done["broken_by_built_units"]] == [2]
    assert (done["feasible"], done["overload"]) == (True, {"Roof": 20})
    save("order,model,sunroof\nB1,Sedan,yes\nB2,Sedan,no\n", "next.csv")
    assert cli("solve next.csv --line line.toml --json").json["overload"] == {"Roof": 0}


def test_the_frontier_and_the_annealer_count_overload(cli, save):
    line = f"{DEMAND} --stations {save(WIDE)}"
    plans = cli(f"frontier {line} --json").json["plans"]
    assert plans[0]["overload"]["Trim"] > plans[-1]["overload"]["Trim"]
    assert "Overload" in cli(f"frontier {line}").out
    run = cli(f"solve {line} --annealer tuned --json").json
    work = [{"Sedan": 80, "Van": 110}[model] for model in run["sequence"]]
    assert run["overload"] == {"Trim": naive.overload(work, 120, [90] * 6)}


def test_a_study_tunes_the_annealer_for_the_stations(cli, save):
    study = "--factor alpha=0.8,0.9 --factor L=10,40 --replicates 2 --confirm 3 --json"
    found = cli(f"tune {DEMAND} --stations {save(WIDE)} {study}").json
    trim = rdsa.Station("Trim", {"Sedan": 80, "Van": 110}, 120)
    problem = rdsa.Problem({"Sedan": 3, "Van": 3}, stations=[trim], cycle_time=90)
    factors = {"alpha": [0.8, 0.9], "length": [10, 40]}
    assert found == study_document(rdsa.tune([problem], None, 2, 0, factors=factors, confirm=3))


def test_every_report_says_where_a_helper_is_needed_and_what_is_unavoidable(cli, save):
    save(ORDERS, "orders.csv")
    file = save("station,length (s),base,Van,sunroof\n=<b>[red]Roof,110,60,15,40\n")
    line, name = f"evaluate orders.csv --takt 90 --stations {file}", "=<b>[red]Roof"
    shown = " ".join(cli(f"{line} -o plan.html -o plan.xlsx").out.split())
    assert f"{name} has at least 10 s of overload in any sequence" in shown
    assert f"A2 {name} 25 s" in shown
    done = cli(f"{line} --json").json
    helped = [(each["unit"], each["time"], each["unavoidable"]) for each in done["helpers"]]
    assert helped == [("A1", 5, 5), ("A2", 25, 5)]
    assert done["unavoidable_overload"] == {name: {"too_long": 10, "too_much": 0, "too_short": 0}}
    page = Path("plan.html").read_text("utf-8")
    assert "<b>[red]" not in page
    assert (page.count('<rect class="fixed"'), page.count('<rect class="over"')) == (1, 1)
    sheet = openpyxl.load_workbook("plan.xlsx")["Helpers"]
    assert [row[-2:] for row in sheet.values] == [("unit", name), ("A1", 5), ("A2", 25)]
    assert sheet["D1"].data_type == "s"
