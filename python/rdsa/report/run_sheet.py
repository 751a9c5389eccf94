"""An experiment's run sheet, as text and as a file to fill in."""

from __future__ import annotations

import io
from pathlib import Path

import polars as pl
from rich.cells import cell_len

from rdsa.base.atomic import atomic_write
from rdsa.report.text_table import text_table
from rdsa.tables.formats.delimited import write_csv

SUFFIXES = (".csv", ".tsv", ".xlsx")
_MOST_RUNS_SHOWN = 40


def sheet_text(sheet: pl.DataFrame) -> str:
    """Show a run sheet in a terminal.

    Args:
        sheet: From ``taguchi.run_sheet``.

    Returns:
        A table of its first runs, without the empty columns.
    """
    shown = sheet.select(column for column in sheet if not column.has_nulls())
    more = sheet.height - _MOST_RUNS_SHOWN
    table = text_table(shown.columns, shown.head(_MOST_RUNS_SHOWN).rows())
    return f"{table}\n  and {more:,} more" if more > 0 else table


def write_run_sheet(sheet: pl.DataFrame, path: Path) -> None:
    """Write a run sheet atomically.

    Args:
        sheet: From ``taguchi.run_sheet``.
        path: A name that ends in one of ``SUFFIXES``.

    Raises:
        InputError: The file cannot be written.
    """
    rows = [sheet.columns, *sheet.rows()]
    if path.suffix.lower() != ".xlsx":
        write_csv(path, rows)
        return
    import xlsxwriter

    with atomic_write(path) as temporary:
        content = io.BytesIO()
        book = xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True})
        page = book.add_worksheet("Runs")
        page.freeze_panes(1, 1)
        header, filled, to_fill = (
            book.add_format({"border": 1, "border_color": "#BBBBBB", **style})
            for style in ({"bold": True}, {}, {"bg_color": "#FFF9DB"})
        )
        for column, values in enumerate(zip(*rows, strict=True)):
            for row, value in enumerate(values):
                # Text is never a formula.
                write = page.write_string if isinstance(value, str) else page.write
                write(row, column, value, to_fill if value is None else filled if row else header)
            width = max(cell_len(str(value)) for value in values)
            page.set_column(column, column, min(max(width + 3, 9), 60))
        book.close()
        temporary.write_bytes(content.getvalue())
