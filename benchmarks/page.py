"""What a part of the benchmark reports, and how that goes into docs/benchmarks.md."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Row = Sequence[str]


@dataclass(frozen=True)
class Setting:
    """Whether this is only a smoke test, the folder for pictures, and a limit on instances."""

    quick: bool
    images: Path
    sample: int | None = None
    seeds: int = 3


def times(ratio: float) -> str:
    """A ratio, to about three digits."""
    return f"{ratio:,.0f} ×" if ratio >= 100 else f"{ratio:.3g} ×"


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
