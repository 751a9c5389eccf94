"""The plot of a frontier."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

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


@plain_style()
def frontier_figure(frontier: Frontier, source: str | None) -> Figure:
    """Plot usage variation against setups, with each plan labelled by its setups."""
    problem = frontier[0].problem
    figure = Figure(figsize=(7.5, 4.6), dpi=150, layout="constrained")
    axes = figure.subplots()
    priced = prices(frontier[0].problem)
    costs, usages = [plan.setup_cost for plan in frontier], list(map(second_objective, frontier))
    axes.plot(costs, usages, color=_BLUE, alpha=0.35, linewidth=1)
    size = 6 if len(frontier) <= 40 else 4
    for proven, face, label in ((True, _BLUE, "proven"), (False, "white", "best found")):
        points = [
            (plan.setup_cost, second_objective(plan)) for plan in frontier if plan.optimal == proven
        ]
        if points:
            x, y = zip(*points, strict=True)
            axes.plot(x, y, "o", color=_BLUE, mfc=face, ms=size, label=label)
    for index in range(0, len(frontier), -(-len(frontier) // _MOST_LABELS)):
        place = (costs[index], usages[index])
        label = worded(frontier[index].setups)
        axes.annotate(label, place, (4, 5), textcoords="offset points", color=_GREY, fontsize=8)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=not problem.changeovers, min_n_ticks=1))
    paid = "Changeover cost" if problem.changeovers else "Setups"
    # Usage falls about as the square of the setups, so a long frontier needs logarithms.
    for axis, values, scale, name in (
        (axes.xaxis, costs, axes.set_xscale, paid),
        (
            axes.yaxis,
            usages,
            axes.set_yscale,
            "Energy without setups" if priced else "Usage variation",
        ),
    ):
        axis.set_label_text(name)
        if min(values) > 0 and max(values) > 15 * min(values):
            scale("log")
            axis.set_label_text(f"{name} (log scale)")
            steps = (1, 2, 5) if max(values) < 3000 * min(values) else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=20))
            axis.set_minor_formatter(ticker.NullFormatter())
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.12g}"))
    named = f"{printable(source)}: " if source else ""
    axes.set_title(f"{named}{headline(problem)}", loc="left", parse_math=False)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, title="Plans, each with its number of setups", title_fontsize=9)
    return figure
