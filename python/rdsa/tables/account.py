"""What was read from a file, so that every output can begin with it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from rdsa.base.wording import counted
from rdsa.tables.cells import listed, quoted, row_numbers
from rdsa.tables.table import LeftOut, Table

_ROLES = {"setup_by": "setup group", "level": "levelled"}


@dataclass(frozen=True)
class Account:
    """How one file was read. Each of its non-empty rows is a header, is used, or is left out.

    Attributes:
        role: What the file holds: "demand", "plan", "changeovers", "parts", "spacing",
            "stations", "previous" or "frozen".
        file: The file's name, without its folder.
        sheet: The sheet, if the file is a workbook.
        sheets: All of the workbook's sheets.
        header_row: The header's row number, if there is a header.
        columns: The names of the columns that were read, by their use, such as "model".
        where: The conditions that chose the rows.
        rows_used: How many of the file's rows were used.
        left_out: The row number and the reason for each of the others.
        example: One thing that the file says, in words: "White to Red costs 1".
        notes: What had to be interpreted, or looks wrong.
    """

    role: str
    file: str
    sheet: str | None
    sheets: tuple[str, ...]
    header_row: int | None
    columns: Mapping[str, tuple[str, ...]]
    where: tuple[str, ...]
    rows_used: int
    left_out: tuple[LeftOut, ...]
    example: str | None
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        role: str,
        table: Table,
        columns: Mapping[str, Sequence[int]],
        example: str | None = None,
    ) -> Self:
        """Give the account of a table.

        Args:
            role: What the table holds.
            table: The rows that are used.
            columns: The indices of the columns that were read, by their use.
            example: One thing that the table says, in words.

        Returns:
            The account.
        """
        grid, used = table.grid, {*table.lines, *table.added_lines} - {0}
        return cls(
            role=role,
            file=os.path.basename(grid.file if grid and grid.file else table.source),
            sheet=grid.sheet if grid else None,
            sheets=grid.sheets if grid else (),
            header_row=table.header_line,
            columns={
                use: tuple(table.columns[column] for column in indices)
                for use, indices in columns.items()
                if indices
            },
            where=table.conditions,
            rows_used=len(used),
            left_out=tuple(sorted({row for row in table.left_out if row.line not in used})),
            example=example,
            notes=table.notes,
        )

    def reasons(self) -> dict[str, list[int]]:
        """Group the rows that were left out.

        Returns:
            The row numbers for each reason.
        """
        lines: dict[str, list[int]] = {}
        for line, reason in self.left_out:
            lines.setdefault(reason, []).append(line)
        return lines

    def described(self) -> list[tuple[str, str]]:
        """Put the account into words, all but its notes.

        Returns:
            A label and a text for each line. The first names the file.
        """
        source = self.file if self.sheet is None else f"{self.file}, sheet {quoted(self.sheet)}"
        if others := [sheet for sheet in self.sheets if sheet != self.sheet]:
            source += f" (not {listed(others, 4)})"
        uses = [
            f"{_ROLES.get(use, use)}: {listed(names, 6)}" for use, names in self.columns.items()
        ]
        left_out = [
            f"{row_numbers(lines, 5)} ({reason})" for reason, lines in self.reasons().items()
        ]
        total = self.rows_used + len(self.left_out)
        used = f"{self.rows_used:,} of {total:,} rows" if left_out else counted(total, "row")
        described = [
            (self.role.capitalize(), f"{source}, {used}"),
            ("Columns", "; ".join(uses)),
            ("Filter", ", ".join(self.where)),
            ("Left out", "; ".join(left_out)),
            ("Read as", self.example or ""),
        ]
        return [(label, text) for label, text in described if text]

    def as_json(self) -> dict[str, Any]:
        """Put the account into JSON's types.

        Returns:
            The attributes, with `left_out` as a list of reasons that each have their rows.
        """
        left_out = [{"reason": why, "rows": lines} for why, lines in self.reasons().items()]
        return {name: getattr(self, name) for name in self.__dataclass_fields__} | {
            "left_out": left_out
        }
