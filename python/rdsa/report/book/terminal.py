"""The plans of an order book in a terminal."""

from __future__ import annotations

from rich.console import Console
from rich.text import Text

from rdsa.base.wording import counted
from rdsa.model.book.results import BookPlan
from rdsa.planning.book.schedule import BookSchedule
from rdsa.report.book import summary
from rdsa.report.console import (
    ENDINGS,
    account_lines,
    first_lines,
    measure_lines,
    plain,
    print_lines,
)
from rdsa.report.text_table import aligned

# So many orders of all lines together are listed, unless the whole plan is asked for.
_SHORT_LIST = 16


def show_book(schedule: BookSchedule, *, whole: bool) -> None:
    """Print a plan's figures, and each line's orders: `whole`, or no more than fit a screen."""
    console, score = Console(), schedule.score
    lines = [*opening(schedule), plain(f"Clock: {summary.timing(schedule)}"), Text()]
    lines += [*measure_lines("", summary.leading(schedule), console.width), Text()]
    lines.append(plain(summary.verdict(schedule), "bold" if score.feasible else "bold red"))
    if isinstance(score, BookPlan) and not score.optimal and score.stop_reason in ENDINGS:
        lines.append(plain(ENDINGS[score.stop_reason], "dim"))
    lines += first_lines([f"  {broken.message}" for broken in score.violations])
    if schedule.late:
        title, *late = aligned(summary.late_rows(schedule), left=4)
        lines += [Text(), plain(title, "bold"), *first_lines(late)]
    header, sheets = summary.sheets(schedule)
    most = None if whole or len(score.slots) <= _SHORT_LIST else _SHORT_LIST // len(sheets)
    for line, entries in sheets.items():
        lines += [Text(), plain(f"{line}: {summary.line_summary(entries, schedule)}", "bold")]
        if shown := entries[:most]:
            rows = [header, *(entry.cells for entry in shown)]
            # A terminal that is too narrow loses the orders' own columns first.
            if console.is_terminal and len(aligned(rows, left=0)[0]) > console.width:
                rows = [row[:6] + row[-1:] * bool(schedule.due) for row in rows]
            title, *body = (row.rstrip() for row in aligned(rows, left=len(header)))
            lines.append(plain(title, "dim"))
            lines += [plain(row, "red" * e.is_late) for row, e in zip(body, shown, strict=True)]
        if shown and (hidden := len(entries) - len(shown)):
            more = f"  ... and {counted(hidden, 'more order')}; -o FILE writes them all"
            lines.append(plain(more, "dim"))
    print_lines(console, lines)


def opening(schedule: BookSchedule, *, with_aims: bool = True) -> list[Text]:
    """The size of the job, what was read, and the rules."""
    rules = summary.rules(schedule)[0 if with_aims else 1 :]
    return [
        plain(f"{summary.headline(schedule)}, from {schedule.source}", "bold"),
        *account_lines(schedule.accounts),
        *([plain(f"Rules: {'; '.join(rules)}")] if rules else []),
    ]
