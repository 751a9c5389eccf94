"""Annealing in Python, for problems without line rules and with under 255 models."""

import math
import random
import signal
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import simanneal

import rdsa

EDGE = 255


class Schedule(NamedTuple):
    """Geometric cooling over `moves` swaps, of positions at most `reach` apart."""

    hottest: float
    coldest: float
    moves: int
    reach: int


class Scorer:
    """Scores a whole sequence in O(D) with NumPy, from its units' distances to ideal positions."""

    def __init__(self, problem: rdsa.Problem) -> None:
        demand = np.array(list(problem.demand.values()))
        rates = np.repeat(demand / problem.units, demand)
        ranks = np.concatenate([np.arange(1, count + 1) for count in demand])
        self.weights = problem.usage_weight * rates
        self.ideal = (2 * ranks - 1) / (2 * rates) - 0.5  # counted from 0
        self.setup_weight = problem.setup_weight
        batched = np.repeat(np.arange(len(demand), dtype=np.uint8), demand)
        self.constant = 0.0
        self.constant = problem.evaluate(problem.models[i] for i in batched).energy - self(batched)

    def __call__(self, sequence: Any) -> float:
        off = sequence.argsort(kind="stable") - self.ideal
        changes = np.count_nonzero(sequence[1:] != sequence[:-1])
        return float(self.weights @ (off * off)) + self.setup_weight * int(changes) + self.constant


class Peer(simanneal.Annealer):  # type: ignore[misc]
    """A silent simanneal run. Its state is a byte a position, the cheapest thing to copy."""

    copy_strategy = "method"
    updates = 0

    def __init__(self, problem: rdsa.Problem, start: Sequence[Hashable], plan: Schedule) -> None:
        handler = signal.getsignal(signal.SIGINT)
        super().__init__(bytearray([EDGE, *map(problem.models.index, start), EDGE]))
        # simanneal takes Ctrl-C for itself, and would pass a shortened run off as a whole one.
        signal.signal(signal.SIGINT, handler)
        self.Tmax, self.Tmin, self.steps, self.reach = plan
        self.problem, self.units, self.score = problem, problem.units, Scorer(problem)

    def energy(self) -> float:
        return self.score(np.frombuffer(self.state, np.uint8, self.units, 1))

    def positions(self) -> tuple[int, int]:
        """Two positions, from 1 and in order, that hold different models."""
        state, units, reach, draw = self.state, self.units, self.reach, random.random
        while True:
            p = int(draw() * units)
            q = (p + 1 + int(draw() * reach)) % units
            if state[p + 1] != state[q + 1]:
                return (p + 1, q + 1) if p < q else (q + 1, p + 1)

    def solve(self, seed: int = 0) -> rdsa.Score:
        """Anneal, and check the energy that the run arrived at against rdsa's."""
        random.seed(seed)
        state, energy = self.anneal()
        return _checked(self.problem, state[1:-1], energy)


class Rescoring(Peer):
    """simanneal with a NumPy energy."""

    def move(self) -> None:
        state, (p, q) = self.state, self.positions()
        state[p], state[q] = state[q], state[p]


class Incremental(Peer):
    """simanneal with a move that returns its own change in energy, in O(1) from prefix sums."""

    def __init__(self, problem: rdsa.Problem, start: Sequence[Hashable], plan: Schedule) -> None:
        super().__init__(problem, start, plan)
        self.demand = list(problem.demand.values())
        self.weights = problem.usage_weight, problem.setup_weight
        built = (np.array(self.state) == np.arange(len(self.demand))[:, None]).cumsum(axis=1)
        self.sums = list(built.cumsum(axis=1) - built)  # [i][k] is the sum of x_ij over j < k
        self.cells = [memoryview(row) for row in self.sums]  # quicker to index than an array
        self.ramp = np.arange(self.units + 2)
        self.proposed, self.swap = bytearray(), (0, 0)

    def move(self) -> float:
        state = self.state
        # simanneal undoes a move by replacing the state, so the same object means it was accepted.
        # The sums thus stay out of the state, which it copies on every move.
        if state is self.proposed:
            p, q = self.swap
            shift = np.minimum(self.ramp[: self.units + 2 - p], q - p)
            self.sums[state[q]][p:] -= shift
            self.sums[state[p]][p:] += shift
        self.proposed = state
        p, q = self.swap = self.positions()
        a, b, span = state[p], state[q], q - p
        of_a, of_b = self.cells[a], self.cells[b]
        usage = 2 * (span + of_b[q] - of_b[p] - of_a[q] + of_a[p])
        usage += (self.demand[a] - self.demand[b]) * span * (p + q - 1) / self.units
        before, after = state[p - 1], state[q + 1]
        setups = (before == a) - (before == b) + (after == b) - (after == a)
        if span > 1:
            after, before = state[p + 1], state[q - 1]
            setups += (after == a) - (after == b) + (before == b) - (before == a)
        state[p], state[q] = b, a
        usage_weight, setup_weight = self.weights
        return float(usage_weight * usage + setup_weight * setups)


def plain_loop(problem: rdsa.Problem, start: Sequence[Hashable], plan: Schedule) -> rdsa.Score:
    """Anneal in a bare loop that scores each swap afresh with NumPy, from equations 1 and 2."""
    draw = random.Random(0)
    sequence = np.array([problem.models.index(model) for model in start])
    models, units = np.arange(len(problem.models))[:, None], problem.units
    goal = np.outer(list(problem.demand.values()), np.arange(1, units + 1)) / units

    def score() -> float:
        off = ((sequence == models).cumsum(axis=1) - goal).ravel()
        setups = 1 + int(np.count_nonzero(sequence[1:] != sequence[:-1]))
        return problem.usage_weight * float(off @ off) + problem.setup_weight * setups

    energy = score()
    for temperature in np.geomspace(plan.hottest, plan.coldest, plan.moves).tolist():
        p = q = 0
        while sequence[p] == sequence[q]:
            p, q = draw.randrange(units), draw.randrange(units)
        sequence[p], sequence[q] = sequence[q], sequence[p]
        if (new := score()) <= energy or draw.random() < math.exp((energy - new) / temperature):
            energy = new
        else:
            sequence[p], sequence[q] = sequence[q], sequence[p]
    return _checked(problem, sequence.tolist(), energy)


def _checked(problem: rdsa.Problem, numbers: Sequence[int], energy: float) -> rdsa.Score:
    score = problem.evaluate(problem.models[number] for number in numbers)
    if not math.isclose(score.energy, energy, rel_tol=1e-6):
        raise RuntimeError(f"a peer reports energy {energy} for a sequence of {score.energy}")
    return score
