"""Saving a search's result, under another name if its own has become unwritable meanwhile."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from rdsa.base.atomic import WriteError


def save_all(paths: Sequence[Path], write: Callable[[Path], None]) -> None:
    """Call `write` with each path, and with another for each that fails.

    Raises:
        WriteError: A path failed, so a script must not take the old file there for the result.
            The message says where the result is.
    """
    failures, written = [], []
    for path in paths:
        try:
            write(path)
            written.append(str(path))
        except WriteError as error:
            other = _save_elsewhere(path, write, paths)
            failures.append(f"{error}. Saved as {other} instead" if other else str(error))
    if failures:
        wrote = [f"Wrote {', '.join(written)}"] if written else []
        raise WriteError("\n".join(failures + wrote))


def _save_elsewhere(
    path: Path, write: Callable[[Path], None], taken: Sequence[Path]
) -> Path | None:
    """Save beside `path` under a free name, or else in a new temporary folder. Return where."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    other = next(each for each in numbered if each not in taken and not os.path.lexists(each))
    with suppress(WriteError):
        write(other)
        return other
    with suppress(WriteError, OSError):
        other = Path(tempfile.mkdtemp(prefix="rdsa-"), path.name)
        write(other)
        return other
    return None
