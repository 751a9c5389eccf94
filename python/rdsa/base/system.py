"""Where Windows differs from the other systems. Tests set `IS_WINDOWS` to take its branches."""

from __future__ import annotations

import errno
import os
import re
import shlex
from collections.abc import Iterable

IS_WINDOWS = os.name == "nt"


def why_refused(error: OSError, path: str | os.PathLike[str]) -> str:
    """Say why a file could not be opened or replaced."""
    # Windows says "Permission denied" of a folder, and of a file that Excel has open.
    if os.path.isdir(path):
        return "it is a folder"
    if IS_WINDOWS and isinstance(error, PermissionError) and os.path.exists(path):
        return "it is open in another program, such as Excel, or you lack the permission"
    return str(error.strerror or error)


def barred_characters(name: str) -> str:
    """Return those characters of a file's name that the system does not allow."""
    return " ".join(each for each in '<>:"|?*' if each in name) if IS_WINDOWS else ""


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because the pipe's reader has ended."""
    return error.errno == errno.EPIPE or (IS_WINDOWS and error.errno == errno.EINVAL)


def command_line(words: Iterable[str]) -> str:
    """Join words into a command that the user can paste into a terminal."""
    if not IS_WINDOWS:
        return shlex.join(words)
    # The command prompt knows only double quotes.
    doubled = (word.replace('"', '""') for word in words)
    return " ".join(
        word if re.fullmatch(r"[\w.,:=/\\+-]+", word) else f'"{word}"' for word in doubled
    )
