"""Which rows of a demand table are orders, which are chosen, and how that is accounted for."""

import datetime
import shutil
from pathlib import Path

import openpyxl
import pytest

import saving
from rdsa import InputError
from rdsa.files import Notice, read_demand, read_orders
from rdsa.tables.reader import Loaded

pytestmark = pytest.mark.filterwarnings("ignore::rdsa.files.Notice")

CASES = Path(__file__).parent / "cases"


def file_of(rows):
    """A file from rows that have " / " between them."""
    return Loaded("table.csv", rows.replace(" / ", "\n").encode())


def doubt_of(rows, **options):
    with pytest.raises(InputError) as doubt:
        read_demand(file_of(rows), **options)
    return doubt.value.keyword, [value for value, _ in doubt.value.choices]


@pytest.mark.parametrize(
    "rows",
    [
        "model,qty,price / Sedan,4,10 / Van,3,20 / Samtals,7,",
        "model,qty / Sedan,4 / Van,3 / ------,--- / Samtals,7",
        "model,qty,kg / Sedan,4,10 / Van,3,20 / Samtals,7,30",
        "model,qty / Sedan,1 / Sedan,3 / Sedan alls,4 / Van,3 / Van alls,3 / Samtals,7",
        "model,ref,qty / Sedan (2),,4 / Sedan,1,1 / Sedan,2,3 / Van (1),,3 / Van,3,3 / Total,,14",
        "model,qty / Total,7 / Sedan,4 / Van,3",
        "ref,model,qty / Open (2),,5 / M1,Sedan,2 / M2,Van,3 / Draft (1),,2 / M3,Sedan,2",
        "model,qty / Sedan,4 / Van,3 / (blank), / Grand Total,7",
        "model,qty / Cars, / Sedan,1 / Sedan,3 / Trucks, / Van,1 / Van,2",
        "Monday / model,qty / Sedan,4 / Total,4 /  / Tuesday / model,qty / Van,3 / Total,3",
        "model,(All) / week,12 /  / Gerð,Sum of Qty / Sedan,4 / Van,3",
        "model,qty / Modell,Menge / Sedan,4 / Van,3",
        "model / Sedan / Sedan / Sedan / Sedan / Van / Van / Van / 7 units",
    ],
)
def test_rows_that_are_no_orders(rows):
    assert read_demand(file_of(rows)) == {"Sedan": 4, "Van": 3}


@pytest.mark.parametrize(
    "rows",
    [
        "model,qty / Sedan,4 / Van,3 / Coupe,7",
        "model,qty,sunroof / Sedan,4,x / Van,3,x / Coupe,7,",
        "model,qty,note / Sedan,4,rush / Van,3,late / Coupe,7,",
        "model,qty,hours / Sedan,4,8 / Van,3,6 / Coupe,7,14",
    ],
)
def test_a_row_for_which_only_the_sum_speaks_is_kept_with_a_note(rows):
    with pytest.warns(Notice, match='row 4: kept "Coupe"'):
        assert read_demand(file_of(rows)) == {"Sedan": 4, "Van": 3, "Coupe": 7}
    assert read_demand(file_of(rows), totals="drop") == {"Sedan": 4, "Van": 3}


@pytest.mark.parametrize(
    ("rows", "label"),
    [
        ("model,qty / FG-1,4 / FG-2,3 / Samtals,7", "Samtals"),
        ("model,qty / Golf,2 / Golf,3 / Golf GTI,5", "Golf GTI"),
        ("model,qty / A,4 / B,3 / Subtotal,8 / C,2 / Total,9", "Subtotal"),
        ("model,qty / A,4 / B,2 / Total,6 / Capacity,10", "Capacity"),
        ("model,qty / Sedan,4 / Van,3 / Alls,7 / Bus,2 / Truck,1 / Alls,3", "Alls"),
        ("model,order / A,W1 / B,W2 / Printed by Kim,", "Printed by Kim"),
    ],
)
def test_a_row_in_doubt_is_asked_about(rows, label):
    assert doubt_of(rows) == ("totals", ["drop", "keep"])
    assert label in read_demand(file_of(rows), totals="keep")
    assert label not in read_demand(file_of(rows), totals="drop")


def test_a_compact_pivot_table_gives_the_names_of_both_levels():
    demand = read_demand(CASES / "pivot-compact.xlsx", totals="drop")
    assert demand == {"Sedan|Red": 3, "Sedan|Blue": 2, "Van|Red": 1, "Van|Blue": 4}


def test_a_second_table_is_refused():
    with pytest.raises(InputError, match="row 5: a second table"):
        read_demand(file_of("order,model / W1,A / W2,B /  / model,qty / A,1 / B,1"))


def test_headings_choose_rows():
    assert read_demand(CASES / "stacked-units.xlsx", where="section=late shift") == {"A": 1}


def test_one_blank_label_is_asked_about():
    rows, where = "due,model,qty / 2025-03-31,A,1 / 2025-04-01,B,2 / ,C,4", "due=2025-04-01"
    assert doubt_of(rows, where=where) == ("blank_labels", ["above", "empty"])
    assert read_demand(file_of(rows), where=where, blank_labels="above") == {"B": 2, "C": 4}
    with pytest.warns(Notice, match='row 4: left out by `where`, since "due" is empty'):
        assert read_demand(file_of(rows), where=where, blank_labels="empty") == {"B": 2}


@pytest.mark.parametrize("header", ["Priority", "Linie", "Paint code", "Price (EUR)"])
def test_numbers_that_describe_an_order_are_no_quantity(header):
    with pytest.warns(Notice, match="each row counts as one unit"):
        demand = read_demand(file_of(f"order,model,{header} / W1,A,2 / W2,B,4 / W3,A,2"))
    assert demand == {"A": 2, "B": 1}


def test_numbers_under_an_unknown_header_may_be_the_quantity():
    assert doubt_of("order,model,Fjöldi / W1,A,2 / W2,B,4 / W3,A,2") == (
        "quantity",
        ["Fjöldi", "none"],
    )
    assert doubt_of("model,Stock qty,Plan / A,100,4 / B,30,2")[0] == "quantity"
    assert read_demand(file_of("order,model,Fjöldi,ME / W1,A,2,ST / W2,A,4,ST")) == {"A": 6}


def test_a_header_of_two_rows():
    file = CASES / "two-headers.xlsx"
    assert read_demand(file, quantity="Mon") == {"Sedan": 5, "Van": 3}
    assert read_demand(file, quantity="Tue Late") == {"Sedan": 1, "Van": 2}
    with pytest.raises(InputError, match='"Mon Early", "Mon Late", "Tue Early"'):
        read_demand(file)


def test_days_down_need_a_day_and_the_day_before_is_read_alike(cli):
    assert doubt_of("Day,Sedan,Van / Mon,4,2 / Tue,5,") == ("where", ["Day=Mon", "Day=Tue"])
    plan = cli("solve --where Day=Tue --previous-where Day=Mon --json", CASES / "days-down.xlsx")
    assert plan.json["problem"]["previous"] == ["Sedan"] * 4 + ["Van"] * 2 + ["Coupe"]


def test_codes_that_a_spreadsheet_has_damaged_get_a_note():
    with pytest.warns(Notice, match=r'"4.01235E\+12" looks like a code'):
        read_demand(CASES / "sci.csv")


@pytest.mark.parametrize(
    ("due", "where", "chosen"),
    [
        ("9|10|11", "due>9", "BC"),
        ("9|10|11", ["due>=10", "due<11"], "B"),
        ("1.0|2.0|2.5", "due=2", "B"),
        ("7|007|8", "due<>7", "BC"),
        ("31.03.2025|01.04.2025|02.04.2025", "due<2025-04-02", "AB"),
        ("3/31/2025 6:00 AM|4/1/2025 2:00 PM|4/1/2025 11:00 PM", "due=2025-04-01", "BC"),
        ("2025-03-31 23:59|2025-04-01 00:00|2025-04-01 14:00", "due<=31.03.2025", "A"),
        ("2025-03-31 23:59|2025-04-01 00:00|2025-04-01 14:00", "due>=14:00", "AC"),
        ("31-Mar-25|1-Apr-25|2 April 2025", "due≥2025-04-01", "BC"),
        ("20250331|20250401|20250402", "due>2025-03-31", "BC"),
        ("01/04/2025|02/04/2025|03/04/2025", "due<=02/04/2025", "AB"),
    ],
)
def test_conditions(due, where, chosen):
    rows = " / ".join(
        f"{model},{cell},1" for model, cell in zip("ABC", due.split("|"), strict=True)
    )
    assert "".join(read_demand(file_of(f"model,due,qty / {rows}"), where=where)) == chosen


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("due<=2025-03-15", "whether the day or the month comes first"),
        ("model>A", "needs a number"),
        ("due>soon", "needs a date"),
        ("<3", "takes COL=VALUE"),
    ],
)
def test_conditions_that_cannot_be_judged(where, message):
    with pytest.raises(InputError, match=message):
        read_demand(file_of("model,due,qty / A,01/04/2025,1 / B,03/03/2025,2"), where=where)


@pytest.mark.parametrize(
    ("shown", "typed"), [("dd/mm/yyyy", "01/04/2025"), ("m/d/yy", "04/01/2025"), ("d-mmm", "1-apr")]
)
def test_a_date_is_taken_as_the_workbook_shows_it(save, shown, typed):
    days = [["A", datetime.date(2025, 4, 1)], ["B", datetime.date(2025, 1, 4)]]
    book = openpyxl.load_workbook(file := save({"Sheet": [["model", "due"], *days]}, "book.xlsx"))
    for cell in book.active["B"]:
        cell.number_format = shown
    book.save(file)
    assert read_demand(file, where=f"due={typed}") == {"A": 1}


def test_a_date_that_fits_only_one_way_round_gets_a_note():
    rows = "model,due,qty / A,01/04/2025,1 / B,02/04/2025,2"
    with pytest.warns(Notice, match='took "01/04/2025" for "2025-04-01"'):
        assert read_demand(file_of(rows), where="due=2025-04-01") == {"A": 1}


def test_a_condition_that_changes_nothing_gets_a_note():
    with pytest.warns(Notice, match='"line!=L3" changes nothing'):
        read_demand(file_of("line,model,qty / L1,A,1 / L2,B,2"), where=["line!=L3", "model=A"])


def test_the_account_has_every_row():
    rows = [["Week 14"], ["line", "model", "qty"], [1, "A", 3], [1, "B", 0], [2, "A", 2]]
    file = Loaded("in/book.xlsx", saving.xlsx([*rows, ["Total", None, 5]]))
    assert read_orders(file, where="line=1").account.described() == [
        ("Demand", 'book.xlsx, sheet "Plan", 1 of 5 rows'),
        ("Columns", 'model: "model"; quantity: "qty"'),
        ("Filter", "line=1"),
        (
            "Left out",
            "row 1 (above the table); row 4 (no units); row 5 (not line=1); row 6 (a total)",
        ),
    ]


def test_every_output_begins_with_what_was_read(cli, save):
    save("Week 14\nmodel,qty\nWhite,3\nRed,2\nTotal,5\n")
    save("from,to,cost\nWhite,Red,1\nRed,White,4\n", "costs.csv")
    summary = cli("solve table.csv --changeovers costs.csv -o p.json -o p.html -o p.xlsx").out
    cells = [str(x) for row in openpyxl.load_workbook("p.xlsx")["Summary"].values for x in row]
    outputs = [
        Path("p.json").read_text("utf-8"),
        Path("p.html").read_text("utf-8"),
        " ".join(cells),
    ]
    for text in [summary, *outputs]:
        assert text.index("a total") < text.index("White to Red costs 1") < text.rindex("etup")
    for text in outputs:
        assert "left out the totals row" in text
    assert "White to Red costs 1" in cli("frontier table.csv --changeovers costs.csv --json").out


def test_a_plan_in_capitals_keeps_its_columns_once(cli, rows_of):
    shutil.copy(CASES / "plan-upper.csv", ".")
    cli("evaluate plan-upper.csv -o again.csv")
    assert list(rows_of("again.csv")[0]) == ["position", "model", "order"]


@pytest.mark.parametrize(
    "rows",
    [
        "model,qty,customer,due / A,3,Total, / B,3,Shell,2025-03-31 / C,2,Total,",
        "model,qty,order,due / A,3,W1,2025-03-31 / B,1,W2,2025-03-31 / C,4,W3,",
        "model,qty,order / A,1,W1 / B,2,W2 / Total,3,W3 / C,4,W4",
        "model,qty / Sun roof,2 / Mo kit,1 / Door,4",
        "model,qty / Door,2 / Roof,1 / All terrain,3 / Seat,4",
        "model,qty / Golf,5 / Golf GTI,5 / Polo,3 / Polo GTI,3",
        "model,qty / A,3 / A,1 / B,2 / A,3 / C,3 / A,6",
    ],
)
def test_orders_that_add_up_by_chance_are_all_read(rows):
    quantities = [int(row.split(",")[1]) for row in rows.split(" / ")[1:]]
    assert read_orders(file_of(rows)).quantities == quantities
