"""What evaluating and solving an order book return. Every result is a frozen value."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from rdsa.model.results import Aim, Curve, Name, Violation, _column, relative_gap

if TYPE_CHECKING:
    import polars as pl

    from rdsa.model.book.order_book import OrderBook


class Slot(NamedTuple):
    """An order's place in a plan. What takes time never starts within a stop.

    Attributes:
        order: The order's name.
        line: The line that makes it.
        position: Its place on that line, from 1.
        changeover: The working time of the change to it, which is infinite if that is forbidden.
        changeover_start: When that begins. With no changeover, it is ``start``.
        changeover_end: When that ends. With no changeover, it is ``start``.
        start: When the order starts.
        end: When it ends.
        lateness: The time by which it ends after it is due, without its weight.
    """

    order: Name
    line: Name
    position: int
    changeover: float
    changeover_start: int
    changeover_end: int
    start: int
    end: int
    lateness: int


@dataclass(frozen=True, kw_only=True, repr=False)
class BookScore:
    """A plan of an order book, with its times and its energy.

    A forbidden changeover, or an order on a line that cannot make it, is timed as taking no time.
    Either makes the energy infinite, and the first makes ``setup_cost`` so too.

    Attributes:
        book: What the plan was scored against.
        lines: ``{line: [names]}`` in the order of making, for every line.
        slots: ``{name: Slot}``, line by line.
        energy: The weighted sum of ``setup_cost``, ``lateness`` and ``makespan``.
        setups: The number of changes of group.
        setup_cost: The working time that they take.
        lateness: The sum of each order's weight times the time by which it is late.
        makespan: When the last order ends.
        violations: The broken rules: ``frozen``, ``duration``, ``changeovers`` or ``deadline``,
            each with the order's position on its line.
    """

    book: OrderBook
    lines: dict[Name, list[Name]]
    slots: dict[Name, Slot]
    energy: float
    setups: int
    setup_cost: float
    lateness: float
    makespan: int
    violations: tuple[Violation, ...]

    @cached_property
    def starts(self) -> dict[Name, int]:
        """When each order starts, by its name."""
        return {name: slot.start for name, slot in self.slots.items()}

    @cached_property
    def ends(self) -> dict[Name, int]:
        """When each order ends, by its name."""
        return {name: slot.end for name, slot in self.slots.items()}

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    def to_frame(self) -> pl.DataFrame:
        """Put the plan in a polars frame.

        Returns:
            A row for each order, with the fields of its Slot.
        """
        import polars as pl

        columns = dict(zip(Slot._fields, zip(*self.slots.values(), strict=True), strict=True))
        named = {key: _column(key, columns[key]) for key in ("order", "line")}
        return pl.DataFrame(columns | named, strict=False)

    def _verdict(self) -> str:
        return f"feasible={self.feasible}"

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(energy={self.energy:.8g}, setup_cost={self.setup_cost:.8g}, "
            f"lateness={self.lateness:.8g}, makespan={self.makespan}, {self._verdict()})"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class BookPlan(BookScore):
    """The best plan found for an order book, and a bound that no plan's energy is under.

    ``optimal`` is true only with a proof. ``stop_reason`` is ``optimal``, ``effort`` (the fixed
    amount of work was done), ``time_limit`` or ``interrupted``.

    With priorities, ``aims`` has each with its own bound, ``optimal`` means that all are proven,
    and ``lower_bound`` is among the plans that are no worse in any of them.
    """

    lower_bound: float
    optimal: bool
    aims: tuple[Aim, ...]
    stop_reason: str
    seconds: float = field(compare=False)

    @property
    def gap(self) -> float:
        """The most that the energy can be above the optimum, as a share of the energy."""
        return relative_gap(self.energy, self.lower_bound)

    def _verdict(self) -> str:
        return f"gap={self.gap:.3%}, optimal={self.optimal}, stop_reason={self.stop_reason!r}"


@dataclass(frozen=True, kw_only=True, repr=False)
class BookFrontier(Curve[BookPlan]):
    """Plans of an order book by rising changeover time and falling lateness.

    A plan's ``lower_bound`` and ``optimal`` are among the plans of its changeover time: ``optimal``
    means that none with that time or less has less lateness. ``complete`` means that every plan is
    optimal and that no point is missing.
    """

    def _columns(self) -> dict[str, list[Any]]:
        names = ("setups", "setup_cost", "lateness", "makespan", "energy", "gap", "optimal")
        return {name: [getattr(plan, name) for plan in self] for name in names}

    def __repr__(self) -> str:
        return f"BookFrontier({len(self)} plans, complete={self.complete})"


def weighted(weights: Sequence[float], figures: Sequence[float]) -> float:
    """Return the energy of a plan's three figures, added up as the core does."""
    return weights[0] * figures[0] + weights[1] * figures[1] + weights[2] * figures[2]


def scored(book: OrderBook, plan: Sequence[Sequence[int]]) -> dict[str, Any]:
    """Return the fields of a BookScore for a plan, or its beginning, in the core's numbering."""
    figures, timed = book._encoding.core.score(plan)
    lines, slots, setups, violations = {}, {}, 0, list[Violation]()
    for line, numbers, times in zip(book.lines, plan, timed, strict=True):
        orders, group = [book.orders[number] for number in numbers], book.previous.get(line)
        lines[line] = [order.name for order in orders]
        violations += _unfrozen(line, book.frozen.get(line, ()), lines[line])
        for position, (order, (change, *moments)) in enumerate(zip(orders, times, strict=True), 1):
            name, end = order.name, moments[-1]
            late = 0 if order.due is None else max(0, end - order.due)
            slots[name] = Slot._make(
                (name, line, position, math.inf if change is None else change, *moments, late)
            )
            if order.duration_on(line) is None:
                violations.append(
                    Violation("duration", position, f"line {line} cannot make {name}")
                )
            if change is None:
                message = (
                    f"{name} needs a forbidden change on line {line}, {group} to {order.group}"
                )
                violations.append(Violation("changeovers", position, message))
            if order.deadline is not None and end > order.deadline:
                message = f"{name} ends after its deadline, on line {line}"
                violations.append(Violation("deadline", position, message))
            setups += group is not None and group != order.group
            group = order.group
    broken = {violation.rule for violation in violations}
    is_timed = broken.isdisjoint(("duration", "changeovers"))
    return {
        "book": book,
        "lines": lines,
        "slots": slots,
        "energy": weighted(book._encoding.weights, figures) if is_timed else math.inf,
        "setups": setups,
        "setup_cost": math.inf if "changeovers" in broken else figures[0],
        "lateness": figures[1],
        "makespan": max((slot.end for slot in slots.values()), default=0),
        "violations": tuple(violations),
    }


def _unfrozen(line: Name, frozen: Sequence[Name], names: list[Name]) -> Iterator[Violation]:
    for position, name in enumerate(frozen, 1):
        if names[position - 1 : position] != [name]:
            yield Violation(
                "frozen", position, f"{name} is frozen at position {position} of line {line}"
            )
