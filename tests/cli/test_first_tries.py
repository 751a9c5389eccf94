"""What people type and save before they have read the manual."""

import polars as pl
import pytest

from rdsa import Annealer
from rdsa.base.errors import InputError
from rdsa.files import Notice, read_changeovers, read_demand, read_parts, read_plan
from rdsa.tables import reader

pytestmark = pytest.mark.filterwarnings("ignore::rdsa.files.Notice")


@pytest.mark.parametrize(
    "text",
    [
        "model,qty\nA,3\nB,2\nTotal units,5\n",
        "model,qty\nA,3\nB,2\nTotal for week 12,5\n",
        "model,qty\nA,3\nB,2\nAll models,5\n",
        "model,qty\nA,3\nB,2\nGesamtsumme,5\n",
        "model,qty,note\nA,3,\nB,2,\nTotal,5,units\n",
        "line,model,qty\nL1,A,3\nL1,B,2\nL1,Total,5\n",
        "order,model\n1,A\n2,A\n3,A\n4,B\n5,B\nTotal orders,5\n",
        "order,model\n1,A\n2,A\n3,A\n4,B\n5,B\n,5\n",
        "day,model,qty\nMon,A,3\nMon,Total,3\nTue,B,2\nTue,Total,2\n",
    ],
)
def test_totals_in_other_words_and_columns(save, text):
    with pytest.warns(Notice, match="left out .*(total|counts the rows)"):
        assert read_demand(save(text)) == {"A": 3, "B": 2}


def test_a_name_that_speaks_of_a_total_is_kept_unless_it_sums_several_rows(save):
    assert read_demand(save("model,qty\nA,3\nAll Terrain,3\n")) == {"A": 3, "All Terrain": 3}
    assert "Total Care" in read_demand(save("model,qty\nA,3\nB,2\nTotal Care,4\n"))


@pytest.mark.parametrize("text", ["Car,Van\n6,1\n", "Model,Car,Van\nDemand,6,1\n"])
def test_models_across(save, text):
    assert read_demand(save(text)) == {"Car": 6, "Van": 1}


def test_a_condition_on_the_quantity_keeps_the_quantities(save):
    assert read_demand(save("model,qty\nA,3\nB,0\nC,2\n"), where="qty!=0") == {"A": 3, "C": 2}


@pytest.mark.parametrize("form", ["text", "workbook", "frame"])
def test_a_long_order_list_is_refused_by_its_top(save, monkeypatch, form):
    for module in ("reader", "formats.delimited", "formats.xlsx", "kinds.orders"):
        monkeypatch.setattr(f"rdsa.tables.{module}.LONG_ROWS", 900)
    rows = [["model", "order"], *(["A", f"W{n}"] for n in range(1000))]
    source = {
        "text": lambda: save("\n".join(map(",".join, rows))),
        "workbook": lambda: save({"Sheet": rows}, "book.xlsx"),
        "frame": lambda: pl.DataFrame(rows[1:], schema=rows[0], orient="row"),
    }[form]()
    with pytest.raises(InputError, match="about 1,000 units, one to a row"):
        read_demand(source)
    assert read_demand(source, where="order=W999") == {"A": 1}


def test_a_long_table_of_few_units_is_read(save):
    assert read_demand(save("model,qty\n" + "A,0\n" * (reader.LONG_ROWS + 1) + "A,2\n")) == {"A": 2}


@pytest.mark.parametrize(
    "text",
    ["model,qty,p,q\nA,7,1,1\nB,9,0,1\n", "model,part\nA,p\nA,q\nB,q\n", "A,1,1,0\nB,0,1,0\n"],
)
def test_forms_of_parts(save, text):
    parts = read_parts(save(text))
    assert {m: [n for n in uses.values() if n] for m, uses in parts.items()} == {
        "A": [1, 1],
        "B": [1],
    }


def test_a_corner_that_puts_to_first_has_to_down(save):
    assert read_changeovers(save("to/from,A,B\nA,,1\nB,2,\n")) == {"A": {"B": 2}, "B": {"A": 1}}


def test_repeated_options_add_up(cli):
    line = "solve --demand A=3 --demand B=2 --max-run A=1 --max-run B=1 --setup-weight 99 --json"
    assert cli(line).json["sequence"] == list("ABABA")
    orders = "evaluate examples/orders.csv --json"
    assert (
        cli(f"{orders} --model body --model colour").out == cli(f"{orders} --model body,colour").out
    )
    study = "analyze examples/experiment.csv --responses early,late --json"
    assert cli(f"{study} --pool crew --pool staging").out == cli(f"{study} --pool crew,staging").out


@pytest.mark.parametrize(
    "words",
    [
        "A,B,A",
        "ABA --demand A=2,B=1",
        "table.csv A,B,A",
        "A,B,A table.csv",
        "--sequence ABA",
        "--sequence 'A B A'",
        "table.csv --plan line.txt",
        "line.txt",
    ],
)
def test_spellings_of_evaluate(cli, save, words):
    save("model,qty\nA,2\nB,1\n")
    save("A,B,A\n", "line.txt")
    assert cli(f"evaluate {words} --json").json["sequence"] == list("ABA")


def test_a_frozen_file_needs_no_suffix_but_a_model_comes_first(cli, save):
    save("B\nB\n", "built")
    save("B\nB\n", "A")
    assert (
        cli("solve --demand A=4,B=2 --frozen built --json").json["problem"]["frozen"] == ["B"] * 2
    )
    assert cli("solve --demand A=4,B=2 --frozen A --json").json["problem"]["frozen"] == ["A"]


def test_a_plan_scored_without_its_options_says_so(cli):
    cli("solve --demand A=4,B=2 --setup-weight 5 -o plan.json")
    assert "was saved with the energy" in cli("evaluate plan.json").err
    assert not cli("evaluate plan.json --setup-weight 5").err


def test_positions_decide_whatever_the_models_column_is_called(save):
    assert read_plan(save("Position,Product\n2,B\n1,A\n3,A\n")) == list("ABA")


def test_an_annealer_file_from_any_editor(save):
    text = '# réglé\rversion = 1\rcode = "A3B2C1D3"\r'
    assert Annealer.load(save(text.replace(" ", "\xa0"), "a.toml")) == Annealer("A3B2C1D3")
    assert Annealer.load(save(text.encode("cp1252"), "a.toml")) == Annealer("A3B2C1D3")
    with pytest.raises(InputError, match="plain number"):
        Annealer.load(save('version = "1"', "a.toml"))


def test_a_wrong_total_beside_other_text_gets_a_notice(save):
    with pytest.warns(Notice, match='row 4: "Total" is no sum'):
        read_demand(save("line,model,qty\nL1,A,3\nL1,B,2\nL1,Total,6\n"))


def test_a_title_with_known_words_over_one_column(save):
    assert read_demand(save("Demand by model\nmodel\nA\nB\nA\n")) == {"A": 2, "B": 1}
