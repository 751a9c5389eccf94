"""Parts, whose use is levelled in the place of the models'."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.exact import common_step, exact
from rdsa.base.wording import counted
from rdsa.model.results import Name
from rdsa.model.rules.rule import Numbering, Rule

if TYPE_CHECKING:
    from rdsa.model.problem import Problem


from rdsa.base.limits import MAX_PART_CELLS


class Parts(Rule):
    """Every model with a demand needs a row, which may be empty."""

    keyword = "parts"

    def check(self, given: Any, problem: Problem) -> dict[Name, dict[Name, float]]:
        if checks.is_frame(given):
            from rdsa.tables.kinds.parts import read_parts

            given = read_parts(given)
        rows = {}
        for model, row in checks.mapping(given, "parts", "{'Sedan': {'Sunroof': 1}}").items():
            cells = checks.mapping(row, f"the parts of {model!r}", "{'Sunroof': 1}")
            rows[model] = {
                part: checks.amount(quantity, f"the quantity of part {part!r} in {model!r}")
                for part, quantity in cells.items()
            }
        for model, units in problem.demand.items():
            if units and model not in rows:
                raise InputError(f"parts has no row for model {model!r}")
        return rows

    def encode(self, problem: Problem, numbering: Numbering) -> dict[str, object]:
        """Give whole quantities, a row for each model, and the factor that made them whole.

        Without parts, the kinds of unit of one model are a family, and are levelled as one.
        """
        if problem.parts is None:
            numbers = {
                model: number for number, model in enumerate(dict.fromkeys(numbering.models))
            }
            is_split = len(numbers) < len(numbering.models)
            return {"families": [numbers[m] for m in numbering.models] if is_split else None}
        rows = [parts_of(problem, kind.model, kind.extras) for kind in numbering.kinds.kinds]
        names = _names(rows) or [None]
        if len(names) * problem.units > MAX_PART_CELLS:
            raise InputError(
                f"{len(names):,} parts on {problem.units:,} units are too many to level: "
                f"the limit is {MAX_PART_CELLS:,} for parts × units"
            )
        meant = _meant(rows)
        scale = common_step(meant.values()).denominator
        # The core's sums of quantities must be exact in floating point.
        if max(meant.values()) * scale * problem.units**2 >= 2**52:
            raise InputError(
                f"the part quantities have too many digits to level exactly over "
                f"{problem.units:,} units; round them, or count in larger units"
            )
        whole = {value: int(fraction * scale) for value, fraction in meant.items()}
        return {"parts": ([whole[row.get(part, 0.0)] for row in rows for part in names], scale)}

    def phrase(self, problem: Problem) -> str:
        return f"{counted(part_count(problem), 'part')} levelled"


def parts_of(problem: Problem, model: Name, options: Iterable[str]) -> Mapping[Name, float]:
    """Add up the parts of a model, and those of each option that has a row such as +sunroof."""
    assert problem.parts is not None
    row = dict(problem.parts[model])
    for option in sorted(options):
        for part, quantity in problem.parts.get(f"+{option}", {}).items():
            row[part] = float(exact(row.get(part, 0)) + exact(quantity))
    return row


def part_count(problem: Problem) -> int:
    """Count the different parts that the demand uses."""
    return len(_names(_rows(problem)))


def usage_step(problem: Problem) -> Fraction:
    """Return a step of which the difference between two plans' usage is a multiple."""
    if problem.parts is None:
        demand = [units for units in problem.demand.values() if units]
        common = math.gcd(problem.units, *(units - demand[0] for units in demand))
        return Fraction(2 * common, problem.units)
    scale = common_step(_meant(_rows(problem)).values()).denominator
    return Fraction(1, problem.units * scale**2)


def _rows(problem: Problem) -> list[Mapping[Name, float]]:
    if not (parts := problem.parts):
        return []
    options = dict.fromkeys(f"+{option}" for order in problem.orders for option in order.options)
    names = [model for model, units in problem.demand.items() if units]
    return [parts[name] for name in (*names, *options) if name in parts]


def _names(rows: Iterable[Mapping[Name, float]]) -> list[Name]:
    return list(dict.fromkeys(part for row in rows for part in row if row[part]))


def _meant(rows: Iterable[Mapping[Name, float]]) -> dict[float, Fraction]:
    return {value: exact(value) for value in {0.0}.union(*(row.values() for row in rows))}
