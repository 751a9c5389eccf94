"""Ranked aims: a higher one never gives way to a lower."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.rules.rule import Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# The aims that are no rule's, and the keyword that weighs each.
WEIGHTS = {"setups": "setup_weight", "usage": "usage_weight"}


class Priorities(Rule):
    """A list of aims, or a mapping from each aim's name to the spacing rules that it adds up."""

    keyword = "priorities"

    def check(self, given: Any, problem: Problem) -> dict[str, tuple[str, ...]] | None:
        from rdsa.model.rules import RULES

        of_rules = {rule.aim: rule for rule in RULES.values() if rule.aim}
        known = [*WEIGHTS, *of_rules]
        priced = {rule.name for rule in problem.spacing if rule.weight is not None}
        if not isinstance(given, Mapping):
            names = checks.names(given, "priorities")
            # A spacing rule may be called overload.
            whole = {*known} - ({"overload"} & priced)
            given = {name: () if name in whole else (name,) for name in names}
        aims = {str(aim): checks.names(own, f"the aim {aim!r}") for aim, own in given.items()}
        for aim, rules in aims.items():
            for name in rules or [aim]:
                if name not in (priced if rules else known):
                    raise InputError(
                        f"priorities names {name!r}. It takes {', '.join(known)}, and "
                        "spacing rules that have a weight, each once"
                    )
                priced -= {name} if rules else set()
            if aim == "lateness" and not rules and problem.late_weight is None:
                raise InputError("priorities ranks lateness, so the problem needs a late_weight")
            if aim == "overload" and not rules and not of_rules[aim].prices(problem):
                raise InputError(
                    "`priorities` ranks overload, so it needs `stations` with a weight"
                )
        return aims or None
