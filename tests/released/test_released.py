"""What was released keeps working: its interface, and all that users stored with it.

Each release has a folder here. `interface.txt` lists its public names, parameters and flags, and
the other files were written by it.
"""

import importlib
import inspect
import json
import pickle
import pkgutil
import re
import shutil
from pathlib import Path

import pytest

import rdsa
from rdsa.moved import MOVED
from rdsa.solvers.annealer import BEHAVIOUR_VERSION
from released import seeded_runs

HERE = Path(__file__).parent
# The settings that each release's plan was made with.
LINES = {
    "0.1.0": "--model body,colour --setup-by colour --changeovers changeovers.csv --max-run 6 "
    "--setup-weight 20",
    "0.2.0": "--line line.toml",
}
TUNE = "tune demand.csv --replicates 2 --confirm 3 --journal study.jsonl"


def opened(version):
    shutil.copytree(HERE / version, ".", dirs_exist_ok=True)
    return version


@pytest.fixture(params=LINES)
def release(request):
    return opened(request.param)


def interface(prefix):
    return [
        e for e in Path("interface.txt").read_text("utf-8").splitlines() if e.startswith(prefix)
    ]


def stored(name):
    return json.loads(Path(name).read_text("utf-8"))


def is_there(entry):
    name, parameter, place = re.fullmatch(r"([\w.]+)(?:\((\w+)(?: at (\d+))?\))?", entry).groups()
    owner, _, last = name.rpartition(".")
    owner = pkgutil.resolve_name(owner)
    if parameter is None:
        return hasattr(owner, last) or any(
            last in vars(kind).get("__annotations__", ()) for kind in getattr(owner, "__mro__", ())
        )
    parameters = inspect.signature(getattr(owner, last)).parameters
    if parameter not in parameters:
        return False
    is_positional = parameters[parameter].kind < inspect.Parameter.KEYWORD_ONLY
    return place is None or (is_positional and list(parameters).index(parameter) == int(place))


def test_every_name_and_parameter_is_still_there(release):
    assert not is_there("rdsa.solve(seed at 2)")
    assert [entry for entry in interface("rdsa.") if not is_there(entry)] == []


def test_every_flag_is_still_there(release, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    flags = [entry.split()[1:] for entry in interface("rdsa ")]
    offered = {
        command: re.findall(r"^\W*(--[\w-]+(?:,--[\w-]+)*)", cli(f"{command} -h").out, re.MULTILINE)
        for command in {command for command, _ in flags}
    }
    assert [(c, flag) for c, flag in flags if flag not in ",".join(offered[c]).split(",")] == []


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_stored_plan_opens_whole(release, cli, name):
    plan = stored("plan.json")
    assert rdsa.files.read_plan(name) == plan["sequence"]
    again = cli(f"evaluate {name} orders.csv {LINES[release]} --json").json
    assert again["energy"] == pytest.approx(plan["energy"])
    assert [row["order"] for row in again["rows"]] == [row["order"] for row in plan["rows"]]


def test_a_stored_frontier_opens_whole(release, cli):
    for number, point in enumerate(stored("frontier.json")["plans"], 1):
        again = cli(f"evaluate frontier.json#{number} --json").json
        assert (again["sequence"], again["usage"]) == (point["sequence"], point["usage"])


def test_a_stored_annealer_opens_whole(release):
    assert rdsa.Annealer.load("annealer.toml").to_toml() == Path("annealer.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("version", "command"),
    [
        ("0.1.0", TUNE),
        ("0.2.0", TUNE),
        (
            "0.2.0",
            "tune orders.csv --line line.toml --changeover-unit '' "
            "--replicates 2 --confirm 3 --journal line.jsonl",
        ),
    ],
)
def test_a_stored_journal_resumes_without_making_its_runs_again(version, command, cli):
    opened(version)
    cli(command)
    name = command.split()[-1]
    before, after = (
        (folder / name).read_text("utf-8").splitlines() for folder in (HERE / version, Path())
    )
    keys = [tuple(json.loads(line)[:3]) for line in after[1:]]
    assert after[: len(before)] == before
    assert len(set(keys)) == len(keys)


def test_a_journal_of_an_annealer_that_behaves_otherwise_is_refused(release, cli, monkeypatch):
    for module in ("rdsa.solvers.annealer", "rdsa.tuning.procedure"):
        monkeypatch.setattr(importlib.import_module(module), "BEHAVIOUR_VERSION", 2)
    assert "annealer" in cli(TUNE, status=2).err


def test_seeded_runs_are_those_of_this_behaviour_version():
    """If runs must change, raise BEHAVIOUR_VERSION, and store the new digests with it."""
    pinned = stored(HERE / "seeded_runs.json")
    assert pinned == {"behaviour_version": BEHAVIOUR_VERSION, "runs": seeded_runs.digests()}


def test_fingerprints_are_kept():
    opened("0.1.0")
    problems = seeded_runs.problems()
    assert {name: p.fingerprint for name, p in problems.items()} == stored("fingerprints.json")


def test_pickles_of_the_first_release_open_whole():
    opened("0.1.0")
    old = pickle.loads(Path("objects.pickle").read_bytes())
    plan, run, orders = old["plan"], old["run"], old["orders"]
    assert old["problems"] == seeded_runs.problems()
    assert (plan.energy, plan.spacing, plan.lateness) == (rdsa.solve(plan.problem).energy, {}, 0)
    assert old["score"] == plan.problem.evaluate(old["score"].sequence)
    assert old["stretches"] == old["score"].runs()
    assert run == rdsa.anneal(run.problem, "mf-sa")
    assert isinstance(run.trace[0], rdsa.Step)
    assert old["frontier"].to_frame().equals(rdsa.frontier(run.problem).to_frame())
    assert old["progress"] == rdsa.Progress(2, 1, 0.5, 0.1)
    assert list(map(type, old["errors"])) == [rdsa.InputError, rdsa.NoPlanError, rdsa.files.Notice]
    assert old["table"].counts(1) == [2]
    assert isinstance(orders, rdsa.Orders)
    problem = rdsa.Problem(orders.demand, setup_groups=orders.setup_groups)
    rdsa.files.write_plan(problem.evaluate(orders.sequence), "again.json", orders=orders)
    assert rdsa.files.read_plan("again.json") == orders.sequence


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_has_the_classes_of_its_new_homes(old):
    stand_in = vars(importlib.import_module(f"rdsa.{old}"))
    for home in MOVED[old]:
        classes = inspect.getmembers(importlib.import_module(f"rdsa.{home}"), inspect.isclass)
        own = {name: kind for name, kind in classes if kind.__module__ == f"rdsa.{home}"}
        assert own
        assert own.items() <= stand_in.items()


def test_pickles_of_lines_jobs_and_schedules_open_whole(rows_of):
    opened("0.2.0")
    old = pickle.loads(Path("objects.pickle").read_bytes())
    problem, plan, job, schedule = old["problem"], old["plan"], old["job"], old["schedule"]
    assert (problem.spacing, problem.fingerprint) == ((old["spacing"],), old["fingerprint"])
    assert plan.energy == rdsa.solve(problem).energy
    assert plan.spacing == problem.evaluate(plan.sequence).spacing
    assert old["run"] == rdsa.anneal(problem)
    assert old["frontier"].to_frame().equals(rdsa.frontier(problem).to_frame())
    assert {place.name for place in old["excess"]} == {"s"}
    assert rdsa.planning.read_job(old["loaded"]).problem.demand == {"A": 2}
    assert old["workbook"].cells(0) == [row["position"] for row in rows_of("plan.csv")]
    assert old["line"] == rdsa.planning.read_line("line.toml")

    assert [list(map(str, row)) for row in schedule.rows()] == old["rows"]
    assert (schedule.finish, schedule.late) == (old["finish"], [])
    for again in (job, rdsa.planning.read_job("orders.csv", old["line"])):
        assert again.arrange(schedule.order_rows).score.energy == schedule.score.energy
        assert again.arrange(schedule.order_rows[::-1]).score.lateness == old["reversed_lateness"]
    assert job.solve(time_limit=0.2).score.feasible
    rdsa.files.write_plan(schedule, "again.xlsx")
    assert len(rdsa.files.read_plan("again.xlsx")) == job.problem.units


def test_a_stored_line_is_saved_again_with_all_its_settings():
    opened("0.2.0")
    line = rdsa.planning.read_line("line.toml")
    rdsa.planning.write_line(line, "again.toml")
    assert rdsa.planning.read_line("again.toml") == line
    assert (line.late_weight, line.changeover_unit, line.level) == (5, "3min", "body")


@pytest.mark.parametrize(
    "name",
    [
        "tuning.study.Study",
        "tuning.confirmation.Confirmation",
        "taguchi.analysis.Analysis",
        "taguchi.effects.Prediction",
        "taguchi.selection.Selection",
    ],
)
def test_results_that_hold_frames_are_where_their_pickles_look(name):
    """A frame's pickle is tied to its version of polars, so none is stored here."""
    package, _, kind = name.split(".")
    assert pkgutil.resolve_name(f"rdsa.{name}") is pkgutil.resolve_name(f"rdsa.{package}.{kind}")
