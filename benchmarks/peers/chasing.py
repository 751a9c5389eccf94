"""Toyota's goal-chasing rule."""

from collections.abc import Hashable
from itertools import takewhile

import numpy as np

import rdsa


def chase(problem: rdsa.Problem) -> list[Hashable]:
    """Fill each position with the model that leaves usage nearest to its goal.

    Of the line rules it knows setup groups, parts, the previous units and one `max_run` for all.
    """
    models = problem.models
    left = np.array([problem.demand[model] for model in models])
    if problem.parts is None:
        uses = np.eye(len(models))
    else:
        parts = list(dict.fromkeys(part for model in models for part in problem.parts[model]))
        uses = np.array([[problem.parts[model].get(part, 0) for part in parts] for model in models])
    steps = uses - left @ uses / problem.units
    names = list(dict.fromkeys([*map(problem.group_of, models), *problem.previous]))
    groups = np.array([names.index(problem.group_of(model)) for model in models])
    last = names.index(problem.previous[-1]) if problem.previous else -1
    run = len(list(takewhile(lambda name: name == names[last], reversed(problem.previous))))
    limit = problem.max_run
    deviation = np.zeros(uses.shape[1])
    sequence = []
    for remaining in range(problem.units, 0, -1):
        cost = ((deviation + steps) ** 2).sum(axis=1)
        allowed = left > 0
        if isinstance(limit, int):
            allowed &= (groups != last) | (run < limit)
            # A group goes now if the others would otherwise be too few to break up its runs.
            totals = np.bincount(groups, left)[groups]
            if (urgent := allowed & (totals > limit * (remaining - totals))).any():
                allowed = urgent
        choice = int(np.flatnonzero(allowed)[cost[allowed].argmin()])
        left[choice] -= 1
        deviation += steps[choice]
        run, last = run + 1 if groups[choice] == last else 1, int(groups[choice])
        sequence.append(models[choice])
    return sequence
