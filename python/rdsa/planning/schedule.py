"""A plan with all that its files show: the orders in their new places, and clock times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from rdsa.base.wording import counted, duration
from rdsa.planning.changes import Change, Earlier, changes_from
from rdsa.planning.times.clock import Clock
from rdsa.tables import columns
from rdsa.tables.cells import cell_of, loose
from rdsa.tables.parsing.dates import spelled_out

if TYPE_CHECKING:
    from rdsa.model.results import Score, Violation
    from rdsa.tables.account import Account
    from rdsa.tables.kinds.orders import Orders


class Late(NamedTuple):
    """A late unit: its position, its order or else its model, when it is due, and how late."""

    position: int
    order: str
    due: str
    by: str


@dataclass(frozen=True)
class Schedule:
    """A scored sequence, with each position's row among the `orders`.

    Attributes:
        score: The sequence and its figures.
        orders: The rows of the demand, if it came from a table.
        order_rows: Each position's row among them.
        clock: Gives each position its time, with this sequence's changeovers.
        given_schedule: An order list in the sequence of its rows.
        source: What reports call the demand.
        changeover_unit: The seconds that each unit of a changeover's cost takes, or 0.
        due: By when each position's order is due, if the orders say so.
        accounts: What was read from each file, and what was left out.
        notes: What had to be interpreted in the files and the settings, or looks wrong.
        earlier: The plan that this one takes the place of.
        excused: The hard rules that the units which are already built broke.
    """

    score: Score
    orders: Orders | None = None
    order_rows: Sequence[int] = ()
    clock: Clock | None = None
    given_schedule: Schedule | None = None
    source: str | None = None
    changeover_unit: float = 0
    due: Sequence[int | datetime | None] = ()
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()
    earlier: Earlier | None = None
    excused: tuple[Violation, ...] = ()

    @property
    def given(self) -> Score | None:
        """The score of an order list as it came."""
        return self.given_schedule.score if self.given_schedule else None

    @cached_property
    def times(self) -> list[datetime]:
        """When each unit starts. It is empty without a clock."""
        clock, units = self.clock, len(self.score.sequence)
        return [clock.at(position) for position in range(1, units + 1)] if clock else []

    @property
    def finish(self) -> datetime | None:
        """When the last unit is built, if there is a clock."""
        return self.clock.end(len(self.score.sequence)) if self.clock else None

    @property
    def changeover_minutes(self) -> float | None:
        """How long the changeovers take in all, if their costs are times."""
        if not self.changeover_unit:
            return None
        problem = self.score.problem
        # Without costs of its own, the first setup counts although nothing is changed over from.
        first = problem.changeovers is None and not problem.previous
        return (self.score.setup_cost - first) * self.changeover_unit / 60

    @cached_property
    def late(self) -> list[Late]:
        """The units that are built after their due position or time."""
        clock, found = self.clock, []
        problem, dues = self.score.problem, self.due
        if problem.due and not dues:
            orders = problem._encoding.kinds.orders
            dues = [orders[row].due for row in problem._rows(self.score)]
        for position, due in enumerate(dues, 1):
            if isinstance(due, int) and position > due:
                words = f"position {due:,}", counted(position - due, "position")
            elif isinstance(due, datetime) and clock:
                if (seconds := clock.seconds_after(clock.end(position), due)) <= 0:
                    continue
                words = clock.by(due), duration(seconds)
            else:
                continue
            found.append(Late(position, self.unit_name(position), *words))
        return found

    @cached_property
    def changes(self) -> list[Change]:
        """The units that are cancelled, added and moved since the earlier plan, if there is one."""
        if self.earlier is None:
            return []
        names = [self.unit_name(position + 1) for position in range(len(self.order_rows))]
        return changes_from(self.earlier, self.order_rows, names)

    def unit_name(self, position: int) -> str:
        """Name the unit in a position.

        Args:
            position: Counted from 1.

        Returns:
            Its order's number, or its model if the orders have no numbers.
        """
        return self.order_names[position - 1] or str(self.score.sequence[position - 1])

    @cached_property
    def table(self) -> dict[str, Sequence[object]]:
        """The columns of the written plan: rdsa's own, then the orders'."""
        sequence = self.score.sequence
        table: dict[str, Sequence[object]] = {
            columns.POSITION: range(1, len(sequence) + 1),
            columns.MODEL: [str(model) for model in sequence],
        }
        problem, orders = self.score.problem, self.orders
        if problem.setup_groups and not (orders and orders.group_columns):
            table["group"] = [str(problem.group_of(model)) for model in sequence]
        if self.clock:
            table |= _time_columns(self.clock, self.times)
        if orders is None:
            return table
        own = [column for column in _own_columns(orders) if not self._repeats(column, table)]
        names = [orders.table.columns[column] for column in own]
        # A quantity beside a single unit would be read back as that many units.
        has_quantity = {orders.quantity_column, *orders.table.matching(columns.QUANTITIES)} & {*own}
        if has_quantity and columns.UNIT not in names:
            table[columns.UNIT] = _counted_within(self.order_rows)
        reserved = {loose(name) for name in table} - {columns.MODEL}
        if columns.is_plan(orders.table) and list(self.order_rows) != sorted(self.order_rows):
            # The times of an earlier plan must not pass for those of this one.
            reserved |= {loose(columns.DAY), loose(columns.TIME)}
        for column, name in zip(own, names, strict=True):
            if loose(name) in reserved or name in table or _is_other_model(orders, column):
                free = (columns.renamed(name, times) for times in count(1))
                name = next(new for new in free if new not in table and new not in names)
            cells = spelled_out(orders.table.cells(column))
            table[name] = [cells[row] for row in self.order_rows]
        return table

    @cached_property
    def order_names(self) -> list[str]:
        """Each position's order number, or the empty text if the orders have none."""
        if (orders := self.orders) is None or not orders.is_list:
            return [""] * len(self.score.sequence)
        return [orders.order_numbers[row] for row in self.order_rows]

    @cached_property
    def short_names(self) -> dict[Hashable, str]:
        """Each model's name without its setup group's part: "Sedan" for "Sedan|Red"."""
        names = {model: str(model) for model in self.score.problem.models}
        if orders := self.orders:
            rest = [c for c in orders.model_columns if c not in orders.group_columns]
            for model, row in dict(zip(orders.models, orders.table.rows, strict=True)).items():
                names[model] = "|".join(row[column] for column in rest) or model
        return names

    def rows(self) -> list[Sequence[object]]:
        """Lay the plan out as its files do.

        Returns:
            The header, and then a row for each position.
        """
        return [list(self.table), *zip(*self.table.values(), strict=True)]

    def _repeats(self, column: int, table: Mapping[str, Sequence[object]]) -> bool:
        """Whether the plan already has this very column, as when a plan is written out again."""
        assert self.orders is not None
        source = self.orders.table
        name = source.columns[column]
        written = table.get(name, table.get(name.lower()) if columns.is_plan(source) else None)
        return written is not None and all(
            str(cell) == source.rows[row][column]
            for cell, row in zip(written, self.order_rows, strict=True)
        )


def _own_columns(orders: Orders) -> list[int]:
    """The orders' columns, but for those that would only repeat what the plan says."""
    table = orders.table
    dropped = set() if orders.is_list else {orders.quantity_column}
    if len(orders.model_columns) == 1:
        (model,) = orders.model_columns
        described = model in orders.group_columns + orders.part_columns + orders.filter_columns
        bare = len(table.columns) == 1 or not orders.is_list
        if bare and not described and loose(table.columns[model]) != columns.POSITION:
            dropped.add(model)
    return [column for column in range(len(table.columns)) if column not in dropped]


def _is_other_model(orders: Orders, column: int) -> bool:
    return loose(orders.table.columns[column]) == columns.MODEL and [column] != orders.model_columns


def _time_columns(clock: Clock, moments: Sequence[datetime]) -> dict[str, Sequence[object]]:
    units = len(moments)
    if clock.dated:
        cells = [cell_of(moment, "yyyy-mm-dd hh:mm:ss", str(moment)) for moment in moments]
        return {columns.TIME: cells}
    times: dict[str, Sequence[object]] = {}
    if clock.day(units) > 1:
        times[columns.DAY] = [clock.day(position) for position in range(1, units + 1)]
    return times | {columns.TIME: [cell_of(moment.time(), "hh:mm:ss") for moment in moments]}


def _counted_within(order_rows: Sequence[int]) -> list[int]:
    seen: Counter[int] = Counter()
    numbers = []
    for row in order_rows:
        seen[row] += 1
        numbers.append(seen[row])
    return numbers
