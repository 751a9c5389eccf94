"""What scoring, solving and annealing return. Every result is a frozen value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar, overload

if TYPE_CHECKING:
    import polars as pl

    from rdsa.model.problem import Problem


Name: TypeAlias = Any
"""What a model, group or part is called: anything hashable, and text when it is from a file."""


class Violation(NamedTuple):
    """A broken rule, by its keyword in Problem, and the position (from 1) at which it shows."""

    rule: str
    position: int
    message: str


class Excess(NamedTuple):
    """A unit that takes a window over the limit of a priced spacing rule, by the rule's name."""

    name: str
    position: int
    message: str


class Overload(NamedTuple):
    """The work on the unit at a position that a station cannot finish."""

    station: str
    position: int
    time: float


class Stretch(NamedTuple):
    """Consecutive units of one setup group. ``start`` counts from 1."""

    group: Name
    start: int
    length: int


class Aim(NamedTuple):
    """One of a plan's ranked aims.

    No plan that is as good in the higher aims has less of this one than ``lower_bound``.
    ``optimal`` is true if that is proven to be ``value``.
    """

    name: str
    value: float
    lower_bound: float
    optimal: bool


class Progress(NamedTuple):
    """Where a solve stands. ``energy`` and ``gap`` are None until there is a plan."""

    energy: float | None
    lower_bound: float
    gap: float | None
    seconds: float


def relative_gap(energy: float, lower_bound: float) -> float:
    """Return (energy − lower_bound) / energy, or 0 where the energy is."""
    return (energy - lower_bound) / energy if energy else 0.0


def _column(name: str, values: Iterable[Name]) -> pl.Series:
    import polars as pl

    items = list(values)
    numbered = all(type(item) is int and abs(item) < 2**63 for item in items)
    return pl.Series(name, items if numbered else [str(item) for item in items])


@dataclass(frozen=True, kw_only=True, repr=False)
class Score:
    """A sequence and its energy. A forbidden changeover makes the cost and energy infinite.

    Attributes:
        problem: What the sequence was scored against.
        sequence: The models, in the order of building.
        energy: The weighted sum of setup cost, usage, priced spacing excess, overload and lateness.
        usage: How far the models, or the parts, stray from a level rate: the paper's U.
        setups: The number of setups.
        setup_cost: The sum of their costs.
        violations: The places where a hard rule is broken.
        lateness: The positions by which units are late, in all, each times its importance.
        order_rows: The index of each position's order, if the problem has ``orders``.
    """

    problem: Problem
    sequence: list[Name]
    energy: float
    usage: float
    setups: int
    setup_cost: float
    violations: tuple[Violation, ...] = ()
    lateness: float = 0
    order_rows: tuple[int, ...] = ()

    @cached_property
    def spacing(self) -> dict[str, int]:
        """Each spacing rule's excess, by its name."""
        return self.problem._excess(self)

    @cached_property
    def overload(self) -> dict[str, float]:
        """Each station's overload, by its name."""
        return self.problem._overload(self)

    def overload_places(self) -> list[Overload]:
        """List the units at which a station needs a helper.

        Returns:
            The places, by position. Those of hard stations are among the ``violations`` too.
        """
        return list(self._overloads)

    @cached_property
    def _overloads(self) -> list[Overload]:
        return self.problem._overload_places(self)

    @cached_property
    def totals(self) -> dict[str, float]:
        """The sum of each priced rule's amounts: ``spacing_excess``, ``overload``, ``lateness``."""
        return self.problem._totals(self)

    @cached_property
    def excused(self) -> tuple[Violation, ...]:
        """The hard rules that the problem's ``built`` units broke. They do not count against it."""
        return self.problem._excused(self)

    def excess_places(self) -> list[Excess]:
        """List the units that take a window over a priced spacing rule's limit.

        Returns:
            The places, by position. Those of hard rules are among the ``violations``.
        """
        return self.problem._excess_places(self)

    @property
    def feasible(self) -> bool:
        """Whether the sequence keeps every line rule."""
        return not self.violations

    def runs(self) -> list[Stretch]:
        """Split the sequence into runs of one setup group.

        Returns:
            The runs, in their order.
        """
        found, start = [], 1
        for group, models in groupby(self.sequence, self.problem.group_of):
            found.append(Stretch(group, start, len(list(models))))
            start += found[-1].length
        return found

    def to_frame(self) -> pl.DataFrame:
        """Put the sequence in a polars frame.

        Returns:
            ``position`` (from 1) and ``model``, and ``group`` if there are setup groups.
        """
        import polars as pl

        columns = [
            _column("position", range(1, len(self.sequence) + 1)),
            _column("model", self.sequence),
        ]
        if self.problem.setup_groups is not None:
            columns.append(_column("group", map(self.problem.group_of, self.sequence)))
        return pl.DataFrame(columns)

    def _verdict(self) -> str:
        return f"feasible={self.feasible}"

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self.sequence[:6])) + (", ..." if self.sequence[6:] else "")
        return (
            f"{type(self).__name__}(energy={self.energy:.8g}, usage={self.usage:.8g}, "
            f"setups={self.setups}, {self._verdict()}, sequence=[{shown}])"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Score):
    """The default solver's best sequence, and a bound that no sequence's energy is under.

    ``optimal`` is true only with a proof. ``stop_reason`` is ``optimal``, ``effort`` (the fixed
    amount of work was done), ``time_limit`` or ``interrupted``.

    With ``priorities``, ``aims`` says how good the plan is in each. ``optimal`` then means that no
    plan ranks before it, and the bound is on the energy of the plan that ranks first.
    """

    lower_bound: float
    optimal: bool
    stop_reason: str
    seconds: float = field(compare=False)
    aims: tuple[Aim, ...] = ()

    @property
    def gap(self) -> float:
        """The most that the energy can be above the optimum, as a share of the energy."""
        return relative_gap(self.energy, self.lower_bound)

    def _verdict(self) -> str:
        return f"gap={self.gap:.3%}, optimal={self.optimal}, stop_reason={self.stop_reason!r}"


PlanT = TypeVar("PlanT")


@dataclass(frozen=True, kw_only=True, repr=False)
class Curve(Sequence[PlanT]):
    """What the frontiers of both kinds of line share."""

    plans: tuple[PlanT, ...]
    complete: bool
    stop_reason: str

    @overload
    def __getitem__(self, index: int) -> PlanT: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[PlanT]: ...
    def __getitem__(self, index: int | slice) -> PlanT | Sequence[PlanT]:
        return self.plans[index]

    def __len__(self) -> int:
        return len(self.plans)

    def to_frame(self) -> pl.DataFrame:
        """Put the plans' figures in a polars frame.

        Returns:
            A row for each plan.
        """
        import polars as pl

        return pl.DataFrame(self._columns())

    def _columns(self) -> dict[str, list[Any]]:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True, repr=False)
class Frontier(Curve[Plan]):
    """Plans by rising setup cost and falling usage.

    A plan's ``lower_bound`` and ``optimal`` are among the plans of its setup cost: ``optimal``
    means that none with that cost or less is more level. ``complete`` means that every plan is
    optimal and that no point is missing.
    """

    def _columns(self) -> dict[str, list[Any]]:
        names = ("setups", "setup_cost", "usage", "energy", "gap", "optimal")
        columns = {name: [getattr(plan, name) for plan in self] for name in names}
        return columns | {key: [plan.totals[key] for plan in self] for key in self[0].totals}

    def __repr__(self) -> str:
        return (
            f"Frontier({len(self)} plans, from {self[0].setups} setups and usage "
            f"{self[0].usage:.6g} to {self[-1].setups} and {self[-1].usage:.6g}, "
            f"complete={self.complete})"
        )
