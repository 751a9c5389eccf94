"""The journal: a study's finished runs, so that it can resume."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rdsa.base.atomic import check_writable
from rdsa.base.errors import InputError
from rdsa.tuning.workers import RunResult

FORMAT, VERSION = "rdsa-journal", 1
_LONGEST_HEADER = 10_000_000

RunKey = tuple[str, int, int]  # the annealer's digest, the problem's index, and the seed


class Journal:
    """A file of JSON lines that only ever grows: a header that names the study, then runs.

    A run is decided by its key. So a line that is incomplete, or fails its checksum, only means
    that its run is made again.

    Args:
        path: The file. It is made if it does not exist.
        study: Everything that decides the study's result.
        earlier: Entries of that as an earlier release wrote them.

    Raises:
        InputError: The file is not this study's journal, or cannot be read or written.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        study: dict[str, Any],
        earlier: Mapping[str, Any] | None = None,
    ) -> None:
        self.path = Path(path)
        header = json.dumps({"format": FORMAT, "version": VERSION, "study": study}).encode() + b"\n"
        check_writable(self.path)
        with self._opened() as file:
            file.seek(0)
            line = file.readline(_LONGEST_HEADER)
            if header.startswith(line):
                file.write(header[len(line) :])
                return
            self._check(line, json.loads(header)["study"], earlier or {})

    def load(self) -> dict[RunKey, RunResult]:
        """Read the runs that are on record.

        Returns:
            Each run's result, by its key.

        Raises:
            InputError: The file cannot be read.
        """
        with self._opened() as file:
            file.seek(0)
            lines = file.readlines()
            if not lines[-1].endswith(b"\n"):
                file.write(b"\n")
        return dict(filter(None, map(_parsed, lines[1:])))

    def record(self, results: Mapping[RunKey, RunResult]) -> None:
        """Add runs, and wait until they are on the disk.

        Args:
            results: Each run's result, by its key.

        Raises:
            InputError: The file cannot be written.
        """
        rows = ([*key, *result] for key, result in results.items())
        with self._opened() as file:
            file.write("".join(json.dumps([*row, _checksum(row)]) + "\n" for row in rows).encode())
            file.flush()
            os.fsync(file.fileno())

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with self.path.open("a+b") as file:
                yield file
        except OSError as error:
            raise InputError(f"cannot keep the journal {self.path}: {error.strerror}") from None

    def _check(self, line: bytes, study: dict[str, Any], earlier: Mapping[str, Any]) -> None:
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            fault = "is not a study's journal"
        elif header.get("version") != VERSION:
            fault = (
                f"is a journal of version {header.get('version')}, and this rdsa reads {VERSION}"
            )
        elif (theirs := _identity(header.get("study"))) not in (study, {**study, **earlier}):
            differ = ", ".join(
                name for name in study | theirs if theirs.get(name) != study.get(name)
            )
            fault = f"is the journal of another study, which differs in: {differ}"
        else:
            return
        raise InputError(f"{self.path} {fault}. It was left as it is; name another file")


def _identity(study: object) -> dict[str, Any]:
    """A header's study in today's terms: rdsa 0.1.0 named itself in the place of its annealer."""
    identity = dict(study) if isinstance(study, dict) else {}
    if identity.get("rdsa") == "0.1.0":
        del identity["rdsa"]
        identity["annealer"] = 1
    return identity


def _checksum(row: list[Any]) -> int:
    return zlib.crc32(json.dumps(row).encode())


def _parsed(line: bytes) -> tuple[RunKey, RunResult] | None:
    try:
        *row, checksum = json.loads(line)
        annealer, problem, seed, *result = row
        return (
            ((annealer, problem, seed), RunResult(*result)) if checksum == _checksum(row) else None
        )
    except (ValueError, TypeError, RecursionError):
        return None
