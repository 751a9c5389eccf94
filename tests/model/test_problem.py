import math
import pickle
import re
from random import Random

import numpy as np
import polars as pl
import pytest

import naive
import rdsa
from naive import random_problem
from rdsa.model.rules import RULES
from rdsa.model.rules.rule import Rule

TWO = {"A": 2, "B": 1}


def test_evaluate_matches_the_definitions_under_any_rules():
    random, broken = Random(1), set()
    for _ in range(1500):
        problem = random_problem(random, units=12)
        sequence = [model for model, units in problem.demand.items() for _ in range(units)]
        random.shuffle(sequence)
        score, expected = problem.evaluate(sequence), naive.score(problem, sequence)
        assert score.setups == expected.setups
        assert (score.spacing, score.lateness) == (expected.spacing, expected.lateness)
        assert {violation.rule for violation in score.violations} == expected.broken
        for name in ("energy", "usage", "setup_cost"):
            assert getattr(score, name) == pytest.approx(float(getattr(expected, name)), rel=1e-12)
        broken |= expected.broken
    # The rules that need orders have a test of their own.
    assert broken | {"finish_by", "stay_within"} == {
        keyword for keyword, rule in RULES.items() if can_be_broken(rule)
    }


def can_be_broken(rule):
    return type(rule).violation is not Rule.violation


def test_a_broken_rule_says_where():
    problem = rdsa.Problem({"A": 4, "B": 2}, max_run=3, min_run=2, previous=["B", "A", "A"])
    assert [violation.message for violation in problem.evaluate("AABAAB").violations] == [
        "the run of A from position 1 has 4 units with those built before, and max run is 3",
        "the run of B from position 3 has 1 unit, and min run is 2",
        "the run of B from position 6 has 1 unit, and min run is 2",
    ]


@pytest.mark.parametrize(
    "demand",
    [[2, 1], (2.0, 1.0), np.array([2, 1]), pl.DataFrame({"model": ["A", "B"], "qty": [2, 1]})],
)
def test_forms_of_demand(demand):
    assert rdsa.Problem(demand) == rdsa.Problem(TWO)


def test_names_come_back_as_given():
    assert set(rdsa.solve({7: 2, ("red", 1): 1}).sequence) == {7, ("red", 1)}
    assert rdsa.Problem([1] * 28).models[-3:] == ("Z", "AA", "AB")


@pytest.mark.parametrize(
    ("demand", "keywords", "message"),
    [
        ({}, {}, "demand is empty"),
        ([0, 0], {}, "demand is empty"),
        ({"A": -1}, {}, "demand for 'A' is negative"),
        ({"A": 1.5}, {}, "demand for 'A' must be a whole number, not 1.5"),
        ({"A": math.nan}, {}, "demand for 'A' is not a number"),
        ({"A": math.inf}, {}, "whole number"),
        ({"A": "3"}, {}, "must be a number"),
        ({"A": True}, {}, "must be a number"),
        ("AAB", {}, "a mapping, a list of counts or a frame"),
        ({"A": 10**30}, {}, "limit of 100,000 units"),
        (range(10**12), {}, "limit of 100,000 units"),
        ([1] * 2001, {}, "limit of 2,000 models"),
        (TWO, {"setup_weight": -1}, "setup weight is negative"),
        (TWO, {"usage_weight": math.inf}, "usage weight is inf"),
        (TWO, {"setup_weight": 0, "usage_weight": 0}, "both zero"),
        (TWO, {"setup_groups": {"A": "x", "b": "y"}}, "no group for model 'B'"),
        (TWO, {"changeovers": {"A": {"B": 1}}}, "from 'B' to 'A' is missing"),
        (TWO, {"changeovers": {"A": {"B": -1}, "B": {"A": 1}}}, "from 'A' to 'B' is negative"),
        (TWO, {"changeovers": {"A": {"B": 1}, "B": {"A": 1}}, "previous": ["C"]}, "from 'C'"),
        (TWO, {"parts": {"A": {"p": 1}}}, "no row for model 'B'"),
        (TWO, {"parts": {"A": {"p": 1e-20}, "B": {"p": 1}}}, "too many digits"),
        (TWO, {"max_run": 0}, "max_run must be at least 1"),
        (TWO, {"min_run": {"C": 2}}, "min_run names 'C'"),
        (TWO, {"previous": "AB"}, "previous must be a list"),
        (TWO, {"previous": ["A"], "setup_groups": {"A": 1, "B": 2}}, "give its setup group"),
        (TWO, {"frozen": ["B", "B"]}, "2 units of 'B', but its demand is 1"),
        (TWO, {"frozen": ["A", "C"]}, "frozen position 2 holds 'C'"),
        (TWO, {"max_setups": -1}, "max_setups is negative"),
        (TWO, {"spacing": [("A", 1, 2)]}, "a list of rdsa.Spacing"),
        (TWO, {"spacing": [rdsa.Spacing("s", ["a"], 1, 2)]}, "rule 's' names 'a', which is not"),
        (TWO, {"spacing": [rdsa.Spacing("s", ["A"], 1, 2)] * 2}, "2 spacing rules are called 's'"),
        (TWO, {"spacing": [rdsa.Spacing(f"s{n}", [], 1, 2) for n in range(65)]}, "limit is 64"),
        (TWO, {"due": {"C": [1]}}, "due names 'C'"),
        (TWO, {"due": {"B": [1, 2]}}, "2 positions for 'B', but its demand is 1"),
        (TWO, {"due": {"B": [1.5]}}, "due position of 'B' must be a whole number"),
        (TWO, {"late_weight": -1}, "late weight is negative"),
        (TWO, {"not_before": {"A": 0}}, "not_before for 'A' must be at least 1"),
        (TWO, {"carry_run": "no"}, "carry_run must be True or False"),
    ],
)
def test_bad_input_names_its_cause(demand, keywords, message):
    with pytest.raises(rdsa.InputError, match=re.escape(message)):
        rdsa.Problem(demand, **keywords)


@pytest.mark.parametrize(
    ("sequence", "message"), [("ABC", "position 3 holds 'C'"), ("AB", "1 of 'A' for a demand of 2")]
)
def test_a_sequence_must_hold_the_demand(sequence, message):
    with pytest.raises(rdsa.InputError, match=message):
        rdsa.Problem(TWO).evaluate(sequence)


def test_a_problem_is_a_value():
    demand = dict(TWO)
    problem = rdsa.Problem(demand, max_run={"A": 1}, parts={"A": {"p": 1}, "B": {}})
    demand["A"] = 9
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy, copy.units, copy.fingerprint) == (problem, 3, problem.fingerprint)
    assert problem.replace(max_run=None).fingerprint != problem.fingerprint
    with pytest.raises(AttributeError, match="replace"):
        problem.max_run = 2
    with pytest.raises(TypeError):
        problem.parts["A"]["p"] = 2


def test_usage_is_exact_at_the_size_limit():
    # Two equal blocks are each k/2 off their rate after k units from either end.
    half = 50_000
    usage = (2 * sum(k * k for k in range(half)) + half * half) / 2
    assert rdsa.Problem([half, half]).evaluate("A" * half + "B" * half).usage == usage
