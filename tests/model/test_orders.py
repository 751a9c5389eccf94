"""Orders on a clock, against brute force over every arrangement of them."""

from collections import Counter
from random import Random

import pytest

import naive
import naive_days
import rdsa
from rdsa import Order, Pace


def test_any_arrangement_is_scored_as_defined():
    random, broken = Random(3), set()
    for _ in range(1000):
        problem = naive_days.random_day(random)
        units = [row for row, order in enumerate(problem.orders) for _ in range(order.units)]
        begun = len(problem.built)
        rows = units[:begun] + random.sample(units[begun:], len(units) - begun)
        score, expected = problem._arranged(rows), naive_days.score(problem, rows)
        assert (score.lateness, score.spacing) == (expected.lateness, expected.spacing)
        assert score.overload == expected.overload
        assert score.energy == pytest.approx(float(expected.energy))
        found = {violation.rule for violation in score.violations}
        assert (
            found | {each.rule for each in score.excused if each.rule == "finish_by"}
            == expected.broken
        )
        broken |= found
    assert broken >= {"due", "not_before", "finish_by", "stay_within", "spacing"}


def test_plan_proof_and_infeasibility_agree_with_brute_force():
    random, verdicts = Random(4), Counter()
    for case in range(300):
        problem = naive_days.random_day(random)
        optimum = min((plan.energy for plan in naive_days.plans(problem)), default=None)
        verdicts[optimum is None] += 1
        if optimum is None:
            with pytest.raises(rdsa.NoPlanError, match=r"\(proven\): \w"):
                rdsa.solve(problem)
            continue
        plan = rdsa.solve(problem, seed=case)
        score = naive_days.score(problem, plan.order_rows)
        assert (score.energy, score.broken, plan.optimal) == (optimum, set(), True)
        assert plan.lower_bound == plan.energy == pytest.approx(float(optimum))
    assert min(verdicts.values()) > 50


def test_ranked_aims_agree_with_brute_force():
    random, differs = Random(5), 0
    figures = {"setups": "setup_cost", "usage": "usage", "lateness": "lateness"}
    for _ in range(80):
        problem = naive_days.random_day(random).replace(
            late_weight=1, setup_weight=1, spacing=(), stations=()
        )
        aims = random.sample(list(figures), 3)
        if not (plans := naive_days.plans(problem)) or not problem.due:
            continue
        best = min(plans, key=lambda plan: [getattr(plan, figures[aim]) for aim in aims])
        plan = rdsa.solve(problem.replace(priorities=aims))
        assert plan.optimal
        for aim, name in zip(plan.aims, aims, strict=True):
            value = pytest.approx(float(getattr(best, figures[name])))
            assert aim == (name, value, value, True)
        differs += best.energy > min(each.energy for each in plans)
    assert differs > 5


def test_what_built_units_broke_never_blocks_the_rest():
    random, excused = Random(6), Counter()
    for _ in range(1200):
        ruled = naive.random_problem(random)
        if len(ruled.frozen) < ruled.units - 1:
            continue
        # With one unit left there is one sequence, and only that unit can stand in its way.
        rest = (Counter(ruled.demand) - Counter(ruled.frozen)).elements()
        orders = [Order(model) for model in (*ruled.frozen, *rest)]
        built = range(len(ruled.frozen))
        problem = ruled.replace(
            orders=orders, built=built, due=None, not_before=None, setup_weight=1
        )
        score = problem.evaluate([order.model for order in orders])
        every = {each.rule for each in score.violations + score.excused}
        assert every == naive.broken_rules(
            ruled.replace(due=None, not_before=None, setup_weight=1), score.sequence
        )
        if score.feasible:
            assert rdsa.solve(problem).excused == score.excused
            excused.update(each.rule for each in score.excused)
        elif len(built) == problem.units:
            assert {each.rule for each in score.violations} == {"max_setups"}
    assert set(excused) >= {"max_run", "min_run", "spacing", "stations", "changeovers"}


DEMAND = {"A": 40, "B": 25, "C": 20, "D": 9, "E": 6}
COSTS = {a: {b: 1 + ord(a) * ord(b) % 7 for b in DEMAND} for a in DEMAND}


@pytest.mark.parametrize("line", [{}, {"changeovers": COSTS, "usage_weight": 0}])
def test_rules_that_cannot_bind_change_nothing(line):
    plain = rdsa.Problem(DEMAND, setup_weight=5, **line)
    orders = [Order(model, units - 1) for model, units in DEMAND.items()]
    orders += [Order(model, options=("s",), due=100, due_time=1e6, release=1) for model in DEMAND]
    spacing = [rdsa.Spacing("s", [], 5, 9)]
    ruled = plain.replace(orders=orders, pace=Pace(60, 60), spacing=spacing, finish_by=1e6)
    assert rdsa.solve(ruled).sequence == rdsa.solve(plain).sequence


def test_levelling_a_grouping_is_the_papers_usage_with_its_proof():
    bodies = {f"{body}{trim}": {body: 1} for body in DEMAND for trim in "12"}
    demand = {model: DEMAND[model[0]] for model in bodies}
    groups = {model: model[0] for model in bodies}
    plan = rdsa.solve(rdsa.Problem(demand, parts=bodies, setup_groups=groups, setup_weight=5))
    whole = rdsa.solve(rdsa.Problem({m: 2 * units for m, units in DEMAND.items()}, setup_weight=5))
    assert (plan.energy, plan.optimal) == (pytest.approx(whole.energy), True)


def test_a_plan_is_never_worse_than_its_start():
    problem = rdsa.Problem(DEMAND, changeovers=COSTS, setup_weight=3)
    good = rdsa.solve(problem, time_limit=0.3)
    assert rdsa.solve(problem, time_limit=1e-4, start=good.sequence).energy <= good.energy


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"orders": [Order("A", 1)]}, "the orders hold 1 of 'A', and its demand is 2"),
        ({"orders": [Order("A", 2, due_time=5)]}, "needs a pace"),
        ({"orders": [Order("A", 2)], "due": {"A": [1]}}, "in each Order"),
        ({"orders": [Order("A", 2)], "built": [0]}, "each frozen unit"),
        ({"pace": Pace(0)}, "a takt must be"),
        ({"finish_by": 60}, "needs a pace"),
        ({"priorities": ["colour"]}, "priorities names 'colour'"),
        ({"priorities": ["lateness"]}, "needs a late_weight"),
    ],
)
def test_wrong_orders_are_explained(keywords, message):
    with pytest.raises(rdsa.InputError, match=message):
        rdsa.Problem({"A": 2}, **keywords)


def test_another_balance_gives_the_problem_that_would_be_made_afresh():
    random = Random(7)
    changes = [{"setup_weight": 3, "usage_weight": 0.5}, {"max_setups": 3}, {"late_weight": 2}]
    for _ in range(150):
        problem, change = naive_days.random_day(random), random.choice(changes)
        changed, fresh = problem.replace(**change), rdsa.Problem(**problem._keywords | change)
        models = [order.model for order in problem.orders for _ in range(order.units)]
        assert changed._encoding.kinds.kinds == fresh._encoding.kinds.kinds
        assert changed.evaluate(models) == fresh.evaluate(models)
