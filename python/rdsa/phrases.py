"""Wording that the core's messages, the readers and the reports share."""


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 unit", "1,260 units"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
