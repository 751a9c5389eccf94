"""Changeovers by attribute, against their definition."""

import math
from itertools import permutations, product

import pytest

from rdsa import InputError
from rdsa.files import read_table
from rdsa.planning.inputs.changeovers_by import attributes_in, changeovers_by

HOURS = {("White", "Black"): 0.25, ("Black", "White"): 1, ("Red", "White"): math.inf}
HOURS |= {("White", "Red"): 0.1, ("Red", "Black"): 0.5, ("Black", "Red"): 0.75}
ORDERS = list(product(["White", "Black"], ["1 l", "5|l"]))


@pytest.fixture
def table(save):
    rows = "".join(f"{a},{b},{hours}\n" for (a, b), hours in HOURS.items())
    save(f"from,to,hours\n{rows}", "colour.csv")
    return read_table(save("colour,pack\n" + "".join(f"{a},{b}\n" for a, b in ORDERS)))


@pytest.mark.parametrize(("overlap", "combine"), [(False, sum), (True, max)])
def test_each_change_takes_the_times_of_what_changes(table, overlap, combine):
    attributes = attributes_in(table, "colour=colour.csv,pack=20min")
    found = changeovers_by(table, attributes, overlap=overlap, previous=["Red|1 l"])
    names = dict(zip(ORDERS, found.groups, strict=True)) | {("Red", "1 l"): "Red|1 l"}
    for before, after in permutations(names, 2):
        if after in ORDERS:
            times = [60 * HOURS.get((before[0], after[0]), 0), 20 * (before[1] != after[1])]
            assert found.minutes[names[before]][names[after]] == combine(times)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("colour", "takes COL=FILE or COL=TIME"),
        ("pack=20", "neither a file nor a time with its unit"),
        ("size=20min", 'no column "size"'),
        ("pack=1h,Pack=2h", "twice"),
        ("pack=colour.csv", 'colour.csv has no changeover from "1 l" to "5|l"'),
        ("colour=bare.csv", "bare.csv: the times have no unit"),
    ],
)
def test_no_time_is_ever_made_up(table, save, setting, message):
    save("from,to,cost\nWhite,Black,1\nBlack,White,2\n", "bare.csv")
    with pytest.raises(InputError, match=message):
        changeovers_by(table, attributes_in(table, setting))


@pytest.mark.parametrize(
    ("options", "minutes"),
    [
        ("--changeover-by colour=colour.csv --changeover-by pack=20min", 20 + 35 + 20),
        ("--changeover-by colour=colour.csv,pack=20min --changeovers-overlap", 20 + 20 + 20),
        ("--setup-by colour --changeovers colour.csv --changeover-by pack=20min", 20 + 35 + 20),
        ("--changeover-by colour=colour.csv,pack=20min --previous 'White|1 l'", 20 + 35 + 20),
    ],
)
def test_a_paced_line_stops_for_them(cli, table, options, minutes):
    plan = cli(f"evaluate table.csv {options} --takt 15min --start 06:00 --json").json
    assert plan["changeover_minutes"] == minutes
    assert plan["finish"] == f"{7 + minutes // 60:02}:{minutes % 60:02}"
