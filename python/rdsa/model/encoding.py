"""Turns a Problem's names and decimals into the numbered form that the Rust core works on."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from rdsa import _core
from rdsa.base.exact import common_step, exact
from rdsa.model import rules
from rdsa.model.kinds import Kinds
from rdsa.model.results import Name
from rdsa.model.rules.changeovers import cost_step
from rdsa.model.rules.parts import usage_step
from rdsa.model.rules.rule import Numbering

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class Encoding:
    """A problem as the core sees it. Models without demand, and their groups, are left out.

    Attributes:
        kinds: What the core takes for its models.
        models: The model of each of those.
        core: The problem to search.
    """

    def __init__(self, problem: Problem, kinds: Kinds | None) -> None:
        self.kinds = kinds or Kinds(problem)
        self.models = [kind.model for kind in self.kinds.kinds]
        self.group_units: dict[Name, int] = Counter()
        for kind in self.kinds.kinds:
            self.group_units[problem.group_of(kind.model)] += len(kind.rows)
        numbering = Numbering(self.models, self.group_units, self.kinds)
        self._stated: dict[str, object] = {}
        for rule in rules.RULES.values():
            self._stated |= rule.encode(problem, numbering)
        searched = dict(self._stated)
        for rule in rules.RULES.values():
            searched |= rule.encode_for_search(problem, numbering, searched)

        # Any two plans differ by multiples of these, which lets a bound be rounded up.
        self.usage_step = usage_step(problem)
        self.cost_step = cost_step(problem)
        self.price_step = common_step(
            exact(weight) * rule.step(self.kinds)
            for rule in rules.priced(problem)
            for weight in set(rule.prices(problem).values())
        )

        self._demand = [len(kind.rows) for kind in self.kinds.kinds]
        self._weights = self.weights(problem.setup_weight, problem.usage_weight)
        self.core = _core.Problem(self._demand, self._weights, searched)
        if searched == self._stated:
            vars(self).update(as_stated=self.core)

    @cached_property
    def as_stated(self) -> _core.Problem:
        """The problem that excuses nothing, and has no limit that only stands for another."""
        return _core.Problem(self._demand, self._weights, self._stated)

    def weights(self, setup: float, usage: float) -> tuple[float, float, float]:
        """Return the two weights, and the step between the energies that they give."""
        steps: list[Fraction] = [exact(setup) * self.cost_step, exact(usage) * self.usage_step]
        return setup, usage, float(common_step([*steps, self.price_step]))
