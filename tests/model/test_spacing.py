import json
import re

import pytest

import rdsa
from rdsa import Problem, Spacing


@pytest.mark.parametrize(
    ("keywords", "excess"),
    [
        # SS.S under 1 in 3: the windows _SS, SS. and S.S each hold one too many.
        ({"weight": 1}, 3),
        ({"weight": 1, "full_windows": True}, 2),
        # After SS, the windows SSS and SSS take the place of __S and _SS.
        ({"weight": 1, "previous": [True, True]}, 6),
        ({"previous": [True, True]}, 5),
    ],
)
def test_excess_by_hand(keywords, excess):
    problem = Problem({"S": 3, "N": 1}, spacing=[Spacing("sunroof", ["S"], 1, 3, **keywords)])
    assert problem.evaluate("SSNS").spacing == {"sunroof": excess}


def test_a_priced_rule_marks_its_places_and_a_hard_one_is_broken_there():
    rule = {
        "name": "sunroof",
        "models": {"S"},
        "at_most": 1,
        "in_any": 3,
        "previous": [True, False],
    }
    priced, hard = (
        Problem({"S": 3, "N": 3}, spacing=[Spacing(**rule, weight=weight)]).evaluate("SNNSSN")
        for weight in (10, None)
    )
    assert [place.position for place in priced.excess_places()] == [1, 5]
    assert [broken.position for broken in hard.violations] == [1, 5]
    assert hard.violations[1].message == "sunroof: the unit at position 5 makes more than 1 in 3"
    assert (priced.feasible, hard.excess_places()) == (True, [])
    assert priced.energy == hard.energy + 30


def test_both_weights_may_be_zero_beside_another_term_or_rule():
    for weight in (None, 1):
        rule = Spacing("s", ["A"], 1, 2, weight)
        plan = rdsa.solve(Problem([3, 2], setup_weight=0, usage_weight=0, spacing=[rule]))
        assert (plan.sequence, plan.energy, plan.optimal) == (list("ABABA"), 0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("s", ["A"], 0, 0), "in_any of the spacing rule 's' must be at least 1"),
        (("s", ["A"], 1, 1001), "at most 1,000"),
        (("s", ["A"], -1, 2), "at_most of the spacing rule 's' is negative"),
        (("s", "Van", 1, 2), "must be a list of names"),
        (("s", ["A"], 1, 2, -3), "weight of the spacing rule 's' is negative"),
        (("s", ["A"], 1, 2, None, ["A"]), "must be True or False, not 'A'"),
        ((None, ["A"], 1, 2), "name must be text"),
    ],
)
def test_a_bad_rule_names_its_fault(arguments, message):
    with pytest.raises(rdsa.InputError, match=re.escape(message)):
        Spacing(*arguments)


@pytest.mark.parametrize(
    ("demand", "rules", "cause"),
    [
        (
            [410, 590],
            {"spacing": [Spacing("sunroof", ["A"], 2, 5)]},
            "sunroof: 410 of 1,000 units have it, and 2 in 5 allows 400. To price the rule",
        ),
        (
            [3, 2],
            {"spacing": [Spacing("s", ["A"], 1, 2, previous=[True])]},
            "allows 2 after the units before",
        ),
        ([9, 9], {"due": {"A": [12] * 7, "B": [11] * 7}}, "14 units are due by position 12. To"),
        ([2, 2], {"due": {"A": [0]}}, "1 unit is due before the plan begins"),
        (
            [2, 4],
            {"due": {"A": [3, 3]}, "frozen": ["B", "B"]},
            "2 units are still due by position 3",
        ),
        (
            [2, 4],
            {"due": {"A": [2]}, "not_before": {"A": 4}},
            "A is due by position 2, and may not",
        ),
        ([3, 2], {"not_before": {"A": 4}}, "3 units of A may not come before position 4"),
        (
            [2, 3],
            {"spacing": [Spacing("s", ["A"], 1, 2)], "min_run": 2},
            "without min run, or without the spacing of s. To price",
        ),
    ],
)
def test_no_plan_is_explained_in_a_planners_terms(demand, rules, cause):
    for method in (rdsa.solve, rdsa.anneal, rdsa.frontier):
        with pytest.raises(rdsa.NoPlanError, match=re.escape(cause)) as failure:
            method(Problem(demand, **rules))
        assert failure.value.proven


def test_json_holds_the_rules_and_what_they_cost():
    rule = Spacing("s", ["A"], 1, 2, weight=3)
    problem = Problem([2, 1], spacing=[rule], due={"B": [1]}, late_weight=2)
    rdsa.files.write_plan(problem.evaluate("AAB"), "plan.json")
    with open("plan.json", encoding="utf-8") as file:
        plan = json.load(file)
    assert (plan["spacing"], plan["lateness"]) == ({"s": 1}, 2)
    assert [(place["name"], place["position"]) for place in plan["excess"]] == [("s", 2)]
    assert plan["late"] == [{"position": 3, "order": "B", "due": "position 1", "by": "2 positions"}]
    assert Spacing(**plan["problem"]["spacing"][0]) == rule
