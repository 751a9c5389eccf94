"""Studies on threads and in other processes."""

import dataclasses
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import rdsa
from rdsa.tuning import probe
from rdsa.tuning.report import study_document

PROBLEMS = [rdsa.problems.load(name) for name in ("I-6", "II-6")]


def tune(**options):
    return study_document(rdsa.tune(PROBLEMS, **options))


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("options", [{}, {"design": "simplex", "trials": 10}])
def test_threads_and_executors_agree(options, processes):
    expected = tune(threads=1, **options)
    assert tune(threads=2, **options) == expected
    with ThreadPoolExecutor(3) as pool:
        assert tune(executor=pool, **options) == expected
    assert tune(executor=processes, **options) == expected


def test_more_runs_than_tasks():
    with ThreadPoolExecutor(2) as pool:
        options = {"problems": [[4, 3, 2]], "design": "full", "replicates": 7, "confirm": 0}
        assert rdsa.tune(**options, executor=pool).runs.equals(rdsa.tune(**options).runs)


def test_a_workers_error_reaches_the_caller(processes):
    # The probe runs only the first three problems here.
    with pytest.raises(rdsa.NoPlanError):
        rdsa.tune([*PROBLEMS, [3, 2], rdsa.Problem([9, 1], max_run=2)], executor=processes)


def test_a_process_with_another_annealer_is_refused():
    spawn = multiprocessing.get_context("spawn")
    # The worker's inner loop is one move longer on problems of 500 units, and nowhere else.
    change = "import rdsa.solvers.annealer as a; a._TABLE_7_LENGTHS[500] += 1"
    with (
        ProcessPoolExecutor(1, spawn, exec, (change, {})) as pool,
        pytest.raises(rdsa.InputError, match=r"different annealer: 1 of 9 seeded test runs"),
    ):
        tune(executor=pool, journal="study.jsonl")
    assert len(Path("study.jsonl").read_text("utf-8").splitlines()) == 1


def test_another_version_of_the_behaviour_is_refused():
    ours = probe.make_probe(PROBLEMS)
    assert probe.run_if_alike(ours, []) == []
    with pytest.raises(rdsa.InputError, match=r"its behaviour has version \d+, not 99"):
        probe.run_if_alike(dataclasses.replace(ours, behaviour=99), [])


FORKED = """
import multiprocessing, polars
from rdsa import taguchi, tune

def attempt(_):
    try:
        return tune([[3, 2, 2]], confirm=0, replicates=1).design
    except RuntimeError as error:
        return str(error)

def forked():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply_async(attempt, [None]).get(60))

taguchi.forking._PROBE_SECONDS = 60
forked()
polars.DataFrame({"x": [2, 1]}).sort("x")
taguchi.forking._PROBE_SECONDS = 0.2
forked()
attempt(None)
taguchi.forking._PROBE_SECONDS = 600
forked()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_works_or_names_spawn_and_never_hangs():
    done = subprocess.run(
        [sys.executable, "-c", FORKED], capture_output=True, text=True, check=True
    )
    before_polars, after_polars, after_a_study = done.stdout.splitlines()
    assert before_polars == "L9"
    assert "get_context('spawn')" in after_polars
    assert after_a_study == after_polars


def test_errors_cross_from_one_process_to_another():
    run = rdsa.anneal(PROBLEMS[0])
    again = pickle.loads(pickle.dumps(rdsa.Interrupted(run)))
    assert isinstance(again, rdsa.Interrupted)
    assert (again.run, again.run.trace) == (run, run.trace)
    assert pickle.loads(pickle.dumps(rdsa.NoPlanError("none", proven=True))).proven
