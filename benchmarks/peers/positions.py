"""OR-Tools CP-SAT with a Boolean for each model and position, for problems with line rules."""

from collections.abc import Sequence
from math import ceil, inf

from ortools.sat.python import cp_model

import rdsa
from benchmarks.peers.cpsat import for_improving
from rdsa.model.kinds import NEVER
from rdsa.model.orders import TICKS

# A squared deviation is held up by chords between whole counts, this far to each side of its ideal.
CHORDS = 12


class Formulation:
    """It knows groups, changeovers, parts, one `max_run`, `previous`, spacing and hard due limits.

    Its names are the numbers of the problem's kinds of unit, as in rdsa's core.
    """

    def __init__(self, problem: rdsa.Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.positions, self.kinds = range(problem.units), problem._encoding.kinds.kinds
        self.names = range(len(self.kinds))
        # The cost of the changeover before each position, if there is a matrix.
        self.changes: list[cp_model.LinearExprT] = [0]
        self.built = [
            {name: self.model.new_bool_var("") for name in self.names} for _ in self.positions
        ]
        for row in self.built:
            self.model.add_exactly_one(row.values())
        for name, kind in enumerate(self.kinds):
            self.model.add(sum(row[name] for row in self.built) == len(kind.rows))
        energy = problem.setup_weight * self._setup_cost()
        for rule in problem.spacing:
            if rule.weight is None:
                self.model.add(self._excess(rule) == 0)
            elif rule.weight:
                energy += rule.weight * self._excess(rule)
        self._keep_due_limits()
        if problem.usage_weight:
            uses = problem.parts or {name: {name: 1} for name in problem.models}
            parts = dict.fromkeys(part for row in uses.values() for part in row)
            users = [
                [n for n in self.names if uses[self.kinds[n].model].get(part)] for part in parts
            ]
            energy += problem.usage_weight * sum(map(self._usage, users))
        self.model.minimize(energy)

    def _any_of(self, names: Sequence[int]) -> list[cp_model.IntVar]:
        """For each position, whether it holds one of these models."""
        flags = [self.model.new_bool_var("") for _ in self.positions]
        for flag, row in zip(flags, self.built, strict=True):
            self.model.add(flag == sum(row[name] for name in names))
        return flags

    def _setup_cost(self) -> cp_model.LinearExprT:
        problem, members = self.problem, {}
        for name, kind in enumerate(self.kinds):
            members.setdefault(problem.group_of(kind.model), []).append(name)
        groups = {group: self._any_of(names) for group, names in members.items()}
        if isinstance(most := problem.max_run, int):
            for flags in groups.values():
                for start in range(problem.units - most):
                    self.model.add_bool_or([~flag for flag in flags[start : start + most + 1]])
        if (costs := problem.changeovers) is None:
            changes = [self.model.new_bool_var("") for _ in self.positions[1:]]
            for flags in groups.values():
                for k, change in enumerate(changes):
                    self.model.add_bool_or([~flags[k + 1], flags[k], change])
            continued = groups.get(problem.previous[-1]) if problem.previous else None
            return sum(changes) + 1 - (continued[0] if continued else 0)
        pairs = [(a, b) for a in groups for b in groups if a == b or costs[a][b] < inf]
        for k in self.positions[1:]:
            arcs = {pair: self.model.new_bool_var("") for pair in pairs}
            for group, flags in groups.items():
                self.model.add(sum(arcs[a, b] for a, b in pairs if a == group) == flags[k - 1])
                self.model.add(sum(arcs[a, b] for a, b in pairs if b == group) == flags[k])
            self.changes.append(sum(int(costs[a][b]) * arcs[a, b] for a, b in pairs if a != b))
        return sum(self.changes)

    def _keep_due_limits(self) -> None:
        """A kind's j-th unit is among the positions that are built by its j-th limit."""
        pace, ends = self.problem.pace, []
        for change in self.changes if pace and pace.changeover_unit else ():
            ends.append(self.model.new_int_var(0, 10**9, ""))
            before = ends[-2] if ends[1:] else 0
            self.model.add(ends[-1] == before + int(pace.takt) + int(pace.changeover_unit) * change)
        for name, kind in enumerate(self.kinds):
            for units, window in enumerate(kind.windows, 1):
                flags = [row[name] for row in self.built]
                if window.due < NEVER:
                    self.model.add(sum(flags[: window.due]) >= units)
                if window.due_time < NEVER:
                    on_time = [self.model.new_bool_var("") for _ in flags]
                    for counts, flag, end in zip(on_time, flags, ends, strict=True):
                        self.model.add_implication(counts, flag)
                        self.model.add(end <= window.due_time // TICKS).only_enforce_if(counts)
                    self.model.add(sum(on_time) >= units)

    def _excess(self, rule: rdsa.Spacing) -> cp_model.LinearExprT:
        before = [0] * rule.in_any + list(map(int, rule.previous))
        having = [name for name in self.names if rule.name in self.kinds[name].options]
        line = before[len(before) + 1 - rule.in_any :] + self._any_of(having)
        excesses = [self.model.new_int_var(0, rule.in_any, "") for _ in line]
        for start, excess in enumerate(excesses):
            self.model.add(excess >= sum(line[start : start + rule.in_any]) - rule.at_most)
        return sum(excesses)

    def _usage(self, names: Sequence[int]) -> cp_model.LinearExprT:
        """The usage of a part that each of these models has once."""
        total = sum(len(self.kinds[name].rows) for name in names)
        count: cp_model.LinearExprT = 0
        usage: cp_model.LinearExprT = 0
        for k, flag in enumerate(self._any_of(names), 1):
            ideal = k * total / self.problem.units
            count, before = self.model.new_int_var(0, total, ""), count
            self.model.add(count == before + flag)
            # With n = count − centre, (count − ideal)² is n² + 2·n·(centre − ideal) and a constant.
            centre, square = ceil(ideal), self.model.new_int_var(0, total**2, "")
            for low in range(-CHORDS, CHORDS):
                self.model.add(square >= (2 * low + 1) * (count - centre) - low * (low + 1))
            usage += square + 2 * (centre - ideal) * count
        return usage


def improve(start: rdsa.Score, seconds: float) -> rdsa.Score:
    """CP-SAT's best plan, from `start` as a hint. Building the model is not timed."""
    formulation = Formulation(start.problem)
    problem, kinds = start.problem, start.problem._encoding.kinds
    for row, hinted in zip(formulation.built, kinds.numbered(problem._rows(start)), strict=True):
        for name, variable in row.items():
            formulation.model.add_hint(variable, name == hinted)
    solver = for_improving(seconds)
    if solver.solve(formulation.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    sequence = [next(name for name in row if solver.value(row[name])) for row in formulation.built]
    found = problem._arranged(kinds.rows(sequence))
    assert found.feasible
    return min(start, found, key=lambda score: score.energy)
