"""What every line rule provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from rdsa.base.errors import InputError
from rdsa.model.results import Name

if TYPE_CHECKING:
    from rdsa.model.kinds import Kinds
    from rdsa.model.problem import Problem
    from rdsa.model.results import Score


Matrix: TypeAlias = Mapping[Name, Mapping[Name, float]]


@dataclass(frozen=True)
class Numbering:
    """The core's kinds of unit, each one's model, and the groups that have a demand."""

    models: list[Name]
    group_units: dict[Name, int]
    kinds: Kinds


class Rule(ABC):
    """One keyword of Problem: its check, its form for the core and for JSON, and its wording.

    Only the two ``encode`` methods are called for a problem that leaves the keyword at its default.
    """

    keyword: ClassVar[str]
    default: ClassVar[object] = None
    # For a rule with prices: what ``priorities`` calls all its terms together, if anything, and
    # the key and the title of their sum in reports.
    aim: ClassVar[str | None] = None
    total: ClassVar[tuple[str, str]]

    @abstractmethod
    def check(self, given: Any, problem: Problem) -> object:
        """Return a tidy copy of a user's value, or raise InputError.

        The problem has its demand, and the rules that come before this one in ``RULES``.
        """

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        """Return the rule's entries for the core, or raise InputError if it cannot be numbered."""
        return {}

    def encode_for_search(
        self, problem: Problem, numbering: Numbering, entries: Mapping[str, Any]
    ) -> dict[str, object]:
        """Return changes to the ``entries`` of all rules, which hold only while searching."""
        return {}

    def phrase(self, problem: Problem) -> str | None:
        """Word the rule for a report. None means that other words already cover it."""
        return None

    def to_json(self, problem: Problem) -> object:
        """Return what a plan's JSON holds under the keyword, or None for nothing."""
        return getattr(problem, self.keyword)

    def prices(self, problem: Problem) -> dict[str, float]:
        """Give the name and the weight of each term that the rule adds to the energy."""
        return {}

    def amounts(self, score: Score) -> Mapping[str, float]:
        """Give the amount of each of those terms in a sequence."""
        return {}

    def step(self, kinds: Kinds) -> Fraction:
        """Return what every such amount is a multiple of."""
        return Fraction(1)

    def repriced(self, problem: Problem, weights: Mapping[str, float]) -> dict[str, object]:
        """Return the keywords that give those terms these weights, and 0 if they have none."""
        return {}

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        """For each thing that the rule forbids, give its name and the keywords that allow it."""
        return {}

    def broken_at(self, problem: Problem, rows: Sequence[int]) -> Iterable[tuple[int, int]]:
        """List each position that breaks the rule, with a detail, unless the core reports them.

        ``rows`` has the index of each position's order.
        """
        return ()

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        """Word a place where the rule is broken. ``detail`` is the figure that came with it."""
        raise NotImplementedError(f"{self.keyword} has no wording for a violation")

    def causes(self, problem: Problem) -> Iterable[str]:
        """Give the counting arguments, each of which proves by itself that there is no plan."""
        return ()

    def remedy(self, problem: Problem, name: str | None = None) -> str | None:
        """Say how to price the rule instead. ``name`` is one that ``lifted`` gave."""
        return None


def check_model(problem: Problem, model: Name, what: str) -> None:
    """Raise InputError if a rule names a model that the demand does not."""
    if model not in problem.demand:
        raise InputError(f"{what} names {model!r}, which is not in the demand")
