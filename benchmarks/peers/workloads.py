"""OR-Tools CP-SAT for station overload: a Boolean for each model and position, and the offsets."""

from ortools.sat.python import cp_model

import rdsa
from benchmarks.peers.cpsat import for_improving


def improve(start: rdsa.Score, seconds: float) -> rdsa.Score:
    """CP-SAT's best plan for whole times, from `start` as a hint. Building is not timed."""
    problem, model = start.problem, cp_model.CpModel()
    cycle, overloads = int(problem.cycle_time), []
    built = [{name: model.new_bool_var("") for name in problem.models} for _ in start.sequence]
    for row, hinted in zip(built, start.sequence, strict=True):
        model.add_exactly_one(row.values())
        for name, variable in row.items():
            model.add_hint(variable, name == hinted)
    for name, units in problem.demand.items():
        model.add(sum(row[name] for row in built) == units)
    for station in problem.stations:
        length, work = int(station.length), {m: int(time) for m, time in station.work.items()}
        offset, hinted_offset = 0, 0
        for row, hinted in zip(built, start.sequence, strict=True):
            overload = model.new_int_var(0, max(work.values()), "")
            end = offset + sum(work[name] * row[name] for name in row) - overload
            offset = model.new_int_var(0, max(0, length - cycle), "")
            model.add(offset >= end - cycle)
            if length < cycle:
                model.add(end <= length)
            overloads.append(int(station.weight) * overload)
            model.add_hint(overload, max(0, hinted_offset + work[hinted] - length))
            hinted_offset = max(0, min(hinted_offset + work[hinted], length) - cycle)
            model.add_hint(offset, hinted_offset)
    model.minimize(sum(overloads))
    solver = for_improving(seconds)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    sequence = [next(name for name in row if solver.value(row[name])) for row in built]
    return min(start, problem.evaluate(sequence), key=lambda score: score.energy)
