"""The rows of a demand table that are totals or subtotals, in any language.

A row is a total if it holds the sum of its neighbours and is set apart from them: by a word, a
formula, missing cells, a label made from theirs, or bold type. Where only the sum speaks for it,
it is kept with a note. Where the signs conflict, the user is asked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables.cells import Uncomputed, listed, quoted, row_numbers
from rdsa.tables.table import Table
from rdsa.tables.totals.signs import Rows, Suspects
from rdsa.tables.totals.sums import Sum, Sums, groups_by_sum

TOTALS = (("drop", "leave these rows out"), ("keep", "plan these rows"))
_MOST_LEVELS = 6
_MOST_FOOT_ROWS = 5


def find_totals(
    table: Table, models: Sequence[int], quantity: int | None, totals: str | None
) -> tuple[Table, dict[int, str]]:
    """Find the rows that are no orders.

    Args:
        table: All the rows, before any are chosen.
        models: The model's columns.
        quantity: The quantity's column, or None if each row is one unit.
        totals: What to do with the rows that are in doubt: "drop", "keep", or None to ask.

    Returns:
        The table, and the reason for each row to leave out. Where a compact pivot table has a
        name under several totals, the table has it joined to theirs: "Sedan|Red".

    Raises:
        InputError: Rows may or may not be totals.
    """
    if totals not in (None, *dict(TOTALS)):
        raise InputError(f'`totals` must be "drop" or "keep", not {quoted(totals)}', choices=TOTALS)
    search = _Search(Rows(table, models, quantity), totals)
    search.run()
    if found := sorted(search.found):
        notify(f"{search.place(found)}: left out as totals: {search.labels(found)} (see `totals`)")
    return search.table, dict.fromkeys(found, "a total")


class _Search:
    """The search of one table. `found` holds the rows that are known to be totals."""

    def __init__(self, rows: Rows, answer: str | None) -> None:
        self.rows, self.table, self.answer = rows, rows.table, answer
        self.units, self.last = rows.units, rows.size - 1
        self.sums = Sums(rows.units, rows.figures)
        self.found = rows.with_sum_formula()
        self.summed: list[range] = []  # The rows that each subtotal adds up.

    def run(self) -> None:
        self._take_worded()
        taken = set()
        for suspects in self.rows.set_apart() if self.answer != "keep" else ():
            # The rows under a pivot table's subtotals have blanks of their own.
            if not (suspects.sign == "blank" and "blank" in taken) and self._take(suspects):
                taken.add(suspects.sign)
        if self.answer != "keep" and not self._is_settled():
            self._take_grand_total()
            self._take_strays()
            if self.rows.quantity is not None:
                self._take_unmarked()
        stated, total = self.rows.closing_total, self.table.total
        if stated and total and not self._is_settled() and not self.found:
            notify(
                f"{self.table.source}, row {total[0]}: the totals row says {stated:,.10g}, but "
                f"the rows above it add up to {self._demand():,.10g}"
            )

    def place(self, rows: Iterable[int]) -> str:
        return f"{self.table.source}, {row_numbers([self.table.lines[row] for row in rows])}"

    def labels(self, rows: Iterable[int]) -> str:
        return listed(dict.fromkeys(map(self.rows.label, rows)), 3)

    def _rest(self) -> list[int]:
        return [row for row in range(self.rows.size) if row not in self.found]

    def _demand(self) -> float:
        return round(sum(self.units) - sum(self.units[row] for row in self.found), 6)

    def _is_settled(self) -> bool:
        """Whether the other rows add up to the total that the table itself gives."""
        return self._demand() == self.rows.closing_total

    def _ask(self, rows: Sequence[int], doubt: str) -> None:
        """Leave out rows in doubt, or keep them, as the user says."""
        if self.answer is None:
            raise InputError(
                f"{self.place(rows)}: {doubt}. To leave out such rows, pass `totals=drop`; "
                "to plan them, `totals=keep`",
                choices=TOTALS,
            )
        if self.answer == "drop":
            self.found.update(rows)

    def _keep(self, rows: Sequence[int]) -> None:
        """Keep rows for which nothing speaks but their sums, unless the user says otherwise."""
        if self.answer == "drop":
            self.found.update(rows)
        elif self.answer is None:
            notify(
                f"{self.place(rows)}: kept {self.labels(rows)}, although the quantity is the sum "
                "of other rows. To leave it out as a total, pass `totals=drop`"
            )

    def _take_worded(self) -> None:
        """Take the rows that are called totals."""
        worded = self.rows.worded()
        suspects = self.found | set(worded)
        sums: dict[int, Sum] = {}
        for below in (False, True):
            sums |= {s.row: s for s in self.sums.test(suspects, below=below) if s.rows is not None}
        has_others = len(suspects) > 1 or self.table.total is not None
        are_all_sums = has_others and len(sums) == len(suspects)
        for row, (cell, is_sure, is_sparse) in worded.items():
            if found := sums.get(row):
                if self.rows.has_order_number(row) and not is_sparse:
                    continue
                is_likely = self.answer != "keep" and self._may_total(found)
                is_closing = row == self.last and found.terms > 1
                if is_sure or (is_likely and (are_all_sums or is_closing)):
                    self.found.add(row)
                    self.summed.append(found.rows or range(0))
                elif is_likely and found.terms > 1 and (has_others or row == 0):
                    self._ask([row], f"{quoted(cell)} may be a total of the rows beside it")
            elif not is_sure:
                continue
            elif is_sparse or isinstance(self.table.rows[row][self.rows.quantity or 0], Uncomputed):
                self.found.add(row)
            elif has_others or " " in cell:
                self._ask([row], f"{quoted(cell)} reads like a total, but is no sum of other rows")
            else:
                notify(f"{self.place([row])}: {quoted(cell)} is no sum of other rows, and is kept")

    def _may_total(self, found: Sum) -> bool:
        """Whether a row's word for a total is not just a customer's name beside some model."""
        names = set(map(self.rows.label, found.rows or ()))
        if self.rows.has_order_number(found.row):
            return False
        return found.row not in self.rows.worded_beside_model or names == {
            self.rows.label(found.row)
        }

    def _take(self, suspects: Suspects) -> bool:
        """Take the suspects if every one of them is a sum. Return whether they were taken."""
        new = suspects.rows - self.found
        if not new or 4 * len(new) > 3 * self.rows.size:
            return False
        for below in (True, False):
            # A grand total may differ from the subtotals as much as from the orders.
            for grand in (self.last, 0, None):
                if grand not in new and (sums := self._as_sums(new, grand, below)):
                    self._judge(suspects.sign, sums, grand, below)
                    return new <= self.found
        rows = sorted(new)
        if (
            suspects.sign == "label"
            and len(set(map(self.rows.label, rows))) > 1
            and all(self.rows.is_sparse(r, new) and not self.rows.has_order_number(r) for r in rows)
        ):
            self._ask(rows, f"{self.labels(rows)} look like subtotals, but are no sums of units")
        return new <= self.found

    def _as_sums(self, new: set[int], grand: int | None, below: bool) -> list[Sum]:
        """The new suspects as sums, if they all are, and `grand` is that of the whole table."""
        if grand is not None:
            others = self._demand() - sum(self.units[row] for row in {*new, grand} - self.found)
            is_alone = self.rows.size - len({*new, grand} | self.found) < 2
            if others not in self.rows.figures(grand) or not others or is_alone:
                return []
        totals = self.found | new | ({grand} if grand is not None else set())
        sums = []
        for found in self.sums.test(totals, below=below):
            if found.row in new:
                if found.rows is None:
                    return []
                sums.append(found)
        is_telling = any(found.terms for found in sums) and all(
            self.rows.says_nothing_new(found, totals) for found in sums[:50]
        )
        return sums if is_telling else []

    def _judge(self, sign: str, sums: Sequence[Sum], grand: int | None, below: bool) -> None:
        """Decide on suspects that are all sums."""
        rows = sorted(found.row for found in sums)
        grands = [] if grand is None else [grand]
        placed = {*rows, *grands, *self.found, *(row for s in sums for row in s.rows or ())}
        is_whole = not any(units for row, units in enumerate(self.units) if row not in placed)
        several = sum(found.terms > 1 for found in sums)
        left = self._demand() - sum(self.units[row] for row in rows)
        is_confirmed = left == self.rows.closing_total or (grand is not None and len(rows) > 1)
        alike = all(map(self.rows.is_named_alike, sums))
        if self._is_settled():  # A table's own total may include subtotals that are plain to see.
            self.found.update(rows if alike and several and len(rows) > 1 else ())
            return
        if sign == "blank":  # Rows with names of their own may be orders that lack a cell.
            is_evident = not any(map(self.rows.has_model, rows)) or (alike and len(rows) > 1)
            is_evident |= several > (0 if alike or rows == [self.last] else 2)
        else:  # "Golf GTI" may follow "Golf".
            is_evident = several > (0 if len(rows) > 1 or sign == "type" else 1)
        is_evident |= all(map(self.rows.has_count, rows))
        if not (is_whole or is_confirmed or several > 2) or (sign == "repeat" and several < 2):
            if several and sign != "repeat":
                self._keep(rows)
        elif sign == "type" and not below and (rows != [0] or is_confirmed):
            self._take_levels([*sums, *(Sum(row, range(0), 0) for row in grands)])
        elif sign != "repeat" and (is_confirmed or is_evident):
            self.found.update(rows + grands)
            self.summed += (found.rows for found in sums if found.rows)
        elif several:
            self._ask(rows + grands, f"{self.labels(rows)} may be a total of the rows beside it")

    def _take_grand_total(self) -> None:
        """Deal with a last or a first row that is the sum of all the others."""
        rest, whole = self._rest(), self._demand()
        for row, others in ((rest[-1], rest[:-1]), (rest[0], rest[1:])) if len(rest) > 1 else ():
            label, is_last = self.rows.label(row), row == rest[-1]
            if whole - self.units[row] not in self.rows.figures(row) - {0} or (
                any(row in summed for summed in self.summed)
                or self.rows.has_order_number(row)
                or label in map(self.rows.label, others)
            ):
                continue
            is_counted = self.rows.quantity is not None
            terms = self.rows.terms_elsewhere(row, others) if is_counted else 0
            if terms > 1 or (is_last and row - 1 in self.found and len(self.found) > 1):
                self.found.add(row)
            elif sum(bool(self.units[other]) for other in others) < 2:
                continue
            elif is_counted and is_last and self.rows.is_set_off(row):
                self.found.add(row)
            elif (
                not is_counted
                or terms
                or self.rows.is_unlike(row, others)
                or (self.found and is_last)
            ):
                self._ask([row], f"{quoted(label)} may be the total of the other rows")
            elif is_last or len(others) > 2:  # Many a demand is like 3, 2, 1.
                self._keep([row])
            return

    def _take_strays(self) -> None:
        """Ask about a few rows under the only total, such as a capacity, or about lone remarks."""
        total = min(self.found, default=0)
        rows = list(range(total + 1, self.last + 1))
        is_foot = self.summed == [range(total)] and total > 1 and 0 < len(rows) <= _MOST_FOOT_ROWS
        if is_foot and not self.table.total and len(self.found) == 1:
            names = set(map(self.rows.label, range(total)))
            if not any(self.rows.has_order_number(r) or self.rows.label(r) in names for r in rows):
                self._ask(rows, f"{self.labels(rows)} may be no order, since it is under the total")
        if self.rows.quantity is None and (rows := self.rows.strays(self._rest())):
            self._ask(rows, f"{self.labels(rows[:1])} has no other cells, so it may be a remark")

    def _take_unmarked(self) -> None:
        """Deal with subtotals that look like any other row, as in a compact pivot table."""
        rest, whole, stated = self._rest(), self._demand(), self.rows.closing_total
        if not stated and self.found in ({0}, {self.last}):
            stated = self.units[min(self.found)]
        if stated and whole / stated in range(2, _MOST_LEVELS + 1):
            doubt = (
                f"the rows add up to {whole:,.10g}, which is {whole / stated:.0f} times their "
                f"total of {stated:,.10g}, so they hold subtotals"
            )
            if whole != 2 * stated or not (groups := self._groups(rest, is_known=True)):
                raise InputError(
                    f"{self.table.source}: {doubt}. Remove those, or show a pivot table in its "
                    "tabular form. If the total is wrong, pass `totals=keep`",
                    choices=TOTALS[1:],
                )
            self._take_levels(groups, doubt)
        elif stated or not rest:
            return
        elif 3 * self.units[rest[-1]] == whole and (groups := self._groups(rest[:-1])):
            self._take_levels([*groups, Sum(rest[-1], range(0), 0)])
        elif groups := self._groups(rest):
            inner = [self.rows.label(row) for found in groups for row in found.rows or ()]
            if len(set(inner)) < len(inner):
                self._take_levels(groups)
            else:
                self._keep([found.row for found in groups])

    def _groups(self, rows: Sequence[int], *, is_known: bool = False) -> list[Sum]:
        """The rows as groups that each have their total, if that is unlikely to be chance."""
        units = [self.units[row] for row in rows]
        for below in (False, True) if is_known or len(set(units)) > 2 else ():
            groups = groups_by_sum(units, below=below)
            several = any(len(terms) > 1 for terms in groups.values())
            if groups and (is_known or (several and len(groups) > 1)):
                names = Counter(map(self.rows.label, rows))
                totals = [rows[total] for total in groups]
                is_order = any(
                    names[self.rows.label(row)] > 1 or self.rows.has_order_number(row)
                    for row in totals
                )
                if is_order and not is_known:
                    continue
                return [
                    Sum(rows[total], range(rows[terms[0]], rows[terms[-1]] + 1), len(terms))
                    for total, terms in sorted(groups.items())
                ]
        return []

    def _take_levels(self, sums: Sequence[Sum], doubt: str = "") -> None:
        """Ask about subtotals that share the model's column with the rows that they add up."""
        rows = sorted(found.row for found in sums)
        self._ask(rows, f"{doubt or 'these rows are totals of the others'}: {self.labels(rows)}")
        inner = [self.rows.label(row) for row in self._rest()]
        if self.answer != "drop" or len(self.rows.models) > 1 or len(set(inner)) == len(inner):
            return
        (column,), named = self.rows.models, [list(row) for row in self.table.rows]
        for found in sorted(sums, key=lambda found: len(found.rows or ())):
            for row in found.rows or ():
                if found.row < row and row not in self.found:
                    named[row][column] = f"{self.rows.label(found.row)}|{named[row][column]}"
        self.table = replace(self.table, rows=named)
