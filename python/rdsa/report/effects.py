"""The main-effects plot."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
from matplotlib.figure import Figure

from rdsa.errors import InputError
from rdsa.files.atomic import atomic_write

_LINE, _CHOSEN, _GUIDE = "#1f5f99", "#d1495b", "#888888"
_PANELS_ACROSS = 7


def main_effects_figure(
    tables: Mapping[str, pl.DataFrame],
    *,
    chosen: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> Figure:
    """A panel of level means for each factor, on a common scale, with the grand mean dashed.

    Args:
        tables: for each response, its axis label and its ``taguchi.response_table``.
        chosen: levels to ring.
        title: a heading for the figure.
    """
    factors = next(iter(tables.values()))["factor"].unique(maintain_order=True).to_list()
    bands = -(-len(factors) // _PANELS_ACROSS)
    across = -(-len(factors) // bands)
    size = (max(5.0, 1 + 2.0 * across), 0.5 + 2.7 * bands * len(tables))
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    grid = figure.subplots(bands * len(tables), across, squeeze=False)
    for block, (label, table) in enumerate(tables.items()):
        panels = grid[block * bands : (block + 1) * bands].ravel()
        grand_mean = float((table["mean"] * table["count"] / table["count"].sum()).sum())
        for i, (panel, factor) in enumerate(zip(panels, factors, strict=False)):
            rows = table.filter(pl.col("factor") == factor)
            levels, means = rows["level"].to_list(), rows["mean"].to_list()
            panel.axhline(grand_mean, color=_GUIDE, linestyle="--", linewidth=0.8)
            panel.plot(means, color=_LINE, marker="o")
            if chosen and factor in chosen:
                at = levels.index(str(chosen[factor]))
                panel.plot(at, means[at], "o", ms=13, mfc="none", mec=_CHOSEN, mew=1.8)
            crowded = sum(map(len, levels)) > 22
            # Names are the user's text: a pair of dollar signs is not a formula.
            panel.set_xticks(range(len(levels)), map(_short, levels), parse_math=False)
            panel.tick_params("x", labelrotation=40 if crowded else 0)
            panel.set_xlim(-0.4, len(levels) - 0.6)
            panel.set_title(_short(factor), fontsize=11, parse_math=False)
            panel.margins(y=0.12)
            panel.grid(axis="y", alpha=0.25)
            panel.spines[["top", "right"]].set_visible(False)
            if i:
                panel.sharey(panels[0])
            if i % across:
                panel.tick_params(labelleft=False)
            else:
                panel.set_ylabel(label, parse_math=False)
        for panel in panels[len(factors) :]:
            panel.set_visible(False)
    if title:
        figure.suptitle(title, parse_math=False)
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure atomically. Raises InputError unless the suffix is .png, .svg or .pdf."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw to {path}: the name must end in .png, .svg or .pdf")
    with atomic_write(path) as temporary:
        figure.savefig(temporary)


def _short(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= 20 else text[:19] + "…"
