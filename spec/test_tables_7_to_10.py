"""The comparison of RD-SA with MF-SA: settings, counts of moves and of sequences, and energies."""

import math
import statistics
from decimal import Decimal

import pytest

import naive
from rdsa import Annealer, Problem, anneal, anneal_many, problems
from rdsa.reproduce import published

SEEDS = range(30)


def names(*groups):
    return [name for name in problems.names() if name.split("-")[0] in groups]


def over_published_mean(name, annealer):
    problem = problems.load(name)
    runs = anneal_many((problem, annealer, seed) for seed in SEEDS)
    (row,) = published.results().filter(problem=name, annealer=annealer).to_dicts()
    return statistics.mean(run.energy for run in runs) / row["energy_mean"]


def test_the_appendix_has_three_groups_of_problems():
    sizes = [(p.units, len(p.models)) for p in map(problems.load, problems.names())]
    assert sizes == [(20, 10)] * 9 + [(100, 15)] * 9 + [(500, 20)] * 3


def test_table_7_rd_sa():
    constants = Annealer.of("rd-sa").settings()
    table_7 = {"k": 1.0014, "alpha_min": 0.90, "alpha_max": 0.98, "stall_loops": 5}
    assert {name: constants[name] for name in table_7} == table_7


@pytest.mark.parametrize(
    ("group", "length", "alpha", "loops", "printed"),
    [("I", 35, 0.97, 106, 4710), ("II", 40, 0.98, 160, 7400), ("III", 45, 0.985, 213, 10585)],
)
def test_mf_sa_tries_the_published_count_less_a_thousand(group, length, alpha, loops, printed):
    assert 25 * alpha**loops < 1 <= 25 * alpha ** (loops - 1)
    for name in names(group):
        run = anneal(problems.load(name), "mf-sa")
        assert [step.moves for step in run.trace] == [length] * loops
        assert [step.temperature for step in run.trace[:2]] == [25, 25 * alpha]
        (row,) = published.results().filter(problem=name, annealer="MF-SA").to_dicts()
        assert run.evaluations + 1000 == printed == row["evaluations_mean"]


def test_the_multinomial_counts_sequences():
    problem = Problem([3, 2, 1])
    assert published.possible_sequences(problem) == len(list(naive.sequences(problem.demand))) == 60


@pytest.mark.parametrize("name", names("I", "II"))
def test_the_published_numbers_of_possible_sequences(name):
    # D! / Π d_i!, which is also the ways to place each model among the positions still free.
    problem = problems.load(name)
    count, free = 1, problem.units
    for units in problem.demand.values():
        count, free = count * math.comb(free, units), free - units
    assert published.possible_sequences(problem) == count
    assert Decimal(f"{Decimal(count):.4e}") == published.sequence_counts()[name]


@pytest.mark.parametrize("name", names("I"))
def test_rd_sa_is_at_most_one_and_a_half_percent_above_table_8(name):
    assert over_published_mean(name, "RD-SA") <= 1.015


@pytest.mark.parametrize("name", names("II", "III"))
def test_rd_sa_is_below_tables_9_and_10(name):
    assert over_published_mean(name, "RD-SA") < 1


@pytest.mark.parametrize("name", names("I", "II"))
def test_mf_sa_is_within_two_percent_of_tables_8_and_9(name):
    assert over_published_mean(name, "MF-SA") == pytest.approx(1, abs=0.02)
