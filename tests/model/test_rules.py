"""Walks the list of rules, so that one which is half added fails here."""

import inspect
import pickle
import re
from pathlib import Path
from random import Random

import pytest

import naive
import rdsa
from naive import random_problem
from naive_days import random_day
from rdsa import _core
from rdsa.model import rules
from rdsa.planning.settings.line import SETTINGS

API = (Path(__file__).parents[2] / "docs/api.md").read_text("utf-8")


@pytest.fixture(scope="module")
def problems():
    random = Random(5)
    return [random_problem(random, units=6) for _ in range(300)] + [
        random_day(random) for _ in range(100)
    ]


def test_the_keywords_of_problem_are_the_rules():
    keywords = inspect.signature(rdsa.Problem).parameters
    assert set(keywords) - {"demand", "setup_weight", "usage_weight", "name"} == set(rules.RULES)
    for keyword, rule in rules.RULES.items():
        assert keywords[keyword].default == rule.default


@pytest.mark.parametrize("keyword", rules.RULES)
def test_a_rule_is_offered_and_documented(keyword):
    settings = {"setup_groups": "setup_by", "pace": "takt", "orders": "due", "built": "frozen"}
    settings["cycle_time"] = "takt"
    assert settings.get(keyword, keyword) in SETTINGS
    assert f"{keyword}:" in rdsa.Problem.__doc__
    assert re.search(rf"^\|.*`{keyword}\b", API, re.MULTILINE)


# These describe the orders or steer the search. test_orders.py has them.
@pytest.mark.parametrize(
    "keyword", sorted(rules.RULES.keys() - {"pace", "orders", "built", "priorities", "cycle_time"})
)
def test_a_rule_reaches_the_score_the_files_and_the_fingerprint(keyword, problems, tmp_path):
    rule, random, matters = rules.RULES[keyword], Random(1), False
    for problem in (problem for problem in problems if rule in rules.in_force(problem)):
        if problem.orders and keyword in ("due", "not_before"):
            continue  # It follows from the orders.
        try:
            without = problem.replace(**{keyword: rule.default})
        except rdsa.InputError:
            continue  # Another rule rests on this one.
        sequence = random.sample(next(naive.sequences(problem.demand)), problem.units)
        score, other = problem.evaluate(sequence), without.evaluate(sequence)
        matters |= (score.energy, score.violations) != (other.energy, other.violations)
        assert problem.fingerprint != without.fingerprint
        assert pickle.loads(pickle.dumps(problem)) == problem
        for broken in score.violations:
            assert rules.RULES[broken.rule].lifted(problem)
    assert matters
    rdsa.files.write_plan(score, tmp_path / "plan.json")
    assert f'"{keyword}":' in (tmp_path / "plan.json").read_text("utf-8").partition('"problem"')[2]


def test_lifting_every_rule_leaves_nothing_to_break(problems):
    for problem in problems:
        while lifts := [k for r in rules.in_force(problem) for k in r.lifted(problem).values()]:
            problem = problem.replace(**lifts[0])
        assert problem.evaluate(next(naive.sequences(problem.demand))).feasible


def test_the_core_refuses_a_rule_that_it_does_not_know():
    known = rdsa.Problem([2, 1])._encoding._stated
    _core.Problem([2, 1], (1, 1, 0), known)
    with pytest.raises((ValueError, KeyError, TypeError), match="half_added"):
        _core.Problem([2, 1], (1, 1, 0), known | {"half_added": 1})
