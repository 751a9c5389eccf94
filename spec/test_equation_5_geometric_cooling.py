"""Equation 5, level C1.

    T_k = α·T_(k−1)

Ours: α = 0.95 unless it is given.
"""

from fractions import Fraction

import pytest

from apparatus import next_temperature, trace
from rdsa import problems


@pytest.mark.parametrize(
    ("temperature", "constants", "following"),
    [(100, {}, 95), (25, {"alpha": 0.97}, 24.25), (8, {"alpha": 0.5}, 4)],
)
def test_worked_values(temperature, constants, following):
    assert next_temperature("A1B1C1D1", temperature, **constants) == pytest.approx(following)


def test_a_run_follows_the_exact_powers():
    steps = trace(problems.load("I-6"), "A1B1C1D1", alpha=0.9)
    # 25·0.9³⁰ = 1.06 is the last that is not under T_F = 1.
    exact = [float(25 * Fraction(9, 10) ** k) for k in range(31)]
    assert [step.temperature for step in steps] == pytest.approx(exact, rel=1e-13)
