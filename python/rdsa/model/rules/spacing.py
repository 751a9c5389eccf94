"""Spacing: at most so many units with an option in any so many consecutive positions."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.model.orders import Order
from rdsa.model.results import Excess, Name
from rdsa.model.rules.rule import Numbering, Rule, check_model

if TYPE_CHECKING:
    from rdsa.model.kinds import Kinds
    from rdsa.model.problem import Problem
    from rdsa.model.results import Score


from rdsa.base.limits import MAX_SPACING_RULES, MAX_WINDOW


@dataclass(frozen=True)
class Spacing:
    """At most ``at_most`` units of some models in any ``in_any`` consecutive positions.

    The rule's excess is the sum of max(0, count − ``at_most``) over every window that holds at
    least one of the plan's units. Windows reach back into ``previous``, and past either end they
    run onto units without the option.

    Args:
        name: What results and reports call the rule.
        models: The models that have the option. So does an Order that names the rule.
        at_most: The most such units in a window.
        in_any: The length of a window.
        weight: The energy for each unit of excess. None makes the rule hard.
        previous: Whether each unit built just before had the option, oldest first. A hard rule
            does not count an excess that these make by themselves.
        full_windows: Count only the windows that lie wholly within ``previous`` and the plan.

    Raises:
        InputError: A value is wrong.
    """

    name: str
    models: Collection[Name]
    at_most: int
    in_any: int
    weight: float | None = None
    previous: Sequence[bool] = ()
    full_windows: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a spacing rule's name must be text, not {self.name!r:.60}")
        of = f"of the spacing rule {self.name!r}"
        # A set has no order, and a fingerprint needs one.
        models = sorted(self.models, key=repr) if isinstance(self.models, Set) else self.models
        if isinstance(self.previous, str) or not isinstance(self.previous, Iterable):
            raise InputError(f"previous {of} must be a list such as [True, False]")
        vars(self).update(
            models=tuple(dict.fromkeys(checks.names(models, f"the models {of}"))),
            at_most=checks.whole(self.at_most, f"at_most {of}"),
            in_any=checks.whole(self.in_any, f"in_any {of}", least=1, most=MAX_WINDOW),
            weight=None if self.weight is None else checks.amount(self.weight, f"the weight {of}"),
            previous=tuple(checks.truth(x, f"each item of previous {of}") for x in self.previous),
            full_windows=checks.truth(self.full_windows, f"full_windows {of}"),
        )

    @property
    def ratio(self) -> str:
        """The limit in words: "2 in 5"."""
        return f"{self.at_most:,} in {self.in_any:,}"

    def having(self, orders: Iterable[Order]) -> list[bool]:
        """Say which orders have the option.

        Args:
            orders: A problem's.

        Returns:
            An answer for each.
        """
        models = set(self.models)
        return [order.model in models or self.name in order.options for order in orders]

    def can_bind(self, units: int) -> bool:
        """Say whether any sequence has an excess.

        Args:
            units: How many of its units have the option.

        Returns:
            False if no window can hold too many.
        """
        return self.at_most < min(self.in_any, units + sum(_within_reach(self)))


class SpacingRules(Rule):
    """A problem's spacing rules, each with a name of its own."""

    keyword = "spacing"
    default = ()
    total = ("spacing_excess", "Spacing excess")

    def check(self, given: Any, problem: Problem) -> tuple[Spacing, ...]:
        rules = tuple(given) if isinstance(given, Iterable) else (given,)
        if not all(isinstance(rule, Spacing) for rule in rules):
            raise InputError(f"spacing must be a list of rdsa.Spacing, not {given!r:.60}")
        if len(rules) > MAX_SPACING_RULES:
            raise InputError(
                f"there are {len(rules):,} spacing rules, and the limit is {MAX_SPACING_RULES}"
            )
        for name, times in Counter(rule.name for rule in rules).items():
            if times > 1:
                raise InputError(
                    f"{times} spacing rules are called {name!r}; give each its own name"
                )
        for rule in rules:
            for model in rule.models:
                check_model(problem, model, f"the spacing rule {rule.name!r}")
        return rules

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        encoded = [
            {
                "has": [rule.name in kind.options for kind in numbering.kinds.kinds],
                "at_most": min(rule.at_most, rule.in_any),
                "in_any": rule.in_any,
                "weight": rule.weight,
                "previous": _within_reach(rule),
                "full_windows": rule.full_windows,
            }
            for rule in numbering.kinds.spacing
        ]
        return {"spacing": encoded} if encoded else {}

    def phrase(self, problem: Problem) -> str:
        if len(problem.spacing) > 4:
            return counted(len(problem.spacing), "spacing rule")
        return "; ".join(f"{rule.name} at most {rule.ratio}" for rule in problem.spacing)

    def to_json(self, problem: Problem) -> object:
        return [{**vars(rule), "models": list(map(str, rule.models))} for rule in problem.spacing]

    def prices(self, problem: Problem) -> dict[str, float]:
        return {rule.name: rule.weight for rule in problem.spacing if rule.weight is not None}

    def amounts(self, score: Score) -> Mapping[str, float]:
        return score.spacing

    def step(self, kinds: Kinds) -> Fraction:
        return Fraction(bool(kinds.spacing))

    def repriced(self, problem: Problem, weights: Mapping[str, float]) -> dict[str, object]:
        return {
            "spacing": [
                rule if rule.weight is None else replace(rule, weight=weights.get(rule.name, 0))
                for rule in problem.spacing
            ]
        }

    def lifted(self, problem: Problem) -> dict[str, dict[str, object]]:
        return {
            _title(rule): {"spacing": [other for other in problem.spacing if other is not rule]}
            for rule in problem.spacing
            if rule.weight is None
        }

    def violation(
        self, problem: Problem, models: Sequence[Name], position: int, detail: int
    ) -> str:
        return _too_close(problem._encoding.kinds.spacing[detail], position)

    def causes(self, problem: Problem) -> Iterator[str]:
        for rule in problem.spacing:
            units = problem._encoding.kinds.units_having(rule.name)
            if rule.weight is None and units > (most := _capacity(rule, problem)):
                after = ""
                if most < _capacity(replace(rule, previous=()), problem, frozen=False):
                    after = f" after the {'frozen units' if problem.frozen else 'units before'}"
                yield (
                    f"{rule.name}: {units:,} of {problem.units:,} units "
                    f"{'has' if units == 1 else 'have'} it, and {rule.ratio} allows {most:,}"
                    f"{after}. {self.remedy(problem, _title(rule))}"
                )

    def remedy(self, problem: Problem, name: str | None = None) -> str | None:
        for rule in problem.spacing:
            if rule.weight is None and name in (None, _title(rule)):
                typed = f"{rule.name}={rule.at_most}/{rule.in_any}@1000"
                return f"To price the rule instead, give it a weight, as in `spacing={typed}`"
        return None


def excess_places(problem: Problem, rows: Sequence[int]) -> Iterator[Excess]:
    """Find each unit that takes a window over the limit of a priced rule."""
    for rule in problem.spacing:
        if rule.weight is None or _has_no_window(rule, problem):
            continue
        having, reach = problem._encoding.kinds.having[rule.name], _within_reach(rule)
        recent = deque(place for place, has in enumerate(reach, 1 - len(reach)) if has)
        for position, row in enumerate(rows, 1):
            if having[row]:
                recent.append(position)
                while recent[0] <= position - rule.in_any:
                    recent.popleft()
                if len(recent) > rule.at_most:
                    yield Excess(rule.name, position, _too_close(rule, position))


def _title(rule: Spacing) -> str:
    return f"the spacing of {rule.name}"


def _too_close(rule: Spacing, position: int) -> str:
    return f"{rule.name}: the unit at position {position} makes more than {rule.ratio}"


def _within_reach(rule: Spacing) -> list[bool]:
    """Return the earlier units that share a window with the plan."""
    return list(rule.previous[max(0, len(rule.previous) - rule.in_any + 1) :])


def _has_no_window(rule: Spacing, problem: Problem) -> bool:
    return rule.full_windows and len(rule.previous) + problem.units < rule.in_any


def _capacity(rule: Spacing, problem: Problem, frozen: bool = True) -> int:
    """Count the most units with the option that a plan can hold: each as early as it can be."""
    if _has_no_window(rule, problem):
        return problem.units
    kinds = problem._encoding.kinds
    having = kinds.having[rule.name]
    fixed = [having[row] for row in kinds.rows(kinds.frozen)] if frozen else []
    line = [False] * rule.in_any + _within_reach(rule) + fixed
    units, in_window = sum(fixed), sum(line[-rule.in_any :])
    for _ in range(problem.units - len(fixed)):
        in_window -= line[-rule.in_any]
        line.append(in_window < rule.at_most)
        in_window += line[-1]
        units += line[-1]
    return units
