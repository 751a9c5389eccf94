"""A line's settings, saved once and used daily."""

import io
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest

from rdsa.planning import Line, Loaded, read_job, read_line, write_line

RULES = (
    "--model body,colour --setup-by colour --changeovers examples/changeovers.csv "
    "--max-run 6,Red=3 --setup-weight 20 --takt 10min --start 06:00 --where towbar=no"
)


def test_saved_settings_give_the_same_plan_from_another_folder(cli, monkeypatch):
    Path("plant").mkdir()
    first = cli(f"solve examples/orders.csv {RULES} --save-line plant/line.toml --json").json
    saved = tomllib.loads(Path("plant/line.toml").read_text("utf-8"))
    assert (saved["version"], saved["changeovers"]) == (1, "../examples/changeovers.csv")
    Path("moved/deeper").mkdir(parents=True)
    for folder in ("plant", "examples"):
        shutil.move(folder, "moved")
    monkeypatch.chdir("moved/deeper")
    again = cli("solve ../examples/orders.csv --line ../plant/line.toml --json").json
    assert (again["rows"], again["energy"]) == (first["rows"], first["energy"])


def test_flags_override_the_file_and_an_empty_one_takes_a_setting_back(cli, save):
    save("version = 1\nsetup_weight = 5\nmax_run = 2\nmin-run = { A = 2 }\n", "line.toml")
    problem = cli("solve --demand A=4,B=2 --line line.toml --max-run 3 --json").json["problem"]
    assert (problem["setup_weight"], problem["max_run"], problem["min_run"]) == (5, 3, {"A": 2})
    assert "max_run" not in cli("solve --demand A=4 --line line.toml --max-run '' --json").out


DAYS = "day,line,model\n2025-03-31,1,A\n2025-03-31,1,B\n2025-04-01,1,A\n2025-04-01,2,C\n"


def test_what_holds_for_one_day_is_not_saved(cli, save):
    line = f"solve {save(DAYS)} --where day=2025-03-31 --where line=1 --previous B --frozen A"
    told = cli(f"{line} --takt 60 --start '2025-03-31 06:00' --save-line line.toml").err
    assert '--frozen, the date in --start "2025-03-31 06:00", --where day=2025-03-31' in told
    assert read_line("line.toml") == Line(where=["line=1"], takt="60", start="06:00")
    again = cli("solve table.csv --line line.toml --where day=2025-04-01 --start 2025-04-01 --json")
    assert (again.json["sequence"], again.json["finish"]) == (["A"], "2025-04-01 06:01:00")
    assert "the saved filter --where line=1 also applies" in again.err


def test_a_date_in_an_older_file_is_told_of_until_it_is_replaced(cli, save):
    save('version = 1\nwhere = ["day=2025-03-31"]\n', "line.toml")
    line = f"solve {save(DAYS)} --line line.toml"
    assert "--where day=2025-03-31. Change it" in cli(line).err
    told = cli(f"{line} --where Day=2025-04-01").err
    assert "the saved filter --where day=2025-03-31 is replaced" in told
    assert "Change it" not in told
    assert len(cli(f"{line} --where '' --json").json["sequence"]) == 4


@pytest.mark.parametrize("sheet", ["Changeovers", None])
def test_of_a_workbook_only_the_sheet_that_is_read_is_enclosed(save, sheet):
    sheets = {
        "Orders": [["model", "customer"], ["A", "Kim"], ["B", "Lee"]],
        "Changeovers": [["from/to", "A", "B"], ["A", None, 1.125], ["B", 7, None]],
    }
    data = Path(save(sheets, "book.xlsx")).read_bytes()
    write_line(Line(changeovers=Loaded("book.xlsx", data, sheet), decimal=","), "line.toml")
    line = read_line("line.toml")
    assert openpyxl.load_workbook(io.BytesIO(line.changeovers.data)).sheetnames == ["Changeovers"]
    assert read_job("book.xlsx", line).problem.changeovers["A"]["B"] == 1.125


def test_wrong_settings_are_not_saved_and_no_input_is_overwritten(cli):
    cli("solve examples/orders.csv --model nothing --save-line line.toml", status=2)
    assert not Path("line.toml").exists()
    refusal = cli("solve examples/demand.csv --save-line examples/demand.csv", status=2)
    assert "must end in .toml" in refusal.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_odd_names_and_a_file_in_memory_come_back_whole(encoding):
    orders = Loaded("orders.csv", '"색, ""톤""",n\nRot,2\nGrün,1\n'.encode())
    costs = Loaded("costs.csv", "from,to,cost\r\nRot,Grün,4\r\nGrün,Rot,7\r\n".encode(encoding))
    line = Line(model=['색, "톤"'], quantity="n", changeovers=costs, max_run={"Rot": 1})
    write_line(line, "line.toml")
    assert read_line("line.toml").changeovers == costs
    assert read_job(orders, read_line("line.toml")).problem == read_job(orders, line).problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max_run = 3", "there is no version"),
        ("version = 2", "format version 2"),
        ("version = 1\nmaxrun = 3", "Did you mean max_run?"),
        ("version = 1\nsetup_weight = 'high'", "setup_weight must be a number"),
        ("version = 1\nmodel = [[1]]", "model must be a list"),
        ("version = 1\nchangeovers = 3", "changeovers must be a file's name"),
        ("version = 1\n[changeovers]\nname = 'a.csv'", "changeovers must be a file's name"),
        ("version = 1\nmodel = 'Größe'".encode("cp1252"), "Save the file as UTF-8"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(cli, save, text, message):
    error = cli("solve --demand A=2 --line", save(text, "line.toml"), status=2).err
    assert "line.toml: " in error
    assert message in error


def test_a_saved_rule_about_what_is_not_ordered_today_gives_a_note(cli, save):
    save("model,colour,sunroof\nVan,Red,x\nSedan,Blue,\nSedan,Blue,\n", "monday.csv")
    save("model,colour,sunroof\nSedan,Blue,x\nSedan,Blue,\n", "tuesday.csv")
    rules = "--setup-by colour --spacing Van=1/3 --max-run 5,Red=1 --takt 60s,Van=90s"
    cli(f"solve monday.csv {rules} --save-line line.toml")
    assert cli("solve tuesday.csv --line line.toml").err.count("changes nothing today") == 3
    assert "Van" in cli(f"solve tuesday.csv {rules}", status=2).err
    save('version = 1\nspacing = ["sunrof=1/2"]\n', "line.toml")
    assert "no column" in cli("solve tuesday.csv --line line.toml", status=2).err


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_saved_line_scores_its_own_plan(cli, save, plan):
    rows = [["day", "order", "model", "ready"], ["Mon", "W1", "B", None]]
    rows += [["Tue", "W2", "A", 2], ["Tue", "W3", "B", None]]
    save({"Week": rows, "Other": rows}, "week.xlsx")
    line = "--sheet Week --where day=Tue --previous-where day=Mon --not-before ready"
    made = cli(f"solve week.xlsx {line} --save-line line.toml -o {plan} --json").json
    assert read_line("line.toml").not_before == "ready"
    assert (
        cli(f"evaluate {plan} week.xlsx --line line.toml --json").json["energy"] == made["energy"]
    )
    alone = cli(f"evaluate {plan} --line line.toml --json")
    assert alone.json["sequence"] == made["sequence"]
    assert "nothing built before it" in alone.err


def test_the_files_of_changeovers_by_attribute_are_saved_too(cli, save):
    save("colour,pack\nRed,S\nBlue,L\n")
    save("from,to,minutes\nRed,Blue,5\nBlue,Red,50\n", "colour.csv")
    Path("plant").mkdir()
    by = "--changeover-by colour=colour.csv --changeover-by pack=20min"
    assert "colour.csv" in cli(f"solve table.csv {by} -o colour.csv", status=2).err
    cli(f"solve table.csv {by} --save-line plant/line.toml")
    assert 'colour = "../colour.csv"' in Path("plant/line.toml").read_text("utf-8")
    assert cli("solve table.csv --line plant/line.toml --json").json["changeover_minutes"] == 25
    line = Line(changeover_by={"colour": Loaded("colour.csv", Path("colour.csv").read_bytes())})
    write_line(line, "line.toml")
    assert read_line("line.toml") == line
