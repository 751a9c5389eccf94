"""Which way a table of changeovers runs, as its headers and labels say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.tables.cells import loose, quoted
from rdsa.tables.table import Table
from rdsa.tables.words import vocabulary, words_of

FROM_DOWN, FROM_ACROSS = "from-down", "from-across"
DIRECTIONS = (
    (FROM_DOWN, "each row is what was built before"),
    (FROM_ACROSS, "each column is what was built before"),
)

FROM = vocabulary(
    "from, source, src, origin, previous, prev, prior, preceding, predecessor, old, last, "
    "outgoing, von, vorher, vorgänger, vorheriges, vorheriger, vorherige, vorprodukt, alt, depuis, "
    "précédent, précédente, origine, ancien, desde, anterior, origen, origem, precedente, vorige, "
    "från, fra, mistä, poprzedni, předchozí, önceki, kaynak, откуда, из, от, предыдущий, 이전, "
    "변경전, 从, 從, 切换前, 切替前, 変更前"
)
TO = vocabulary(
    "to, into, target, dest, destination, next, following, successor, succeeding, new, incoming, "
    "nach, nachher, nachfolger, folgeprodukt, nächstes, nächster, nächste, neu, vers, suivant, "
    "suivante, nouveau, hacia, hasta, siguiente, destino, nuevo, para, seguinte, próximo, "
    "successivo, destinazione, naar, volgende, till, til, mihin, następny, následující, sonraki, "
    "hedef, куда, следующий, 다음, 이후, 변경후, 到, 至, 切换后, 切替後, 変更後"
)
# These have other meanings too, so they count only as a pair of opposites.
_PERHAPS_FROM = vocabulary(
    "before, first, start, de, da, van, z, ze, od, с, avant, antes, prima, vor, 전, 前"
)
_PERHAPS_TO = vocabulary(
    "after, second, end, a, à, do, na, zu, auf, на, в, к, до, après, después, depois, dopo, "
    "후, 後, 后, 次"
)
_DOWN, _ACROSS = (
    re.compile(r"[↓▼⇩⬇]|\b(?:rows?|down)\b"),
    re.compile(r"[→►▶⇨➡]|\b(?:col\w*s|column|across)\b"),
)


def _leaning(header: str) -> int:
    """2 if a header says "from", 1 if it may, and the negatives of these for "to"."""
    words = words_of(header)
    # Chinese, Japanese and Korean leave no space between the words of a header.
    for word in [word for word in words if word[0] > "\u2e7f"]:
        words += [word[:3], word[:2], word[-3:], word[-2:], word[0], word[-1]]
    if sure := bool(FROM.intersection(words)) - bool(TO.intersection(words)):
        return 2 * sure
    ends = {*words[:1], *words[-1:], *(word for word in words if word[0] > "\u2e7f")}
    return bool(_PERHAPS_FROM & ends) - bool(_PERHAPS_TO & ends)


def first_is_from(one: str, other: str) -> bool | None:
    """Whether the first of two headers is that of "from", or None if they do not say."""
    first, second = _leaning(one), _leaning(other)
    if abs(first - second) >= 2:
        return first > second
    return None


def are_numbered(one: str, other: str) -> bool:
    """Whether two headers are the likes of "Colour 1" and "Colour 2", in that order."""
    one, other = loose(one), loose(other)
    in_turn = one[:-1] == other[:-1] and one[-1:] + other[-1:] in ("12", "ab", "ij", "xy")
    return one == other or in_turn


def has_from_down(table: Table, side: int) -> bool | None:
    """Whether the rows of a matrix are "from", as its corner and the labels round it say.

    Args:
        table: The matrix.
        side: The column that names its rows.

    Returns:
        None if the labels leave it in doubt. Without any labels, the rows are "from".
    """
    corner = table.columns[side]
    votes = {
        _leaning(label) < 0 for label in _labels_above(table, side) if abs(_leaning(label)) == 2
    }
    beside = [cell for c in range(side) for cell in dict.fromkeys(table.cells(c)[:500])]
    votes |= {
        _leaning(label) > 0 for label in beside if abs(_leaning(label)) == 2 and label.isalpha()
    }
    halves = [half for half in re.split(r"[/\\|\n]| {2,}", corner) if half.strip()]
    if len(halves) != 2:
        halves = re.findall(r"[^\W\d_]+[\W_]*", corner)
    if len(halves) == 2 and (first := first_is_from(*halves)) is not None:
        one, other = (half.lower() for half in halves)
        # The first word is that of the rows, unless an arrow points another way.
        turned = _DOWN.search(other) or (
            _ACROSS.search(one) and len(re.split(r"[/\\|\n]", corner)) > 1
        )
        votes.add(first != bool(turned))
    elif len(re.split(r"[/\\]", corner)) == 2 and not votes:
        notify(
            f"{table.source}: read with from down and to across. If {quoted(corner)} says "
            f"otherwise, pass `changeover_direction={FROM_ACROSS}`"
        )
    elif abs(leaning := _leaning(corner)) == 2:
        if _DOWN.search(corner.lower()) or _ACROSS.search(corner.lower()):
            votes.add((leaning > 0) == bool(_DOWN.search(corner.lower())))
        elif leaning < 0 and not votes:
            return None  # "To" may name the rows under it, or the header beside it.
        elif not votes:
            votes.add(True)
    return None if len(votes) > 1 else votes != {False}


def _labels_above(table: Table, side: int) -> Sequence[str]:
    """The short labels in the row above the header, over the columns of costs."""
    grid = table.grid
    if not grid or table.header_line not in grid.lines[1:]:
        return []
    at = grid.lines.index(table.header_line)
    header, above = grid.rows[at], grid.rows[at - 1]
    first = next((name for name in table.columns[side + 1 :] if name in header), None)
    start = header.index(first) if first else len(above)
    return [cell for cell in above[start:] if 0 < len(words_of(cell)) <= 3]


def check_direction(direction: str | None) -> None:
    """Raise InputError unless a direction is None or one of the two."""
    if direction not in (None, FROM_DOWN, FROM_ACROSS):
        raise InputError(
            f'`changeover_direction` must be "{FROM_DOWN}" or "{FROM_ACROSS}", '
            f"not {quoted(direction)}",
            choices=DIRECTIONS,
        )


def are_opposites(one: str, other: str) -> bool:
    """Whether one of two headers says "from", and the other "to"."""
    return _leaning(one) * _leaning(other) < 0
