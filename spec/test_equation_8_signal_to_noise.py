"""Equation 8, the smaller-is-better signal-to-noise ratio.

    SN = −10·log₁₀( (1/m)·Σ y² )

The sum is over all m observations of one row of the array, on every problem.
"""

import math
import random
from fractions import Fraction

import pytest

from rdsa import problems, tune
from rdsa.reproduce import published
from rdsa.taguchi import signal_to_noise


def exact(values):
    return -10 * math.log10(sum(Fraction(y) ** 2 for y in values) / len(values))


@pytest.mark.parametrize(
    ("values", "sn"),
    [
        ([1], 0),
        ([10, 10, 10], -20),
        ([0.1], 20),
        ([2, 4], -10),  # (4 + 16)/2 = 10
        ([2, 14], -20),  # (4 + 196)/2 = 100: spread costs, as the mean of 8 alone gives −18.06
    ],
)
def test_worked_values(values, sn):
    assert signal_to_noise(values) == pytest.approx(sn, abs=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_it_matches_the_exact_fractions(seed):
    draw = random.Random(seed)
    values = [10 ** draw.uniform(-3, 6) for _ in range(draw.randint(1, 12))]
    assert signal_to_noise(values) == pytest.approx(exact(values), abs=1e-10)


def test_a_study_pools_every_problem_and_replicate_of_a_row():
    study = tune([problems.load("I-6"), problems.load("II-6")], "L9", raw=True, confirm=0)
    for row in study.trials.to_dicts():
        runs = study.runs.filter(trial=row["trial"])
        assert runs.height == 6
        assert row["energy_sn"] == pytest.approx(exact(runs["energy"]))
        assert row["evaluations_sn"] == pytest.approx(exact(runs["evaluations"]))


def test_the_optima_put_a_ceiling_just_above_table_3():
    # Evidence for the weights 3 and 3: lower weights would leave Table 3 far under the ceiling,
    # and with weights a quarter of a percent higher its best row would be impossible.
    ceiling = signal_to_noise(problems.optimum(name).energy for name in published.NOISE)
    assert ceiling == pytest.approx(-69.807, abs=5e-4)
    assert 0 < ceiling - published.table_3()["energy_sn"].max() < 20 * math.log10(1.0025)
