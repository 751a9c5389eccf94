"""The options that give orders their own times, rank the aims, and replan gently."""

import pytest

HOURLY = "--takt 1h --start 06:00 --json"


def test_a_higher_aim_never_gives_way(cli):
    plan = cli("solve --demand A=20,B=20 --priorities setups,usage --json").json
    assert (plan["setups"], plan["optimal"]) == (2, True)
    assert [(aim["name"], aim["optimal"]) for aim in plan["aims"]] == [
        ("setups", True),
        ("usage", True),
    ]
    said = cli("solve --demand A=20,B=20 --priorities setups,usage").out
    assert "Proven optimal: setups 2, the least possible; usage variation" in said


def test_lateness_first_outranks_any_usage(cli, save):
    save("order,model,qty,due\nO1,A,60,60\nO2,B,60,\n")
    assert cli("solve table.csv --due due --priorities lateness,usage --json").json["lateness"] == 0


@pytest.mark.parametrize("takt", ['"cycle time"', "minutes", "60s,B=3min", "A=1min,B=180"])
def test_each_model_has_its_own_takt(cli, save, takt):
    save("model,qty,cycle time,minutes\nA,2,60,1\nB,2,180,3\n")
    plan = cli(f"solve table.csv --takt {takt} --start 06:00 --frozen B,A --json").json
    assert plan["finish"] == "06:08"
    assert [row["start_time"] for row in plan["rows"]][:3] == ["06:00:00", "06:03:00", "06:04:00"]


def test_a_model_without_a_takt_is_named(cli):
    assert 'gives "B" no time' in cli("solve --demand A=1,B=1 --takt A=60", status=2).err


def test_each_order_has_its_own_release(cli, save):
    save("order,model,ready\nO1,A,\nO2,A,08:00\nO3,B,\nO4,B,\n")
    plan = cli(f"solve table.csv --not-before ready --setup-weight 10 {HOURLY}").json
    assert plan["sequence"] == list("BBAA")
    (broken,) = cli(f"evaluate table.csv --not-before ready {HOURLY}", status=3).json["violations"]
    assert broken["message"] == "O2 at position 2 starts at 07:00, and may not before 08:00"


def test_importance_multiplies_lateness(cli, save):
    save("order,model,due,importance\nO1,A,1,\nO2,B,1,2.5\n")
    line = "table.csv --due due --late-weight 1 --importance importance --json"
    assert cli(f"solve {line}").json["sequence"] == ["B", "A"]
    assert cli(f"evaluate {line}").json["lateness"] == 2.5


@pytest.mark.parametrize("changeovers", ["", "--changeovers costs.csv"])
def test_the_plan_is_done_by_the_finish(cli, save, changeovers):
    save("from,A,B\nA,0,1\nB,1,0\n", "costs.csv")
    line = f"--demand A=6,B=6 --takt 10min --start 06:00 --changeover-unit 10min {changeovers}"
    plan = cli(f"solve {line} --finish-by 08:30 --setup-weight 0 --json").json
    assert (plan["finish"], plan["setups"], plan["optimal"]) == ("08:30", 4, True)
    assert "(proven)" in cli(f"solve {line} --finish-by 08:05", status=3).err
    assert "10 min of work after 07:50" in cli(f"solve {line} --finish-by 07:50", status=3).err
    said = cli(f"evaluate {line} --finish-by 08:30 --sequence ABABABABABAB", status=3).out
    assert "the plan finishes at 09:50, and must by 08:30" in said


def test_built_units_never_block_a_replan(cli, save):
    save("order,model,due\nO1,Van,\nO2,Van,1\nO3,Van,\nO4,Sedan,\nO5,Sedan,\nO6,Sedan,\n")
    line = (
        "table.csv --frozen-units 2 --not-before Van=10:00 --due due --max-run 1 --spacing Van=1/2"
    )
    line = line.replace("--max-run 1", "--max-run Van=1")
    plan = cli(f"solve {line} {HOURLY}").json
    assert (plan["feasible"], plan["sequence"][:4]) == (True, ["Van", "Van", "Sedan", "Sedan"])
    broken = {each["rule"] for each in plan["broken_by_built_units"]}
    assert broken == {"not_before", "due", "max_run", "spacing"}
    said = cli(f"solve {line} --takt 1h --start 06:00").out
    assert "already built broke these rules" in said
    assert "O2 at position 2 is due by position 1" in said


def test_a_replan_keeps_orders_near_their_places(cli, save, rows_of):
    line = "--model body,colour --setup-by colour --max-run 10 --spacing sunroof=2/5@50"
    cli(f"solve examples/day.csv {line} --setup-weight 20 --time-limit 0.2 -o old.csv")
    old = [row["order"] for row in rows_of("old.csv")]
    cancelled = old[30::25]
    orders = [row for row in rows_of("examples/day.csv") if row["order"] not in cancelled]
    orders.append(orders[0] | {"order": "rush"})
    save("\n".join(map(",".join, [orders[0], *(row.values() for row in orders)])), "new.csv")
    line += " --frozen old.csv --frozen-units 10 --stay-within 3 --setup-weight 1 --time-limit 0.3"
    plan = cli(f"solve new.csv {line} --json").json
    places = {row["order"]: row["position"] for row in plan["rows"]}
    kept = [order for order in old if order not in cancelled]
    moves = [abs(places[order] - place) for place, order in enumerate(kept, 1)]
    assert (max(moves[:10]), max(moves)) == (0, 3)
    changes = {
        kind: [c for c in plan["changes"] if c["change"] == kind]
        for kind in ("added", "cancelled", "moved")
    }
    assert [(c["order"], c["now"]) for c in changes["added"]] == [("rush", places["rush"])]
    assert [(c["order"], c["was"]) for c in changes["cancelled"]] == [
        (o, old.index(o) + 1) for o in cancelled
    ]
    unmoved = [places[o] for o in kept if o not in {c["order"] for c in changes["moved"]}]
    assert unmoved == sorted(unmoved)
    assert "1 added, 4 cancelled" in cli(f"solve new.csv {line}").out


def test_remaining_does_not_build_an_order_twice(cli, save):
    save("order,model,qty\nO1,A,1\nO2,B,1\nO3,A,2\n")
    save("position,model,order\n1,A,O1\n2,A,O3\n3,B,O2\n4,A,O3\n", "plan.csv")
    line = "--frozen plan.csv --frozen-units 2 --remaining --json"
    assert "twice" in cli(f"solve table.csv {line}", status=2).err
    save("order,model,qty\nO2,B,1\nO3,A,1\n")
    assert cli(f"solve table.csv {line}").json["problem"]["demand"] == {"A": 3, "B": 1}
