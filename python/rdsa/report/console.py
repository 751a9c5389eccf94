"""What all reports in a terminal share. Users' names go in as rich Text, never as markup."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from rdsa.base.wording import printable
from rdsa.report import measures, palette, summary
from rdsa.report.text_table import aligned

if TYPE_CHECKING:
    from rdsa.tables.account import Account

MOST_LISTED = 40
ENDINGS = {
    "effort": "--time-limit gives the search longer.",
    "time_limit": "The time limit ended the search.",
    "interrupted": "The search was interrupted.",
}
_ASCII = {"×": "x", "–": "-"}


def plain(text: object, style: str = "") -> Text:
    """A line of text, whatever it holds."""
    return Text(printable(text), style)


def print_lines(console: Console, lines: Iterable[Text]) -> None:
    """Print lines, in ASCII if the terminal has no more."""
    page = Text("\n").join(lines)
    for sign, stand_in in _ASCII.items():
        if not sign.encode(sys.stdout.encoding or "ascii", "ignore"):
            page.plain = page.plain.replace(sign, stand_in)
    # In a pipe a sentence stays on one line, so that it can be searched for.
    console.print(page, soft_wrap=not console.is_terminal)


def account_lines(accounts: Iterable[Account]) -> list[Text]:
    """What was read from each file."""
    return [plain(f"{label}: {text}", "dim") for label, text in summary.what_was_read(accounts)]


def first_lines(lines: Sequence[str], count: int | None = None) -> list[Text]:
    """The first lines of a list that has ``count`` in all."""
    shown = [plain(line) for line in lines[:MOST_LISTED]]
    if hidden := (count or len(lines)) - len(shown):
        shown.append(plain(f"  ... and {hidden:,} more, which --json lists", "dim"))
    return shown


def measure_lines(title: str, found: Sequence[measures.Measure], width: int) -> Iterator[Text]:
    """A table of figures, each beside the list as given."""
    rows = [
        [title, "Plan", "As given"],
        *([printable(m.name), m.text, m.given_text or ""] for m in found),
    ]
    if all(measure.given is None for measure in found):
        rows = [[title, ""], *(row[:2] for row in rows[1:])]
    header, *lines = aligned(rows, left=1)
    if header.strip():
        yield plain(header.rstrip(), "bold")
    for line, measure in zip(lines, found, strict=True):
        fits = len(line) + 3 + len(measure.meaning) <= width or measure.key == "energy"
        yield plain(line) + plain(f"   {measure.meaning}" if fits else "", "dim")


def chip(label: str, colour: str) -> Text:
    """A label on a colour."""
    return Text(f" {label} ", f"{palette.ink(colour)} on {colour}")
