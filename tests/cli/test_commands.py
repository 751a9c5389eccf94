"""solve, evaluate and frontier, as a planner types them."""

import os
import signal
import subprocess
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

import pytest

import rdsa
from rdsa.cli import COMMANDS

PAINT = "examples/orders.csv --model body,colour --setup-by colour"


def process(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, check=False, **options)


def test_known_answers(cli, save):
    plan = cli("solve --demand A=6,B=6,C=1 --setup-weight 0 --json").json
    assert plan["usage"] == pytest.approx(60 / 13)
    assert (plan["optimal"], plan["gap"], plan["stop_reason"]) == (True, 0, "optimal")
    save("model,p,q,r,s\nA,1,0,1,1\nB,1,1,0,1\nC,0,1,1,0\n")
    plan = cli("solve --demand 2,3,5 --parts table.csv --setup-weight 0 --json").json
    assert plan["usage"] == pytest.approx(4.15)


def test_a_problem_of_the_paper_keeps_its_weights(cli):
    best = rdsa.solve(rdsa.problems.load("I-6"))
    assert cli("solve --problem I-6 -o plan.csv --json").json["energy"] == pytest.approx(
        best.energy
    )
    assert cli("evaluate plan.csv --problem I-6 --json").json["energy"] == pytest.approx(
        best.energy
    )


def test_the_annealer_alone(cli):
    plan = cli("solve --problem I-6 --annealer mf-sa --seed 3 --json").json
    assert plan["sequence"] == rdsa.anneal(rdsa.problems.load("I-6"), "mf-sa", seed=3).sequence
    assert (plan["evaluations"], plan["lower_bound"]) == (3710, None)
    assert "3,710 moves" in cli("solve --problem I-6 --annealer mf-sa").out


def test_every_rule_reaches_the_plan(cli):
    rules = "--changeovers examples/changeovers.csv --max-run 6,Red=3 --min-run 2 --max-setups 9"
    plan = cli(f"solve {PAINT} {rules} --previous Red*2 --frozen 'Van|Red' --json").json
    colours = ["Red", "Red", *(row["colour"] for row in plan["rows"])]
    runs = [(colour, len(list(same))) for colour, same in groupby(colours)]
    assert runs[0] == ("Red", 3)
    assert all(2 <= length <= (3 if colour == "Red" else 6) for colour, length in runs)
    assert "Black White" not in " ".join(colours)
    assert plan["setups"] == len(runs) - 1 <= 9


def test_the_summary(cli):
    outcome = cli("solve --demand Sedan=2,Van=1 -o plan.csv")
    text = " ".join(outcome.out.split())
    assert "3 units of 2 models 1 Sedan ×2, Van Setups 2" in text.replace(
        "Van, Sedan ×2", "Sedan ×2, Van"
    )
    assert "Usage variation 1.11" in text
    assert "Proven optimal" in text
    assert outcome.err == "Wrote plan.csv\n"


def test_a_long_plan_is_cut_only_if_it_is_saved(cli):
    line = "solve --demand Saloon=300,Estate=300 --setup-weight 0"
    assert cli(line).out.count("Saloon") >= 150
    assert "more units" in cli(f"{line} -o plan.csv").out


def test_names_stay_text_in_the_terminal(cli, save):
    save("model,qty\n[bold]x[/bold],1\n\x1b[2Jgone,1\n:smile:,1\n")
    out = cli("solve table.csv").out
    assert all(name in out for name in ("[bold]x[/bold]", "\\x1b[2Jgone", ":smile:"))
    assert "\x1b" not in out + cli("solve table.csv --where model=A", status=2).err


def test_no_plan_exits_3_and_writes_nothing(cli):
    outcome = cli("solve --demand Red=40,Blue=2 --max-run 5 -o plan.csv", status=3)
    assert "Red" in outcome.err
    assert not outcome.out
    assert not Path("plan.csv").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "give the demand"),
        ("solve missing.csv", "no file missing.csv"),
        ("solve examples", "cannot read examples"),
        ("solve examples/demand.csv --problem I-1", "given twice"),
        ("solve --demand A=1,B", 'MODEL=QUANTITY, as in A=6,B=6, not "B"'),
        ("solve --demand A=-1", "negative"),
        ("solve --demand A=1.5", "not a whole number"),
        ("solve --demand A=nan", "not a number"),
        ("solve --demand A=1.000", "ambiguous"),
        ("solve --demand A=1e12", "limit"),
        ("solve --demand A=1 --setup-weight -1", "negative"),
        ("solve --demand A=1 --annealer A9B1C1D1", "A9"),
        ("solve --demand A=1 --max-run Rde=2", "Rde"),
        ("solve --demand A=1 --max-run many", '--max-run: "many" is not a number'),
        ("solve --demand A=1 --setup-by colour", "must come from a file"),
        ("solve --demand A=1 --start 06:00", "needs --takt"),
        ("solve --demand A=1 --takt 0", "--takt must be"),
        ("solve --demand A=1 --takt 60 --start 25:00", "--start must be"),
        ("solve - --parts -", "only one of the files"),
        ("solve examples/orders.csv --model bdy", 'no column "bdy" for --model'),
        ("solve examples/orders.csv --model body --where colour", "COL=VALUE"),
        (f"solve {PAINT} --level towbar --parts examples/parts.csv", "Give one of them"),
        ("solve examples/demand.csv --changeovers examples/changeovers.csv", "changeovers.csv: "),
        ("solve --demand Bus=1 --parts examples/parts.csv", "parts.csv: "),
        ("evaluate", "give a PLAN"),
        ("evaluate examples/demand.csv --sequence Van,Van", "for a demand of 8"),
        ("frontier --demand A=1 -o plot.gif", "must end in .png"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, line, message):
    outcome = cli(line, status=2)
    assert message in outcome.err
    assert not outcome.out


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("plan.doc", "must end in"),
        ("nowhere/plan.csv", "no folder nowhere"),
        ("examples/../examples/demand.csv", "would overwrite an input"),
        ("link.csv", "would overwrite an input"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(cli, monkeypatch, target, message):
    os.link("examples/parts.csv", "link.csv")
    monkeypatch.setattr(rdsa, "solve", lambda *_, **__: pytest.fail("the solve began"))
    line = f"solve examples/demand.csv --parts examples/parts.csv -o {target}"
    assert message in cli(line, status=2).err


def test_evaluate_a_typed_sequence(cli, save):
    # After A and after AB, both models are 1/3 off their rates: U = 4/9.
    for demand in ("", "--demand A=2,B=1", save("model,qty\nA,2\nB,1\n")):
        score = cli(f"evaluate {demand} --sequence A,B,A --setup-weight 2 --json").json
        assert (score["setups"], score["energy"]) == (3, pytest.approx(6 + 4 / 9))


def test_evaluate_an_order_list_as_given(cli, rows_of):
    colours = [row["colour"] for row in rows_of("examples/orders.csv")]
    assert cli(f"evaluate {PAINT} --json").json["setups"] == len(list(groupby(colours)))


def test_evaluate_lists_broken_rules(cli, save):
    save("from,to,cost\nA,B,1\nB,A,x\n")
    line = "evaluate --sequence B,A,A,A --max-run 2 --changeovers table.csv --frozen A"
    score = cli(f"{line} --json -o plan.xlsx -o plan.html", status=3).json
    broken = {(violation["rule"], violation["position"]) for violation in score["violations"]}
    assert broken == {("frozen", 1), ("changeovers", 2), ("max_run", 2)}
    assert (score["feasible"], score["energy"]) == (False, None)
    assert "the run of A from position 2 has 3 units" in cli(line, status=3).out


def test_evaluate_notices_an_order_that_an_edit_lost(cli, save):
    save("order,model\nW1,A\nW2,A\n")
    save("position,model,order\n1,A,W1\n2,A,W1\n", "plan.csv")
    assert 'plan.csv, row 3: order "W1" is planned more often' in (
        cli("evaluate plan.csv table.csv", status=2).err
    )


def test_frontier(cli, rows_of):
    files = "-o f.csv -o f.json -o f.png -o f.svg"
    assert "whole trade-off" in cli(f"frontier --demand A=4,B=3,C=1 {files}").out
    points = [(plan.setups, plan.usage) for plan in rdsa.frontier({"A": 4, "B": 3, "C": 1})]
    assert [(int(row["setups"]), float(row["usage"])) for row in rows_of("f.csv")] == points
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("f.svg").read_text("utf-8")
    second = cli("evaluate f.json#2 --json").json
    assert (second["setups"], second["usage"]) == points[1]
    assert "f.json#1" in cli("evaluate f.json", status=2).err


def test_a_plain_solve_imports_nothing_heavy():
    done = process("-X", "importtime", "-m", "rdsa", "solve", "--demand", "A=6,B=6,C=1", text=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "Proven optimal" in done.stdout
    assert "rdsa.model.problem" in imported
    assert not imported & {"numpy", "polars", "matplotlib", "scipy", "jinja2", "openpyxl"}


def test_pandas_needs_no_pyarrow():
    script = (
        "import sys; sys.modules['pyarrow'] = None; import pandas, rdsa;"
        "print(rdsa.Problem(pandas.DataFrame({'model': ['A', 'B'], 'qty': [2, 1]})).units)"
    )
    assert process("-c", script, text=True).stdout == "3\n"


def test_a_pipe_in_and_an_ascii_terminal_out():
    table = "모델,수량\n소나타,2\n".encode("cp949")
    done = process(
        "-m", "rdsa", "solve", "-", input=table, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0
    assert b"\\uc18c\\ub098\\ud0c0 x2" in done.stdout


def test_version(cli):
    assert cli("--version").out == f"rdsa {rdsa.__version__}\n"


def test_no_help_shows_a_value_after_a_switch(cli):
    for command in ("", *COMMANDS):
        shown = cli(f"{command} --help").out
        assert "--help" in shown
        assert "<bool>" not in shown


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_ctrl_c_prints_and_writes_the_best_plan(rows_of):
    demand = {f"M{n}": 7 + 3 * n for n in range(40)}
    typed = ",".join(f"{model}={units}" for model, units in demand.items())
    screen, terminal = os.openpty()
    command = ["-m", "rdsa", "solve", "--demand", typed, "--time-limit", "60", "-o", "plan.csv"]
    with subprocess.Popen(
        [sys.executable, *command],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        os.close(terminal)
        live = b""
        while b"gap" not in live:
            live += os.read(screen, 1000)
        child.send_signal(signal.SIGINT)
        out = child.communicate(timeout=30)[0]
    os.close(screen)
    assert child.returncode == 130
    assert b"energy" in live
    assert b"interrupted" in out
    assert Counter(row["model"] for row in rows_of("plan.csv")) == demand


@pytest.mark.parametrize(
    ("folder", "before", "day", "cars", "limit"),
    [
        ("035_CH1_RAF_EP_S50_J4", "2004 50 3", "2004 50 4", 90, 1000),
        ("064_38_2_EP_RAF_ENP_ch2", "2003 38 1", "2003 38 2", 335, 15),
        ("024_38_3_EP_ENP_RAF", "2003 38 2", "2003 38 3", 1260, 10),
    ],
)
def test_a_renault_day(cli, reference_data, folder, before, day, cars, limit):
    file = reference_data / "renault" / folder / "vehicles.txt"
    given = [line.split(";") for line in file.read_text("utf-8").splitlines()]
    rules = (
        f"--where 'Date={day}' --previous-where 'Date={before}' --max-run {limit} "
        "--setup-by 'Paint Color' --level '*PRC*' --setup-weight 15 --time-limit 1 --json"
    )
    plan = cli(f"solve {rules} -o plan.xlsx", file).json
    idents = [row["Ident"] for row in plan["rows"]]
    assert sorted(idents) == sorted(car[2] for car in given if car[0] == day)
    assert len(idents) == cars
    assert plan["energy"] < plan["as_given"]["energy"]
    colours = [car[3] for car in given if car[0] == before][-limit:]
    colours += [row["Paint Color"] for row in plan["rows"]]
    assert max(len(list(same)) for _, same in groupby(colours)) <= limit
    again = cli(f"solve {rules} --frozen plan.xlsx --frozen-units {cars // 2} --seed 1", file).json
    assert [row["Ident"] for row in again["rows"]][: cars // 2] == idents[: cars // 2]
