"""Plans for lines with changeover matrices, parts and spacing rules, against outside figures."""

import dataclasses
import math
import sys
from pathlib import Path

import pytest

import rdsa
from benchmarks import cases, mixed_cases, reference
from rdsa import _core


def named(instances, name):
    return next(instance for instance in instances if instance.name == name)


def briefly(problem, effort, threads=2, seed=0):
    """The energy, bound and sequence after a part of the default effort."""
    core = problem._encoding.core
    sequence, bound, _, _ = _core.solve(core, effort, None, seed, threads, [], None)
    return core.score(sequence)[0], bound, sequence


@pytest.mark.parametrize("units", [1, 10])
@pytest.mark.parametrize(("name", "shortest"), [("br17", 39), ("ftv33", 1286), ("ft53", 6905)])
def test_a_tsplib_tour_is_proven_at_its_published_length(reference_data, name, shortest, units):
    plan = rdsa.solve(reference.tour_as_line(reference.tsplib_matrix(name), units))
    assert (plan.energy, plan.optimal) == (shortest, True)


def test_a_detour_through_a_spare_unit_beats_the_direct_change():
    costs = {a: {b: 1 if "Hub" in (a, b) else 50 for b in ("A", "B", "C", "Hub")} for a in "ABC"}
    costs["Hub"] = dict.fromkeys("ABC", 1)
    plan = rdsa.solve(
        rdsa.Problem({"A": 3, "B": 3, "C": 3, "Hub": 2}, usage_weight=0, changeovers=costs)
    )
    assert (plan.setup_cost, plan.optimal) == (4, True)


@pytest.mark.parametrize("usage_weight", [0, 1])
def test_a_group_that_nothing_may_follow_comes_last(usage_weight):
    groups = range(65)
    costs = {a: {b: math.inf if a == 7 else 1 + (a * b) % 9 for b in groups} for a in groups}
    problem = rdsa.Problem(dict.fromkeys(groups, 10), changeovers=costs, usage_weight=usage_weight)
    assert rdsa.solve(problem, time_limit=0.01).sequence[-10:] == [7] * 10


@pytest.mark.parametrize(
    ("name", "reached"), [("families-20x500-w20", 35_721), ("forbidden-20x500-w20", 40_366)]
)
def test_a_changeover_line_comes_near_the_best_plan_of_a_full_effort(name, reached):
    """`reached` is rdsa's own result. With a fifth of the effort, seeds differ by up to 3%."""
    problem = named(cases.changeover_lines(), name).problem
    for seed in range(3):
        energy, bound, _ = briefly(problem, 0.2, seed=seed)
        assert 0.82 * reached < bound < reached
        if energy < 1.025 * reached:
            break
    assert energy < 1.025 * reached


def test_a_levelled_day_has_a_bound_that_sees_its_setups(reference_data):
    _, problem, best_known = named(reference.roadef("levelled"), "064_38_2_EP_RAF_ENP_ch2")
    energy, bound, _ = briefly(problem, 0.1)
    assert 0.9 * best_known < bound < energy < 1.06 * best_known


def test_priorities_a_thousand_apart_are_each_met(reference_data):
    _, problem, best_known = named(reference.roadef("reached"), "064_38_2_EP_RAF_ENP_ch2")
    assert briefly(problem, 0.2)[0] == best_known


def test_a_satisfiable_csplib_instance_is_proven(reference_data):
    plan = rdsa.solve(named(reference.csplib(), "90-07").problem)
    assert (plan.energy, plan.optimal) == (0, True)


def test_many_equal_models_have_a_tight_bound():
    problem = cases.equal(20_000, 400)
    round_robin = problem.evaluate(list(problem.models) * 50)
    assert 0.99 * round_robin.energy < briefly(problem, 0.001)[1] <= round_robin.energy


@pytest.mark.parametrize(
    "problem",
    [cases.changeover_lines()[0].problem, cases.spaced(2_400, 9), cases.planted(3)],
    ids=["lots", "spacing", "forbidden"],
)
def test_a_fixed_effort_gives_one_plan_on_any_number_of_threads(problem):
    assert briefly(problem, 0.02, 1) == briefly(problem, 0.02, 2) == briefly(problem, 0.02, 5)


def test_a_time_limit_ends_a_search_on_four_threads():
    plan = rdsa.solve(cases.spaced(4_800, 6), time_limit=0.2, threads=4)
    assert (plan.stop_reason, plan.feasible) == ("time_limit", True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the threads' states in /proc")
def test_with_a_time_limit_four_threads_search_at_once():
    tasks = Path("/proc/self/task")
    others, running = set(tasks.iterdir()), []

    def watch(_):
        states = [(task / "status").read_bytes() for task in set(tasks.iterdir()) - others]
        running.append(sum(b"State:\tR" in state for state in states))
        # An idle thread may be caught as it wakes, but not three times on end.
        if running[-3:] == [4, 4, 4]:
            raise KeyboardInterrupt

    plan = rdsa.solve(cases.spaced(4_800, 6), time_limit=30, threads=4, progress=watch)
    assert plan.stop_reason == "interrupted", running


@pytest.mark.parametrize(
    ("name", "seed", "weight"),
    [("all-500", 0, None), ("all-500", 5, 1e4), ("spacing-1000", 0, None), ("all-1000", 2, None)],
)
def test_spacing_is_mended_without_scrambling_the_lots(name, seed, weight):
    """With these seeds, swaps within the lots leave a fault. Scrambled lots cost 30% or more."""
    _, problem, known = named(mixed_cases.days(), name)
    rules = [dataclasses.replace(rule, weight=weight) for rule in problem.spacing]
    assert briefly(problem.replace(spacing=rules), 0.4, seed=seed)[0] < 1.05 * known
