"""One order of an order book."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import partial
from types import MappingProxyType
from typing import Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.base.limits import MAX_TIME
from rdsa.model.results import Name


@dataclass(frozen=True)
class WorkOrder:
    """An order that runs in one piece, on one line. Times are whole numbers from 0, in any unit.

    Attributes:
        name: What plans call it. No two orders of a book share one.
        duration: Its run time on every line, or ``{line: time}`` for the lines that can make it.
        group: Its setup group, by default its name. Only a change of group needs a changeover.
        release: It starts no earlier.
        due: It is late if it ends after this.
        deadline: It must end by this.
        weight: Multiplies its lateness.

    Raises:
        InputError: A value is wrong.
    """

    name: Name
    duration: int | Mapping[Name, int] = field(hash=False)
    _: KW_ONLY
    group: Name = None
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    weight: float = 1

    def __post_init__(self) -> None:
        of = f"of order {checks.name(self.name, 'the name of an order')!r}"
        checked: dict[str, object] = {
            "group": self.name
            if self.group is None
            else checks.name(self.group, f"the group {of}"),
            "release": checked_time(self.release, f"the release {of}"),
            "weight": checks.amount(self.weight, f"the weight {of}"),
        }
        if self.duration is None:
            raise InputError(f"order {self.name!r} has no duration")
        if isinstance(self.duration, Mapping):
            times = self.duration.items()
            checked["duration"] = MappingProxyType(
                {line: checked_time(time, f"the duration {of} on {line!r}") for line, time in times}
            )
        else:
            checked["duration"] = checked_time(self.duration, f"the duration {of}")
        for key, what in (("due", "due time"), ("deadline", "deadline")):
            if (time := getattr(self, key)) is not None:
                checked[key] = checked_time(time, f"the {what} {of}")
        vars(self).update(checked)

    def duration_on(self, line: Name) -> int | None:
        """Return the order's run time on a line.

        Args:
            line: The line's name.

        Returns:
            The time, or None if the line cannot make the order.
        """
        return self.duration if isinstance(self.duration, int) else self.duration.get(line)

    def replace(self, **keywords: Any) -> WorkOrder:
        """Return a copy with some of the constructor's arguments changed.

        Args:
            **keywords: The new arguments.

        Returns:
            The new order.
        """
        return replace(self, **keywords)

    def __reduce__(self) -> tuple[object, tuple[()]]:
        keywords = {each.name: getattr(self, each.name) for each in fields(self)}
        if not isinstance(self.duration, int):
            keywords["duration"] = dict(self.duration)
        return partial(WorkOrder, **keywords), ()


def checked_time(value: object, what: str) -> int:
    """Return a time or a duration."""
    if type(value) is int and 0 <= value <= MAX_TIME:
        return value
    return checks.whole(value, what, most=MAX_TIME)
