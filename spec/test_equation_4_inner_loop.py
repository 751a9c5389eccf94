"""Factor B, the moves tried at one temperature.

    B1  L = γ·D(D − 1)/2 swaps
    B2  a short pass of swaps, and if E is unchanged after it, a pass of reversals
    B3  L = L_B + ⌊L_B·F⌋ swaps, with F = 1 − exp(−(f_h − f_l)/f_h)        equation 4

f_h and f_l are the highest and lowest E in the loop, and L_B is B1's L. Ours: each of B2's passes
is ⌈L_B/2⌉, and B3 takes f_h and f_l from the first L_B moves.
"""

import math
from itertools import pairwise

import pytest

from apparatus import FREEZING, VALLEY, trace
from rdsa import Problem, _core, problems


@pytest.mark.parametrize(
    ("units", "constants", "length"),
    [
        (20, {}, 33),  # Table 7
        (100, {}, 160),
        (500, {}, 830),
        (40, {}, 66),  # ours: 1.65·40
        (20, {"gamma": 0.1}, 19),  # 0.1·190
        (100, {"gamma": 0.02}, 99),  # 0.02·4950
        (20, {"length": 7}, 7),
    ],
)
def test_b1_tries_the_same_number_at_every_temperature(units, constants, length):
    steps = trace(Problem([units // 2] * 2), "A1B1C1D1", **constants)
    assert {step.moves for step in steps} == {length}


def test_b2_makes_a_second_pass_only_if_the_first_left_the_energy_unchanged():
    steps = trace(problems.load("II-6"), "A2B2C1D2", length=33)
    assert {step.moves for step in steps} == {17, 34}
    for before, step in pairwise(steps):
        if step.energy == before.energy:
            assert step.moves == 34
    # While it is hot, 17 swaps hardly ever end at the energy that they began with.
    assert {step.moves for step in steps[:20]} == {17}


def test_b2s_second_pass_is_of_reversals():
    # Frozen at ABA no swap is taken. One reversal in three is of the whole, and costs nothing.
    step = trace(VALLEY, "A1B2C1D2", initial_temperature=FREEZING, length=60_000)[-1]
    assert (step.moves, step.change_rate) == (60_000, 0)
    assert step.accepted == pytest.approx(10_000, rel=0.03)


@pytest.mark.parametrize(
    ("base", "highest", "lowest", "length"),
    [
        (100, 50, 50, 100),  # F = 0
        (100, 200, 100, 139),  # F = 1 − e^−0.5 = 0.3935
        (100, 200, 0, 163),  # F = 1 − e^−1 = 0.6321, the most that it can be
        (33, 150, 135, 36),  # 33·(1 − e^−0.1) = 3.14
        (830, 8000, 6000, 1013),  # 830·(1 − e^−0.25) = 183.6, rounded down
        (100, 0, 0, 100),  # ours: 0/0 is no range
    ],
)
def test_equation_4_worked_values(base, highest, lowest, length):
    assert _core.range_adaptive_length(base, highest, lowest) == length


def test_b3_lengthens_a_loop_by_the_range_that_it_covered():
    # While hot, a loop sees both 16/3 and 13/3: F = 1 − e^(−3/16) = 0.17097. Frozen, F = 0.
    steps = trace(VALLEY, "A1B3C1D1", length=1000, final_temperature=FREEZING)
    assert {step.moves for step in steps if step.temperature > 1} == {1170}
    assert {step.moves for step in steps if step.temperature < 0.02} == {1000}


def test_b3_stays_between_the_bounds_of_equation_4():
    lengths = {step.moves for step in trace(problems.load("II-6"), "A2B3C1D2")}
    assert len(lengths) > 20
    assert min(lengths) == 160
    assert max(lengths) <= 160 * (2 - 1 / math.e)
