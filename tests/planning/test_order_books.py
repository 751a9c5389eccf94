"""Whole orders from a planner's files: reading, the calendar, replanning and reading plans back."""

import random
import shutil
from datetime import datetime, timedelta
from itertools import permutations
from pathlib import Path

import pytest

from rdsa.planning import Line, evaluate_book, read_book

pytestmark = pytest.mark.filterwarnings("ignore::rdsa.base.notes.Notice")

MINUTE = timedelta(minutes=1)
ORDERS = """order,product,qty,due
O1,Cola,24000,2025-04-04 12:00
O2,Lemon,18000,2025-04-04 10:00
O3,Cola,12000,2025-04-07
O4,Tonic,9000,2025-04-07
O5,Lemon,27000,2025-04-04
"""
RATES = "product,A,B\nCola,12000,6000\nLemon,,9000\nTonic,3000,\n"
PLANT = (
    "--rate rates.csv --due due --changeover-unit 30min --shifts 'Mon-Fri 06:00-14:00' "
    "--start '2025-04-04 08:00'"
)


@pytest.fixture
def week(save):
    save(RATES, "rates.csv")
    return save(ORDERS, "orders.csv")


def times(plan):
    return {row["order"]: (row["line"], row["start"], row["end"]) for row in plan["rows"]}


def by_the_minute(line, orders, start):
    """Each order's start and end, on a clock that ticks through the shifts of the test below."""

    def works(now):
        repair = line == "B" and datetime(2025, 4, 7, 7) <= now < datetime(2025, 4, 7, 9)
        return now.weekday() < 5 and 6 <= now.hour < 14 and now.hour != 10 and not repair

    def work(now, minutes):
        while minutes:
            now, minutes = now + MINUTE, minutes - works(now)
        return now

    now, last, found = start, {"A": "Red|big"}.get(line), {}
    for order in orders:
        colour, pack = (last or f"{order['colour']}|{order['pack']}").split("|")
        change = {"RedBlue": 50, "BlueRed": 10}.get(colour + order["colour"], 0)
        change += 15 * (pack != order["pack"])
        ready = max(work(now, change), order["ready"])
        now, last = work(ready, order["minutes"]), f"{order['colour']}|{order['pack']}"
        found[order["order"]] = (work(ready, 1) - MINUTE, now, change)
    return found


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_agrees_with_a_naive_clock_and_with_brute_force(cli, save, seed):
    draw, start = random.Random(seed), datetime(2025, 4, 4, 7)
    orders = [
        {
            "order": f"O{number}",
            "colour": draw.choice(["Red", "Blue"]),
            "pack": draw.choice(["big", "small"]),
            "minutes": draw.randrange(60, 260),
            "ready": start + timedelta(hours=draw.choice([-3, 0, 2])),
            "due": start + timedelta(hours=draw.choice([-20, 4, 6, 73])),
            "worth": draw.choice([1, 3]),
            "may": may,
        }
        for number, may in enumerate(["A", "B", "A;B", "A;B"])
    ]
    save("\n".join(",".join(map(str, row)) for row in [orders[0], *map(dict.values, orders)]))
    save("from/to,Red,Blue\nRed,,50 min\nBlue,10 min,\n", "wash.csv")
    save("line,from,to\nB,2025-04-07 07:00,2025-04-07 09:00\n", "stops.csv")
    plan = cli(
        "schedule table.csv --run-time minutes --lines may --due due --not-before ready --json "
        "--importance worth --changeover-by colour=wash.csv,pack=15min --previous 'A=Red|big' "
        f"--start '{start}' --shifts 'Mon-Fri 06:00-14:00' --breaks 10:00-11:00 --stops stops.csv"
    ).json

    def timed(lines):
        return {k: v for on, own in lines.items() for k, v in by_the_minute(on, own, start).items()}

    def figures(found):
        late = (o["worth"] * max(0, (found[o["order"]][1] - o["due"]) / MINUTE) for o in orders)
        _, ends, changes = zip(*found.values(), strict=True)
        return sum(late), sum(changes), str(max(ends))

    found = timed({on: [orders[int(n[1])] for n in own] for on, own in plan["lines"].items()})
    assert {k: v[1:] for k, v in times(plan).items()} == {
        name: (str(begin), str(end)) for name, (begin, end, _) in found.items()
    }
    best = min(
        figures(timed({"A": each[:cut], "B": each[cut:]}))
        for each in permutations(orders)
        for cut in range(5)
        if orders[0] in each[:cut] and orders[1] in each[cut:]
    )
    assert (plan["lateness"], plan["changeover_minutes"], plan["finish"]) == best
    assert plan["optimal"]
    assert plan["aims"][0]["lower_bound"] == best[0]


def test_the_night_of_a_clock_change_has_an_hour_less(cli, save):
    save("order,hours\nO1,6\n")
    options = "--run-time hours --start '2025-03-29 22:00' --time-zone Europe/Berlin --json"
    assert cli(f"schedule table.csv {options}").json["finish"] == "2025-03-30 05:00:00"


@pytest.mark.parametrize(
    ("header", "cell", "quantity", "minutes"),
    [
        ("rate", "1200", "2400", 120),
        ("bottles/min", "400", "12000000", 30_000),
        ("Speed (bpm)", "200", "3000", 15),
        ("t per hour", "0.5", "1.25", 150),
        ("cycle (s)", "30", "100", 50),
        ("minutes per 1000", "6", "5000", 30),
        ("units per 8 h", "800", "100", 60),
        ("rate", "20/min", "100", 5),
    ],
)
def test_a_rate_is_in_the_unit_of_its_header(cli, save, header, cell, quantity, minutes):
    save(f"order,product,qty,{header}\nO1,Cola,{quantity},{cell}\n")
    assert cli("schedule table.csv --json --rate", header).json["makespan"] == minutes


@pytest.mark.parametrize(
    "rates",
    [
        "product,line,rate\nCola,A,12000\nCola,B,6000\nLemon,B,9000\nTonic,A,3000\n",
        "line,Cola,Lemon,Tonic\nA,12000,-,3000\nB,6000,9000,0\n",
        "units per minute,A,B\ncola,200,100\nLemon,,150\nTonic,50,\nWater,1,1\n",
        "item,A (pcs/min),B (pcs/h),price\nCola,200,6000,3\nLemon,,9000,4\nTonic,50,,5\n",
    ],
)
def test_rates_are_the_same_in_any_layout(week, save, rates):
    book = read_book(week, Line(rate=save(rates))).book
    assert [dict(order.duration) for order in book.orders[:4]] == [
        {"A": 7200, "B": 14400},
        {"B": 7200},
        {"A": 3600, "B": 7200},
        {"A": 10800},
    ]


@pytest.mark.parametrize(
    ("table", "options", "status", "said"),
    [
        ("order,time\nO1,2\n", "--run-time time", 2, 'row 2, column "time": "2" has no unit'),
        ("order,hours\nO1,2\nO2,\n", "--run-time hours", 2, 'row 3: there is no run time for "O2"'),
        ("order,qty,speed\nO1,5,2\nO2,5,0\n", "--rate speed", 2, 'there is no rate for "O2"'),
        ("order,qty,speed\nO1,5,2\n", "", 2, "as in --rate speed"),
        ("order,qty,per day\nO1,5,2\n", "--rate 'per day'", 2, "how many units an hour"),
        ("order,qty,cycle time\nO1,5,2\n", "--rate 'cycle time'", 2, '"cycle time" has no unit'),
        ("order,qty (t),kg/h\nO1,5,2\n", "--rate kg/h", 2, "must be in the same unit"),
        (
            ORDERS + "O6,Beer,5,\n",
            "--rate rates.csv",
            2,
            'no rate for "Beer", which table.csv, row 7',
        ),
        (ORDERS, "--rate rates.csv --lines A,C", 2, '"C" has no rates'),
        (ORDERS, "--rate rates.csv --takt 60", 2, "--takt is for a line of single units"),
        (ORDERS, "--rate rates.csv --previous Cola", 2, "--previous A=Cola"),
        (ORDERS, "--rate rates.csv --changeovers wash.csv", 2, '"Tonic"'),
        (ORDERS, "--rate rates.csv --lines A", 3, "no line can make O2, O5"),
        (
            ORDERS,
            "--rate rates.csv --deadline due --start '2025-04-04 08:30'",
            3,
            "O2 cannot meet its deadline of Fri 4 Apr 10:00 even alone: it cannot end before "
            "Fri 4 Apr 10:30",
        ),
        (ORDERS, f"{PLANT} --finish-by '2025-04-04 12:00'", 3, "Fri 4 Apr 12:00"),
    ],
)
def test_what_cannot_be_planned_is_named(cli, save, week, table, options, status, said):
    save("from,to,minutes\nCola,Lemon,5\nLemon,Cola,9\n", "wash.csv")
    assert said in cli(f"schedule {save(table)} {options}", status=status).err


def test_a_line_may_be_called_like_a_unit_of_time(week, save):
    rates = save("product,C,D,M1\nCola,1000,,\nLemon,,1000,\nTonic,,,1000\n")
    book = read_book(week, Line(rate=rates)).book
    assert (book.lines, book.order("O2").duration) == (("C", "D", "M1"), {"D": 18 * 3600})


def test_rows_that_share_an_order_number_keep_apart_and_share_its_due_time(cli, save):
    save("order,product,hours,due\nO1,A,1,09:00\nO1,B,1,\nO1,B,2,\nO2,A,1,20:00\n")
    plan = cli("schedule table.csv --run-time hours --due due --start 06:00 --json").json
    assert sorted(times(plan)) == ["O1 A", "O1 B", "O1 B (2)", "O2"]
    assert (plan["late_orders"], plan["lateness"]) == (1, 60)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_plan_is_read_back_with_saved_settings(cli, week, suffix):
    plan = cli(f"schedule {week} {PLANT} -o plan.{suffix} --save-line line.toml --json").json
    for orders in ("", week):
        again = cli(f"evaluate plan.{suffix} {orders} --line line.toml --start 2025-04-04 --json")
        assert (times(again.json), again.err) == (times(plan), "")
        assert list(again.json["rows"][0]) == list(plan["rows"][0])
    moved = cli(f"evaluate plan.{suffix} --line line.toml --start 2025-04-03")
    assert "was saved with another end time" in moved.err
    assert "plan of whole orders" in cli(f"evaluate plan.{suffix}", status=2).err


def test_numbers_and_times_that_only_their_file_explains_are_read_back(cli, save):
    save("Auftrag;Menge;Leistung\nA;1.200;1,125\nB;9;4,5\n")
    options = "--rate Leistung --start '2025-09-11 14:50' --time-zone Europe/Berlin --json"
    plan = cli(f"schedule table.csv {options} -o plan.csv").json
    assert (plan["makespan"], plan["finish"]) == (64_120, "2025-10-26 02:30:00")
    again = cli(f"evaluate plan.csv {options}")
    assert times(again.json) == times(plan)
    assert "was saved with" not in again.err


def test_an_edited_plan_is_timed_anew_and_its_broken_rules_are_listed(cli, week):
    cli(f"schedule {week} {PLANT} -o plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text("utf-8").replace("B,1,O2", "A,9,O2"))
    assert "line A cannot make O2" in cli(f"evaluate plan.csv {PLANT}", status=3).out
    Path("plan.csv").write_text(Path("plan.csv").read_text("utf-8").replace("A,9,O2", "Z,9,O2"))
    assert "'Z', in the plan, is not one of" in cli(f"evaluate plan.csv {PLANT}", status=2).err


def test_the_next_day_begins_where_each_line_ended(cli, save, week):
    first = cli(f"schedule {week} {PLANT} -o plan.xlsx --save-line line.toml --json").json
    save("order,product,qty,due\nN1,Cola,6000,2025-04-09\nN2,Lemon,9000,2025-04-09\n")
    plan = cli("schedule table.csv --line line.toml --start 2025-04-09 --previous plan.xlsx --json")
    last = {row["line"]: row["product"] for row in first["rows"]}
    assert plan.json["problem"]["previous"] == last == {"A": "Tonic", "B": "Lemon"}
    assert times(plan.json)["N1"] == ("A", "2025-04-09 08:30:00", "2025-04-09 09:00:00")


def test_replanning_keeps_what_has_begun_and_puts_nothing_in_the_past(cli, save, week):
    first = times(cli(f"schedule {week} {PLANT} -o one.csv --json").json)
    save(ORDERS + "R1,Lemon,9000,2025-04-04 09:00\n")
    until = "2025-04-04 13:30:00"
    second = cli(
        f"schedule table.csv {PLANT} --frozen one.csv -o two.csv --json --frozen-until", until
    )
    begun = {name: slot for name, slot in first.items() if slot[1] < until}
    assert begun.items() <= times(second.json).items()
    assert 'new since one.csv: "R1"' in second.err
    assert times(second.json)["R1"] == ("B", until, "2025-04-07 06:30:00")

    # On Monday the list has lost what is made, and the idle time before R1 is still there.
    save("order,product,qty,due\nR2,Cola,6000,2025-04-07\n")
    monday = f"schedule table.csv {PLANT} --start '2025-04-07 09:00' --frozen two.csv --json"
    assert "pass --remaining" in cli(monday, status=2).err
    third = times(cli(monday, "--remaining").json)
    assert times(second.json).items() <= third.items()
    assert third["R2"][1] == "2025-04-07 09:30:00"


def test_the_trade_off_is_listed_and_any_of_its_plans_is_read_back(cli, save):
    save("order,product,hours,due\nA1,A,1,07:00\nB1,B,1,09:00\nA2,A,4,20:00\n")
    options = "--run-time hours --due due --start 06:00 --changeover-unit 1h"
    assert (
        "whole trade-off, proven" in cli(f"frontier table.csv {options} -o all.json -o all.csv").out
    )
    assert Path("all.csv").read_text("utf-8").splitlines()[1:] == [
        "1,60,1,120,1,13:00,True",
        "2,120,2,0,0,14:00,True",
    ]
    assert cli(f"evaluate all.json#2 {options} --json").json["lines"] == {"L1": ["A1", "B1", "A2"]}


def test_typed_orders_are_frozen_line_by_line(cli, week):
    plan = cli(f"schedule {week} {PLANT} --frozen A=O4,O3,B=O5 --json").json
    assert (plan["lines"]["A"][:2], plan["lines"]["B"][0]) == (["O4", "O3"], "O5")


def test_a_job_is_arranged_by_hand_frozen_and_solved_again(week):
    line = Line(rate="rates.csv", due="due", start="2025-04-04 08:00", changeover_unit="30min")
    job = read_book(week, line)
    mine = job.arrange({"A": ["O4", "O1"], "B": ["O5", "O2", "O3"]})
    assert [(s.order, mine.slack[s.order] / 60) for s in mine.late] == [("O2", -180), ("O1", -90)]
    assert evaluate_book(mine, line).score.slots == mine.score.slots
    plan = job.freeze(mine, 3600).solve()
    assert plan.score.lines == {"A": ["O4", "O1", "O3"], "B": ["O5", "O2"]}
    assert plan.finish == datetime(2025, 4, 4, 14, 30)


def test_a_week_of_paint_is_planned_from_one_workbook(cli):
    shutil.copy(Path(__file__).parents[1] / "tables/cases/paint.xlsx", ".")
    plan = cli(
        "schedule paint.xlsx --rate paint.xlsx --due 'Due date' --start '2027-01-11 06:00' "
        "--changeover-by 'Colour=paint.xlsx#Cleaning minutes' --changeover-by 'Pack size=20min' "
        "--shifts 'Mon-Fri 06:00-14:00,Mon-Fri 14:00-22:00' --time-limit 0.1 --json"
    ).json
    given = plan["as_given"]
    assert (given["late_orders"], given["changeover_minutes"]) == (15, 1935)
    assert (plan["lateness"], plan["setup_cost"]) <= (given["lateness"], given["setup_cost"])
    assert len(plan["rows"]) == 40


def test_solve_points_to_schedule_for_whole_orders(cli, save, week):
    save("order,product,qty,per hour\nO1,Cola,84000,12000\nO2,Lemon,60000,9000\n")
    assert "144,000 units" in (said := cli("solve table.csv", status=2).err)
    assert "rdsa schedule" in said
    assert "rdsa schedule" in cli(f"solve {week} --rate rates.csv", status=2).err
    assert "rdsa schedule" not in cli("solve examples/demand.csv --time-limit 0.05").err
