"""A paced line from one day to the next: the first plan, changed rules, and changed orders."""

import io
import re
import shlex
import shutil
import time

import openpyxl
import pytest

import rdsa
from rdsa.report.palette import colours_of
from rdsa.web import downloads

CLOCK = {"takt": "54 s", "start": "06:00"}


@pytest.fixture
def monday(tab):
    tab.drop("mon.xlsx")
    tab.drop("chg.csv", "changeovers")
    tab.set(changeover_unit="min", **CLOCK)
    return tab


def sheet(tab, name):
    return list(openpyxl.load_workbook(io.BytesIO(tab.download("plan.xlsx")))[name].values)


def test_the_first_plan_is_no_worse_than_the_list_and_shows_only_the_lines_aims(monday):
    plan = monday.first_plan()
    assert [each["name"] for each in plan["measures"] if each["trend"] == "worse"] == []
    assert (monday.figures["setups"], "broken" in monday.figures) == ("8", False)
    summary = {row[0]: row[1] for row in sheet(monday, "Summary")}
    assert f"{summary['Most off rate']:.1f}" == monday.figures["off_rate"]
    assert [row[0] for row in sheet(monday, "By order")[1:]] == [*dict.fromkeys(plan["orders"])]
    monday.set(usage_weight="0")
    monday.first_plan()
    assert "off_rate" not in monday.figures


def test_the_first_plan_of_a_table_of_totals_fits_its_shift(tab):
    tab.upload("orders", "demand.csv", "model,qty\nA,20\nB,15\nC,15\n")
    shift = {"days": "Mon-Sun", "from": "06:00", "to": "07:00"}
    tab.set(takt="1 min", start="06:00", shifts=[shift], changeover_unit="2 min")
    tab.first_plan()
    assert re.fullmatch(r"06:5\d|07:00", tab.figures["finish"])


def test_a_changed_rule_keeps_the_chosen_plan_and_moves_by_hand(tab):
    tab.upload("orders", "demand.csv", "model,qty\nA,9\nB,7\nC,5\n")
    tab.set(**CLOCK)
    tab.plan()
    chosen = tab.first_plan("choose", point=tab.view["search"]["points"][1]["number"])["sequence"]
    tab.set(start="06:05")
    assert tab.first_plan()["sequence"] == chosen
    moved = tab.act("move", first=1, length=1, to=15)["plan"]["sequence"]
    tab.set(start="06:10")
    assert tab.plan()["sequence"] == moved != chosen


@pytest.mark.parametrize("is_typed", [True, False])
def test_a_new_models_changeovers_are_asked_for(monday, new_tab, is_typed):
    if is_typed:
        assert len(monday.act("grid")["form"]["costs"]) == 56
    monday.first_plan()
    tuesday = new_tab()
    tuesday.upload("line", "line.toml", monday.download("line.toml"))
    known = {group["name"] for group in monday.view["table"]["grid"]}
    (new,) = {group["name"] for group in tuesday.drop("tue.xlsx")["table"]["grid"]} - known
    assert new in tuesday.errors["changeovers"]["message"]
    costs = (tuesday.view if is_typed else tuesday.act("grid"))["form"]["costs"]
    pairs = [pair for old in known for pair in ((old, new), (new, old))]
    assert not tuesday.view["ready"]
    assert tuesday.set(costs=costs + [{"from": a, "to": b, "cost": "6"} for a, b in pairs])["ready"]


def test_a_usual_changeover_that_an_earlier_release_saved_does_not_reach_a_new_model(tab):
    typed = 'name = "typed-changeovers.csv"\ntext = "from,to,cost\\nA,B,9\\n*,*,1\\n"'
    tab.upload("line", "line.toml", f"version = 1\n[changeovers]\n{typed}")
    assert tab.upload("orders", "old.csv", "model,qty\nA,2\nB,2\n")["ready"]
    tab.upload("orders", "new.csv", "model,qty\nA,2\nB,2\nC,1\n")
    assert tab.errors["changeovers"]["message"] == 'Fill in the changeovers of "C".'


def test_changed_orders_are_planned_gently_and_the_command_runs(monday, cases, cli, save):
    before = monday.first_plan()["orders"]
    monday.act("freeze", count=100)
    monday.set(stay_within="60")
    monday.drop("mon-rush.xlsx", "changed")
    plan = monday.first_plan()
    (rush,) = set(plan["orders"]) - set(before)
    assert plan["orders"][:100] == before[:100]
    assert f"{rush}: added" in str(plan["changes"])
    assert (rush, "added") in [row[:2] for row in sheet(monday, "Changes")]
    assert b'id="changes"' in monday.download("plan.html")
    for name in ("line.toml", "earlier-plan.csv"):
        save(monday.download(name), name)
    shutil.copy(cases / "mon-rush.xlsx", ".")
    assert "--stay-within 60" in plan["command"]
    rows = cli(plan["command"].removeprefix("rdsa"), "--json", "--time-limit", 0.3).json["rows"]
    assert [row["Order"] for row in rows][:100] == before[:100]


def test_the_command_spares_its_inputs_and_is_quoted_for_windows(tab, server):
    tab.upload("orders", "R&D.csv", "order,body,colour\nW1,Van,Red\nW2,Car,Red\n")
    tab.set(model=["body", "colour"])
    tab.plan()
    tab.upload("previous", "plan.xlsx", tab.download("plan.xlsx"))
    assert shlex.split(tab.plan()["command"])[-4:] == [
        "--previous",
        "plan.xlsx",
        "-o",
        "plan-2.xlsx",
    ]
    tab.act("remove", role="previous")
    tab.set(previous=[{"name": "Van|Red", "value": "1"}])
    tab.plan()
    with server._spaces.using(tab.id) as held:
        command = downloads.command(held.work.draft(), "R&D.csv", windows=True)
    assert command == 'rdsa solve "R&D.csv" --line line.toml --previous "Van|Red" -o plan.xlsx'


def test_orders_that_cannot_be_on_time_are_named_once_each(tab):
    rows = "order,model,qty,due\nW1,A,10,06:05\nW2,B,10,06:10\nW3,A,4,09:00\n"
    tab.upload("orders", "orders.csv", rows)
    tab.set(takt="1 min", start="06:00", due="due", max_run="30")
    assert tab.plan() is None
    assert sorted(late[1] for late in tab.view["search"]["late"]) == ["W1", "W2"]
    assert "“Late orders: Only if unavoidable”" in tab.view["search"]["error"]
    tab.set(late_weight="1000")
    assert tab.plan()["finding_count"] == 2
    assert not re.search(r" --[a-z]|`", tab.download("plan.html").decode().partition("</style>")[2])


def test_a_late_order_is_one_broken_rule(tab):
    tab.upload("orders", "orders.csv", "order,model,qty,due\nW1,A,10,20\nW2,B,10,10\n")
    tab.set(due="due")
    tab.plan()
    assert tab.act("choose-given")["plan"]["orders"] == ["W1"] * 10 + ["W2"] * 10
    assert (tab.figures["broken"], tab.figures["late"]) == ("1", "1")


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_plan_that_is_dropped_in_opens_unchanged(tab, new_tab, name):
    tab.upload("orders", "orders.csv", "order,model,qty\nW1,A,4\nW2,B,3\nW3,A,2\n")
    tab.plan()
    orders = tab.act("move", first=1, length=2, to=6)["plan"]["orders"]
    other = new_tab()
    other.upload("orders", name, tab.download(name))
    assert other.plan()["orders"] == orders
    other.act("freeze", count=4)
    other.upload("changed", "later.csv", "order,model,qty\nW1,A,4\nW2,B,3\nW3,A,2\nW4,B,1\n")
    assert other.plan()["orders"][:4] == orders[:4]


def test_no_plan_of_a_week_of_paint_has_a_bound_above_it(tab, server):
    tab.drop("paint-small.xlsx")
    tab.act("sheet", role="changeovers", sheet="Cleaning minutes")
    night = [{"from": "22:00", "to": "06:00"}]
    clock = {"takt": "1.9 s", "start_date": "2027-01-11", "start": "06:00", "breaks": night}
    tab.set(kind="units", setup_by=["Colour"], due="Due date", **clock)
    tab.act("search")
    while not tab.send("GET", "progress")["plan"]:
        assert not tab.view["search"]["error"]
        time.sleep(0.2)
    assert "-" not in tab.act("stop")["plan"]["verdict"]
    with server._spaces.using(tab.id) as held:
        plan = held.work.draft().schedule.score
    assert isinstance(plan, rdsa.Plan)
    assert 0 < plan.lower_bound <= plan.energy


def test_a_paint_keeps_its_colour_beside_an_unknown_one():
    colours = colours_of(["Magnolia", "Yellow", "Blue"])
    assert colours["Yellow"] == colours_of(["Yellow"])["Yellow"]
    assert colours["Magnolia"] not in ("#0072b2", colours["Blue"])
