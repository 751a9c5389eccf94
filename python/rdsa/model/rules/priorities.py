"""Ranked aims: a higher one never gives way to a lower."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.rules.rule import Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# The aims that are no spacing rules, and the keyword that weighs each.
WEIGHTS = {"setups": "setup_weight", "usage": "usage_weight", "lateness": "late_weight"}


class Priorities(Rule):
    """A list of aims, or a mapping from each aim's name to the spacing rules that it adds up."""

    keyword = "priorities"

    def check(self, given: Any, problem: Problem) -> dict[str, tuple[str, ...]] | None:
        if not isinstance(given, Mapping):
            names = checks.names(given, "priorities")
            given = {name: () if name in WEIGHTS else (name,) for name in names}
        aims = {str(aim): checks.names(own, f"the aim {aim!r}") for aim, own in given.items()}
        priced = {rule.name for rule in problem.spacing if rule.weight is not None}
        for aim, rules in aims.items():
            for name in rules or [aim]:
                if name not in (priced if rules else WEIGHTS):
                    raise InputError(
                        f"priorities names {name!r}. It takes setups, usage, lateness, and "
                        "spacing rules that have a weight, each once"
                    )
                priced -= {name} if rules else set()
            if aim == "lateness" and not rules and problem.late_weight is None:
                raise InputError("priorities ranks lateness, so the problem needs a late_weight")
        return aims or None
