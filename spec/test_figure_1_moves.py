"""Figure 1, the two moves, and the running score that follows them.

A swap exchanges two positions. A reversal turns round the stretch between two positions.
"""

from collections import Counter
from functools import reduce

import pytest

import naive
from apparatus import moved, random_case, walk
from rdsa import Problem


def random_moves(draw, units, count):
    return [
        (draw.random() < 0.3, *sorted(draw.sample(range(1, units + 1), 2))) for _ in range(count)
    ]


@pytest.mark.parametrize(
    ("move", "after"),
    [
        ((False, 2, 5), "AECDBF"),
        ((True, 2, 5), "AEDCBF"),
        ((False, 1, 2), "BACDEF"),
        ((True, 1, 6), "FEDCBA"),
    ],
)
def test_worked_moves(move, after):
    assert moved("ABCDEF", *move) == list(after)
    assert walk(Problem([1] * 6), "ABCDEF", [move])[0] == list(after)


@pytest.mark.parametrize("seed", range(60))
def test_after_any_moves_the_running_score_is_exact_and_the_demand_intact(seed):
    problem, start, draw = random_case(seed)
    moves = random_moves(draw, problem.units, draw.choice([1, 2, 10, 300]))
    end, energy, usage, setups = walk(problem, start, moves)

    assert end == reduce(lambda sequence, move: moved(sequence, *move), moves, start)
    assert Counter(end) == problem.demand
    exact = naive.score(problem, end)
    assert (usage, setups) == (float(exact.usage), exact.setups)
    assert energy == pytest.approx(float(exact.energy), rel=1e-15)


# The core keeps a table of counts for a short sequence, and lists of positions for a long one.
@pytest.mark.parametrize(
    ("demand", "count"), [([200, 170, 99, 1], 50_000), ([3000, 2000, 7], 2000)]
)
def test_the_running_score_never_drifts(demand, count):
    problem, draw = Problem(demand), random_case(0)[2]
    start = [model for model, units in problem.demand.items() for _ in range(units)]
    end, *running = walk(problem, start, random_moves(draw, problem.units, count))
    afresh = problem.evaluate(end)
    assert running == [afresh.energy, afresh.usage, afresh.setups]
    assert afresh.usage == float(naive.usage(problem.demand, end))
