"""A plan as one HTML file, without scripts or links, that reads on a screen and on paper."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jinja2

from rdsa.base.wording import counted, figure, printable
from rdsa.model.rules import phrases
from rdsa.report import drawing, marks, measures, palette, rates, summary, workloads

if TYPE_CHECKING:
    from rdsa.model.results import Score
    from rdsa.planning.schedule import Schedule

# Beyond these a page is slow to open and useless to read. It says what it leaves out.
_MOST = {"panels": 24, "legend": 60, "runs": 2_000, "rows": 3_000, "orders": 20_000, "marks": 200}
# Up to this many units, the list that is printed has every column of the orders.
_FULL_LIST_UNITS = 100


def template(name: str) -> jinja2.Template:
    """Load a page's template, which escapes all that it is given."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rdsa.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "figure": figure,
        "text": printable,
        "counted": counted,
        "up": rates.rounded_up,
    }
    return environment.get_template(name)


def render(schedule: Schedule) -> str:
    """Return the text of a plan's page."""
    score, given, problem = schedule.score, schedule.given, schedule.score.problem
    colours, runs = palette.colours(problem), score.runs()
    units: Counter[object] = Counter()
    for run in runs:
        units[run.group] += run.length
    header, *rows = schedule.rows()
    marked = marks.marks_of(schedule)
    given_marked = marks.marks_of(schedule.given_schedule) if schedule.given_schedule else []
    return template("plan.html").render(
        schedule=schedule,
        score=score,
        problem=problem,
        headline=summary.headline(problem),
        verdict=summary.verdict(score),
        tone=summary.tone(score),
        advice=summary.advice(schedule),
        late=marks.late_orders(schedule),
        replanning=summary.replanning(schedule),
        rules=phrases(problem),
        timing=summary.timing(schedule),
        leading=measures.leading(schedule),
        read=summary.what_was_read(schedule.accounts),
        notes=summary.notes(schedule),
        spacing=measures.spacing(schedule),
        stations=measures.stations(schedule),
        rebalancing=workloads.rebalancing(schedule),
        station_charts=workloads.charts(schedule),
        workloads=workloads,
        details=measures.details(schedule),
        colours=colours,
        units=units,
        strip=drawing.strip(score, colours, schedule.short_names),
        given_strip=given and drawing.strip(given, colours, schedule.short_names),
        marks=marked,
        marks_at=marks.by_position(marked),
        given_marks_at=marks.by_position(given_marked),
        letters=marks.letters([*marked, *given_marked]),
        sections=[
            section
            for kind, follow in rates.kinds(schedule).items()
            if (section := _deviations(kind, follow, schedule))
        ],
        runs=runs,
        header=header,
        rows=rows,
        most=_MOST,
        is_short=problem.units <= _FULL_LIST_UNITS,
        drawing=drawing,
    )


def _deviations(
    kind: str, follow: Callable[[Score], list[rates.Deviation]], schedule: Schedule
) -> dict[str, Any] | None:
    followed = follow(schedule.score)
    if not followed:
        return None
    given = follow(schedule.given) if schedule.given else []
    return {
        "kind": kind,
        "all": followed,
        "limit": drawing.scale(followed[: _MOST["panels"]]),
        "given": {item.name: item.worst for item in given},
    }
