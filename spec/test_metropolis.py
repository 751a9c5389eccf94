"""The rule of acceptance: a move that raises E by Δ is taken with probability exp(−Δ/T).

Ours: a run starts from a shuffle, a swap draws two different models, and the result is the best
sequence seen.
"""

import math
from collections import Counter

import pytest

import naive
from apparatus import FREEZING, VALLEY, trace
from rdsa import Annealer, Problem, anneal, anneal_many, problems

LONG = 200_000


@pytest.mark.parametrize("temperature", [0.5, 1, 4])
def test_the_chain_settles_into_boltzmanns_distribution(temperature):
    # With p = exp(−1/T) the valley has weight 1 and each rim p. The valley takes a share p of
    # its moves. A rim takes all, and half of them change the energy.
    p = math.exp(-1 / temperature)
    (step,) = trace(
        VALLEY, "A1B1C1D2", initial_temperature=temperature, length=LONG, max_moves=LONG
    )
    assert step.uphill_acceptance == pytest.approx(p)
    assert step.accepted / LONG == pytest.approx(3 * p / (1 + 2 * p), abs=0.01)
    assert step.change_rate == pytest.approx(2 * p / (1 + 2 * p), abs=0.01)


def test_a_frozen_chain_falls_to_the_bottom_and_takes_no_further_swap():
    first, *rest = trace(VALLEY, "A1B1C1D2", initial_temperature=FREEZING, length=100)
    assert first.energy == pytest.approx(13 / 3)
    assert {step.accepted for step in rest} == {0}


def test_every_start_is_equally_likely():
    # All 6 orders have the same energy, so none replaces the start as the best.
    jobs = [(Problem([1, 1, 1]), Annealer("A1B1C1D1", max_moves=1), seed) for seed in range(1200)]
    starts = Counter("".join(run.sequence) for run in anneal_many(jobs, threads=1))
    assert len(starts) == 6
    assert all(abs(count - 200) < 4 * math.sqrt(200) for count in starts.values())


@pytest.mark.parametrize("seed", range(5))
def test_a_run_that_ends_hot_returns_the_best_sequence_seen(seed):
    problem = problems.load("I-6")
    run = anneal(problem, Annealer("A1B1C1D1", initial_temperature=99, final_temperature=50), seed)
    assert run.energy == pytest.approx(float(naive.score(problem, run.sequence).energy))
    assert run.energy == run.trace[-1].best_energy < run.trace[-1].energy
    assert run.energy <= min(step.energy for step in run.trace)
