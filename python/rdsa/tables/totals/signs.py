"""The signs, other than its sum, by which a row of a demand table looks like a total."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from typing import Literal, NamedTuple

from rdsa.tables import columns, words
from rdsa.tables.cells import filled, loose, shape
from rdsa.tables.layout.finding import is_total_label
from rdsa.tables.parsing.numbers import is_measure, is_number, readings, without_unit
from rdsa.tables.table import Table
from rdsa.tables.totals.sums import Sum
from rdsa.tables.values.part_amounts import TICKS
from rdsa.tables.values.quantities import is_period

_LETTERS = re.compile(r"[^\W\d_]+")
_STARS = re.compile(r"\*+(?: |$)")
_COUNT = re.compile(r"(?:[(\[]\s*|: ?(?=\d+$))(\d{1,6})\b")
# "All models" is a total, and "All Terrain" is not.
_ALL_AS_NAME = re.compile(r"all[ -](?!\w+s\b)", re.IGNORECASE)
# Judging a row by its fellows needs only so many of them.
_SAMPLE = 500


class Suspects(NamedTuple):
    """Rows that differ from the others in one way.

    The sign is an empty cell, a label made from a neighbour's, one label that closes each group,
    or their type.
    """

    sign: Literal["blank", "label", "repeat", "type"]
    rows: set[int]


class Worded(NamedTuple):
    """A row with a word for a total, or with SAP's star.

    Attributes:
        cell: The cell that has it.
        is_sure: The cell is nothing else, or is the word beside a neighbour's name.
        is_sparse: The row lacks a cell that a neighbour has.
    """

    cell: str
    is_sure: bool
    is_sparse: bool


class Rows:
    """A demand table, and what can be seen in its rows.

    Attributes:
        units: What each row adds to the demand. It is 0 where the quantity is no number.
        worded_beside_model: The rows of `worded` whose word may be a customer's name.
    """

    def __init__(self, table: Table, models: Sequence[int], quantity: int | None) -> None:
        self.table, self.models, self.quantity = table, models, quantity
        self.rows, self.size = table.rows, len(table)
        self.worded_beside_model: set[int] = set()
        self._may_be_blank = cache(self._is_optional)
        self._usual_lengths = cache(self._lengths_of_numbers)
        self.columns: list[Sequence[str]] = list(zip(*table.rows, strict=True))
        if quantity is None:
            self.units = [1.0] * self.size
        else:
            self.units = list(map(cache(self._number), self.columns[quantity]))

    def label(self, row: int) -> str:
        """What a row is called: its model, or else its first words."""
        cells = self.rows[row]
        names = [cells[column] for column in self.models if cells[column]]
        return " ".join(names) or next((x for x in cells if x and not is_number(x)), "")

    def figures(self, row: int) -> set[float]:
        """The figures that a row may give as a total. In a list of units, a total is a count."""
        if self.quantity is not None:
            return {self.units[row]}
        counts = set()
        for column, cell in enumerate(self.rows[row]):
            if cell.isdecimal() and len(cell) < 7 and not self._is_usual_number(column, cell):
                counts.add(float(cell))
            counts |= set(map(float, _COUNT.findall(cell)))
        return counts

    @cached_property
    def closing_total(self) -> float | None:
        """The figure in the totals row that closed the table, if there was one."""
        if not (total := self.table.total):
            return None
        if self.quantity is not None:
            return self._number(total[1][self.quantity]) or None
        figures = [cell for cell in total[1] if cell.isdecimal() and len(cell) < 9]
        return float(figures[0]) if len(figures) == 1 else None

    def with_sum_formula(self) -> set[int]:
        """The rows with a formula that adds up its column, unless that is a running total."""
        lines = self.table.grid.sums if self.table.grid else ()
        rows = (
            {row for row, line in enumerate(self.table.lines) if line in lines} if lines else set()
        )
        return rows if 2 * len(rows) <= self.size else {r for r in rows if self.is_sparse(r, rows)}

    def worded(self) -> dict[int, Worded]:
        """The rows that have a word for a total."""
        places = dict(self._places_of_words())
        worded = {}
        for row, column in places.items():
            cell, neighbours = self.rows[row][column], self._neighbours(row, places)
            names = {
                name
                for other in neighbours
                for c, name in enumerate(self.rows[other])
                if name and (c in self.models or not is_measure(name))
            }
            is_starred, is_sparse = bool(_STARS.match(cell)), self.is_sparse(row, places)
            is_sure = is_total_label(cell) or any(_is_made_from(cell, name) for name in names)
            if not is_starred and column not in self.models and self.has_model(row):
                self.worded_beside_model.add(row)
                is_sure = False
            worded[row] = Worded(cell, is_sparse if is_starred else is_sure, is_sparse)
        return worded

    def set_apart(self) -> Iterator[Suspects]:
        """Each set of rows that differs from the others in one way."""
        # The last label is the one that all the totals of a pivot table lack.
        for column, cells in reversed(list(enumerate(self.columns))):
            if column != self.quantity and "" in cells and not self._may_be_blank(column):
                yield Suspects("blank", {row for row, cell in enumerate(cells) if not cell})
        yield from self._named_after_neighbours()
        names = self.columns[self.models[0]]
        for name in dict.fromkeys(names[-2:]) if self.quantity is not None else ():
            yield Suspects("repeat", {row for row, cell in enumerate(names) if cell == name})
        if (grid := self.table.grid) and (grid.indents or grid.bold):
            indents = [grid.indents.get(line, 0) for line in self.table.lines]
            deepest = max(indents)
            yield Suspects("type", {row for row, indent in enumerate(indents) if indent < deepest})
            yield Suspects("type", {r for r, n in enumerate(self.table.lines) if n in grid.bold})

    def says_nothing_new(self, found: Sum, totals: Collection[int]) -> bool:
        """Whether a row has no order's name, other than one that all the rows in its sum share."""
        if self.has_order_number(found.row):
            return False
        rows = [row for row in (found.rows or range(0))[:_SAMPLE] if row not in totals]
        for column, cell in enumerate(self.rows[found.row]):
            if cell and column != self.quantity and (column in self.models or not is_measure(cell)):
                cells = self.columns[column]
                is_shared = len({cells[row] for row in rows} - {""}) <= 1
                orders = (x for row, x in enumerate(cells[: 10 * _SAMPLE]) if row not in totals)
                if not is_shared and cell in orders:
                    return False
        return True

    def is_named_alike(self, found: Sum) -> bool:
        """Whether a row has no model of its own, or that of the first row in its sum."""
        others = (row for row in found.rows or () if row != found.row)
        own, first = self.rows[found.row], self.rows[next(others, found.row)]
        return all(first[column] in own[column] or not own[column] for column in self.models)

    def has_model(self, row: int) -> bool:
        """Whether a row has anything but a count in the model's columns."""
        cells = ((self.rows[row][column], column) for column in self.models)
        return any(x and (not x.isdigit() or self._is_usual_number(c, x)) for x, c in cells)

    def has_order_number(self, row: int) -> bool:
        """Whether a row has a number or a code of its own, like those of the orders."""
        for column, usual in self._order_numbers.items():
            cell = self.rows[row][column]
            if shape(cell) == usual and (usual != "0" or self._is_usual_number(column, cell)):
                return True
        return False

    @cached_property
    def _order_numbers(self) -> dict[int, str]:
        """The columns that tell the orders apart, each with the usual shape of its cells."""
        named, found = self.table.matching(words.IDENTITIES), {}
        for column, cells in enumerate(self.columns):
            sample = list(filter(None, cells[:_SAMPLE]))
            if column == self.quantity or column in self.models or not sample:
                continue
            usual = Counter(map(shape, sample)).most_common(1)[0][0]
            codes = [cell for cell in sample if shape(cell) == usual]
            is_code = "a" in usual and "0" in usual and " " not in usual
            if (column in named and "0" in usual) or (
                is_code and len(set(codes)) == len(codes) > 1
            ):
                found[column] = usual
        return found

    def has_count(self, row: int) -> bool:
        """Whether a row's label counts rows, as "Chair (2)" does."""
        return bool(_COUNT.search(self.label(row)))

    def is_set_off(self, row: int) -> bool:
        """Whether a row's label ends in a colon, or the table's only gap comes before it."""
        lines = self.table.lines
        gaps = [at for at in range(1, self.size) if lines[at] > lines[at - 1] + 1]
        return gaps == [row] or self.label(row).endswith((":", "："))

    def terms_elsewhere(self, row: int, others: Sequence[int]) -> int:
        """The most figures that a row adds up in a column that is no multiple of the units.

        It is 0 unless the row is the sum of the others in every column of numbers.
        """
        terms = 0
        for column, cells in enumerate(self.columns):
            if column in self.models or not columns.is_numeric(self.table, column):
                continue
            own, *values = (max(readings(cells[r]), default=0) for r in (row, *others))
            if abs(own - sum(values)) > 1e-6:
                return 0
            expected = (own / self.units[row] * self.units[other] for other in others)
            is_multiple = all(abs(a - b) < 1e-6 for a, b in zip(values, expected, strict=True))
            terms = max(terms, 0 if is_multiple else sum(map(bool, values)))
        return terms

    def is_unlike(self, row: int, others: Sequence[int]) -> bool:
        """Whether a row stands out: as a word among codes, or by its capitals, script or size."""
        label, names = self.label(row), [self.label(other) for other in others[:_SAMPLE]]
        if len(label) < 2 or "0" in shape(label):
            return False
        if (
            len(names) > 3
            and len(set(names)) < len(names)
            and self.units[row] > 2 * max(self.units[r] for r in others)
        ):
            return True  # The others are orders, and this is far larger than any of them.
        are_codes = len(label) > 3 and all(len(name) == 1 or "0" in shape(name) for name in names)
        in_capitals = label.isupper() and len(label) > 3 and not any(map(str.isupper, names))
        return are_codes or in_capitals or (label[0] > "\u036f" and all(map(str.isascii, names)))

    def strays(self, rest: Sequence[int]) -> list[int]:
        """The lone cells of prose, such as "Printed by Kim", among units that have more cells."""
        own = len(self.columns) - (self.table.columns[-1] == columns.SECTION)
        if own < 2 or (own == 2 and self.table.matching(words.REMARKS)):
            return []
        if sum("" in cells for cells in self.columns[:own]) < own - 1:
            return []
        lone = [row for row in rest if filled(self.rows[row][:own]) == 1]
        if not lone or 2 * len(lone) > len(rest):
            return []
        full = set(rest) - set(lone)
        keys = (self.columns[column] for column in self._order_numbers)
        is_keyed = any(all(cells[row] for row in full) for cells in keys)
        names = set(map(self.label, full))
        spaces = max(name.count(" ") for name in names)
        return [
            row
            for row in lone
            if is_keyed
            and (label := self.label(row)) not in names
            and (label.count(" ") > spaces or label.endswith(":"))
        ]

    def _number(self, cell: str) -> float:
        values = sorted(readings(without_unit(cell)))
        # Of 1.200's two readings only one is whole. 12.000 is 12 where all the cells are like it.
        whole = [value for value in values if value.is_integer()] or values or [0.0]
        return whole[0] if len(whole) > 1 and self._has_decimals else whole[-1]

    @cached_property
    def _has_decimals(self) -> bool:
        cells = self.columns[self.quantity or 0]
        return all(cell.endswith(("000", "-")) for cell in cells if cell)

    def _is_usual_number(self, column: int, cell: str) -> bool:
        """Whether the column is one of numbers that are about as long as this one."""
        lengths = self._usual_lengths(column)
        return 0 not in lengths and all(length <= len(cell) + 1 for length in lengths)

    def _lengths_of_numbers(self, column: int) -> list[int]:
        """The lengths that many of a column's cells have, where text counts as 0."""
        lengths = Counter(len(x) if x.isdecimal() else 0 for x in self.columns[column][:50] if x)
        return [length for length, n in lengths.items() if 4 * n >= lengths.total()]

    def _is_optional(self, column: int) -> bool:
        """Whether a blank is usual in a column: one of remarks, of options, or of another day."""
        if column in self.table.matching(words.REMARKS):
            return True
        if all(loose(cell) in TICKS for cell in set(self.columns[column][:_SAMPLE])):
            return True
        is_week = self.quantity is not None and is_period(self.table, self.quantity)
        is_identity = column in self.table.matching(words.IDENTITIES)
        return is_week and not is_identity and columns.is_numeric(self.table, column)

    def _neighbours(self, row: int, skipped: Collection[int]) -> list[int]:
        """The rows just before and just after one, apart from those to be skipped."""
        sides = (range(row - 1, max(row - 6, -1), -1), range(row + 1, min(row + 6, self.size)))
        found = (next((other for other in side if other not in skipped), None) for side in sides)
        return [other for other in found if other is not None]

    def is_sparse(self, row: int, skipped: Collection[int]) -> bool:
        """Whether a row lacks a cell that its neighbours have, apart from those to be skipped."""
        return any(
            beside and not own and not self._may_be_blank(column)
            for other in self._neighbours(row, skipped)
            for column, (own, beside) in enumerate(
                zip(self.rows[row], self.rows[other], strict=True)
            )
        )

    def _places_of_words(self) -> Iterator[tuple[int, int]]:
        for column, cells in enumerate(self.columns):
            different = set(cells)
            text = "\n".join(different)
            telling = set(filter(self._is_telling, set(_LETTERS.findall(text))))
            starred = column == 0 and "*" in text
            if not telling and not starred:
                continue
            marked = {cell for cell in different if telling.intersection(_LETTERS.findall(cell))}
            marked |= set(filter(_STARS.match, different)) if starred else set()
            marked -= {cell for cell in marked if _ALL_AS_NAME.match(cell)}
            rows = [row for row, cell in enumerate(cells) if cell in marked]
            # A range of products may have the word in all of its names.
            if 4 * len(rows) <= 3 * self.size:
                yield from ((row, column) for row in rows)

    def _is_telling(self, word: str) -> bool:
        word = word.casefold()
        if words.is_total_word(word) or word == "all":
            return True
        is_count = self.quantity is None and word in words.COUNT_WORDS
        return is_count or (word[-1] > "\u2e7f" and words.is_or_ends_in(word, words.TOTAL_WORDS))

    def _named_after_neighbours(self) -> Iterator[Suspects]:
        """The rows such as "Sedan Samtals" or "Chair (2)", by what is added to the name."""
        by_addition: dict[str, set[int]] = {}
        model = self.models[0]
        # A count of a model's rows has its label in the column to the left.
        sources = {(c, c) for c in (*self.models, 0)} | {(0, model), (max(model - 1, 0), model)}
        for column, source in sorted(sources):
            cells, names = self.columns[column], self.columns[source]
            for start, pairs in (
                (1, zip(cells[1:], names, strict=False)),
                (0, zip(cells, names[1:], strict=False)),
            ):
                for row, (cell, name) in enumerate(pairs, start):
                    if name and name in cell and _is_made_from(cell, name):
                        addition = re.sub(r"\d+", "0", cell.removeprefix(name).removesuffix(name))
                        by_addition.setdefault(addition, set()).add(row)
        for rows in sorted(by_addition.values(), key=len, reverse=True)[:5]:
            yield Suspects("label", rows)


def _is_made_from(label: str, name: str) -> bool:
    """Whether a label is a name with something before or after it: "Van Total" from "Van"."""
    if len(label) <= len(name):
        return False
    after = [label[len(name)]] * label.startswith(name)
    before = [label[-len(name) - 1]] * label.endswith(name)
    return any(joint in " (:" or joint > "\u2e7f" for joint in after + before)
