"""Plans and frontiers in a terminal. Users' names only ever go in as rich Text, never as markup."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import TYPE_CHECKING

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from rdsa.base.wording import counted, figure, printable
from rdsa.model.results import Frontier, Plan, Score
from rdsa.model.rules import phrases, priced
from rdsa.report import measures, palette, rates, summary, workloads
from rdsa.report.console import (
    ENDINGS,
    MOST_LISTED,
    account_lines,
    chip,
    first_lines,
    measure_lines,
    plain,
    print_lines,
)
from rdsa.report.text_table import aligned

if TYPE_CHECKING:
    from rdsa.planning.schedule import Schedule
    from rdsa.tables.account import Account

_SHORT_LINES = 12


def show_plan(schedule: Schedule, *, whole: bool) -> None:
    """Print a plan's figures, and its sequence: `whole`, or no more than fits a screen."""
    console, score = Console(), schedule.score
    source = f", from {schedule.source}" if schedule.source else ""
    lines = [
        plain(summary.headline(score.problem) + source, "bold"),
        *account_lines(schedule.accounts),
    ]
    if rules := phrases(score.problem):
        lines.append(plain(f"Rules: {'; '.join(rules)}"))
    if timing := summary.timing(schedule):
        lines.append(plain(f"Clock: {timing}"))
    if score.problem.setup_groups:
        listing = _runs(schedule, None if whole else console.width)
    else:
        listing = _flow(schedule, console.width, coloured=bool(console.color_system))
    lines += [Text(), *_cut(listing, score, whole), Text()]
    lines += [*measure_lines("", measures.leading(schedule), console.width), Text()]
    lines.append(plain(summary.verdict(score), "bold" if score.feasible else "bold red"))
    if isinstance(score, Plan) and not score.optimal:
        lines.append(plain(ENDINGS[score.stop_reason], "dim"))
    if advice := summary.advice(schedule):
        lines.append(plain(f"{advice} To allow no more, use --max-setups given."))
    lines += first_lines([f"  {broken.message}" for broken in score.violations])
    if schedule.excused:
        lines += [Text(), plain("The units that are already built broke these rules:", "bold")]
        lines += first_lines([f"  {broken.message}" for broken in schedule.excused])
    lines += _late(schedule) + _changes(schedule)
    if excess := measures.spacing(schedule):
        lines += [Text(), *measure_lines("Spacing excess", excess, console.width)]
    lines += _stations(schedule, console.width)
    lines += [Text(), *measure_lines("Details", measures.details(schedule), console.width)]
    print_lines(console, lines)


def show_frontier(frontier: Frontier, source: str | None, accounts: Iterable[Account] = ()) -> None:
    """Print a frontier's points, from the fewest setups to the most level."""
    problem = frontier[0].problem
    lines = [plain(summary.headline(problem) + (f", from {source}" if source else ""), "bold")]
    lines += account_lines(accounts)
    if rules := phrases(problem):
        lines.append(plain(f"Rules: {'; '.join(rules)}"))
    rows = [["Plan", "Setups", "Changeover cost", "Usage variation", "Most off rate", "Proven"]]
    for number, plan in enumerate(frontier, 1):
        worst = rates.most_off_rate(plan)
        off_rate = "" if worst is None else rates.rounded_up(worst)
        figures = [figure(plan.setups), figure(plan.setup_cost), f"{plan.usage:,.2f}", off_rate]
        rows.append([str(number), *figures, "yes" if plan.optimal else "no"])
    columns = frontier._columns()
    for key, title in (rule.total for rule in priced(problem)):
        for row, cell in zip(rows, [title, *map(figure, columns[key])], strict=True):
            row.insert(-1, cell)
    if not problem.changeovers:
        rows = [row[:2] + row[3:] for row in rows]
    header, *body = aligned(rows, left=0)
    lines += [Text(), plain(header, "bold"), *map(plain, body), Text()]
    lines.append(plain(summary.frontier_verdict(frontier), "bold"))
    if not frontier.complete and frontier.stop_reason in ENDINGS:
        lines.append(plain(ENDINGS[frontier.stop_reason], "dim"))
    print_lines(Console(), lines)


def _changes(schedule: Schedule) -> list[Text]:
    if not (counts := summary.replanning(schedule)):
        return []
    rows = [
        [
            printable(each.order),
            each.kind,
            *(f"{at:,}" if at else "" for at in (each.was, each.now)),
        ]
        for each in schedule.changes[:MOST_LISTED]
    ]
    header, *body = aligned([["Order", "Change", "Was at", "Now at"], *rows], left=2)
    table = [plain(header, "bold"), *first_lines(body, len(schedule.changes))] if body else []
    return [Text(), plain(counts, "bold"), *table]


def _late(schedule: Schedule) -> list[Text]:
    """List the late orders, unless lateness is a broken rule and so is listed already."""
    if not schedule.late or schedule.score.problem.late_weight is None:
        return []
    shown = schedule.late[:MOST_LISTED]
    rows = [[printable(order), due, by, f"{position:,}"] for position, order, due, by in shown]
    header, *body = aligned([["Late order", "Due", "Late by", "Position"], *rows], left=3)
    return [Text(), plain(header, "bold"), *first_lines(body, len(schedule.late))]


def _stations(schedule: Schedule, width: int) -> list[Text]:
    """List the stations that have overload, what causes it, and the units that need a helper."""
    found = [each for each in measures.stations(schedule) if each.value or each.given]
    if not found:
        return []
    shown = sorted(found, key=lambda each: -each.value)[:MOST_LISTED]
    lines = [Text(), *measure_lines("Station overload", [m for m in found if m in shown], width)]
    if rest := len(schedule.score.overload) - len(shown):
        ending = "have none" if len(shown) == len(found) else "have no more, and --json lists them"
        lines.append(plain(f"The other stations ({rest:,}) {ending}.", "dim"))
    lines += first_lines(workloads.rebalancing(schedule))
    if helped := workloads.helps_by_unit(schedule):
        rows = [
            [_margin(schedule, at)[2:-2], printable(unit)] for at, unit, _ in helped[:MOST_LISTED]
        ]
        starts = aligned(rows, left=2)
        widest = max(map(cell_len, starts))
        body = [
            f"{set_cell_size(start, widest)}  {where}"
            for start, (*_, where) in zip(starts, helped, strict=False)
        ]
        lines += [Text(), plain("A helper is needed for", "bold"), *first_lines(body, len(helped))]
    return lines


def _cut(lines: Iterator[tuple[int, Text]], score: Score, whole: bool) -> list[Text]:
    """The lines of a listing, each of which comes with the last position that it shows."""
    shown = list(lines if whole else islice(lines, _SHORT_LINES + 4))
    units = len(score.sequence)
    if shown[-1][0] == units:
        return [line for _, line in shown]
    shown = shown[:_SHORT_LINES]
    rest = f"  ... and {counted(units - shown[-1][0], 'more unit')}; -o FILE writes them all"
    return [*(line for _, line in shown), plain(rest, "dim")]


def _stretches(models: Sequence[Hashable]) -> Iterator[tuple[Hashable, int, str]]:
    for model, same in groupby(models):
        length = len(list(same))
        yield model, length, printable(model) + (f" ×{length}" if length > 1 else "")


def _margin(schedule: Schedule, position: int) -> str:
    """A position, and its time if there is a clock, as wide as those of the last unit."""
    units, clock = len(schedule.score.sequence), schedule.clock
    time = f"  {clock.short(position):{len(clock.short(units))}}" if clock else ""
    return f"  {position:{len(str(units))}}{time}  "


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
            line.append_text(chip(label, colours[model]))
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
        line.append_text(chip(label + " " * (widest - cell_len(label)), colours[run.group]))
        models = _stretches([schedule.short_names[m] for m in score.sequence[run.start - 1 : end]])
        line.append(" " + ", ".join(name for _, _, name in models))
        if width and line.cell_len > width:
            line.truncate(width - 4)
            line.append(" ...")
        yield end, line
