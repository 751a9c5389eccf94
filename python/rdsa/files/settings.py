"""Reads a versioned TOML file of settings."""

from __future__ import annotations

import codecs
import tomllib
from pathlib import Path
from typing import Any

from rdsa.errors import InputError

_MAX_BYTES = 1_000_000


def read_settings(path: Path, version: int) -> dict[str, Any]:
    """Return a file's settings, without its ``version`` line.

    Raises:
        InputError: The file is unreadable, is not TOML, or is not of this version.
    """
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path}: too large to be a settings file")
    # TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        values = tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    if "version" not in values:
        raise InputError(f"{path}: there is no version; begin the file with version = {version}")
    if type(found := values.pop("version")) is not int or found != version:
        raise InputError(
            f"{path}: the file has format version {found!r}, and this rdsa reads version {version}"
        )
    return values
