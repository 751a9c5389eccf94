"""Priorities: the aims that a planner ranks, and their weights in the energy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rdsa.base.errors import InputError
from rdsa.planning.settings.line import Line
from rdsa.tables.cells import listed, loose, notify, quoted
from rdsa.tables.kinds.spacing import PRIORITY_WORDS, SpacingRow

_RATIO = 1000.0
# The first of up to three aims weighs a million. With more than five, the last would be lost in
# the rounding of the first.
_USUAL_RANKS, _MOST_RANKS = 3, 5
_WEIGHTS = {"setups": "setup_weight", "usage": "usage_weight", "lateness": "late_weight"}
# Other names for the aims, by how they begin. Renault's files use some of them.
_BEGINNINGS = {
    "setups": ("setup", "changeover", "paint", "colo"),
    "usage": ("usage", "level"),
    "lateness": ("late", "due"),
    "overload": ("overload", "station", "workload"),
    **{word: (word,) for word in PRIORITY_WORDS},
}
_FLAGS = {"1": "high", "0": "low"}


@dataclass(frozen=True)
class Ranking:
    """Each aim, the highest first, with the places of its spacing rules among the line's."""

    aims: Mapping[str, Sequence[int]]
    # What the stations' weights are multiplied by, if overload is ranked.
    overload_weight: float | None = None


def weighted(line: Line, rows: Sequence[SpacingRow], ranking: Sequence[str] | None) -> Line:
    """Return the line with these spacing rules, and a weight for each aim.

    Each aim weighs a thousand times the next. The search goes by the Ranking, if there is one.

    Args:
        line: The settings.
        rows: The spacing rules, some of which may have a priority.
        ranking: The aims, the first first. Without it, the rules' priorities rank in their own
            order, and the other weights stay as they are.

    Raises:
        InputError: An aim is unknown, is left out, or has a weight as well.
    """
    # Where the only priorities are 1 and 0, they say whether a rule is of high priority.
    are_flags = {row.priority for row in rows} <= {None, *_FLAGS}
    if are_flags:
        rows = [replace(row, priority=_FLAGS.get(row.priority or "")) for row in rows]
    names = {row.name for row in rows}
    aims = [_aim(text, names, are_flags) for text in ranking] if ranking else _own_order(rows)
    if len(set(aims)) < len(aims):
        raise InputError(f"`priorities` names an aim twice: {listed(aims)}")
    if len(aims) > _MOST_RANKS:
        raise InputError(
            f"there are {len(aims)} priorities, and the limit is {_MOST_RANKS}. Let some rules "
            "share one, or give weights",
            keyword="priorities" if ranking else "spacing",
        )
    top = max(len(aims), _USUAL_RANKS) - 1
    weights = {aim: _RATIO ** (top - rank) for rank, aim in enumerate(aims)}
    changes = _line_weights(line, weights) if ranking else {}
    ranked = {
        aim: [index for index, row in enumerate(rows) if _aim_of(row, weights) == aim]
        for aim in aims
    }
    ranked = {aim: own for aim, own in ranked.items() if own or aim in (*_WEIGHTS, "overload")}
    overload = None if ranked.get("overload") else weights.get("overload")
    if ranking and line.stations is not None and overload is None:
        notify("`priorities` does not name overload, so it comes last")
    priorities = Ranking(ranked, overload) if ranking else None
    return line.replace(
        spacing=[_priced(row, weights) for row in rows], priorities=priorities, **changes
    )


def _aim(text: str, names: set[str], are_flags: bool) -> str:
    if text in names:
        return text
    if text.isdecimal():
        return _FLAGS.get(text, text) if are_flags else text
    for aim, beginnings in _BEGINNINGS.items():
        if loose(text).startswith(beginnings):
            return aim
    raise InputError(
        f"`priorities` names {quoted(text)}. It takes setups, usage, lateness, overload, the "
        "priorities of spacing rules (such as high and low), and their names"
    )


def _own_order(rows: Sequence[SpacingRow]) -> list[str]:
    used = {row.priority for row in rows if row.priority is not None}
    if used <= {*PRIORITY_WORDS}:
        return [word for word in PRIORITY_WORDS if word in used]
    if "0" not in used and all(map(str.isdecimal, used)):
        return sorted(used, key=int)
    raise InputError(
        f"cannot tell which of the priorities {listed(sorted(used))} comes first. List them in "
        f"their order, as in `priorities={','.join(sorted(used))},setups`"
    )


def _aim_of(row: SpacingRow, weights: dict[str, float]) -> str | None:
    return row.name if row.name in weights else row.priority


def _priced(row: SpacingRow, weights: dict[str, float]) -> SpacingRow:
    aim = _aim_of(row, weights)
    if aim is None:
        return row
    if aim not in weights:
        raise InputError(f"{row.place}: `priorities` does not rank the priority {quoted(aim)}")
    if row.weight is not None:
        raise InputError(f"{row.place}: the rule has a weight, and `priorities` ranks it too")
    return replace(row, weight=weights[aim], priority=None)


def _line_weights(line: Line, weights: dict[str, float]) -> dict[str, float]:
    """Weigh setups, usage and lateness. A ranking that leaves out one of the first two drops it."""
    changes = {}
    for aim, setting in _WEIGHTS.items():
        if getattr(line, setting) is not None:
            if aim in weights:
                raise InputError(f"`priorities` and `{setting}` both weigh {aim}. Give one of them")
        elif aim in weights or aim != "lateness":
            changes[setting] = weights.get(aim, 0.0)
    if changes.get("usage_weight") == 0 and (line.level is not None or line.parts is not None):
        notify("`priorities` does not name usage, so nothing is levelled")
    return changes
