"""Equation 1, usage variation.

    U = Σ_k Σ_i (x_ik − k·r_i)²

x_ik counts model i's units in the first k positions, and r_i = d_i / D.
"""

from collections import Counter
from fractions import Fraction

import pytest

import naive
from apparatus import random_case
from rdsa import Problem

WORKED = [
    # One model is always on its rate.
    ("AAAA", 0),
    # k = 1: (1 − ½)² + (0 − ½)². The last position always adds nothing.
    ("AB", Fraction(1, 2)),
    # With two models, B is as far behind as A is ahead. A's lead is ⅓, −⅓, 0.
    ("ABA", 2 * Fraction(1 + 1, 9)),
    # ⅓, ⅔, 0.
    ("AAB", 2 * Fraction(1 + 4, 9)),
    # ½, 0, ½, 0 against ½, 1, ½, 0.
    ("ABAB", 1),
    ("AABB", 3),
    # k = 1: (⅔)² + (⅓)² + (⅓)², and k = 2 mirrors it.
    ("ABC", 2 * Fraction(4 + 1 + 1, 9)),
]


@pytest.mark.parametrize(("sequence", "usage"), WORKED)
def test_worked_values(sequence, usage):
    demand = Counter(sequence)
    assert naive.usage(demand, sequence) == usage
    assert Problem(demand).evaluate(list(sequence)).usage == float(usage)


@pytest.mark.parametrize("seed", range(40))
def test_the_core_gives_the_exact_fraction_correctly_rounded(seed):
    problem, sequence, _ = random_case(seed)
    assert problem.evaluate(sequence).usage == float(naive.usage(problem.demand, sequence))


def test_two_batches_at_the_size_limit():
    # A's lead climbs by ½ to m/2 and falls again, so U = 2·¼·(2·Σ k² − m²) = m(2m² + 1)/6.
    m = 50_000
    usage = Problem({"A": m, "B": m}).evaluate(["A"] * m + ["B"] * m).usage
    assert usage == pytest.approx(m * (2 * m * m + 1) / 6, rel=1e-15)
