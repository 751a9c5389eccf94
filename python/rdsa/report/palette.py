"""A colour for each setup group, the same in the terminal, the workbook and the page."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Hashable, Iterable
from itertools import count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdsa.model.problem import Problem

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = (
    "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #f0e442 #5b3f94 #8c6239 #a6d96a "
    "#8d99a6 #9e1f45 #ffc9a8 #14505c #c7b8ea #667a1f"
)
_PAINTS = {
    "#c8372d": ("red", "rot", "rouge", "빨강", "레드"),
    "#2166b5": ("blue", "blau", "bleu", "파랑", "블루"),
    "#2e8b57": ("green", "grün", "vert", "초록", "그린"),
    "#f2cf35": ("yellow", "gelb", "jaune", "노랑"),
    "#ec8a22": ("orange", "주황"),
    "#24272b": ("black", "schwarz", "noir", "검정", "블랙"),
    "#f1efe8": ("white", "weiss", "blanc", "흰색", "화이트"),
    "#eedcab": ("cream", "creme", "crème", "beige"),
    "#7d838a": ("grey", "gray", "grau", "gris", "회색"),
    "#bfc5cc": ("silver", "silber", "argent", "은색", "실버"),
    "#7a5230": ("brown", "braun", "brun", "갈색"),
}
_GOLDEN_TURN = 0.381966
_LEAST_DISTANCE = 70


def colours(problem: Problem) -> dict[Hashable, str]:
    """The colour of each of a problem's groups."""
    return colours_of(problem.group_of(m) for m, n in problem.demand.items() if n)


def colours_of(names: Iterable[Hashable]) -> dict[Hashable, str]:
    """Each group's colour as #rrggbb. A group that is named after a paint gets that paint."""
    groups = list(dict.fromkeys(names))
    paints = {name: colour for colour, names in _PAINTS.items() for name in names}
    found: dict[Hashable, str] = {}
    for group in groups:
        if (paint := paints.get(str(group).casefold())) and paint not in found.values():
            found[group] = paint
    # No other group may look like one of those paints.
    taken = [bytes.fromhex(paint[1:]) for paint in found.values()]
    free = (
        colour
        for colour in map(_colour, count())
        if all(math.dist(bytes.fromhex(colour[1:]), paint) > _LEAST_DISTANCE for paint in taken)
    )
    return {group: found.get(group) or next(free) for group in groups}


def ink(colour: str) -> str:
    """Black or white, whichever is easier to read on a colour."""
    red, green, blue = bytes.fromhex(colour[1:])
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"


def _colour(index: int) -> str:
    fixed = _COLOURS.split()
    if index < len(fixed):
        return fixed[index]
    shade = colorsys.hls_to_rgb(index * _GOLDEN_TURN % 1, (0.36, 0.55, 0.74)[index % 3], 0.55)
    return "#" + bytes(round(255 * channel) for channel in shade).hex()
