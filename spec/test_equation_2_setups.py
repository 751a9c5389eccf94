"""Equation 2, setups, and the energy that joins them to usage.

    S = Σ_k s_k

s_k is 1 where position k holds another model than position k − 1, and s_1 = 1.
Ours: E = 3·S + 3·U on the paper's problems. The paper does not say how it joins the two.
"""

from collections import Counter

import pytest

import naive
from apparatus import VALLEY, random_case
from rdsa import Problem, problems

WORKED = [("A", 1), ("AAAA", 1), ("AABB", 2), ("ABBA", 3), ("ABAB", 4), ("AABCCCA", 4)]


@pytest.mark.parametrize(("sequence", "setups"), WORKED)
def test_worked_values(sequence, setups):
    assert Problem(Counter(sequence)).evaluate(list(sequence)).setups == setups


@pytest.mark.parametrize(("sequence", "energy"), [("ABA", 3 + 3 * 4 / 9), ("AAB", 2 + 3 * 10 / 9)])
def test_worked_energies(sequence, energy):
    assert VALLEY.evaluate(list(sequence)).energy == pytest.approx(energy)


def test_the_weights_give_the_energy_that_table_8_has_for_problem_9():
    # Ten models, two of each. A round of all ten adds Σ k(10 − k)/10 = 16.5 to U, and turning
    # back at the middle saves a setup: E = 3·19 + 3·33.
    score = problems.load("I-9").evaluate(list("ABCDEFGHIJJIHGFEDCBA"))
    assert (score.setups, score.usage, score.energy) == (19, 33, 156)


@pytest.mark.parametrize("seed", range(40))
def test_setups_and_energy_match_the_naive_reference(seed):
    problem, sequence, _ = random_case(seed)
    score, exact = problem.evaluate(sequence), naive.score(problem, sequence)
    assert score.setups == exact.setups
    assert score.energy == pytest.approx(float(exact.energy), rel=1e-15)
