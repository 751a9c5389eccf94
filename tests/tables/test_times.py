"""Known moments, written in many ways, are read back or asked about."""

import re
from collections import Counter
from datetime import UTC, date, datetime, time, timedelta, timezone
from random import Random
from zoneinfo import ZoneInfo

import pytest

from rdsa import InputError
from rdsa.base.notes import collected_notes
from rdsa.tables.formats.sheets import formatted
from rdsa.tables.parsing.durations import MINUTE, seconds_of, unit_in
from rdsa.tables.table import Table
from rdsa.tables.values.duration_columns import read_durations
from rdsa.tables.values.time_columns import TimeContext, read_times

START = datetime(2025, 3, 31, 6)
# Each with the order of its day, month and year, where it does not show that itself.
DATES = {
    **dict.fromkeys(["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y. {m}. {d}.", "%Y年{m}月{d}日"]),
    **dict.fromkeys(["%Y년 {m}월 {d}일", "{d} %B %Y", "%b {d}, %Y", "%d-%b-%y", "%d%b%Y"]),
    **dict.fromkeys(["%A, %B {d}, %Y", "%a %Y-%m-%d", "%Y-%m-%d (%a)"]),
    **dict.fromkeys(["%d.%m.%Y", "{d}.{m}.%y", "%d/%m/%Y", "%d-%m-%y", "%d.%m."], "dmy"),
    **dict.fromkeys(["{m}/{d}/%Y", "%m/%d/%y", "%m-%d-%Y", "{m}/{d}"], "mdy"),
    **dict.fromkeys(["%y.%m.%d", "%y/%m/%d", "%y-%m-%d"], "ymd"),
}
TIMES = [" %H:%M", " {h}:%M:%S", " %H:%M:%S.000", " {i}:%M %p", " %I:%M:%S%p", ", {h}.%M"]
TIMES += [" {k} {i}:%M", " {h}h%M", " {h}時%M分", " {h}:%M Uhr"]
ZONES = ["Europe/Berlin", "America/New_York", "Asia/Kolkata", "Pacific/Auckland"]


def written(moment, pattern):
    hour = moment.hour
    half = "오후" if hour > 11 else "오전"
    fields = {"d": moment.day, "m": moment.month, "h": hour, "i": hour % 12 or 12, "k": half}
    # On Windows, strftime refuses letters that the code page lacks.
    return re.sub("%.", lambda code: moment.strftime(code[0]), pattern.format(**fields))


def table_of(*columns, names=("due", "at")):
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table("t.csv", tuple(names[: len(columns)]), rows, list(range(2, len(rows) + 2)))


def read(*columns, start=START, positions=10, **known):
    context = TimeContext(start, True, start + timedelta(hours=4), **known)
    with collected_notes(quiet=True) as notes:
        times = read_times(
            table_of(*columns), range(len(columns)), context, ends_day=True, positions=positions
        )
    return times.values, notes


def random_column(random, moments, zone):
    """The cells of one or two columns, what they mean, and the order of their dates."""
    pattern, clock = random.choice(list(DATES)), random.choice(TIMES)
    ends = [datetime.combine(moment, time()) + timedelta(days=1) for moment in moments]
    serials = [(moment - datetime(1899, 12, 30)) / timedelta(days=1) for moment in moments]
    offset = random.choice([UTC, zone, timezone(timedelta(hours=-3, minutes=-30))])
    abroad = [moment.replace(tzinfo=zone).astimezone(offset).isoformat() for moment in moments]
    days = [written(moment, pattern) for moment in moments]
    columns, meant = random.choice(
        [
            ([days], ends),
            ([[f"{day} 00:00:00" for day in days]], ends),
            ([[written(moment, pattern + clock) for moment in moments]], moments),
            ([days, [written(moment, clock).strip(", ") for moment in moments]], moments),
            ([days, [f"{moment:%H%M%S}" for moment in moments]], moments),
            ([[cell.replace("+00:00", "Z") for cell in abroad]], moments),
            ([[formatted(serial, "m/d/yy h:mm") for serial in serials]], moments),
            ([[formatted(serial // 1, "dd/mm/yyyy") for serial in serials]], ends),
        ]
    )
    return columns, meant, DATES[pattern]


def test_known_moments_are_read_back_or_asked_about():
    random, outcomes = Random(1), Counter()
    for _ in range(1000):
        start = datetime(2024, 1, 1, 6) + timedelta(days=random.randrange(1500))
        zone, reach = ZoneInfo(random.choice(ZONES)), random.choice([2, 10, 25])
        days = [random.randint(0, reach) for _ in range(random.randint(2, 5))]
        moments = [start + timedelta(days=day, minutes=random.randrange(1080)) for day in days]
        if random.random() < 0.3:
            moments[0] = datetime.combine(moments[0], time())
        columns, meant, order = random_column(random, moments, zone)
        try:
            values, _ = read(*columns, start=start, zone=zone)
            outcomes["read"] += 1
        except InputError as error:
            question = error.keyword, order in dict(error.choices)
            values, _ = read(*columns, start=start, zone=zone, date_order=order)
            outcomes[question] += 1
        assert values == meant, (start, columns)
    assert set(outcomes) == {"read", ("date_order", True)}
    assert outcomes["read"] > 950


@pytest.mark.parametrize(
    ("cells", "meant", "note"),
    [
        (["7.00", "12.30"], ["03-31 07:00", "03-31 12:30"], "as a time of day"),
        (["0700", "1230"], ["03-31 07:00", "03-31 12:30"], "as a time of day"),
        ([formatted(7.3, "0.00")], ["03-31 07:30"], "as a time of day"),
        (["24:00", "27:00"], ["04-01 00:00", "04-01 03:00"], None),
        (["31.03.2025 24:00", "01.04.2025 24:00"], ["04-01 00:00", "04-02 00:00"], None),
        (["45747", "45748"], ["04-01 00:00", "04-02 00:00"], "number for 31 March 2025"),
        (["2025-04-01", "2025-04-01 08:00"], ["04-02 00:00", "04-01 08:00"], None),
        (["2025-04-01", "2025-04-01 08:00:00"], ["04-01 00:00", "04-01 08:00"], "add 24:00"),
        (["0000-00-00", "31.12.9999", "1900-01-01 00:00:00"], [None] * 3, "no date"),
        (["1/4/2568", "31/3/2568"], ["04-02 00:00", "04-01 00:00"], None),
        (["00:00"], ["04-01 00:00"], None),
        (["2205-03-31"], ["04-01 00:00"], "years from the start"),
        (["05:00", "22:00"], ["03-31 05:00", "03-31 22:00"], "has passed"),
        (["2025-03-31 07:00:00+02"], ["03-31 07:00"], "taken as the plant's"),
    ],
)
def test_a_column_is_read_as_a_whole(cells, meant, note):
    values, notes = read(cells)
    assert [value and f"{value:%m-%d %H:%M}" for value in values] == meant
    assert [note in each for each in notes] == [True] * bool(note)


def test_a_workbooks_format_tells_a_day_from_its_midnight():
    cells = [formatted(45748.0, shown) for shown in ("dd/mm/yy", "dd/mm/yy hh:mm")]
    assert read(cells)[0] == [datetime(2025, 4, 2), datetime(2025, 4, 1)]


def test_the_dates_in_another_column_show_which_comes_first():
    table = table_of(["05/06/2025"], ["25/03/2025"])
    times = read_times(table, [0], TimeContext(START, True), ends_day=True)
    assert times.example == "row 2, 05/06/2025, is 5 June 2025, by the end of the day"
    assert times.values[0].date() == date(2025, 6, 6)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["05/06/2025"], "`date_order=dmy` for 5 June 2025 or `date_order=mdy` for 6 May 2025"),
        (["13/04/2025", "04/14/2025"], 'row 3, column "due": "04/14/2025" is neither'),
        (["2025-03-31T07:00Z", "2025-03-31T07:00+02:00"], "another offset"),
        (["2025-03-31 08:00-10:00"], "could be a period"),
        (["2025-03-31 07:00 CET"], "is neither a position"),
        (["2025-02-30"], "is neither a position"),
        (["7.5"], "is neither a position"),
    ],
)
def test_a_doubtful_time_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        read(cells)


def test_durations():
    texts = ["90 s", "1,5min", "1:30", "1h30", "1 h 30 min", "PT1H30M", "0:01:30", "P1DT1H", "90"]
    assert list(map(seconds_of, texts)) == [90, 90, 5400, 5400, 5400, 5400, 90, 90_000, None]
    assert seconds_of("1:30", MINUTE) == 90


def test_a_header_gives_its_unit():
    units = {
        "minutes": 60,
        "Setup (min)": 60,
        "run_hours": 3600,
        "Takt [s/unit]": 1,
        "seconds per piece": 1,
        "Rüstzeit in Std.": 3600,
        "시간(분)": 60,
        **dict.fromkeys(["시간", "min cost", "cost per hour", "units/h", "cycle time", "day"]),
    }
    assert {header: unit_in(header) for header in units} == units


def test_a_column_of_durations():
    cells = ["1.5", "20 min", "", "1:30"]
    durations = read_durations(table_of(cells, names=["run (h)"]), 0)
    assert durations == ([5400, 1200, None, 5400], "row 2, 1.5, is 1 h 30 min")
    with pytest.raises(InputError, match=r'row 2, column "run": "1\.5" has no unit'):
        read_durations(table_of(cells, names=["run"]), 0)
