"""What a part of the benchmark reports, and how that goes into docs/benchmarks.md."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGETS = ("part", "measure", "target", "reached", "met")

Row = Sequence[str]


@dataclass(frozen=True)
class Setting:
    """Whether this is only a smoke test, and the folder for pictures."""

    quick: bool
    images: Path


@dataclass(frozen=True)
class Report:
    """A part's section in Markdown, and its rows for the table of targets."""

    text: str
    targets: list[Row] = field(default_factory=list)


def target(measure: str, wanted: str, reached: str, met: bool) -> Row:
    """A row for the table of targets."""
    return measure, wanted, reached, "yes" if met else "**no**"


def times(ratio: float) -> str:
    """A ratio, to about three digits."""
    return f"{ratio:,.0f} ×" if ratio >= 100 else f"{ratio:.3g} ×"


def at_least(measure: str, wanted: float, ratio: float, censored: bool = False) -> Row:
    """The row of a ratio that should be high. A censored one is known only to be above `ratio`."""
    reached = ("over " if censored else "") + times(ratio)
    return target(measure, f"at least {times(wanted)}", reached, ratio >= wanted)


def at_most(measure: str, wanted: float, ratio: float) -> Row:
    """The row of a ratio that should be low."""
    return target(measure, f"at most {times(wanted)}", times(ratio), ratio <= wanted)


def percent(share: float, digits: int = 3) -> str:
    """A percentage, without the minus sign that rounding error would put on a zero."""
    return f"{share:z.{digits}%}"


def table(header: Row, rows: Iterable[Row], words: int = 1) -> str:
    """A Markdown table. The first `words` columns are aligned left, and the rest right."""
    rule = ["---"] * words + ["---:"] * (len(header) - words)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


class Page:
    """A page whose generated sections lie between `<!-- name -->` and `<!-- /name -->`."""

    def __init__(self, text: str) -> None:
        self.text = text

    def _span(self, name: str) -> slice:
        opening, closing = f"<!-- {name} -->\n", f"<!-- /{name} -->"
        if opening not in self.text or closing not in self.text:
            raise SystemExit(f"the page lacks the markers {opening.strip()} and {closing}")
        return slice(self.text.index(opening) + len(opening), self.text.index(closing))

    def __getitem__(self, name: str) -> str:
        return self.text[self._span(name)].strip()

    def __setitem__(self, name: str, section: str) -> None:
        span = self._span(name)
        self.text = f"{self.text[: span.start]}\n{section}\n\n{self.text[span.stop :]}"

    def merge(self, name: str, header: Row, part: str, rows: Iterable[Row], order: Row) -> None:
        """Replace one part's rows in a table that all parts share, and keep the parts in order."""
        old = [line[2:-2].split(" | ") for line in self[name].splitlines()[2:]]
        kept = [row for row in old if row[0] != part and row[0] in order]
        merged = sorted(kept + [[part, *row] for row in rows], key=lambda row: order.index(row[0]))
        self[name] = table(header, merged, words=2)
