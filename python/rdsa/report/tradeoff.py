"""The plot of a frontier."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rdsa.base.wording import figure as worded
from rdsa.base.wording import printable
from rdsa.model.rules import prices
from rdsa.report.plotting import Figure, plain_style, save_figure, ticker
from rdsa.report.summary import headline
from rdsa.solvers.frontier import second_objective

if TYPE_CHECKING:
    from rdsa.model.results import Frontier

_BLUE, _GREY = "#0072b2", "#59636e"
_MOST_LABELS = 24


class Dot(NamedTuple):
    """A plan on a curve."""

    cost: float
    other: float
    is_proven: bool
    label: str


def write_plot(frontier: Frontier, path: Path, source: str | None) -> None:
    """Write a frontier's plot.

    Args:
        frontier: The plans.
        path: A name that ends in .png, .svg or .pdf.
        source: What the title calls the demand.

    Raises:
        InputError: The file cannot be written.
    """
    save_figure(frontier_figure(frontier, source), path)


def frontier_figure(frontier: Frontier, source: str | None) -> Figure:
    """Plot usage variation against setups, with each plan labelled by its setups."""
    problem = frontier[0].problem
    dots = [Dot(p.setup_cost, second_objective(p), p.optimal, worded(p.setups)) for p in frontier]
    names = (
        "Changeover cost" if problem.changeovers else "Setups",
        "Energy without setups" if prices(problem) else "Usage variation",
    )
    title = (f"{printable(source)}: " if source else "") + headline(problem)
    return curve_figure(dots, names, title, "setups", is_whole=not problem.changeovers)


@plain_style()
def curve_figure(
    dots: Sequence[Dot], names: tuple[str, str], title: str, counted: str, *, is_whole: bool
) -> Figure:
    """Plot a curve on axes with these names. Its labels are numbers of what is ``counted``."""
    figure = Figure(figsize=(7.5, 4.6), dpi=150, layout="constrained")
    axes = figure.subplots()
    costs, others = [dot.cost for dot in dots], [dot.other for dot in dots]
    axes.plot(costs, others, color=_BLUE, alpha=0.35, linewidth=1)
    size = 6 if len(dots) <= 40 else 4
    for proven, face, label in ((True, _BLUE, "proven"), (False, "white", "best found")):
        if points := [dot[:2] for dot in dots if dot.is_proven == proven]:
            x, y = zip(*points, strict=True)
            axes.plot(x, y, "o", color=_BLUE, mfc=face, ms=size, label=label)
    for dot in dots[:: -(-len(dots) // _MOST_LABELS)]:
        axes.annotate(
            dot.label, dot[:2], (4, 5), textcoords="offset points", color=_GREY, fontsize=8
        )
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=is_whole, min_n_ticks=1))
    # Usage falls about as the square of the setups, so a long frontier needs logarithms.
    for axis, values, scale, name in (
        (axes.xaxis, costs, axes.set_xscale, names[0]),
        (axes.yaxis, others, axes.set_yscale, names[1]),
    ):
        axis.set_label_text(name)
        if min(values) > 0 and max(values) > 15 * min(values):
            scale("log")
            axis.set_label_text(f"{name} (log scale)")
            steps = (1, 2, 5) if max(values) < 3000 * min(values) else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=20))
            axis.set_minor_formatter(ticker.NullFormatter())
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.12g}"))
    axes.set_title(title, loc="left", parse_math=False)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, title=f"Plans, each with its number of {counted}", title_fontsize=9)
    return figure
