"""Solves for ranked aims, one aim more at a time.

Each stage begins from the plan of the last, and weighs every aim above all that the lower ones add
up to in that plan. So no plan that is worse in a higher aim can take its place. A stage's bound,
less the higher aims' part, is a bound on its own aim.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

from rdsa import _core
from rdsa.base.exact import common_step, exact
from rdsa.model import rules
from rdsa.model.problem import Problem
from rdsa.model.results import Aim, Score
from rdsa.model.rules.priorities import WEIGHTS

# The part of the effort for each stage but the last, and for the bound on an aim by itself.
_STAGE_EFFORT, _BOUND_EFFORT = 0.1, 0.02
# The part of the last stage that begins afresh where that is better, as it is from this many units.
_FRESH_EFFORT, _LONG = 0.85, 3000
# A step of an aim weighs this many of the next aim's at least, so that they are annealed in turn.
_LEAST_RATIO = 1000
_GREATEST_WEIGHT = 1e18
# A proof is trusted only if a step of the aim is at least this part of the stage's energy.
_PRECISION = 1e-13
# The name of the terms that have a weight and no rank. They come last.
REST = "rest"

Report = Callable[[float | None, float, list[int] | None], None]
# A rule's keyword and the name of one of its prices, or a weight's keyword and no name.
_Term = tuple[str, str]


class _Aim(NamedTuple):
    """``terms`` has the factor of each term that it adds up."""

    name: str
    terms: Mapping[_Term, float]
    step: float

    def of(self, score: Score) -> float:
        figures = {"setup_weight": score.setup_cost, "usage_weight": score.usage}
        return sum(
            factor * (rules.RULES[keyword].amounts(score)[name] if name else figures[keyword])
            for (keyword, name), factor in self.terms.items()
        )


def solve_ranked(
    problem: Problem,
    time_limit: float | None,
    seed: int,
    threads: int,
    starts: list[list[int]],
    report: Report,
) -> tuple[list[int] | None, float, str, tuple[Aim, ...]]:
    """Return the best sequence if any, a bound on its energy, the stop reason, and its aims."""
    search = _RankedSearch(problem, time_limit, (seed, threads), report)
    aims, last = search.aims, len(search.aims) - 1
    for start in starts:
        search.offer(start, is_checked=False)
    for rank in range(1, len(aims)):
        search.alone[rank] = search.solve({rank: 1.0}, _BOUND_EFFORT, search.onward(starts))[0]
    stages, reason = [], "effort"
    for rank in range(len(aims)):
        weights, least, effort = search.weights(rank), 0.0, 1.0 if rank == last else _STAGE_EFFORT
        if rank == last and rank and _is_slow_to_take_shape(problem):
            least = search.solve(weights, _FRESH_EFFORT, starts)[0]
            effort -= _FRESH_EFFORT
        bound, reason = search.solve(weights, effort, search.onward(starts), rank == last)
        least = max(least, bound)
        stages.append((weights, least))
        if reason in ("infeasible", "interrupted"):
            break
    if search.best is None:
        return None, 0.0, reason, ()
    found = search.judged(stages)
    if all(aim.optimal for aim in found):
        return search.numbered, search.best.energy, "optimal", found
    reason = reason if reason != "optimal" else "effort" if time_limit is None else "time_limit"
    return search.numbered, search.energy_bound([aim.lower_bound for aim in found]), reason, found


def _is_slow_to_take_shape(problem: Problem) -> bool:
    """Whether the earlier stages scramble the lower aims beyond a quick repair."""
    return bool(problem.usage_weight) or problem.stay_within is not None or problem.units >= _LONG


def ranks(score: Score) -> tuple[float, ...]:
    """Return what a problem's sequences are compared by: its aims, or else the energy."""
    if not score.problem.priorities:
        return (score.energy,)
    return tuple(float(f"{aim.of(score):.14g}") for aim in _aims(score.problem))


class _RankedSearch:
    def __init__(
        self, problem: Problem, time_limit: float | None, setting: tuple[int, int], report: Report
    ) -> None:
        self.problem, self.aims, self.setting, self.report = (
            problem,
            _aims(problem),
            setting,
            report,
        )
        self.time_limit, self.started = time_limit, perf_counter()
        self.best: Score | None = None
        self.numbered: list[int] | None = None
        self.is_interrupted = False
        # A bound on each aim, whatever the others are.
        self.alone = [0.0] * len(self.aims)

    def offer(self, numbered: list[int], is_checked: bool = True) -> bool:
        encoding = self.problem._encoding
        frozen = encoding.kinds.frozen
        if not is_checked and (
            numbered[: len(frozen)] != frozen or encoding.core.violations(numbered)
        ):
            return False
        score = Score(**self.problem._scored(numbered))
        if is_better := self.best is None or ranks(score) < ranks(self.best):
            self.best, self.numbered = score, numbered
        return is_better

    def onward(self, starts: list[list[int]]) -> list[list[int]]:
        """Return the best plan so far to start from, or else the ``starts``."""
        return [self.numbered] if self.numbered else starts

    def weights(self, last: int) -> dict[int, float]:
        """Weigh the aims down to the rank ``last``."""
        weights, below = {last: 1.0}, 0.0
        for rank in reversed(range(last)):
            lower = self.aims[rank + 1]
            below += weights[rank + 1] * (lower.of(self.best) if self.best else 0)
            least = max(2 * below, _LEAST_RATIO * weights[rank + 1] * max(lower.step, 1))
            weight = 10.0 ** math.ceil(math.log10(least / (self.aims[rank].step or 1)))
            weights[rank] = min(weight, _GREATEST_WEIGHT)
        return weights

    def solve(
        self,
        weights: Mapping[int, float],
        effort: float,
        starts: list[list[int]],
        is_last: bool = False,
    ) -> tuple[float, str]:
        """Search with these weights. Returns a bound on their sum, and why the search stopped."""
        if self.is_interrupted:
            return 0.0, "interrupted"

        def show(_energy: object, _bound: object, numbered: list[int] | None) -> None:
            is_new = numbered is not None and self.offer(numbered)
            energy = self.best.energy if self.best else None
            self.report(energy, self.energy_bound(self.alone), numbered if is_new else None)

        terms = {t: w * f for rank, w in weights.items() for t, f in self.aims[rank].terms.items()}
        core, seconds = _weighted(self.problem, terms)._encoding.core, None
        if self.time_limit is not None:
            left = max(0.0, self.time_limit - (perf_counter() - self.started))
            seconds = left if is_last else effort * left
        numbered, least, reason, _ = _core.solve(core, effort, seconds, *self.setting, starts, show)
        self.is_interrupted = reason == "interrupted"
        if numbered is not None:
            self.offer(numbered)
        return least, reason

    def judged(self, stages: Sequence[tuple[Mapping[int, float], float]]) -> tuple[Aim, ...]:
        """Bound each aim. A stage counts only while the aims above it are proven."""
        assert self.best is not None
        values, found = [aim.of(self.best) for aim in self.aims], list[Aim]()
        for rank, (aim, value) in enumerate(zip(self.aims, values, strict=True)):
            least = self.alone[rank]
            if rank < len(stages) and all(higher.optimal for higher in found):
                weights, bound = stages[rank]
                if _PRECISION * bound <= aim.step:
                    above = sum(weights[higher] * values[higher] for higher in range(rank))
                    least = max(least, bound - above)
            if aim.step:
                # The aim's values are whole steps apart.
                least = value - aim.step * math.floor((value - least) / aim.step + 0.25)
            is_least = math.isclose(least, value, rel_tol=1e-13)
            found.append(Aim(aim.name, value, value if is_least else max(least, 0), is_least))
        return tuple(found)

    def energy_bound(self, bounds: Sequence[float]) -> float:
        """Add up bounds on the aims, each by the least weight that it has in the energy."""
        weights = _weights(self.problem)
        return sum(
            bound * min(weights[term] / factor for term, factor in aim.terms.items())
            for aim, bound in zip(self.aims, bounds, strict=True)
        )


def _weights(problem: Problem) -> dict[_Term, float]:
    weights = {(keyword, ""): getattr(problem, keyword) for keyword in WEIGHTS.values()}
    for rule in rules.priced(problem):
        weights |= {(rule.keyword, name): weight for name, weight in rule.prices(problem).items()}
    return weights


def _aims(problem: Problem) -> list[_Aim]:
    encoding, rest = problem._encoding, _weights(problem)
    steps = {"setup_weight": encoding.cost_step, "usage_weight": encoding.usage_step}
    steps |= {
        rule.keyword: rule.step(encoding.kinds) or Fraction(1) for rule in rules.priced(problem)
    }
    whole = {rule.aim: rule.keyword for rule in rules.priced(problem)} | WEIGHTS
    ranked: dict[str, dict[_Term, float]] = {}
    for name, spaced in (problem.priorities or {}).items():
        if spaced:
            ranked[name] = {("spacing", rule): 1 for rule in spaced}
        elif name in whole:
            # The terms of one rule keep their proportions, and the lightest counts once.
            own = {term: weight for term, weight in rest.items() if term[0] == whole[name]}
            weighed = {term: exact(w) for term, w in own.items() if w} or dict.fromkeys(
                own, Fraction(1)
            )
            least = min(weighed.values())
            ranked[name] = {term: float(weight / least) for term, weight in weighed.items()}
        rest = {term: weight for term, weight in rest.items() if term not in ranked.get(name, ())}
    if rest := {term: weight for term, weight in rest.items() if weight}:
        ranked[REST] = rest

    def step(terms: Mapping[_Term, float]) -> float:
        own = {(keyword, factor) for (keyword, _), factor in terms.items()}
        return float(common_step(exact(factor) * steps[keyword] for keyword, factor in own))

    aims = [_Aim(name, terms, step(terms)) for name, terms in ranked.items()]
    return aims or [_Aim("setups", {("setup_weight", ""): 1}, float(encoding.cost_step))]


def _weighted(problem: Problem, terms: Mapping[_Term, float]) -> Problem:
    """Return the problem in which only these terms have a weight. Hard rules stay."""
    changes: dict[str, object] = {key: terms.get((key, ""), 0) for key in WEIGHTS.values()}
    for rule in rules.priced(problem):
        own = {name: weight for (key, name), weight in terms.items() if key == rule.keyword}
        changes |= rule.repriced(problem, own)
    return problem.replace(**changes, priorities=None)
