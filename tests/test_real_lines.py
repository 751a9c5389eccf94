"""Three real days, against their files' order and the goal-chasing rule."""

import pytest

import rdsa
from benchmarks.peers.chasing import chase
from benchmarks.real_lines import DAYS, changed_at_midday, read_day


def test_goal_chasing_follows_the_rates():
    # With rates 2/3 and 1/3, the counts nearest to the goal are (1, 0), (1, 1), (2, 1), ...
    assert chase(rdsa.Problem([4, 2])) == list("ABAABA")


def test_goal_chasing_keeps_a_run_limit_that_leaves_no_choice():
    sequence = chase(rdsa.Problem([5, 1, 1], max_run=2, previous=["A"]))
    assert "".join(sequence) in ("ABAACAA", "ACAABAA")


@pytest.mark.parametrize("day", DAYS)
def test_a_day_beats_its_file_and_goal_chasing_and_can_be_replanned(reference_data, day):
    given = read_day(reference_data / "renault" / day)
    problem = given.problem
    chased, plan = problem.evaluate(chase(problem)), rdsa.solve(problem)
    assert chased.feasible
    assert plan.feasible
    assert plan.lower_bound <= plan.energy < min(given.energy, chased.energy)

    changed = changed_at_midday(plan)
    again = rdsa.solve(changed)
    assert changed.demand != problem.demand
    assert changed.evaluate(again.sequence).feasible
    assert again.sequence[: problem.units // 2] == plan.sequence[: problem.units // 2]
