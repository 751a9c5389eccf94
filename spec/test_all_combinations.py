"""Table 1: three levels of four factors make 81 annealers, and every one runs and ends."""

from collections import Counter
from itertools import product

import pytest

from apparatus import FLAT, VALLEY
from rdsa import Problem, anneal_many, problems

CODES = ["A{}B{}C{}D{}".format(*levels) for levels in product("123", repeat=4)]
ENDINGS = {"1": "final_temperature", "2": "stalled", "3": "low_change_rate"}


def run_all(problem):
    return dict(zip(CODES, anneal_many((problem, code, 1) for code in CODES), strict=True))


@pytest.mark.parametrize(
    "problem",
    [problems.load("I-6"), problems.load("II-6"), VALLEY, FLAT, Problem([4, 0, 3], usage_weight=0)],
    ids=["I-6", "II-6", "valley", "flat", "setups only"],
)
def test_each_ends_by_its_own_rule_with_a_true_score(problem):
    for code, run in run_all(problem).items():
        assert run.stop_reason == ENDINGS[code[-1]], code
        assert Counter(run.sequence) == Counter(problem.demand), code
        assert run.trace[-1].best_energy == problem.evaluate(run.sequence).energy, code
        assert run.evaluations == sum(step.moves for step in run.trace) > 0, code


def test_no_two_are_the_same_annealer():
    assert len({run.trace for run in run_all(problems.load("II-6")).values()}) == 81


@pytest.mark.parametrize("demand", [[1], [5], [0, 3]])
def test_one_model_leaves_nothing_to_try(demand):
    outcomes = {(r.stop_reason, r.evaluations, r.energy) for r in run_all(Problem(demand)).values()}
    assert outcomes == {("no_moves", 0, 1)}
