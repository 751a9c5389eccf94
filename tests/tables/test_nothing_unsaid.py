"""What a file says is used or named, and what is written comes back the same."""

import csv
import re
import zipfile
from datetime import datetime
from pathlib import Path
from random import Random

import pytest
import xlwt

from rdsa import InputError
from rdsa.base.notes import collected_notes
from rdsa.files import read_demand, read_orders, read_table
from rdsa.tables import reader
from rdsa.tables.formats.delimited import write_csv
from rdsa.tables.kinds.changeovers import read_changeover_table
from rdsa.tables.kinds.orders import orders_in
from rdsa.tables.kinds.spacing import read_spacing
from rdsa.tables.values.option_marks import having

CASES = Path(__file__).parent / "cases"
SIGNS = "=+-@;,'\"\t\n"


@pytest.fixture(autouse=True)
def notes():
    with collected_notes(quiet=True) as collected:
        yield collected


@pytest.mark.parametrize(
    ("content", "seconds"),
    [
        ("from,to,minutes\nA,B,30\nB,A,5\n", 1800),
        ("from,to,Setup (h)\nA,B,0.5\nB,A,20 min\n", 1800),
        ("from,to,time (mm:ss)\nA,B,1:30\nB,A,0:20\n", 90),
        ("from/to (s),A,B\nA,,30\nB,5,\n", 30),
        ("Cleaning times in minutes\nfrom/to,A,B\nA,,30\nB,5,\n", 1800),
        ({"Cleaning minutes": [["from/to", "A", "B"], ["A", 0, 30], ["B", 5, 0]]}, 1800),
        ("Line S\nfrom,to,cost\nA,B,30\nB,A,5\n", 0),
    ],
)
def test_changeovers_take_the_time_that_their_heading_says(save, content, seconds):
    table = read_changeover_table(save(content, "costs.xlsx"))
    assert table.costs["A"]["B"] * table.seconds_per_cost() == seconds


def test_a_column_of_changeovers_that_is_not_used_is_named(save):
    table = read_changeover_table(save("from,to,cost,crew\nA,B,3,day\nB,A,5,night\n"))
    assert table.account.notes == ('table.csv: did not use the column "crew"',)


@pytest.mark.parametrize(
    ("header", "cells", "weights"),
    [
        ("type", ["Hard", "soft"], {"a": None, "b": 2}),
        ("mandatory", ["no", "yes"], {"a": 1, "b": None}),
        ("active", ["1", "0"], {"a": 1}),
        ("is disabled", ["x", ""], {"b": 2}),
        ("status", ["inactive", "active"], {"b": 2}),
        ("min", ["0", ""], {"a": 1, "b": 2}),
    ],
)
def test_the_further_columns_of_a_table_of_rules(save, notes, header, cells, weights):
    rules = read_spacing(
        save(f"option,ratio,weight,{header}\na,1/2,1,{cells[0]}\nb,1/3,2,{cells[1]}")
    )
    assert {rule.name: rule.weight for rule in rules} == weights
    assert any('did not use the column "min"' in note for note in notes) == (header == "min")


def test_a_soft_rule_needs_a_price(save):
    with pytest.raises(InputError, match=r'row 2, column "type": .* needs a "weight"'):
        read_spacing(save("option,ratio,type\na,1/2,soft\n"))


def test_a_cross_is_read_by_the_marks_beside_it(save):
    table = read_table(save("a,b,c,d,e\nO,X,x,○,yes\nX,X,,×,x\n"))
    marks = [having(table, column, None) for column in range(4)]
    assert marks == [[True, False], [False, False], [True, False], [True, False]]
    with pytest.raises(InputError, match='"x" may mean yes or no'):
        having(table, 4, None)


def test_a_cell_may_list_several_options(save, notes):
    save('model,options\nA,"Roof, hook"\nB,hook\nC,"1,5 l; roof"\nD,roof rails\n')
    assert having(read_table("table.csv"), 1, "roof") == [True, False, True, False]
    assert '"roof rails" does not count as "roof"' in notes[0]
    parts = read_orders("table.csv", level="options").parts
    assert parts["C"] == {"options=1,5 l": 1, "options=roof": 1}


@pytest.mark.parametrize(
    ("text", "answer", "due"),
    [
        ("order,due,model\nS1,8,A\n,,B\nS2,,A\n,,B\n", None, ["8", "8", "", ""]),
        ("order,due,model\nS1,8,A\nS1,,B\nS2,,A\n", None, ["8", "8", ""]),
        ("order,due,model\nS1,8,A\n,,B\n", "empty", ["8", ""]),
        ("customer,due,model\nKim,8,A\n,,B\nLee,,A\n", "above", ["8", "8", ""]),
        ("model,due\nA,8\nA,\n", None, ["8", ""]),
    ],
)
def test_an_orders_later_lines_keep_its_due_time(save, text, answer, due):
    table = read_table(save(text))
    orders = orders_in(
        table, None, None, (), None, None, blank_labels=answer, order_columns=["due"]
    )
    assert orders.table.cells(1) == due


def test_no_region_finds_a_formula_in_a_csv_and_the_text_comes_back():
    random = Random(1)
    texts = [f"a{''.join(random.choices(SIGNS, k=5))}z"[random.randrange(2) :] for _ in range(300)]
    texts = [text.strip() for text in texts]
    write_csv("out.csv", [["n", "note"], *enumerate(texts)])
    for delimiter in ",;\t":
        with open("out.csv", encoding="utf-8-sig", newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
        assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == []
    texts = [text for text in texts if "\n" not in text]
    write_csv("out.csv", [["n", "note"], *enumerate(texts)])
    assert read_table("out.csv").cells(1) == texts


def test_a_quantity_with_a_programs_rounding_error_is_whole(save):
    assert read_demand(save("model,qty\nA,2.9999999999999996\nB,2\n")) == {"A": 3, "B": 2}


def test_an_old_workbooks_formula_may_give_the_empty_text():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Demand")
    for row, cells in enumerate([("model", "note"), ("A", xlwt.Formula('IF(1=1,"","late")'))]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("book.xls")
    assert read_table("book.xls").cells(1) == [""]


@pytest.mark.parametrize("name", ["short-date.xlsx", "short-date.xls"])
def test_dates_that_follow_the_region_still_do_in_the_plan(cli, name):
    cli("solve -o plan.xlsx", CASES / name)
    styles = zipfile.ZipFile("plan.xlsx").read("xl/styles.xml").decode()
    assert 'numFmtId="14"' in styles
    assert not re.search('formatCode="[^"]*yy', styles)


def test_running_out_of_memory_is_explained(save, monkeypatch):
    def fail(*arguments):
        raise MemoryError

    name = save({"Demand": [["model", "when"], ["A", datetime(2025, 4, 1)]]}, "book.xlsx")
    monkeypatch.setattr("rdsa.tables.formats.xlsx.Xlsx.grid", fail)
    with pytest.raises(InputError, match=r"not enough memory to read book\.xlsx"):
        reader.read_table(name)
