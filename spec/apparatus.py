"""Small problems whose every move can be worked on paper, and ways to watch the core on them."""

import random
from itertools import combinations, pairwise

import naive
from rdsa import Annealer, Problem, _core, anneal

# Three sequences: ABA has U = 4/9 and S = 3, so E = 13/3. AAB and BAA have U = 10/9 and S = 2,
# so E = 16/3. Both swaps from the valley ABA rise by 1. From either rim, one swap falls by 1 and
# the other crosses to the other rim, at the same energy.
VALLEY = Problem({"A": 2, "B": 1}, setup_weight=1, usage_weight=3)

# AB and BA have the same energy, so no move ever changes it.
FLAT = Problem({"A": 1, "B": 1})

FREEZING = 1e-3


def settings(code, **constants):
    """An annealer as the Rust strategies receive it, for 20 units."""
    return Annealer(code, **constants)._for_core(20)


def trace(problem, code, max_moves=2_000_000, **constants):
    """The steps of a whole run. The cap makes a schedule that never ends fail, and not hang."""
    return anneal(problem, Annealer(code, max_moves=max_moves, **constants)).trace


def next_temperature(code, temperature, *, first=25, changed=0, chances=(), **constants):
    """Factor C's answer after a loop in which ``changed`` moves changed the energy."""
    return _core.next_temperature(settings(code, **constants), temperature, first, changed, chances)


def temperature_pairs(steps):
    """Each step but the last, with the temperature that followed it."""
    assert len(steps) > 5
    return [(step, following.temperature) for step, following in pairwise(steps)]


def walk(problem, sequence, moves):
    """Make ``(reverse, p, q)`` moves in the core. Returns the sequence and its running E, U, S."""
    encoding = problem._encoding
    end, (energy, usage, setups, _) = encoding.core.walk(
        list(map(encoding.models.index, sequence)), moves
    )
    return [encoding.models[number] for number in end], energy, usage, setups


def moved(sequence, reverse, p, q):
    """Figure 1: swap positions p < q, counted from 1, or reverse the stretch from p to q."""
    first, *between, last = sequence[p - 1 : q]
    return [
        *sequence[: p - 1],
        last,
        *(between[::-1] if reverse else between),
        first,
        *sequence[q:],
    ]


def swap_changes(problem, sequence):
    """The exact change in energy of every swap of two different models."""
    energy = naive.score(problem, sequence).energy
    return [
        naive.score(problem, moved(sequence, False, p, q)).energy - energy
        for p, q in combinations(range(1, len(sequence) + 1), 2)
        if sequence[p - 1] != sequence[q - 1]
    ]


def random_case(seed, most_models=6, most_each=8):
    """A problem with random demands and weights, a shuffle of it, and the generator."""
    draw = random.Random(seed)
    demand = [draw.randint(1, most_each) for _ in range(draw.randint(2, most_models))]
    problem = Problem(demand, setup_weight=draw.randint(0, 9), usage_weight=draw.randint(1, 9))
    sequence = [model for model, units in problem.demand.items() for _ in range(units)]
    draw.shuffle(sequence)
    return problem, sequence, draw
