"""The calendar, against a clock that is watched minute by minute."""

from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from rdsa import InputError
from rdsa.files import Notice
from rdsa.planning.times.calendar import Calendar

MINUTE = timedelta(minutes=1)
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
# The clocks change within a few days of each, and in Santiago they do so at midnight.
STARTS = [
    ("Europe/Berlin", datetime(2025, 3, 28)),
    ("Europe/Berlin", datetime(2025, 10, 24)),
    ("America/Santiago", datetime(2025, 9, 5)),
    ("Australia/Lord_Howe", datetime(2025, 4, 4)),
    ("Asia/Seoul", datetime(2024, 12, 30)),
]


def hours(begin, end):
    return f"{begin // 60:02}:{begin % 60:02}-{end // 60 % 24:02}:{end % 60:02}"


def random_plant(random):
    """A calendar, and whether it works in the minute that begins at a time of its clocks."""
    zone, day = random.choice(STARTS)

    def span(longest):
        begin = random.choice([random.randrange(0, 1440, 30), random.randrange(60, 210, 30)])
        return begin, begin + random.randrange(30, longest, 30)

    shifts = [(random.randrange(7), random.randint(2, 7), *span(1400)) for _ in range(2)]
    shifts = shifts[: random.randint(0, 2)]
    breaks = [span(120) for _ in range(random.randint(0, 2))]
    holiday, repair = (day + timedelta(days=random.randint(0, 4)) for _ in range(2))
    repair_hours, line = span(600), random.choice(["", "L1=", "L2="])
    calendar = Calendar.of(
        f"{day + random.randrange(1440) * MINUTE}",
        shifts=[f"{DAYS[d]}-{DAYS[(d + n - 1) % 7]} {hours(b, e)}" for d, n, b, e in shifts],
        breaks=",".join(hours(*each) for each in breaks),
        stops=f'{holiday:%Y-%m-%d},"{line}{repair:%d.%m.%Y} {hours(*repair_hours)}"',
        time_zone=zone,
    )

    def works(now):
        minute = now.hour * 60 + now.minute
        ages = [(now.weekday(), minute), (now.weekday() - 1, minute + 1440)]
        in_shift = any((w - d) % 7 < n and b <= m < e for d, n, b, e in shifts for w, m in ages)
        in_break = any(b <= m < e for b, e in breaks for _, m in ages)
        in_repair = line != "L2=" and repair_hours[0] <= (now - repair) / MINUTE < repair_hours[1]
        is_holiday = now.date() == holiday.date()
        return (in_shift or not shifts) and not (in_break or in_repair or is_holiday)

    return calendar.on("l1"), ZoneInfo(zone), works


def exact(moment):
    return moment, moment.fold


def test_working_time_is_that_of_a_clock_watched_minute_by_minute():
    random = Random(1)
    for _ in range(12):
        calendar, zone, works = random_plant(random)
        first = calendar.start.replace(tzinfo=zone).astimezone(UTC)
        shown = [(first + n * MINUTE).astimezone(zone).replace(tzinfo=None) for n in range(6001)]
        work, latest, closed = 0, shown[0], []
        for minute, now in enumerate(shown[:-1]):
            # A shift that has ended does not begin again when the clocks go back.
            latest = max(latest, now)
            if is_checked := minute % 30 == -shown[0].minute % 30 or minute % 97 == 0:
                assert (calendar.work_until(now), calendar.elapsed(now)) == (work, 60 * minute)
            if works(latest):
                if is_checked:
                    assert exact(calendar.moment(work)) == exact(now)
                work += 60
                if is_checked or not works(max(latest, shown[minute + 1])):
                    assert exact(calendar.moment(work, is_end=True)) == exact(shown[minute + 1])
            elif closed and closed[-1][1] is now:
                closed[-1] = (closed[-1][0], shown[minute + 1])
            else:
                closed.append((now, shown[minute + 1]))
        assert calendar.closed(shown[0], shown[-1]) == closed


def test_working_time_counts_down_before_the_start_and_goes_on_for_years():
    calendar = Calendar.of("2025-03-31 07:00", shifts="Mon-Fri 06:00-14:00")
    assert calendar.work_until(datetime(2025, 3, 28, 12)) == -3 * 3600
    assert calendar.moment(100 * 40 * 3600) == calendar.start + timedelta(weeks=100)
    with pytest.raises(InputError, match="over 20 years"):
        calendar.moment(1e12)


@pytest.mark.parametrize(
    ("shifts", "weekly_hours"),
    [
        ("Mon-Fri 06:00-14:00,14:00-22:00,Sat 6:00-12:00", 86),
        ("Mon,Wed,friday 6am-2pm", 24),
        ("Mo-Fr 6.00–14.00", 40),
        ("Fri-Mon 22:00-06:00", 32),
        ("Mon-Fri", 120),
        ("Mon-Fri 06:00-06:00", 120),
        ("16:00-24:00", 56),
    ],
)
def test_ways_to_write_shifts(shifts, weekly_hours):
    calendar = Calendar.of("2025-03-31", shifts=shifts)
    assert calendar.work_until(datetime(2025, 4, 7)) == weekly_hours * 3600


def stops_of(stops):
    calendar = Calendar.of("2025-04-14 06:00", stops=stops)
    return [f"{begin:%d %H:%M}-{end:%d %H:%M} {line}" for begin, end, line in calendar.stops]


@pytest.mark.parametrize(
    ("table", "stops"),
    [
        ("2025-04-18\n2025-04-21\n", ["18 00:00-19 00:00 None", "21 00:00-22 00:00 None"]),
        ("from,to\n2025-04-18,2025-04-21\n", ["18 00:00-22 00:00 None"]),
        (
            "line;start;end\nL1;22.04.2025 10:00;22.04.2025 14:00\nall;18.04.2025;\n",
            ["22 10:00-22 14:00 L1", "18 00:00-19 00:00 None"],
        ),
        (
            "Date,From,To\n4/22/2025,22:00,06:00\n4/18/2025,,\n",
            ["22 22:00-23 06:00 None", "18 00:00-19 00:00 None"],
        ),
        (
            "End date,End time,Start date,Start time\n2025-04-23,02:00,2025-04-22,10:00\n",
            ["22 10:00-23 02:00 None"],
        ),
        (
            'start,hours,machine\n2025-04-22 10:00,1.5,"L1, L2"\n',
            ["22 10:00-22 11:30 L1", "22 10:00-22 11:30 L2"],
        ),
    ],
)
def test_tables_of_stops(save, table, stops):
    assert stops_of(save(table)) == stops


def test_lists_of_stops():
    assert stops_of("2025-04-18..2025-04-21,L2=2025-04-22 10:00 to 2025-04-23 14:00,9:00-9:30") == [
        "18 00:00-22 00:00 None",
        "22 10:00-23 14:00 L2",
        "14 09:00-14 09:30 None",
    ]


def test_a_list_of_stops_has_one_order_of_day_and_month():
    stops = Calendar.of("2025-04-04", stops="04/05/2025,25/12/2025").stops
    assert [stop.begin for stop in stops] == [datetime(2025, 5, 4), datetime(2025, 12, 25)]


def test_a_column_that_is_not_used_is_named(save):
    with pytest.warns(Notice, match='did not use the column "repeat"'):
        stops_of(save("date,repeat\n2025-04-18,weekly\n"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shifts": "Mon-Fry 06:00-14:00"}, 'not "Mon-Fry 06:00-14:00"'),
        ({"shifts": "Mon 6-14"}, "takes days and hours"),
        ({"shifts": "Mon 06:00-14:00", "start": "06:00"}, "the start needs a date"),
        ({"shifts": "Mon 06:00-14:00", "breaks": "05:00-15:00"}, "would never run"),
        ({"stops": "2025-04-18", "start": "06:00"}, "the start needs one too"),
        ({"stops": "2025-04-22 10:00"}, "`stops` takes a day"),
        ({"stops": "2025-04-22..2025-04-20"}, "must end after it begins"),
        ({"time_zone": "Berlin"}, "`time_zone=Europe/Berlin`"),
        ({"time_zone": "../x"}, "is unknown"),
        ({"date_order": "day"}, "dmy, mdy or ymd"),
        ({"start": "01/04/2025 06:00"}, "either of two dates"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        Calendar.of(**{"start": "2025-04-14 06:00"} | settings)


def test_a_plan_waits_for_the_weekend_a_holiday_and_its_own_lines_repair(cli, save, rows_of):
    save("line,model,qty\nL1,A,4\nL2,B,1\n")
    save(
        "line,from,to\n,2025-04-07,\nL1,2025-04-08 06:30,2025-04-08 08:00\nL2,2025-04-08,\n",
        "s.csv",
    )
    line = "solve table.csv --takt 1h --start '2025-04-04 12:00' --shifts 'Mon-Fri 06:00-14:00'"
    assert "--line-name L1" in cli(f"{line} --stops s.csv", status=2).err
    summary = cli(f"{line} --stops s.csv --where line=L1 -o plan.csv").out
    starts = [row["start_time"][8:16] for row in rows_of("plan.csv")]
    assert starts == ["04 12:00", "04 13:00", "08 06:00", "08 08:30"]
    assert "the last at 2025-04-08 08:30" in summary
    assert "Stops: s.csv" in summary


def test_the_hour_that_comes_twice_is_told_apart(cli, save):
    save("order,model,due\nW1,A,2025-10-26T02:10+01:00\nW2,B,2025-10-26T02:50+02:00\n")
    line = "--takt 40min --start '2025-10-26 02:00' --time-zone Europe/Berlin --late-weight 1"
    plan = cli(f"evaluate table.csv --due due {line} --json").json
    assert [(unit["order"], unit["by"]) for unit in plan["late"]] == [("W2", "30 min")]


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_days_and_midnights_are_still_apart_in_the_written_plan(cli, save, plan):
    midnight = datetime(2025, 4, 1)
    dues = [midnight, midnight.date(), midnight + timedelta(hours=9)]
    save(
        {"Orders": [["order", "model", "due"], *([f"W{n}", "A", x] for n, x in enumerate(dues))]},
        "a.xlsx",
    )
    line = "--due due --takt 2h --start '2025-03-31 23:00' --late-weight 1 --json"
    for command in (f"evaluate a.xlsx -o {plan}", f"evaluate {plan}"):
        assert [unit["order"] for unit in cli(f"{command} {line}").json["late"]] == ["W0"]


def test_the_account_says_how_times_were_read(cli, save):
    save("model,due,ready,at,cycle\nA,25.04.02,25.03.31,6:00,1:30\nB,25.04.03,,,2:00\n")
    save("from,to,time\nA,B,1:30\nB,A,1:30\n", "costs.csv")
    line = "--due due --not-before ready,at --takt cycle --changeovers costs.csv --json"
    orders, costs = cli(f"solve table.csv {line} --start '2025-03-31 06:00'").json["read"]
    assert orders["example"].split("; ")[1:] == [
        "due: row 2, 25.04.02, is 2 April 2025, by the end of the day",
        "not before: row 2, 25.03.31 6:00, is 31 March 2025 at 06:00",
        "takt: row 2, 1:30, is 1 min 30 s",
    ]
    assert costs["example"] == "A to B takes 1 h 30 min"


def test_the_order_of_day_and_month_also_settles_a_filter(cli, save):
    save("model,day\nA,01/04/2025\nB,04/01/2025\n")
    line = "solve table.csv --where 'day<2025-02-01' --json"
    assert "--date-order dmy" in cli(line, status=2).err
    assert cli(f"{line} --date-order mdy").json["sequence"] == ["A"]


def test_the_end_of_a_day_is_shown_as_that_days(cli, save):
    save("order,model,due\nW1,A,2025-03-30\nW2,B,2025-03-31\n")
    line = "--due due --takt 2h --start '2025-03-31 23:00' --late-weight 1 --json"
    late = cli(f"evaluate table.csv {line}").json["late"]
    assert [unit["due"] for unit in late] == ["2025-03-30 24:00", "24:00"]
