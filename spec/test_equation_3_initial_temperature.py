"""Factor A, the initial temperature.

    A1  T_1 is given
    A2  T_1 = k·σ, with k = −3 / ln p
    A3  T_1 = −Δ⁺ / ln(m_1·(a_0 − 1)/m_2 + a_0)        equation 3

σ is the standard deviation of E in a pilot. In a pilot of moves m_1 lowered E, m_2 raised it, and
Δ⁺ is the mean rise. Ours: a pilot has 1,000 samples, A3's are swaps of the starting sequence, and
T_1 = 0 where equation 3 is undefined.
"""

import math
import statistics

import pytest

import naive
from apparatus import FLAT, VALLEY, swap_changes, trace
from rdsa import Annealer, Problem, _core, anneal

SMALL = Problem([3, 2, 1], setup_weight=2, usage_weight=3)
# Large enough that a pilot's sampling error is a few tenths of a percent.
PILOT = 200_000


def test_a1_starts_at_the_given_temperature():
    assert trace(SMALL, "A1B1C1D1")[0].temperature == 25
    assert trace(SMALL, "A1B1C1D1", initial_temperature=7.5)[0].temperature == 7.5


def test_table_7s_k_takes_a_rise_of_three_sigma_one_time_in_twenty():
    assert Annealer.of("rd-sa").k == pytest.approx(-3 / math.log(0.05), abs=5e-5)


def test_a2_worked_value():
    # The energies are 13/3, 16/3 and 16/3, so σ² = (4/9 + 1/9 + 1/9)/3.
    first = trace(VALLEY, "A2B1C1D2", k=3, pilot=PILOT)[0].temperature
    assert first == pytest.approx(3 * math.sqrt(2 / 9), rel=0.005)


def test_a2_measures_sigma_over_all_sequences():
    sigma = statistics.pstdev(plan.energy for plan in naive.plans(SMALL))
    first = trace(SMALL, "A2B1C1D2", k=2, pilot=PILOT)[0].temperature
    assert first == pytest.approx(2 * sigma, rel=0.01)


@pytest.mark.parametrize(
    ("falls", "rises", "mean_rise", "ratio", "temperature"),
    [
        (0, 10, 1, 1 / math.e, 1),  # ln(1/e) = −1
        (50, 50, 10, 0.75, 14.42695),  # 10 / ln 2
        (500, 500, 10, 0.95, 94.91222),  # −10 / ln 0.9
        (300, 600, 6, 0.80, 16.82204),  # −6 / ln 0.7
        (750, 250, 2, 0.90, 3.91523),  # −2 / ln 0.6
    ],
)
def test_equation_3_worked_values(falls, rises, mean_rise, ratio, temperature):
    first = _core.acceptance_temperature(falls, rises, mean_rise, ratio)
    assert first == pytest.approx(temperature, abs=5e-6)
    # What the equation is for: at T_1, the share a_0 of the pilot's moves would be taken.
    assert (falls + rises * math.exp(-mean_rise / first)) / (falls + rises) == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("falls", "rises", "ratio"), [(0, 0, 0.95), (10, 0, 0.95), (3, 1, 0.75), (99, 1, 0.95)]
)
def test_equation_3_gives_zero_where_its_logarithm_is_undefined(falls, rises, ratio):
    assert _core.acceptance_temperature(falls, rises, 5, ratio) == 0


def test_a3_applies_equation_3_to_the_swaps_of_the_starting_sequence():
    checked = []
    for seed in range(24):
        run = anneal(SMALL, Annealer("A3B1C1D2", pilot=PILOT, acceptance=0.9, max_moves=1), seed)
        (step,) = run.trace
        # Unless its one move went down, a run's best sequence is the one that it started from.
        if step.accepted and step.change_rate and step.energy == step.best_energy:
            continue
        changes = swap_changes(SMALL, run.sequence)
        falls, rises = sum(c < 0 for c in changes), [c for c in changes if c > 0]
        if rises and falls < 2 * len(rises):
            expected = -statistics.mean(rises) / math.log(falls * (0.9 - 1) / len(rises) + 0.9)
            assert step.temperature == pytest.approx(expected, rel=0.03)
            checked.append((falls, changes.count(0)))
    assert len(checked) >= 5
    assert any(falls and level for falls, level in checked)


@pytest.mark.parametrize(("code", "samples"), [("A1", 0), ("A2", 1000), ("A3", 1000)])
def test_pilot_samples_are_counted_apart_from_moves(code, samples):
    run = anneal(SMALL, f"{code}B1C1D1")
    assert run.pilot_evaluations == samples
    assert run.evaluations == sum(step.moves for step in run.trace)


@pytest.mark.parametrize("code", ["A2B1C1D1", "A3B1C1D1"])
def test_a_flat_landscape_starts_at_zero(code):
    assert [step.temperature for step in trace(FLAT, code)] == [0]
