"""The arithmetic of totals: which rows hold the sum of the rows before or after them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple


class Sum(NamedTuple):
    """A row, the rows that it adds up, and how many of those are neither totals nor 0.

    `rows` is None if the row is no sum.
    """

    row: int
    rows: range | None
    terms: int


class Sums:
    """Tests rows for being sums.

    Args:
        units: What each row adds to a sum.
        stated: Gives the figures in a row that could be a sum.
    """

    def __init__(self, units: Sequence[float], stated: Callable[[int], Collection[float]]) -> None:
        self.units, self.stated = units, stated
        self._running = [0.0, *accumulate(units)]
        self._terms = [0, *accumulate(map(bool, units))]

    def test(self, suspects: Collection[int], *, below: bool) -> Iterator[Sum]:
        """Test each suspect in turn, on the assumption that all of them are totals.

        A total adds up the other rows back to an earlier suspect, or to the table's edge. The
        first or the last row may also add up the whole table.

        Args:
            suspects: The rows that look like totals.
            below: Whether totals stand below their rows, rather than above them.
        """
        size = len(self.units)
        whole = self._running[-1] - sum(self.units[row] for row in suspects)
        all_terms = self._terms[-1] - sum(bool(self.units[row]) for row in suspects)
        # For the sum that had been reached at each suspect: its row, and the terms until then.
        marks = {0.0: (-1 if below else size, 0)}
        skipped, skipped_terms = 0.0, 0
        for row in sorted(suspects, reverse=not below):
            if below:
                reached, terms = self._running[row], self._terms[row]
            else:
                reached = self._running[-1] - self._running[row + 1]
                terms = self._terms[-1] - self._terms[row + 1]
            reached, terms = round(reached - skipped, 6), terms - skipped_terms
            figures = self.stated(row)
            starts = [marks[key] for x in figures if (key := round(reached - x, 6)) in marks]
            if starts:
                start, before = starts[0]
                yield Sum(
                    row, range(start + 1, row) if below else range(row + 1, start), terms - before
                )
            elif row in (0, size - 1) and round(whole, 6) in figures:
                yield Sum(row, range(size), all_terms)
            else:
                yield Sum(row, range(0) if 0 in figures else None, 0)
            marks[reached] = row, terms
            skipped, skipped_terms = (
                skipped + self.units[row],
                skipped_terms + bool(self.units[row]),
            )


def groups_by_sum(units: Sequence[float], *, below: bool) -> dict[int, range]:
    """Cut rows into groups that each have their total, by the figures alone.

    Returns:
        The rows that each total adds up. It is empty if there is no such way to cut them all.
    """
    order = list(range(len(units)))[:: -1 if below else 1]
    groups, at = {}, 0
    while at < len(order):
        total, end, added = order[at], at + 1, 0.0
        while end < len(order) and (added < units[total] or end == at + 1):
            added, end = added + units[order[end]], end + 1
        if added != units[total] or end == at + 1:
            return {}
        rows = order[at + 1 : end]
        groups[total], at = range(min(rows), max(rows) + 1), end
    return groups
