import json
import math
from collections import Counter
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import naive
import rdsa
from naive import random_problem

PLANTS = json.loads((Path(__file__).parents[2] / "benchmarks/instances.json").read_text("utf-8"))
DAY = [302, 217, 143, 128, 88, 79, 75, 63, 54, 37, 34, 21, 19]


def test_the_same_optimum_and_verdict_as_brute_force():
    random, verdicts = Random(2), Counter()
    for case in range(400):
        problem = random_problem(random, rules=case % 4 > 0)
        optimum = naive.optimum(problem)
        verdicts[optimum is None] += 1
        if optimum is None:
            with pytest.raises(rdsa.NoPlanError, match=r"\(proven\): \w") as failure:
                rdsa.solve(problem)
            assert failure.value.proven
            continue
        plan = rdsa.solve(problem, seed=case)
        score = naive.score(problem, plan.sequence)
        assert (score.energy, score.broken) == (optimum, set()), problem
        assert (plan.optimal, plan.gap, plan.stop_reason) == (True, 0, "optimal")
        assert plan.lower_bound == plan.energy == pytest.approx(float(optimum), rel=1e-12)
    assert min(verdicts[True], verdicts[False]) > 30


def test_known_answers():
    assert rdsa.solve(rdsa.Problem([6, 6, 1], setup_weight=0)).usage == pytest.approx(60 / 13)
    rows = zip("ABC", ["1011", "1101", "0110"], strict=True)
    parts = {model: dict(enumerate(map(int, row))) for model, row in rows}
    plan = rdsa.solve(rdsa.Problem([2, 3, 5], setup_weight=0, parts=parts))
    assert plan.usage == pytest.approx(4.15)


@pytest.mark.parametrize("name", rdsa.problems.names())
def test_the_papers_problems_are_proven(name):
    plan = rdsa.solve(rdsa.problems.load(name))
    assert plan.optimal
    assert plan.energy == rdsa.problems.optimum(name).energy


@pytest.mark.parametrize("case", PLANTS["instances"][3:12], ids=lambda case: case["name"])
def test_plant_instances_lie_between_the_reference_figures(case):
    plan = rdsa.solve(rdsa.Problem(case["demand"], setup_weight=case["setup_weight"]))
    assert case["lower_bound"] - 1e-3 <= plan.energy <= 1.002 * case["best_known"]
    assert 0.99 * case["lower_bound"] <= plan.lower_bound <= case["best_known"] + 1e-3


@pytest.mark.parametrize("demand", [DAY, [1] * 150 + [2] * 40 + [3, 7, 40, 90, 333]])
def test_without_setups_a_day_is_proven_and_matches_an_assignment(demand):
    plan = rdsa.solve(rdsa.Problem(demand, setup_weight=0))
    rates = np.repeat(demand, demand) / sum(demand)
    ideals = np.concatenate([np.arange(d) + 0.5 for d in demand]) / rates + 0.5
    costs = rates[:, None] * (np.arange(1, sum(demand) + 1) - ideals[:, None]) ** 2
    models = np.repeat(plan.problem.models, demand)[np.argsort(linear_sum_assignment(costs)[1])]
    assert plan.optimal
    assert plan.usage == plan.problem.evaluate(models).usage


@pytest.mark.parametrize(("max_run", "setups"), [(None, 13), (10, 132)])
def test_without_usage_a_day_is_proven(max_run, setups):
    plan = rdsa.solve(rdsa.Problem(DAY, usage_weight=0, max_run=max_run))
    assert (plan.setups, plan.optimal) == (setups, True)


@pytest.mark.parametrize(
    "rules",
    [
        {"max_setups": 70},
        {"min_run": 3, "max_run": 5, "previous": ["A", "A"]},
        {"setup_groups": {"A": 1, "B": 2, "C": 1, "D": 2, "E": 3}, "frozen": list("AAABB")},
        {"parts": {model: {"p": k % 2, "q": k % 3} for k, model in enumerate("ABCDE")}},
        # Each model may only be followed by the next, so that level plans tend to strand.
        {
            "changeovers": {
                a: {b: 1 if a + b in "ABCDEA" else math.inf for b in "ABCDE"} for a in "ABCDE"
            }
        },
    ],
    ids=lambda rules: next(iter(rules)),
)
def test_a_longer_plan_keeps_the_rules_and_repeats_on_any_threads(rules, monkeypatch):
    solve = rdsa._core.solve
    monkeypatch.setattr(rdsa._core, "solve", lambda core, _, *rest: solve(core, 0.2, *rest))
    problem = rdsa.Problem([101, 67, 43, 30, 9], setup_weight=9, **rules)
    plan = rdsa.solve(problem, seed=3, threads=1)
    assert plan == rdsa.solve(problem, seed=3, threads=3)
    assert naive.setups(problem, plan.sequence)[2] == set()
    assert 0 < plan.lower_bound <= plan.energy <= rdsa.anneal(problem).energy


def test_plan_and_bound_only_improve_until_the_time_limit():
    seen = []
    plan = rdsa.solve(rdsa.Problem(DAY, setup_weight=15), time_limit=1, progress=seen.append)
    energies = [state.energy for state in seen if state.energy] + [plan.energy]
    bounds = [state.lower_bound for state in seen] + [plan.lower_bound]
    assert (plan.stop_reason, plan.optimal) == ("time_limit", False)
    assert energies == sorted(energies, reverse=True)
    assert np.diff(bounds).min() > -1e-6


def test_there_is_a_plan_at_the_size_limits_however_short_the_time():
    problem = rdsa.Problem([k % 99 + 1 for k in range(2000)], setup_weight=15)
    plan = rdsa.solve(problem, time_limit=1e-6)
    assert Counter(plan.sequence) == problem.demand
    assert 0 < plan.gap < 0.1


def test_an_error_in_the_progress_callback_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        rdsa.solve(rdsa.Problem(DAY, setup_weight=15), time_limit=600, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("demand", "rules", "cause"),
    [
        (
            {"Red": 40, "Blue": 2},
            {"max_run": 5},
            "Red has 40 units, the others 2, and max run is 5",
        ),
        ([7, 8], {"min_run": 4, "max_run": 4}, "A has 7 units, which do not split into runs"),
        ([5, 5, 5], {"max_setups": 2}, "3 models need at least 3 setups, and max setups is 2"),
        ([5, 5], {"max_run": 2, "frozen": list("AAA")}, "among the frozen units, the run of A"),
        ([2, 2], {"changeovers": {"A": {"B": math.inf}, "B": {"A": math.inf}}}, "is forbidden"),
        ([4, 1], {"max_run": 2, "previous": ["A"]}, "a plan without max run, or without previous"),
    ],
)
def test_no_plan_names_the_rule_at_fault(demand, rules, cause):
    for method in (rdsa.solve, rdsa.anneal, rdsa.frontier):
        with pytest.raises(rdsa.NoPlanError, match=cause):
            method(rdsa.Problem(demand, **rules))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"time_limit": 0}, "time limit"), ({"seed": -1}, "seed"), ({"threads": 0}, "threads")],
)
def test_bad_effort_is_refused(keywords, message):
    with pytest.raises(rdsa.InputError, match=message):
        rdsa.solve([2, 1], **keywords)


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e18])
def test_a_huge_cost_does_not_round_a_better_plan_away(huge):
    def problem(cost):
        costs = {"A": {"B": 1, "C": 3}, "B": {"A": cost, "C": 1}, "C": {"A": cost, "B": 1}}
        return rdsa.Problem([7, 7, 6], changeovers=costs)

    plan = rdsa.solve(problem(huge))
    assert plan.optimal
    assert plan.energy == rdsa.solve(problem(math.inf)).energy
    assert plan.energy <= problem(huge).evaluate("AAAAAAABBCCCBBBCCBBC").energy
