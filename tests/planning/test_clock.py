"""The clock, and due and earliest times, against a line that is run minute by minute."""

import math
from collections import Counter
from datetime import datetime, timedelta
from random import Random

import pytest

import naive
import rdsa
from rdsa.base.wording import duration
from rdsa.planning import Line, Loaded, read_job
from rdsa.planning.times.calendar import Calendar
from rdsa.planning.times.clock import Clock

pytestmark = pytest.mark.filterwarnings("ignore::rdsa.files.Notice")

START = datetime(2025, 3, 31, 22, 0)


def run_line(sequence, takt, costs, breaks, previous=None):
    """Each unit's start and end. `breaks` holds the minutes of the day in which the line stands."""
    now, times = START, []

    def work(minutes):
        nonlocal now
        first = None
        while minutes:
            if now.hour * 60 + now.minute not in breaks:
                first, minutes = first or now, minutes - 1
            now += timedelta(minutes=1)
        return first, now

    for last, model in zip([previous, *sequence], sequence, strict=False):
        work(costs[last][model] if last not in (None, model) else 0)
        times.append(work(takt))
    return times


def random_day(random, late_weight=None):
    """Five or six orders on a night shift, and the times of any order of them."""
    models = [*"ABC", *random.choices("ABC", k=random.randint(2, 3))]
    costs = {a: {b: random.choice([0, 5, 10, 25]) for b in "ABC"} for a in "ABC"}
    spans = [(b, b + random.randint(5, 40)) for b in random.sample(range(1310, 1440, 5), 2)]
    breaks = {minute % 1440 for begin, end in spans for minute in range(begin, end)}
    previous = random.choice([None, "A"])

    def times(rows):
        return run_line([models[row] for row in rows], 10, costs, breaks, previous)

    # The limits lie near the times of some order, so that about half of the days have a plan.
    rows = random.sample(range(len(models)), len(models))
    some = dict(zip(rows, times(rows), strict=True))
    due = [
        some[row][1] + timedelta(minutes=random.randint(-15, 20)) if random.random() < 0.6 else None
        for row in range(len(models))
    ]
    ready = (
        min(some[row][0] for row in rows if models[row] == "C") if random.random() < 0.4 else None
    )
    table = "order,model,due\n" + "".join(
        f"W{row},{model},{f'{end:%H:%M}' if end else ''}\n"
        for row, (model, end) in enumerate(zip(models, due, strict=True))
    )
    line = Line(
        takt="10min",
        start="2025-03-31 22:00",
        breaks=[f"{b // 60}:{b % 60:02}-{e // 60 % 24}:{e % 60:02}" for b, e in spans],
        changeovers=costs,
        changeover_unit="min",
        setup_weight=0.05,
        previous=previous and [previous],
        due="due" if any(due) else None,
        late_weight=late_weight if any(due) else None,
        not_before=ready and {"C": f"{ready:%H:%M}"},
    )

    def faults(rows):
        spent = list(zip(rows, times(rows), strict=True))
        late = [f"W{row}" for row, (_, end) in spent if due[row] and end > due[row]]
        return late, [row for row, (at, _) in spent if ready and models[row] == "C" and at < ready]

    return read_job(Loaded("orders.csv", table.encode()), line), times, faults


def test_times_and_late_orders_are_those_of_the_running_line():
    random, seen = Random(3), Counter()
    for _ in range(60):
        job, times, faults = random_day(random)
        rows = random.sample(job.orders.unit_rows, job.problem.units)
        schedule, (late, early) = job.arrange(rows), faults(rows)
        assert schedule.times == [start for start, _ in times(rows)]
        assert schedule.finish == times(rows)[-1][1]
        assert [unit.order for unit in schedule.late] == late
        broken = Counter(each.rule for each in schedule.score.violations)
        assert broken == +Counter(due=len(late), not_before=len(early))
        assert bool(schedule.score.lateness) == bool(late)
        seen += broken
    assert min(seen["due"], seen["not_before"]) > 5


@pytest.mark.parametrize("late_weight", [None, 5])
def test_plans_bounds_and_proofs_hold_by_the_clock(late_weight):
    random, outcomes = Random(4), Counter()
    for _ in range(25):
        job, _, faults = random_day(random, late_weight)
        scores = [job.evaluate(models).score for models in naive.sequences(job.problem.demand)]
        best = min((score.energy for score in scores if score.feasible), default=math.inf)
        try:
            schedule = job.solve(threads=1)
        except rdsa.NoPlanError as error:
            outcomes[
                "none" if best == math.inf else "false proof" if error.proven else "missed"
            ] += 1
            continue
        plan, (late, early) = schedule.score, faults(schedule.order_rows)
        assert not early
        assert late_weight or not late
        assert plan.lower_bound - 1e-9 <= best <= plan.energy + 1e-9
        assert not plan.optimal or plan.energy == pytest.approx(best)
        outcomes["found"] += 1
    assert outcomes["found"] > 10
    assert outcomes["missed"] <= 1
    assert not outcomes["false proof"]


def test_a_shift_that_leaves_time_for_few_changeovers(cli, save):
    save("order,model,qty,due\nW1,A,8,10:40\nW2,B,8,10:40\nW3,C,8,10:40\n", "orders.csv")
    line = "orders.csv --due due --takt 10min --start 06:00 --changeover-unit 10min --json"
    # 24 units take four hours, which leaves time for four changeovers. The most level has 15.
    plan = cli(f"solve {line}").json
    assert (plan["setups"], plan["finish"], plan["late"]) == (5, "10:40", [])
    assert (plan["optimal"], plan["changeover_minutes"]) == (True, 40)
    assert cli(f"solve {line} --annealer rd-sa").json["setups"] <= 5
    assert [point["setups"] for point in cli(f"frontier {line}").json["plans"]][-1] == 5
    assert "(proven)" in cli(f"solve {line} --breaks 09:00-09:30", status=3).err
    error = cli(f"solve {line} --breaks 09:00-10:00", status=3).err
    assert "24 units are due by 10:40, and the line can build 22 by then" in error
    assert "--late-weight 100" in error


@pytest.mark.parametrize(
    ("there", "back", "unit"),
    [
        ("20", "5", "--changeover-unit min"),
        ("1200", "300", "--changeover-unit s"),
        ("0:20", "5 min", ""),
    ],
)
def test_a_unit_waits_for_a_break_and_for_its_changeover(cli, save, rows_of, there, back, unit):
    save(f"from,to,cost\nA,B,{there}\nB,A,{back}\n", "costs.csv")
    cli(
        f"evaluate --sequence A,A,B,B,A --changeovers costs.csv {unit} --takt 15min "
        "--start 08:00 --breaks 09:00-09:15,09:35-10:00 -o plan.csv"
    )
    starts = [row["start_time"][:5] for row in rows_of("plan.csv")]
    assert starts == ["08:00", "08:15", "08:50", "09:20", "10:05"]


@pytest.mark.parametrize(
    ("start", "due", "is_late"),
    [
        ("06:00", "06:10", False),
        ("06:00", "06:09", True),
        ("06:00", "05:00", True),
        ("23:55", "00:05", False),
        ("2025-03-31 23:50", "2025-03-31", False),
        ("2025-03-31 23:55", "2025-03-31", True),
        ("2025-03-31 06:00", "2025-03-31 00:00", True),
    ],
)
def test_what_a_due_time_means(cli, save, start, due, is_late):
    save(f"order,model,due\nW1,A,{due}\nW2,B,\n")
    plan = cli("evaluate table.csv --due due --late-weight 1 --takt 600 --json --start", start).json
    assert [unit["order"] for unit in plan["late"]] == ["W1"] * is_late


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            "--due time",
            'column "time": "12:00" is a time, and there is no clock to go by. Give --takt',
        ),
        ("--due day --takt 60", 'the start needs one too, as in --start "2025-03-31 00:00"'),
        ("--due word", '"soon" is neither a position, such as 30, nor a time'),
        ("--due nothing", 'no column "nothing" for --due'),
        ("--not-before A=10:00", "there is no clock"),
        ("--not-before A=0", "must be at least 1"),
        ("--not-before Z=3", 'no column and no model "Z"'),
        ("--not-before 30", "--not-before takes a column, MODEL=POSITION"),
        ("--breaks 09:00-09:15", "--breaks needs --takt"),
        ("--takt 60 --breaks 9-10", "--breaks takes times of day"),
        ("--takt 60 --breaks 06:00-18:00,18:00-06:00", "fill the whole day"),
        ("--takt 60 --changeover-unit 5", "--changeover-unit must be s, min, h"),
    ],
)
def test_bad_times_are_explained(cli, save, options, message):
    save("order,model,time,day,word\nW1,A,12:00,2025-03-31,soon\nW2,B,,,\n")
    assert message in cli(f"solve table.csv {options}", status=2).err


def test_wording():
    assert [duration(s) for s in (0, 45, 3900, 180_000)] == [
        "0 min",
        "45 s",
        "1 h 5 min",
        "2 days 2 h",
    ]
    clock = Clock(3600, Calendar.of("22:00", breaks="23:30-00:30"))
    assert clock.phrase(3).endswith("the last at 01:00 +1, with 1 h of breaks")
