"""Settings that are typed as a list: A=6,B=6,C=1, Red=3,Blue=5 and A,B,A."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from rdsa.base.errors import InputError
from rdsa.tables.cells import notify, quoted, split_list
from rdsa.tables.parsing.numbers import parse
from rdsa.tables.reader import WORKBOOK_SUFFIXES, split_sheet

_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".json", ".html", ".mhtml")


class Saved(str):
    """A setting's text that was saved for every day, so it may name what is not ordered today."""


def names_a_file(text: str, known: Collection[Hashable] | None = None) -> bool:
    """Whether an option that takes a list or a file was given a file.

    A bare word is a file only if it exists, and is none of the `known` names.
    """
    path = split_sheet(text)[0]
    may_be_path = "." in text or os.sep in text or (known is not None and text not in known)
    exists = may_be_path and os.path.exists(path) and not os.path.isdir(path)
    return text == "-" or exists or path.suffix.lower() in _SUFFIXES


def join_list(items: Iterable[str]) -> str:
    """Write items as a flag takes them: with commas between, and in quotes where they need it."""
    doubled = (item.replace('"', '""') for item in items)
    return ",".join(f'"{item}"' if {*item} & {*',"\n'} else item for item in doubled)


def parse_demand(text: str) -> dict[str, int] | list[int]:
    """The demand in "A=6,B=6,C=1", where repeats add up, or the counts in "6,6,1"."""
    items = split_list(text)
    if not items:
        raise InputError("`demand` is empty. Write it as A=6,B=6,C=1")
    if all(parse(item, ".") is not None for item in items):
        return [parse_count(item, "`demand`") for item in items]
    demand: dict[str, int] = {}
    for item in items:
        name, _, count = (part.strip() for part in item.rpartition("="))
        if not name:
            raise InputError(f"`demand` takes MODEL=QUANTITY, as in A=6,B=6, not {quoted(item)}")
        demand[name] = demand.get(name, 0) + parse_count(count, "`demand`", item)
    return demand


def parse_limit(
    text: str | int | Mapping[Any, int] | None, option: str, groups: Iterable[Hashable]
) -> int | Mapping[Hashable, int] | None:
    """The run limit in "5", in "Red=3,Blue=5", or in "5,Red=3", where 5 is for all the others."""
    if not isinstance(text, str):
        return text
    limits: dict[Hashable, int] = {}
    for item in split_list(text) or [""]:
        name, _, count = (part.strip() for part in item.rpartition("="))
        if name in limits:
            raise InputError(f"{option} gives {quoted(name) if name else 'all groups'} two limits")
        limits[name] = parse_count(count, option, item)
    groups = list(groups)
    for absent in [
        name for name in limits if name and name not in groups and isinstance(text, Saved)
    ]:
        notify(f"{option} for {quoted(absent)} changes nothing today, since that is not ordered")
        del limits[absent]
    if "" not in limits:
        return limits or None
    others = limits.pop("")
    return dict.fromkeys(groups, others) | limits if limits else others


def parse_names(text: str, option: str, known: Collection[Hashable]) -> list[str]:
    """The names in "A,B,A". "A*3" is three of them, and known letters need no commas: "ABA"."""
    items = split_list(text)
    if not items:
        raise InputError(f"{option} is empty. Write it as A,B,A")
    if len(items) == 1 and items[0] not in known:
        for pieces in (items[0].split(), list(items[0])):
            if all(piece in known for piece in pieces):
                return pieces
    names = []
    for item in items:
        name, star, times = (part.strip() for part in item.rpartition("*"))
        repeats = star and name and times.isdecimal() and len(times) < 7 and item not in known
        names += [name] * int(times) if repeats else [item]
    return names


def parse_count(text: str, option: str, item: str | None = None) -> int:
    """The whole number in a text, which may be part of the list's `item`."""
    value = parse(text, ".")
    if value is None or not value.is_integer() or value < 0:
        fault = (
            "not a number" if value is None else "negative" if value < 0 else "not a whole number"
        )
        within = f" in {quoted(item)}" if item not in (None, text) else ""
        raise InputError(f"{option}: {quoted(text)}{within} is {fault}")
    if len(text) > 4 and text[-4] == ".":
        raise InputError(f"{option}: {quoted(text)} is ambiguous. Write it without the point")
    return int(value)
