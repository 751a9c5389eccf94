"""What the page asks of the server: reading, rules, the curve, moves and replanning."""

import csv
import io
import json
import shlex
from pathlib import Path
from tomllib import loads

import pytest

import rdsa
from rdsa.planning.line_file import line_text, parse_line
from rdsa.planning.settings.line import SETTINGS
from rdsa.tables.reader import Loaded
from rdsa.web.form import form_of, line_of
from rdsa.web.wording import LABELS

ORDERS = "order,body,colour,roof\n" + "".join(
    f"W{n},{'Van' if n % 3 == 0 else 'Car'},{'Red' if n % 4 < 2 else 'Blue'},{int(n % 5 == 0)}\n"
    for n in range(1, 13)
)


@pytest.fixture
def day(tab):
    tab.upload("orders", "orders.csv", ORDERS)
    tab.set(model=["body"], setup_by=["colour"], max_run="4")
    return tab


def planned(tab):
    return [row["order"] for row in csv.DictReader(io.StringIO(tab.download("plan.csv").decode()))]


def test_every_setting_has_a_label_and_comes_back_from_the_form():
    assert set(LABELS) == set(SETTINGS)
    text = b"""version = 1
        setup_weight = 2.5
        late_weight = 0.5
        priorities = ["high", "setups"]
        setup_by = ["colour, outer"]
        max_run = ["6", "Red=3"]
        max_setups = "given"
        spacing = ["roof=2/5", "colour:Red=1/3@100", "bar=1/4@high"]
        due = "ships"
        previous_where = ["day<2", "note="]
        carry_run = false
        takt = "90"
        start = "2025-03-31 06:00"
        breaks = ["09:00-09:15"]
        shifts = ["Mon-Fri 06:00-14:00", "Sat 22:00-06:00"]
        stops = ["2025-04-18", "L1=2025-04-22 10:00..2025-04-22 14:00"]
        finish_by = "14:00"
        not_before = ["ready"]
        changeover_by = ["pack=20min"]
        changeover_direction = "from-down"
        changeovers = { name = "typed-changeovers.csv", text = "from,to,cost\\nA,B,x\\nB,A,2\\n" }
    """
    line, _ = parse_line(Loaded("line.toml", text))
    form, files = form_of(line)
    again, errors = line_of(form, files)
    assert (errors, files) == ([], {})
    assert loads(line_text(again)) == loads(line_text(line)) | {"changeover_by": {"pack": "20min"}}


@pytest.mark.parametrize(
    ("content", "field", "label", "units"),
    [
        ({"a": [["model", "qty"], ["A", 2]], "b": [["model", "qty"], ["A", 5]]}, "sheet", "b", 5),
        ("model,red,blue\nA,2,3\nB,4,5\n", "quantity", "blue", 8),
        ("shape,tint,size\nA,x,s\nB,y,m\n", "model", "tint", 2),
    ],
)
def test_the_readers_questions_are_answered_by_choosing(tab, save, content, field, label, units):
    name = save(content, "book.xlsx" if isinstance(content, dict) else "table.csv")
    tab.upload("orders", name, Path(name).read_bytes())
    question = tab.errors[field]
    assert "`" not in question["message"]
    (answer,) = [choice for choice in question["choices"] if choice["label"] == label]
    assert tab.set(**answer["settings"])["table"]["units"] == units


def test_a_question_about_another_file_is_asked_beside_that_file(day, save):
    costs = [["from", "to", "cost"], ["Red", "Blue", 2], ["Blue", "Red", 3]]
    day.upload(
        "changeovers", "c.xlsx", Path(save({"old": costs, "new": costs}, "c.xlsx")).read_bytes()
    )
    assert day.set(**day.errors["changeovers"]["choices"][1]["settings"])["ready"]
    assert 'sheet "new"' in day.view["accounts"]["changeovers"][0][1]


def test_rows_that_are_left_out_come_with_their_reasons(tab):
    tab.upload("orders", "t.csv", "Week 12\nmodel,line,qty\nA,1,2\nB,2,3\nC,1,4\nTotal,,9\n")
    tab.set(where=[{"column": "line", "sign": "=", "value": "1"}])
    rows = tab.send("GET", "rows/0")["rows"]
    assert [(row["line"], bool(row["reason"])) for row in rows] == [
        (1, True),
        (3, False),
        (4, True),
        (5, False),
        (6, True),
    ]
    assert rows[-1]["cells"] == ["Total", "", "9"]


def test_each_error_is_at_its_own_field(day):
    rule = {"option": "roof", "at_most": "1", "in_any": "0", "price": ""}
    wrong = {"max_run": "0", "min_run": "x", "max_setups": "-1", "takt": "soon", "spacing": [rule]}
    day.set(**wrong, setup_weight="heavy", not_before=[{"name": "", "value": ""}])
    assert set(day.errors) == {*wrong, "setup_weight", "not_before"}
    assert (day.view["read"], day.view["ready"]) == (True, False)


def test_rules_that_no_plan_can_keep_are_explained_and_the_last_plan_is_not_lost(day):
    first = day.plan()
    day.set(max_setups="1")
    assert day.plan()["outdated"]
    assert "setups" in day.view["search"]["error"]
    assert day.act("revert")["plan"] == first


def test_the_curve_holds_best_plans_and_each_comes_with_its_command(day, save, cli):
    day.plan()
    points = day.view["search"]["points"]
    assert len(points) > 2
    save(ORDERS, "orders.csv")
    rules = "--model body,colour --setup-by colour --max-run 4"
    best = {
        p["setups"]: p["usage"] for p in cli(f"frontier orders.csv {rules} --json").json["plans"]
    }
    for point in points:
        day.act("choose", point=point["number"])
        command = shlex.split(day.settle()["command"])
        save(day.download("line.toml"), "line.toml")
        same = cli(shlex.join(command[1:-2]), "--json").json
        assert same["setups"] == point["cost"]
        assert same["usage"] == pytest.approx(best[point["cost"]])
        assert point["other"] ** 2 * 12 * 4 == pytest.approx(same["usage"])


def test_where_spacing_cannot_be_kept_each_point_says_its_excess(tab):
    tab.upload("orders", "demand.csv", "model,qty\nA,7\nB,5\n")
    tab.set(spacing=[{"option": "A", "at_most": "1", "in_any": "2", "price": "high"}])
    tab.plan()
    points = tab.view["search"]["points"]
    # With r runs of A, 7 - r pairs of A stand together, and s setups allow (s + 1) // 2 runs.
    assert [p["note"] for p in points] == [f"excess {7 - (p['cost'] + 1) // 2:.0f}" for p in points]
    assert len(points) > 2


def test_moves_are_scored_and_undone_and_spare_what_is_frozen(day):
    first = day.plan()
    orders = first["orders"]
    moved = day.act("move", first=2, length=3, to=7)["plan"]
    assert planned(day) == [orders[0], *orders[4:9], *orders[1:4], *orders[9:]]
    colours = [moved["models"][model]["group"] for model in moved["sequence"]]
    runs = rdsa.Problem({0: 6, 1: 6}, max_run=4).evaluate(colours)
    assert moved["measures"][0]["text"] == str(runs.setups)
    assert moved["broken"] == [violation.position for violation in runs.violations]
    assert day.act("undo")["plan"]["orders"] == orders
    assert day.act("redo")["plan"]["orders"] == moved["orders"]
    day.act("freeze", count=3)
    assert "frozen up to position 3" in day.act("move", 400, first=8, length=1, to=3)["error"]
    assert "unfreeze" in day.act("choose", 400, point=0)["error"]


@pytest.mark.parametrize("remaining", [False, True])
def test_frozen_orders_keep_their_places_through_one_replan_after_another(day, remaining):
    orders = day.plan()["orders"]
    day.act("freeze", count=3)
    gone = [orders[-1], *(orders[:3] if remaining else ())]
    rows = [row for row in ORDERS.splitlines() if row.split(",")[0] not in gone]
    day.upload("changed", "later.csv", "\n".join([*rows, "RUSH,Van,Red,0"]))
    day.set(remaining=remaining)
    day.act("replan")
    second = day.settle()["orders"]
    assert (second[:3], set(second)) == (orders[:3], {*orders[:-1], "RUSH"})
    assert ("--remaining" in day.view["plan"]["command"]) == remaining
    day.act("freeze", count=6)
    day.set(max_run="5")
    third = day.plan()["orders"]
    assert (third[:6], set(third)) == (second[:6], set(second))
    for _ in range(3):
        day.act("undo")
    assert (planned(day), day.view["files"]["orders"]) == (orders, "orders.csv")


def test_a_replan_that_would_drop_a_frozen_order_is_refused_and_changes_nothing(day):
    orders = day.plan()["orders"]
    day.act("freeze", count=3)
    rows = [row for row in ORDERS.splitlines() if not row.startswith(f"{orders[1]},")]
    day.upload("changed", "later.csv", "\n".join(rows))
    assert f'"{orders[1]}" is not in later.csv' in day.act("replan", status=400)["error"]
    assert b"later.csv are not planned yet" in day.download("plan.csv")
    day.act("remove", role="changed")
    assert planned(day) == orders


def test_a_copy_of_a_workspace_goes_its_own_way(day, new_tab):
    before = json.dumps(day.plan())
    other = new_tab(day.id)
    other.act("move", first=1, length=1, to=9)
    other.set(max_run="2")
    other.act("close")
    assert json.dumps(day.settle()) == before


def test_the_example_is_read_without_a_word(tab):
    view = tab.act("example")
    assert (view["ready"], view["notes"], view["table"]["units"]) == (True, [], 120)
