"""Users' text, figures and counts, made fit to show."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

# Control characters drive a terminal, and the direction overrides reorder what follows them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """Text on one line, with its control characters spelled out as escapes."""
    return _UNSAFE.sub(lambda match: ascii(match.group())[1:-1], str(text))


def figure(value: float) -> str:
    """A score to two decimals, or to three digits if it is small, and whole if it is whole."""
    if not math.isfinite(value):
        return "infinite"
    if value == int(value):
        return f"{value:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def percent(share: float) -> str:
    """A gap in percent, which is never rounded down to nothing."""
    return "under 0.01%" if 0 < share < 0.0001 else f"{share:.2%}"


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 unit", "1,260 units"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(items: Sequence[str], most: int = 12) -> str:
    """Items with commas between them, and dots in the place of those past the `most`."""
    return ", ".join(items[:most]) + (", ..." if len(items) > most else "")


def duration(seconds: float) -> str:
    """A length of time in words: "1.9 s", "20 min", "1 h 5 min", "2 days 3 h"."""
    if 0 < seconds < 60:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    days, hours, minutes = minutes // 1440, minutes // 60 % 24, minutes % 60
    parts = {counted(days, "day"): days, f"{hours} h": hours, f"{minutes} min": minutes}
    words = [text for text, count in (parts | {f"{rest} s": rest}).items() if count]
    return " ".join(words) or "0 min"
