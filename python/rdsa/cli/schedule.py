"""`rdsa schedule`."""

from dataclasses import asdict
from typing import Annotated

import typer

from rdsa.cli.delivery import checked_outputs, deliver, live_line
from rdsa.cli.inputs import input_files
from rdsa.cli.options import Demand, Effort, Output, flattened_with
from rdsa.model.book.results import BookPlan
from rdsa.planning.book.reading import BOOK_SETTINGS, read_book
from rdsa.planning.settings.line import SETTINGS, Line
from rdsa.report.writing import PLAN_SUFFIXES

OrdersFile = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A row for each order: CSV, TSV or xlsx, or - for standard input.",
        show_default=False,
    ),
]
# The example and the help of the settings that mean something else for whole orders.
_HELP = {
    "setup_weight": ("W", "Weigh changeover time against lateness, and do not rank them."),
    "late_weight": ("W", "The weight of lateness. Default 1."),
    "priorities": ("AIMS", "The most important first. Default lateness,setups,finish."),
    "changeovers": ("FILE", "Times of changes: a matrix, or from,to,time rows."),
    "due": ("COL", "The column of due times, or DATE_COL,TIME_COL."),
    "not_before": ("COL|NAME=TIME", "When an order may start: a column, or Cola=10:00."),
    "finish_by": ("TIME", "Every order must end by then."),
    "previous": ("L1=GROUP|FILE", "What each line is set up for, or the plan before."),
    "frozen": ("L1=A,B|FILE", "Orders with which the lines begin, or an earlier plan."),
    "frozen_units": ("N", "Freeze just the first N orders of each line."),
    "remaining": (None, "FILE leaves out frozen orders: take them from the plan."),
    "start": ("TIME", 'When the lines start: 06:00 or "2025-03-31 06:00".'),
    "changeover_unit": ("UNIT", "The unit of a table's times, or without one each change: 30min."),
    "model": ("COL,...", "Columns that make the product."),
    "quantity": ("COL", "The quantity's column."),
}
_OFFERED = {name: SETTINGS[name] for name in BOOK_SETTINGS} | {
    name: SETTINGS[name]._replace(example=example, help=text)
    for name, (example, text) in _HELP.items()
}


@flattened_with(_OFFERED)
def command(*, file: OrdersFile, output: Output, line: Line, effort: Effort) -> None:
    """Plan whole orders, each with its own run time, on one line or several."""
    paths = checked_outputs(output.output, PLAN_SUFFIXES, input_files(line, Demand(), file))
    job = read_book(file, line)
    with live_line() as show:
        schedule = job.solve(
            **asdict(effort),
            progress=show
            and (lambda now: show(f"{now.seconds:5.1f} s  searching  (Ctrl-C stops)")),
        )
    deliver(schedule, paths, output, is_new=True)
    if isinstance(plan := schedule.score, BookPlan) and plan.stop_reason == "interrupted":
        raise KeyboardInterrupt
