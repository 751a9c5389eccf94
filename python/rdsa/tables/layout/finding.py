"""Finding the table among a file's rows: under any title, and above any totals and remarks."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.base.wording import counted
from rdsa.tables.cells import Uncomputed, filled, quoted, shape
from rdsa.tables.grid import MAX_CELLS, Grid, too_large
from rdsa.tables.layout import headers
from rdsa.tables.parsing.dates import is_day
from rdsa.tables.table import LeftOut, Table
from rdsa.tables.words import (
    BESIDE_TOTALS,
    COUNT_WORDS,
    COUNTED,
    TOTAL_WORDS,
    is_total_word,
    words_of,
)

# "Total", "TOTAL:", "Total (pcs)" and "Total: 15", but not the names "=SUM(A1)" and "Total 2".
_TOTAL_LABEL = re.compile(
    r"[* ]*([^\W\d]+(?:[ -][^\W\d]+){0,2})(?: ?\(.*\))?[* ]*(?:[:：][\d., ]*)?"
)
_FIGURE = re.compile(r"[-+–$€£]? ?(\d|$)")
_COMMENT = re.compile(r"# |// |```")
_RULE = re.compile(r"[-=_+:| ]*")
_PAGE = re.compile(r"[^\W\d]+ \d+ ?(?:/|of|von|de|sur|di|van|z|из) ?\d+")
_DIGITS = re.compile(r"\d+")

Row = Sequence[str]
Numbered = list[tuple[int, list[str]]]


def find_table(
    grid: Grid, known: Collection[str], header: bool | None, header_line: int | None = None
) -> Table:
    """Find the table in a file's cells.

    Args:
        grid: The cells.
        known: The loose names that the header is likely to have.
        header: Whether there is a header. With None, the cells decide.
        header_line: The header's row number, if the caller knows it.

    Returns:
        The table, which lists every other row as left out.

    Raises:
        InputError: There is no table or more than one, the header is in doubt, or a row is too
            long.
    """
    left_out: list[LeftOut] = []
    numbered = _without_decoration(grid, left_out)
    if not numbered:
        raise InputError(f"{grid.source} is empty")
    lines, rows = [line for line, _ in numbered], [row for _, row in numbered]
    if header_line is not None:
        start: int | None = lines.index(header_line)
    else:
        start = None if header is False else headers.named_header(rows, lines, known)
    if start is not None:
        header = True
    else:
        start = headers.first_wide_row(rows, lines)
        if header is None:
            header = headers.is_header(rows[start:], f"{grid.source}, row {lines[start]}")
    first, last = start, start
    if header and header_line is None:
        first, last = _header_rows(rows, lines, start, known)
    titles, body = numbered[:first], numbered[last + header :]
    top: Row | None = rows[start] if header else None
    headings = headers.headings(rows[first], rows[last]) if first < last else []
    if header and body:
        body = _without_repeats(body, titles, rows[first : last + 1], known, grid.source, left_out)
    if headings:
        top = [" ".join(filter(None, pair)) for pair in headings]
        left_out.append(LeftOut(lines[last], "the header's second row"))
    if top and len(body) > 1 and headers.is_units(body[0][1], top, [row for _, row in body[1:4]]):
        notify(f"{grid.source}, row {body[0][0]}: left out the row of units")
        left_out.append(LeftOut(body.pop(0)[0], "units"))
    if titles:
        title = quoted(" ".join(filter(None, rows[0])))
        notify(f"{grid.source}: left out {counted(len(titles), 'row')} above the table: {title}")
        left_out += (LeftOut(line, "above the table") for line, _ in titles)
    body, total = _without_foot(body, grid.source, filled(top or rows[start]), left_out)
    if not body:
        raise InputError(f"{grid.source} has no rows under its header (row {lines[start]})")
    table = _aligned(grid, top, headings, body, total)
    return replace(table, header_line=lines[first] if header else None, left_out=tuple(left_out))


def table_of_frame(grid: Grid) -> Table:
    """The table in a frame's grid, whose first row is the header. Raises InputError if empty."""
    top, *rows = grid.rows
    if not rows:
        raise InputError(f"{grid.source} is empty")
    left_out: list[LeftOut] = []
    numbered = list(zip(grid.lines[1:], rows, strict=True))
    body, total = _without_foot(numbered, grid.source, len(top), left_out)
    return replace(_aligned(grid, top, [], body, total), left_out=tuple(left_out))


def is_total(row: Row) -> bool:
    """Whether a row is a word for a total, and then nothing but figures."""
    label, *figures = [cell for cell in row if cell] or [""]
    return is_total_label(label) and all(
        _FIGURE.match(cell) or isinstance(cell, Uncomputed) for cell in figures
    )


def is_total_label(cell: str) -> bool:
    """Whether a cell is a word for a total, with nothing that would make it a name."""
    match = _TOTAL_LABEL.fullmatch(cell)
    words = words_of(match[1]) if match else []
    is_grand_count = words[:1] == ["grand"] and words[-1] in COUNT_WORDS
    return is_grand_count or (
        any(map(is_total_word, words))
        and all(is_total_word(word) or word in BESIDE_TOTALS for word in words)
    )


def _without_decoration(grid: Grid, left_out: list[LeftOut]) -> Numbered:
    """The rows but for comments, ruled lines, and what lies outside a ruled list."""
    numbered = []
    for line, row in zip(grid.lines, grid.rows, strict=True):
        label = row[0] or next(filter(None, row))
        if line in grid.outside:
            left_out.append(LeftOut(line, "outside the ruled list"))
        elif label[0] in "-=_+:" and len(label) > 1 and _RULE.fullmatch("".join(row)):
            left_out.append(LeftOut(line, "a ruled line"))
        elif " " in label and _PAGE.fullmatch(label) and filled(row) == 1 < len(row):
            left_out.append(LeftOut(line, "a page number"))
        elif label[0] in "#/`" and _COMMENT.match(row[0]) and filled(row) == 1:
            left_out.append(LeftOut(line, "a comment"))
        else:
            numbered.append((line, row))
    if comments := sum(reason == "a comment" for _, reason in left_out):
        notify(f"{grid.source}: left out {counted(comments, 'comment row')}")
    return numbered


def _header_rows(
    rows: Sequence[Row], lines: Sequence[int], start: int, known: Collection[str]
) -> tuple[int, int]:
    """The indices of the header's first and last row."""
    below = rows[start + 1 : start + 22]
    is_divided = len(below) > 1 and headers.is_lower_header(rows[start], below[0], below[1:], known)
    if is_divided and not headers.is_units(below[0], rows[start], below[1:]):
        return start, start + 1
    adjoins = start and lines[start - 1] == lines[start] - 1
    return start - bool(adjoins and headers.is_upper_header(rows[start - 1], rows[start])), start


def _without_repeats(
    body: Numbered,
    titles: Numbered,
    header: Sequence[Row],
    known: Collection[str],
    source: str,
    left_out: list[LeftOut],
) -> Numbered:
    """The rows but for the header and the title of each further page.

    If the further titles name days or shifts, the first joins them in the body as a heading.
    """
    if len(header[0]) == 1:
        return body
    repeats = {index for index, (_, row) in enumerate(body) if row in header}
    reasons = dict.fromkeys(repeats, "the header again")
    if len(body) > 1 and 0 not in repeats and headers.known_names(body[0][1], known) > 1:
        reasons[0] = "the header in other words"
    pages = {_page_title(row) for _, row in titles}
    is_headed = False
    for index in repeats:
        while (index := index - 1) >= 0 and _page_title(body[index][1]) in pages:
            reasons[index] = "the title again"
        is_headed |= index >= 0 and index not in repeats and filled(body[index][1]) == 1
    for index, ((before, above), (line, row)) in enumerate(pairwise(body[:-1]), 1):
        set_off = line > before + 1 or len(above) - above.count("") == 1
        if set_off and index not in reasons and headers.known_names(row, known) > 1:
            raise InputError(
                f"{source}, row {line}: a second table begins here, with another header. "
                "Give each table a sheet or a file of its own"
            )
    left_out += (LeftOut(body[index][0], reason) for index, reason in reasons.items())
    heading = [titles.pop()] if is_headed and titles and filled(titles[-1][1]) == 1 else []
    return heading + ([x for n, x in enumerate(body) if n not in reasons] if reasons else body)


def _page_title(row: Row) -> str:
    """A title without its page number."""
    text = " ".join(filter(None, row))
    if filled(row) == 1 and (len(text) < 25 or is_day(text)):
        return text  # "Shift 2" is no repeat of "Shift 1".
    return re.sub(r"(?<![\d./-])\d{1,3}$", "", text)


def _without_foot(
    body: Numbered, source: str, width: int, left_out: list[LeftOut]
) -> tuple[Numbered, tuple[int, list[str]] | None]:
    """The rows without remarks under the table, and apart from them a closing totals row."""
    if len(body) > 1 and _counts_rows(body, width):
        *body, (line, row) = body
        notify(f"{source}, row {line}: left out {quoted(''.join(row))}, which counts the rows")
        left_out.append(LeftOut(line, "a count of the rows"))
    end = len(body)
    while width > 1 and end > 1 and filled(body[end - 1][1]) == 1:
        end -= 1
    # Lone cells are remarks only under a total, or as prose after a gap. Otherwise they are rows
    # with cells missing, which is for the caller to report.
    if end < len(body) and not is_total(body[end - 1][1]):
        line, row = body[end]
        if line == body[end - 1][0] + 1 or " " not in "".join(row):
            end = len(body)
    for line, row in body[end:]:
        notify(f"{source}, row {line}: left out the remark {quoted(''.join(row))}")
        left_out.append(LeftOut(line, "a remark under the table"))
    if end > 1 and is_total(body[end - 1][1]):
        notify(f"{source}, row {body[end - 1][0]}: left out the totals row")
        left_out.append(LeftOut(body[end - 1][0], "a total"))
        return body[: end - 1], body[end - 1]
    return body[:end], None


def _counts_rows(body: Numbered, width: int) -> bool:
    """Whether the last row is the likes of "3 units", "(3 rows affected)" or "Count: 3"."""
    row = body[-1][1]
    text = "".join(row)
    if filled(row) > 1 or len(text) > 60 or len(numbers := _DIGITS.findall(text)) != 1:
        return False
    words, is_count = words_of(text), int(numbers[0]) == len(body) - 1
    if not words:
        return is_count and len(body) > 2 and not row[0]
    column = row.index(text)
    if any(shape(text) == shape("".join(other[column : column + 1])) for _, other in body[-50:-1]):
        return False
    says_so = re.search(r"\d[ 건条行]|[:：]", text) and any(
        word in COUNTED or word in COUNT_WORDS or word in TOTAL_WORDS for word in words
    )
    set_off = text[0] == "(" or ":" in text or (width > 1 and " " in text)
    return bool(says_so) or (is_count and set_off)


def _aligned(
    grid: Grid,
    top: Row | None,
    headings: Sequence[tuple[str, str]],
    body: Numbered,
    total: tuple[int, list[str]] | None,
) -> Table:
    """Rows of one width, without the columns that are empty throughout."""
    if grid.delimiter:
        expected = len(top) if top else Counter(len(r) for _, r in body).most_common(1)[0][0]
        named = max(index for index, cell in enumerate(top) if cell) + 1 if top else expected
        for line, row in body:
            if len(row) > expected and any(row[named:]):
                raise InputError(
                    f"{grid.source}, row {line} has {len(row)} cells, and "
                    f"{'the header has' if top else 'the others have'} {expected}. Put quotes "
                    f"round a name or a number that contains {quoted(grid.delimiter)}"
                )
    names = list(top or ())
    width = max(len(names), max([len(row) for _, row in body]))
    if width * len(body) > 2 * MAX_CELLS:
        raise too_large(grid.source)
    names += [""] * (width - len(names))
    rows = [row if len(row) == width else row + [""] * (width - len(row)) for _, row in body]
    used = [column for column in range(width) if names[column] or any(r[column] for r in rows)]
    if len(used) < width:
        rows = [[row[column] for column in used] for row in rows]
    if total:
        total = total[0], [total[1][column] if column < len(total[1]) else "" for column in used]
    return Table(
        grid.source,
        tuple(str(names[column]) or f"column {n}" for n, column in enumerate(used, 1)),
        rows,
        [line for line, _ in body],
        has_header=top is not None,
        delimiter=grid.delimiter,
        grid=grid,
        headings=[headings[column] for column in used if column < len(headings)],
        total=total,
    )
