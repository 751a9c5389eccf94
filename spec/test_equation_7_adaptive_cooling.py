"""Equation 7, level C3.

    T_k = α·T_(k−1), with α = α_min if A_c > P̄(A), and α_max if A_c < P̄(A)

A_c is the share of the loop's moves that changed E, and P̄(A) is the mean chance of acceptance of
its uphill moves. Ours: a tie takes α_max, and a loop without uphill moves has P̄(A) = 0.
"""

import math

import pytest

from apparatus import VALLEY, next_temperature, temperature_pairs, trace
from rdsa import anneal, problems


@pytest.mark.parametrize(
    ("changed", "chances", "following"),
    [
        (6, [0.25, 0.75], 90),  # 6/8 > ½
        (2, [0.25, 0.75], 98),  # 2/8 < ½
        (4, [0.25, 0.75], 98),  # a tie
        (1, [0.1] * 7, 90),  # 1/8 > 0.1: the mean of the chances, not their sum
        (3, [0.5], 98),  # 3/8 < ½: the mean over uphill moves, not over all
        (1, [], 90),
        (0, [], 98),
    ],
)
def test_worked_values_after_a_loop_of_eight_moves(changed, chances, following):
    found = next_temperature("A2B1C3D2", 100, changed=changed, chances=chances, length=8)
    assert found == pytest.approx(following)


def test_the_valley_cools_slowly_while_hot_and_quickly_after():
    # P̄(A) = p = exp(−1/T) and A_c = 2p/(1 + 2p), which is the greater once T < 1/ln 2 = 1.44.
    constants = {"alpha_min": 0.5, "alpha_max": 0.8, "length": 100_000, "final_temperature": 0.3}
    steps = trace(VALLEY, "A1B1C3D1", initial_temperature=4, **constants)
    expected = [4, 3.2, 2.56, 2.048, 1.6384, 1.31072, 0.65536, 0.32768]
    assert [step.temperature for step in steps] == pytest.approx(expected)
    assert [step.uphill_acceptance for step in steps] == pytest.approx(
        [math.exp(-1 / temperature) for temperature in expected]
    )


@pytest.mark.parametrize("name", ["I-6", "II-6"])
def test_rd_sa_takes_each_ratio_when_the_equation_says(name):
    used = set()
    for step, following in temperature_pairs(anneal(problems.load(name), "rd-sa").trace):
        alpha = 0.90 if step.change_rate > step.uphill_acceptance else 0.98
        assert following == alpha * step.temperature
        used.add(alpha)
    assert used == {0.90, 0.98}
