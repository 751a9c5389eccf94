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
RELEASE = HERE / "0.1.0"
INTERFACE = (RELEASE / "interface.txt").read_text().splitlines()
LINE = "--model body,colour --setup-by colour --changeovers changeovers.csv --max-run 6"


@pytest.fixture(autouse=True)
def _stored_files(scratch):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)


def stored(name):
    return json.loads(Path(name).read_text())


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


def test_every_name_and_parameter_is_still_there():
    assert not is_there("rdsa.solve(seed at 2)")
    assert [entry for entry in INTERFACE if entry.startswith("rdsa.") and not is_there(entry)] == []


def test_every_flag_is_still_there(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    flags = [entry.split()[1:] for entry in INTERFACE if entry.startswith("rdsa ")]
    offered = {
        command: re.findall(r"^\W*(--[\w-]+(?:,--[\w-]+)*)", cli(f"{command} -h").out, re.MULTILINE)
        for command in {command for command, _ in flags}
    }
    assert [(c, flag) for c, flag in flags if flag not in ",".join(offered[c]).split(",")] == []


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_stored_plan_opens_whole(cli, name):
    plan = stored("plan.json")
    assert rdsa.files.read_plan(name) == plan["sequence"]
    again = cli(f"evaluate {name} orders.csv {LINE} --setup-weight 20 --json").json
    assert again["energy"] == pytest.approx(plan["energy"])
    assert [row["order"] for row in again["rows"]] == [row["order"] for row in plan["rows"]]


def test_a_stored_frontier_opens_whole(cli):
    for number, point in enumerate(stored("frontier.json")["plans"], 1):
        again = cli(f"evaluate frontier.json#{number} --json").json
        assert (again["sequence"], again["usage"]) == (point["sequence"], point["usage"])


def test_a_stored_annealer_opens_whole():
    assert rdsa.Annealer.load("annealer.toml").to_toml() == Path("annealer.toml").read_text()


def test_a_stored_journal_resumes_without_making_its_runs_again(cli):
    cli("tune demand.csv --replicates 2 --confirm 3 --journal study.jsonl --json")
    before, after = (
        (folder / "study.jsonl").read_text().splitlines() for folder in (RELEASE, Path())
    )
    keys = [tuple(json.loads(line)[:3]) for line in after[1:]]
    assert after[: len(before)] == before
    assert len(set(keys)) == len(keys)


def test_a_journal_of_an_annealer_that_behaves_otherwise_is_refused(cli, monkeypatch):
    for module in ("rdsa.solvers.annealer", "rdsa.tuning.procedure"):
        monkeypatch.setattr(importlib.import_module(module), "BEHAVIOUR_VERSION", 2)
    line = "tune demand.csv --replicates 2 --confirm 3 --journal study.jsonl"
    assert "annealer" in cli(line, status=2).err


def test_seeded_runs_are_those_of_this_behaviour_version():
    """If runs must change, raise BEHAVIOUR_VERSION, and store the new digests with it."""
    pinned = stored(HERE / "seeded_runs.json")
    assert pinned == {"behaviour_version": BEHAVIOUR_VERSION, "runs": seeded_runs.digests()}


def test_fingerprints_are_kept():
    problems = seeded_runs.problems()
    assert {name: p.fingerprint for name, p in problems.items()} == stored("fingerprints.json")


def test_pickles_open_whole(tmp_path):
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
