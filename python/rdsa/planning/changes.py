"""What a new plan changes of an earlier one: the orders that are added, cancelled and moved."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple


class Earlier(NamedTuple):
    """An earlier plan: each position's row among today's orders, or None if it is cancelled."""

    rows: Sequence[int | None]
    names: Sequence[str]

    @property
    def kept(self) -> list[int]:
        """The plan with the cancelled orders simply taken out."""
        return [row for row in self.rows if row is not None]


class Change(NamedTuple):
    """A unit's order, with its position in the earlier plan and in this one, where it has them."""

    order: str
    was: int | None
    now: int | None

    @property
    def kind(self) -> str:
        """``added``, ``cancelled`` or ``moved``."""
        return "added" if self.was is None else "cancelled" if self.now is None else "moved"


def changes_from(earlier: Earlier, rows: Sequence[int], names: Sequence[str]) -> list[Change]:
    """List the units that are cancelled, added and moved, in that order.

    The moved ones are the fewest that explain the new sequence. The others keep their order, and
    only close up or make room.
    """
    places: defaultdict[int | None, deque[int]] = defaultdict(deque)
    for position, row in enumerate(earlier.rows, 1):
        places[row].append(position)
    units = [
        Change(name, places[row].popleft() if places[row] else None, position)
        for position, (row, name) in enumerate(zip(rows, names, strict=True), 1)
    ]
    unmoved = _longest_rise([unit.was for unit in units if unit.was is not None])
    return [
        *(Change(earlier.names[position - 1], position, None) for position in places[None]),
        *(unit for unit in units if unit.was is None),
        *(unit for unit in units if unit.was is not None and unit.was not in unmoved),
    ]


def _longest_rise(values: Sequence[int]) -> set[int]:
    """Return a longest increasing subsequence of different values above 0."""
    tails: list[int] = []
    before = {}
    for value in values:
        place = bisect_left(tails, value)
        before[value] = tails[place - 1] if place else 0
        tails[place : place + 1] = [value]
    rise, value = set(), tails[-1] if tails else 0
    while value:
        rise.add(value)
        value = before[value]
    return rise
