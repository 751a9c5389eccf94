"""OR-Tools CP-SAT, for problems without line rules and with whole weights."""

import os
from collections.abc import Hashable, Sequence
from time import perf_counter
from typing import NamedTuple

from ortools.sat.python import cp_model

import rdsa

# A unit's model and its rank among that model's units, from 1. Models with one unit are
# interchangeable, so they share the model None, which spares the solver their permutations.
Unit = tuple[Hashable, int]

# A window reaches this far past halfway to the model's next unit. Wider ones gave worse plans.
MARGIN = 3


class Answer(NamedTuple):
    """Each better plan with its time, and whether the last is the best within the windows."""

    found: list[tuple[float, rdsa.Score]]
    proven: bool
    seconds: float


class Formulation:
    """A Boolean for each unit and each position in a window around its ideal one."""

    def __init__(self, problem: rdsa.Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.singles = [model for model, count in problem.demand.items() if count == 1]
        self.places: dict[Unit, dict[int, cp_model.IntVar]] = {}
        self.terms: list[tuple[cp_model.IntVar, int]] = []
        if self.singles:
            self._place((None, 1), 1, len(self.singles))
        for model, count in problem.demand.items():
            for rank in range(1, count + 1) if count > 1 else ():
                self._place((model, rank), count, 1)
                if rank > 1:
                    self._link((model, rank - 1), (model, rank))
        for position in range(1, problem.units + 1):
            self.model.add_exactly_one(
                at[position] for at in self.places.values() if position in at
            )
        self.model.minimize(cp_model.LinearExpr.weighted_sum(*zip(*self.terms, strict=True)))

    def _place(self, unit: Unit, demand: int, copies: int) -> None:
        problem, odd = self.problem, 2 * unit[1] - 1
        spacing = problem.units / demand
        ideal = odd * spacing / 2 + 0.5
        window = (k for k in range(1, problem.units + 1) if abs(k - ideal) <= spacing / 2 + MARGIN)
        # D·r·(k − ideal)², less a constant, is a whole number.
        costs = {k: demand * k * (k - 1) - problem.units * k * odd for k in window}
        least = min(costs.values())
        self.places[unit] = {
            k: self._boolean(problem.usage_weight * (cost - least)) for k, cost in costs.items()
        }
        self.model.add(sum(self.places[unit].values()) == copies)

    def _link(self, first: Unit, second: Unit) -> None:
        """A unit that directly follows the one before it saves a setup."""
        saving = self.problem.setup_weight * self.problem.units
        for k, here in self.places[first].items():
            if (there := self.places[second].get(k + 1)) is not None:
                linked = self._boolean(-saving)
                self.model.add_implication(linked, here)
                self.model.add_implication(linked, there)

    def _boolean(self, cost: float) -> cp_model.IntVar:
        variable = self.model.new_bool_var("")
        self.terms.append((variable, round(cost)))
        return variable

    def score(self, values: Sequence[int]) -> rdsa.Score:
        """Score the sequence that the variables' values stand for."""
        singles = iter(self.singles)
        placed = {
            k: model
            for (model, _), at in self.places.items()
            for k, variable in at.items()
            if values[variable.index]
        }
        return self.problem.evaluate(
            next(singles) if placed[k] is None else placed[k] for k in sorted(placed)
        )


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions: list[tuple[float, bytes]] = []

    def on_solution_callback(self) -> None:
        self.solutions.append((self.wall_time, bytes(self.response_proto.solution)))


def configured(seconds: float, *, tuned: bool) -> cp_model.CpSolver:
    """A solver for every core, tuned or at its defaults."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    solver.parameters.catch_sigint_signal = False
    if tuned:
        # Only max_lp puts the links into the relaxation, and presolve costs more than it saves.
        solver.parameters.subsolvers.append("max_lp")
        solver.parameters.cp_model_presolve = False
        solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    return solver


def for_large_model(seconds: float) -> cp_model.CpSolver:
    """A solver that skips the dear parts of presolve, and runs its neighbourhood searches."""
    solver = configured(seconds, tuned=False)
    # With two workers its defaults are slow to use a hint, and leave neighbourhood search little.
    solver.parameters.num_workers = max(8, solver.parameters.num_workers)
    solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    return solver


def for_improving(seconds: float) -> cp_model.CpSolver:
    """The same with no presolve and no LP, for a model of positions with a hint."""
    solver = for_large_model(seconds)
    solver.parameters.cp_model_presolve = False
    solver.parameters.subsolvers.append("no_lp")
    return solver


def solve(problem: rdsa.Problem, seconds: float, *, tuned: bool = True) -> Answer:
    """Solve on every core. Building the model is not timed."""
    formulation, recorder = Formulation(problem), _Recorder()
    solver = configured(seconds, tuned=tuned)
    started = perf_counter()
    status = solver.solve(formulation.model, recorder)
    taken = perf_counter() - started
    found = [(time, formulation.score(values)) for time, values in recorder.solutions]
    return Answer(found, status == cp_model.OPTIMAL, taken)
