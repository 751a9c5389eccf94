"""Plans and frontiers in a terminal. Users' names only ever go in as rich Text, never as markup."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from rdsa.base.wording import counted, figure, printable
from rdsa.model.results import Frontier, Plan, Score
from rdsa.model.rules import phrases
from rdsa.report import measures, palette, rates, summary
from rdsa.report.text_table import aligned

if TYPE_CHECKING:
    from rdsa.planning.schedule import Schedule
    from rdsa.tables.account import Account

_SHORT_LINES = 12
_MOST_VIOLATIONS = 40
_ENDINGS = {
    "effort": "--time-limit gives the search longer.",
    "time_limit": "The time limit ended the search.",
    "interrupted": "The search was interrupted.",
}
_ASCII = str.maketrans({"×": "x", "–": "-"})


def show_plan(schedule: Schedule, *, whole: bool) -> None:
    """Print a plan's figures, and its sequence: `whole`, or no more than fits a screen."""
    console, score = Console(), schedule.score
    source = f", from {schedule.source}" if schedule.source else ""
    lines = [_text(summary.headline(score.problem) + source, "bold"), *_read(schedule.accounts)]
    if rules := phrases(score.problem):
        lines.append(_text(f"Rules: {'; '.join(rules)}"))
    if timing := summary.timing(schedule):
        lines.append(_text(f"Clock: {timing}"))
    if score.problem.setup_groups:
        listing = _runs(schedule, None if whole else console.width)
    else:
        listing = _flow(schedule, console.width, coloured=bool(console.color_system))
    lines += [Text(), *_cut(listing, score, whole), Text()]
    lines += [*_measures("", measures.leading(schedule), console.width), Text()]
    lines.append(_text(summary.verdict(score), "bold" if score.feasible else "bold red"))
    if isinstance(score, Plan) and not score.optimal:
        lines.append(_text(_ENDINGS[score.stop_reason], "dim"))
    if advice := summary.advice(schedule):
        lines.append(_text(summary.as_flags(advice)))
    lines += _some([f"  {broken.message}" for broken in score.violations])
    if schedule.excused:
        lines += [Text(), _text("The units that are already built broke these rules:", "bold")]
        lines += _some([f"  {broken.message}" for broken in schedule.excused])
    lines += _late(schedule) + _changes(schedule)
    if excess := measures.spacing(schedule):
        lines += [Text(), *_measures("Spacing excess", excess, console.width)]
    lines += [Text(), *_measures("Details", measures.details(schedule), console.width)]
    _print(console, lines)


def show_frontier(frontier: Frontier, source: str | None, accounts: Iterable[Account] = ()) -> None:
    """Print a frontier's points, from the fewest setups to the most level."""
    problem = frontier[0].problem
    lines = [_text(summary.headline(problem) + (f", from {source}" if source else ""), "bold")]
    lines += _read(accounts)
    if rules := phrases(problem):
        lines.append(_text(f"Rules: {'; '.join(rules)}"))
    rows = [["Plan", "Setups", "Changeover cost", "Usage variation", "Most off rate", "Proven"]]
    for number, plan in enumerate(frontier, 1):
        worst = rates.most_off_rate(plan)
        off_rate = "" if worst is None else rates.rounded_up(worst)
        figures = [figure(plan.setups), figure(plan.setup_cost), f"{plan.usage:,.2f}", off_rate]
        rows.append([str(number), *figures, "yes" if plan.optimal else "no"])
    columns = frontier._columns()
    for name, title in (("spacing_excess", "Spacing excess"), ("lateness", "Positions late")):
        if name in columns:
            for row, cell in zip(rows, [title, *map(figure, columns[name])], strict=True):
                row.insert(-1, cell)
    if not problem.changeovers:
        rows = [row[:2] + row[3:] for row in rows]
    header, *body = aligned(rows, left=0)
    lines += [Text(), _text(header, "bold"), *map(_text, body), Text()]
    lines.append(_text(summary.frontier_verdict(frontier), "bold"))
    if not frontier.complete and frontier.stop_reason in _ENDINGS:
        lines.append(_text(_ENDINGS[frontier.stop_reason], "dim"))
    _print(Console(), lines)


def _text(text: object, style: str = "") -> Text:
    return Text(printable(text), style)


def _print(console: Console, lines: Iterable[Text]) -> None:
    page = Text("\n").join(lines)
    if not "×–".encode(sys.stdout.encoding or "ascii", "ignore")[1:]:
        page.plain = page.plain.translate(_ASCII)
    # In a pipe a sentence stays on one line, so that it can be searched for.
    console.print(page, soft_wrap=not console.is_terminal)


def _read(accounts: Iterable[Account]) -> list[Text]:
    return [_text(f"{label}: {text}", "dim") for label, text in summary.what_was_read(accounts)]


def _some(lines: Sequence[str], count: int | None = None) -> list[Text]:
    """The first lines of a list that has ``count`` in all."""
    shown = [_text(line) for line in lines[:_MOST_VIOLATIONS]]
    if hidden := (count or len(lines)) - len(shown):
        shown.append(_text(f"  ... and {hidden:,} more, which --json lists", "dim"))
    return shown


def _changes(schedule: Schedule) -> list[Text]:
    if not (counts := summary.replanning(schedule)):
        return []
    rows = [
        [
            printable(each.order),
            each.kind,
            *(f"{at:,}" if at else "" for at in (each.was, each.now)),
        ]
        for each in schedule.changes[:_MOST_VIOLATIONS]
    ]
    header, *body = aligned([["Order", "Change", "Was at", "Now at"], *rows], left=2)
    table = [_text(header, "bold"), *_some(body, len(schedule.changes))] if body else []
    return [Text(), _text(counts, "bold"), *table]


def _late(schedule: Schedule) -> list[Text]:
    """List the late orders, unless lateness is a broken rule and so is listed already."""
    if not schedule.late or schedule.score.problem.late_weight is None:
        return []
    shown = schedule.late[:_MOST_VIOLATIONS]
    rows = [[printable(order), due, by, f"{position:,}"] for position, order, due, by in shown]
    header, *body = aligned([["Late order", "Due", "Late by", "Position"], *rows], left=3)
    return [Text(), _text(header, "bold"), *_some(body, len(schedule.late))]


def _measures(title: str, found: Sequence[measures.Measure], width: int) -> Iterator[Text]:
    rows = [
        [title, "Plan", "As given"],
        *([printable(m.name), m.text, m.given_text or ""] for m in found),
    ]
    if all(measure.given is None for measure in found):
        rows = [[title, ""], *(row[:2] for row in rows[1:])]
    header, *lines = aligned(rows, left=1)
    if header.strip():
        yield _text(header.rstrip(), "bold")
    for line, measure in zip(lines, found, strict=True):
        fits = len(line) + 3 + len(measure.meaning) <= width or measure.key == "energy"
        yield _text(line) + _text(f"   {measure.meaning}" if fits else "", "dim")


def _cut(lines: Iterator[tuple[int, Text]], score: Score, whole: bool) -> list[Text]:
    """The lines of a listing, each of which comes with the last position that it shows."""
    shown = list(lines if whole else islice(lines, _SHORT_LINES + 4))
    units = len(score.sequence)
    if shown[-1][0] == units:
        return [line for _, line in shown]
    shown = shown[:_SHORT_LINES]
    rest = f"  ... and {counted(units - shown[-1][0], 'more unit')}; -o FILE writes them all"
    return [*(line for _, line in shown), _text(rest, "dim")]


def _stretches(models: Sequence[Hashable]) -> Iterator[tuple[Hashable, int, str]]:
    for model, same in groupby(models):
        length = len(list(same))
        yield model, length, printable(model) + (f" ×{length}" if length > 1 else "")


def _margin(schedule: Schedule, position: int) -> str:
    """A position, and its time if there is a clock, as wide as those of the last unit."""
    units, clock = len(schedule.score.sequence), schedule.clock
    time = f"  {clock.short(position):{len(clock.short(units))}}" if clock else ""
    return f"  {position:{len(str(units))}}{time}  "


def _chip(label: str, colour: str) -> Text:
    return Text(f" {label} ", f"{palette.ink(colour)} on {colour}")


def _flow(schedule: Schedule, width: int, coloured: bool) -> Iterator[tuple[int, Text]]:
    """The runs, as many to a line as fit."""
    colours = palette.colours(schedule.score.problem)
    done, line, room = 0, None, 0
    for model, length, label in _stretches(schedule.score.sequence):
        if line is not None and cell_len(label) + 2 > room:
            yield done, line
            line = None
        if line is None:
            margin = _margin(schedule, done + 1)
            line, room = Text().append(margin, "dim"), width - len(margin)
        done, room = done + length, room - cell_len(label) - 2
        if coloured:
            line.append_text(_chip(label, colours[model]))
        else:
            line.append(label + (", " if done < len(schedule.score.sequence) else ""))
    yield done, line or Text()


def _runs(schedule: Schedule, width: int | None) -> Iterator[tuple[int, Text]]:
    """A line for each run of a setup group, with the models in it."""
    score = schedule.score
    colours = palette.colours(score.problem)
    runs = score.runs()
    labels = [f"{printable(run.group)} ×{run.length}" for run in runs]
    widest = max(map(cell_len, labels))
    for run, label in zip(runs, labels, strict=True):
        end = run.start + run.length - 1
        line = Text().append(_margin(schedule, run.start), "dim")
        line.append_text(_chip(label + " " * (widest - cell_len(label)), colours[run.group]))
        models = _stretches([schedule.short_names[m] for m in score.sequence[run.start - 1 : end]])
        line.append(" " + ", ".join(name for _, _, name in models))
        if width and line.cell_len > width:
            line.truncate(width - 4)
            line.append(" ...")
        yield end, line
