"""Reading an experiment for `rdsa analyze`: which column is what, and their cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import dropwhile, takewhile
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.system import command_line
from rdsa.tables.cells import listed, loose, notify, quoted, split_list
from rdsa.tables.parsing.numbers import is_number
from rdsa.tables.table import Table
from rdsa.tables.words import header_key
from rdsa.taguchi.model import fit
from rdsa.taguchi.roles import Role, interaction_parents, is_measurement, role_of

_RESPONSE = re.compile(r"(y|response)\d*")
_STATISTICS = {"mean", "average", "avg", "sd", "std", "stdev", "stddev", "variance"}
_RATIO = re.compile(r"(sn|snr|snra|snratio|signaltonoise|signaltonoiseratio|η|sn비|sn比)(db)?\d?")
# How people mark a lost observation. A star is Minitab's mark.
_LOST = {"", "*", "-", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "nan", "missing", "lost"}
_MOST_LISTED = 30


@dataclass
class ExperimentFile:
    """An experiment's columns, sorted by what they are for.

    Attributes:
        table: The file as it was read. No two of its columns have the same name.
        columns: The cells of the columns that are used.
        responses: The columns of observations.
        factors: The control factors.
        noise: The noise factors.
        terms: For each column of the array that holds no factor, the interaction that it
            stands for, or None if it only counts as error.
    """

    table: Table
    columns: dict[str, list[Any]]
    responses: list[str]
    factors: list[str] = field(default_factory=list)
    noise: list[str] = field(default_factory=list)
    terms: dict[str, str | None] = field(default_factory=dict)

    def terms_in(self, option: str, text: str | None) -> list[str]:
        """Read an option's list of factors and interactions.

        Args:
            option: The flag, for messages.
            text: Its value, such as "a,b:c".

        Returns:
            The terms, spelled as in the file's header.

        Raises:
            InputError: A name is not one of the file's columns.
        """
        terms = []
        for term in split_list(text or ""):
            whole = ":" not in term or term in self.table.columns
            names = [
                self.table.columns[self.table.column(name.strip(), option)]
                for name in ([term] if whole else term.split(":"))
            ]
            terms.append(self.terms.get(names[0], names[0]) if whole else ":".join(names))
        return [term for term in terms if term]


def read_experiment(
    table: Table, factors: str | None, responses: str | None, noise: str | None, no_sn: bool
) -> ExperimentFile:
    """Sort a table's columns, and give notice of every guess.

    Args:
        table: The file.
        factors: The value of --factors, or None to guess them.
        responses: The value of --responses, or None to guess them.
        noise: The value of --noise.
        no_sn: Whether the response may be an S/N ratio already.

    Returns:
        The experiment.

    Raises:
        InputError: A column is absent or in doubt, or a cell is unusable.
    """
    table = replace(table, columns=_distinct(table.columns))

    def named(text: str | None, option: str) -> list[str]:
        return [table.columns[table.column(name, option)] for name in split_list(text or "")]

    given, outer = named(factors, "--factors"), named(noise, "--noise")
    observed = named(responses, "--responses") or _guess_responses(table, given + outer, no_sn)
    before = table.columns[: min(map(table.columns.index, observed))]
    candidates = given or [name for name in before if name not in outer]
    columns = {name: _levels(table, name, guessed=name not in given) for name in candidates}
    experiment = ExperimentFile(table, dict(columns), observed, noise=outer)
    experiment.columns |= {name: _levels(table, name, guessed=False) for name in outer}
    experiment.columns |= {name: _observations(table, name) for name in observed}

    parents = {name: interaction_parents(name, columns, strict=bool(given)) for name in columns}
    roles = {
        name: Role.INTERACTION
        if parents[name]
        else Role.FACTOR
        if given
        else role_of(name, columns)
        for name in columns
    }
    experiment.factors = [name for name in candidates if roles[name] is Role.FACTOR]
    if len(_settings(experiment)) == len(table):
        # No run is repeated, so a column called "sample" or "repeats" numbers no replicates.
        for name, cells in columns.items():
            if roles[name] is Role.NUMBERING and not is_measurement(cells):
                roles[name] = Role.FACTOR
        experiment.factors = [name for name in candidates if roles[name] is Role.FACTOR]
    if not experiment.factors:
        raise InputError(f"{table.source}: name the columns of levels with --factors")
    for name, role in roles.items():
        if role is not Role.FACTOR:
            _set_aside(experiment, name, role, parents[name])
    if not given:
        notify(f"the factors are {listed(experiment.factors, _MOST_LISTED)}{_doubt(experiment)}")
    if not given or not responses:
        notify(f"the responses are {listed(observed, _MOST_LISTED)}")
    return experiment


def is_named_response(name: str) -> bool:
    """Tell whether a column has one of the usual names for observations.

    Args:
        name: The column's header.

    Returns:
        True for such headers as "y", "Response 2" and "y1 (shift = early)".
    """
    return any(_RESPONSE.fullmatch(key) for key in (loose(name), header_key(name)))


def holds_ratios(name: str) -> bool:
    """Tell whether a column seems to hold S/N ratios.

    Args:
        name: The column's header.

    Returns:
        True for such headers as "SN", "S/N ratio" and "SNR (dB)".
    """
    return bool(_RATIO.fullmatch(header_key(name)))


def _set_aside(experiment: ExperimentFile, name: str, role: Role, parents: list[str]) -> None:
    """Deal with a column that is no control factor, or ask if that cannot be done safely."""
    table, cells = experiment.table, experiment.columns[name]
    place = f"{table.source}: column {quoted(name)}"
    without = command_line(["--factors", ",".join(experiment.factors)])
    if role is Role.MEASUREMENT:
        raise InputError(
            f"{place} has {len(set(cells))} different values in {len(cells)} rows, so it cannot "
            f"be a factor. If it is another response or a remark, pass {without}"
        )
    if role is Role.INTERACTION and not parents:
        raise InputError(
            f"{place} is named like an interaction, but does not follow from the columns that it "
            f"names. Pass {without}, with --interactions for the pair that you mean. If it is a "
            "factor, add it to --factors"
        )
    if role is Role.NOISE:
        if len(_settings(experiment)) == len(cells):
            raise InputError(
                f"{place} is named like a noise factor, but no run is repeated at its other "
                f"levels. To count it as error, pass {without}. If you can set it, add it there"
            )
        experiment.noise.append(name)
        notify(f"column {quoted(name)} is taken for {role.value}, so it gets no best level")
    elif role is Role.INTERACTION:
        pair = ":".join(sorted(parents, key=list(experiment.columns).index))
        fitted = len(parents) == 2 and _can_fit(experiment, pair)
        experiment.terms[name] = pair if fitted else None
        use = "is fitted" if fitted else "counts as error"
        notify(f"column {quoted(name)} is no factor but the interaction {pair}, which {use}")
    else:
        experiment.terms[name] = None
        if role is not Role.NUMBERING or len(set(cells)) < len(cells):
            notify(f"left out column {quoted(name)}, which is {role.value}")


def _can_fit(experiment: ExperimentFile, pair: str) -> bool:
    """Whether an interaction is clear of the factors, and of the interactions found so far."""
    runs = _settings(experiment)
    frame: dict[str, Any] = dict(zip(experiment.factors, zip(*runs, strict=True), strict=True))
    frame[experiment.responses[0]] = [0.0] * len(runs)
    pairs = [*filter(None, experiment.terms.values()), pair]
    with suppress(InputError):
        fit(frame, experiment.responses[0], experiment.factors, interactions=pairs)
        return True
    return False


def _settings(experiment: ExperimentFile) -> list[tuple[Any, ...]]:
    """The different combinations of the control factors' levels."""
    rows = zip(*(experiment.columns[name] for name in experiment.factors), strict=True)
    return list(dict.fromkeys(rows))


def _doubt(experiment: ExperimentFile) -> str:
    """A remark for a file in which the last factor could as well be an outer array."""
    settings = _settings(experiment)
    inner, outer = {row[:-1] for row in settings}, {row[-1] for row in settings}
    crossed = len(inner) > 1 and len(inner) * len(outer) == len(settings)
    if not crossed or len(experiment.responses) > 1 or experiment.noise:
        return ""
    return ". If you cannot set one of them in practice, name it with --noise"


def _guess_responses(table: Table, taken: Sequence[str], no_sn: bool) -> list[str]:
    free = [name for name in table.columns if name not in taken]
    if named := [name for name in free if is_named_response(name)]:
        # Beside y1 and y2, a plain Y is a coordinate or their mean.
        return [name for name in named if re.search(r"\d", header_key(name))] or named
    last = list(dropwhile(lambda name: _follows_responses(table, name), reversed(free[1:])))
    measured = [*takewhile(lambda name: _is_measured(table, name), last)][::-1]
    # One column, or a numbered series such as "Trial 1" and "Trial 2", leaves no doubt.
    stems = set(map(_stem, measured))
    if len(stems) == 1:
        return [*takewhile(lambda name: _stem(name) in stems, last)][::-1]
    if not measured and (ratios := [name for name in free if holds_ratios(name)][-1:]):
        if no_sn:
            return ratios
        raise InputError(
            f"{table.source}: column {quoted(ratios[0])} seems to hold S/N ratios already. Pass "
            "--no-sn to analyse them as they are, or name the observations with --responses"
        )
    advice = f"Its columns are {listed(table.columns, _MOST_LISTED)}"
    if measured:
        advice = (
            f"{listed(measured, _MOST_LISTED)} look like measurements. If they are replicates of "
            "one quantity, name them all. If they are different quantities, name one at a time"
        )
    raise InputError(f"{table.source}: name the columns of observations with --responses. {advice}")


def _stem(name: str) -> str:
    return re.sub(r"\d+$", "", header_key(name))


def _follows_responses(table: Table, name: str) -> bool:
    """Whether a column is a statistic of the observations, a remark, or the row's number."""
    if holds_ratios(name) or header_key(name) in _STATISTICS:
        return True
    cells = table.cells(table.columns.index(name))
    counts_rows = sorted(cells) == sorted(str(row + 1) for row in range(len(cells)))
    return counts_rows or not any(map(is_number, cells))


def _is_measured(table: Table, name: str) -> bool:
    """Whether a column holds numbers that mostly differ."""
    cells = table.cells(table.columns.index(name))
    return is_measurement(cells) and any(map(is_number, cells))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after each repeat. Arrays often have two columns called "e"."""
    distinct: dict[str, None] = {}
    for name in names:
        free, number = name, 1
        while free in distinct or (number > 1 and free in names):
            number += 1
            free = f"{name} ({number})"
        distinct[free] = None
    return tuple(distinct)


def _levels(table: Table, name: str, guessed: bool) -> list[Any]:
    """Numbers, so that 12 and 12.0 are one level, unless some are words or codes like 007."""
    column = table.columns.index(name)
    if guessed and not any(table.cells(column)):
        return table.cells(column)
    names = table.names(column)
    if not any(re.match(r"0\d", name) for name in names):
        with suppress(InputError):
            numbers = table.numbers(column)
            whole = all(number.is_integer() and abs(number) < 2**53 for number in numbers)
            return [int(number) for number in numbers] if whole else numbers
    return names


def _observations(table: Table, name: str) -> list[float | None]:
    column = table.columns.index(name)
    return [
        None if cell.lower() in _LOST else table.number(row, column)
        for row, cell in enumerate(table.cells(column))
    ]
