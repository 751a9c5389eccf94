"""The plan of an order book as one HTML file, with a Gantt chart and a sheet for each line."""

from __future__ import annotations

from rdsa.planning.book.schedule import BookSchedule
from rdsa.report.book import gantt, summary
from rdsa.report.page import template
from rdsa.report.summary import as_flags, what_was_read


def render_book(schedule: BookSchedule) -> str:
    """Return the text of a plan's page."""
    header, sheets = summary.sheets(schedule)
    return template("book.html").render(
        title="Production plan",
        schedule=schedule,
        headline=summary.headline(schedule),
        timing=summary.timing(schedule),
        rules=summary.rules(schedule),
        read=what_was_read(schedule.accounts),
        notes=list(map(as_flags, schedule.notes)),
        leading=summary.leading(schedule),
        verdict=summary.verdict(schedule),
        tone=summary.tone(schedule),
        advice=None,
        late=summary.late_rows(schedule),
        colours=summary.colours(schedule),
        bands=gantt.bands(schedule, sheets),
        width=gantt.WIDTH,
        header=header,
        sheets=sheets,
        about={line: summary.line_summary(entries, schedule) for line, entries in sheets.items()},
    )
