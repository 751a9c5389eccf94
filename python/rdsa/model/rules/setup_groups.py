"""Setup groups: only a change of group is a setup."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.results import Name
from rdsa.model.rules.rule import Numbering, Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


class SetupGroups(Rule):
    """A model that is left out is its own group, unless that looks like a slip of spelling."""

    keyword = "setup_groups"

    def check(self, given: Any, problem: Problem) -> dict[Name, Name]:
        groups = checks.mapping(given, "setup_groups", "{'Sedan red': 'Red'}")
        missing = [m for m, units in problem.demand.items() if units and m not in groups]
        unknown = [model for model in groups if model not in problem.demand]
        if missing and unknown:
            raise InputError(
                f"setup_groups has no group for model {missing[0]!r}, and names {unknown[0]!r}, "
                "which is not in the demand"
            )
        return {m: checks.name(group, f"the group of {m!r}") for m, group in groups.items()}

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        number = {group: g for g, group in enumerate(numbering.group_units)}
        return {"group": [number[problem.group_of(model)] for model in numbering.models]}


def known_groups(problem: Problem) -> set[Name]:
    """Return every group that the problem names, with demand or without."""
    return {*map(problem.group_of, problem.demand), *(problem.setup_groups or {}).values()}
