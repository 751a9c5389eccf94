"""Equation 6, level C2.

    T_k = T_(k−1) / (1 + β·T_(k−1)), with β = (T_1 − T_F) / ((L − 1)·T_1·T_F)

So 1/T grows by β a step, and T reaches T_F after L − 1 steps. Ours: L is B1's at every level of B,
and a run with T_1 ≤ T_F, where β would not be positive, drops to T = 0.
"""

from fractions import Fraction

import pytest

from apparatus import VALLEY, next_temperature, temperature_pairs, trace
from rdsa import problems


@pytest.mark.parametrize(
    ("first", "last", "length", "temperature", "following"),
    [
        (4, 1, 4, 4, 2),  # β = 3/12, so 1/T goes ¼, ½, ¾, 1
        (4, 1, 4, 2, 4 / 3),
        (4, 1, 4, 4 / 3, 1),
        (4, 1, 4, 1, 4 / 5),  # under D2 or D3 it goes on falling
        (25, 1, 33, 25, 100 / 7),  # β = 24/800 = 0.03
        (10, 2, 5, 10, 5),  # β = 8/80
        (10, 2, 1, 10, 2),  # ours: L = 1 counts as 2
    ],
)
def test_worked_values(first, last, length, temperature, following):
    constants = {"first": first, "final_temperature": last, "length": length}
    assert next_temperature("A2B1C2D2", temperature, **constants) == pytest.approx(following)


@pytest.mark.parametrize("inner_loop", ["B1", "B2", "B3"])
def test_a_run_follows_the_exact_fractions_down_to_the_final_temperature(inner_loop):
    beta, exact = Fraction(25 - 1, 32 * 25), [Fraction(25)]
    for _ in range(32):
        exact.append(exact[-1] / (1 + beta * exact[-1]))
    assert exact[-1] == 1
    steps = trace(problems.load("I-6"), f"A1{inner_loop}C2D1")
    assert [step.temperature for step in steps] == pytest.approx(list(map(float, exact)))


def test_beta_comes_from_a_measured_first_temperature():
    steps = trace(problems.load("II-6"), "A2B1C2D2", final_temperature=2)
    first = steps[0].temperature
    for step, following in temperature_pairs(steps):
        assert 1 / following - 1 / step.temperature == pytest.approx((1 / 2 - 1 / first) / 159)


def test_a_run_that_starts_under_the_final_temperature_is_quenched():
    first, *rest = trace(VALLEY, "A2B1C2D2")
    assert 0 < first.temperature < 1
    assert {step.temperature for step in rest} == {0}
