from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest

import naive
import rdsa
from naive import random_problem


def non_dominated(points):
    front = []
    for cost, usage in sorted(points):
        if not front or usage < front[-1][1]:
            front.append((cost, usage))
    return front


def front_by_layers(demand):
    """The least usage for each number of setups, over every state."""
    total = sum(demand)
    layer = {((0,) * len(demand), None, 0): 0}
    for k in range(1, total + 1):
        following = {}
        for (counts, last, setups), usage in layer.items():
            for model in (m for m, d in enumerate(demand) if counts[m] < d):
                built = tuple(count + (m == model) for m, count in enumerate(counts))
                more = sum((total * x - k * d) ** 2 for x, d in zip(built, demand, strict=True))
                key = (built, model, setups + (model != last))
                following[key] = min(following.get(key, usage + more), usage + more)
        layer = following
    return non_dominated((key[2], Fraction(usage, total**2)) for key, usage in layer.items())


def exact_points(frontier):
    scores = [naive.score(plan.problem, plan.sequence) for plan in frontier]
    assert not any(score.broken for score in scores)
    return [point_of(frontier[0].problem, score) for score in scores]


def point_of(problem, score):
    """The setup cost with the usage, or where rules are priced, with all the rest of the energy."""
    if not (any(rule.weight for rule in problem.spacing) or (problem.due and problem.late_weight)):
        return score.setup_cost, score.usage
    return score.setup_cost, score.energy - Fraction(str(problem.setup_weight)) * score.setup_cost


def test_the_frontier_is_brute_forces_under_any_rules():
    random, longest = Random(3), 0
    for _ in range(200):
        problem = random_problem(random)
        if expected := non_dominated(point_of(problem, p) for p in naive.plans(problem)):
            frontier = rdsa.frontier(problem)
            assert exact_points(frontier) == expected, problem
            assert frontier.complete, problem
            longest = max(longest, len(expected))
    assert longest >= 4


def test_twenty_units_are_complete_with_the_points_that_no_weight_reaches():
    demand = [11, 4, 3, 1, 1]
    frontier, expected = rdsa.frontier(demand), front_by_layers(demand)
    assert exact_points(frontier) == expected
    assert (frontier.complete, frontier.stop_reason) == (True, "optimal")
    slopes = [(a[1] - b[1]) / (b[0] - a[0]) for a, b in pairwise(expected)]
    assert any(later > earlier for earlier, later in pairwise(slopes))
    for setups, usage in expected:
        plan = rdsa.solve(rdsa.Problem(demand, setup_weight=0, max_setups=setups))
        assert (plan.usage, plan.optimal) == (pytest.approx(float(usage)), True)


def test_a_larger_problem_gets_a_spread_with_true_bounds():
    demand = [25, 14, 6]
    frontier, expected = rdsa.frontier(demand), front_by_layers(demand)
    assert len(frontier) >= 10
    assert (frontier[0].setups, frontier[-1].usage) == (3, pytest.approx(float(expected[-1][1])))
    assert frontier.complete == (len(frontier) == len(expected))
    for plan in frontier:
        least = float(min(usage for setups, usage in expected if setups <= plan.setups))
        assert plan.lower_bound <= plan.setups + least + 1e-9
        assert not plan.optimal or plan.usage == pytest.approx(least)
    assert frontier.to_frame()["usage"].is_sorted(descending=True)


@pytest.mark.parametrize(("huge", "complete"), [(1e10, True), (1e14, False)])
def test_huge_costs_are_told_apart_or_the_frontier_is_not_called_complete(huge, complete):
    costs = {"A": {"B": 1, "C": huge}, "B": {"A": 1, "C": huge}, "C": {"A": huge, "B": huge}}
    problem = rdsa.Problem([3, 3, 2], changeovers=costs)
    frontier = rdsa.frontier(problem)
    expected = non_dominated((plan.setup_cost, plan.usage) for plan in naive.plans(problem))
    assert frontier.complete == (exact_points(frontier) == expected) == complete
