"""An order book's trade-off of changeover time against lateness, in each of its formats."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rdsa.base.atomic import write_text
from rdsa.base.wording import printable
from rdsa.model.book.results import BookFrontier
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.formats import BOOK_FRONTIER_FORMAT, VERSION
from rdsa.report.book import documents, summary
from rdsa.report.json_text import to_json
from rdsa.report.summary import frontier_verdict
from rdsa.tables.formats.delimited import write_csv
from rdsa.tables.parsing.durations import HOUR

_COLUMNS = ("changeover_minutes", "setups", "lateness", "late_orders", "finish", "optimal")


def _schedules(frontier: BookFrontier, job: BookJob) -> list[BookSchedule]:
    return list(map(job.schedule, frontier))


def tradeoff_document(frontier: BookFrontier, job: BookJob) -> dict[str, Any]:
    """A frontier as JSON, each of its points with the fields of a plan."""
    schedules = _schedules(frontier, job)
    return {
        "format": BOOK_FRONTIER_FORMAT,
        "version": VERSION,
        **documents.context(schedules[0]),
        "complete": frontier.complete,
        "stop_reason": frontier.stop_reason,
        "plans": list(map(documents.result, schedules)),
    }


def write_tradeoff(frontier: BookFrontier, job: BookJob, path: Path) -> None:
    """Write a frontier as JSON, a table or a plot. Raises InputError if it cannot be written."""
    if (suffix := path.suffix.lower()) == ".json":
        write_text(path, to_json(tradeoff_document(frontier, job)))
    elif suffix == ".csv":
        plans = enumerate(tradeoff_document(frontier, job)["plans"], 1)
        write_csv(path, [["plan", *_COLUMNS], *([n, *map(p.get, _COLUMNS)] for n, p in plans)])
    else:
        from rdsa.report.plotting import save_figure
        from rdsa.report.tradeoff import Dot, curve_figure

        dots = [
            Dot(plan.setup_cost / HOUR, each.lateness / HOUR, plan.optimal, f"{len(each.late):,}")
            for plan, each in zip(frontier, _schedules(frontier, job), strict=True)
        ]
        title = f"{printable(job.source)}: {summary.headline(job.as_given)}"
        names = ("Hours of changeovers", "Hours of lateness")
        save_figure(curve_figure(dots, names, title, "late orders", is_whole=False), path)


def show_tradeoff(frontier: BookFrontier, job: BookJob) -> None:
    """Print a frontier's points, from the least changeover time to the least lateness."""
    from rich.console import Console

    from rdsa.report.book.terminal import opening
    from rdsa.report.console import ENDINGS, plain, print_lines
    from rdsa.report.text_table import aligned

    def row(name: object, each: BookSchedule, proven: str) -> Sequence[object]:
        change = summary.changeover_time(each.score.setup_cost)
        finish = each.shown(each.score.makespan)
        return name, change, summary.span(each.lateness), f"{len(each.late):,}", finish, proven

    rows = [
        row(number, job.schedule(plan), "yes" if plan.optimal else "no")
        for number, plan in enumerate(frontier, 1)
    ]
    titles = ["Plan", "Changeover time", "Lateness", "Late orders", "Finishes at", "Proven"]
    header, *body = aligned([titles, *rows, row("As given", job.as_given, "")], left=0)
    lines = [
        *opening(job.as_given, with_aims=False),
        plain(""),
        plain(header, "bold"),
        *map(plain, body),
        plain(""),
    ]
    lines.append(
        plain(frontier_verdict(frontier, "the least late for their changeover time"), "bold")
    )
    if not frontier.complete and frontier.stop_reason in ENDINGS:
        lines.append(plain(ENDINGS[frontier.stop_reason], "dim"))
    print_lines(Console(), lines)
