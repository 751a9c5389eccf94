"""Reads a versioned TOML file of settings."""

from __future__ import annotations

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from rdsa.base.errors import InputError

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
    return parse_settings(data, str(path), version)


def parse_settings(data: bytes, path: str, version: int) -> dict[str, Any]:
    """Do what ``read_settings`` does, with the bytes of the file that messages call ``path``."""
    # TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A code page does no harm in comments. Where values may be any text, the caller checks them.
    text = data.decode("utf-16" if wide else "utf-8-sig", "replace")
    try:
        values = tomllib.loads(re.sub(r"\r\n?", "\n", text).replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        hint = ". In a path, write / in the place of each \\" if "\\" in text else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    if "version" not in values:
        raise InputError(f"{path}: there is no version; begin the file with version = {version}")
    if type(found := values.pop("version")) is not int:
        raise InputError(f"{path}: write the version as a plain number, as in version = {version}")
    if found != version:
        raise InputError(
            f"{path}: the file has format version {found!r}, and this rdsa reads version {version}"
        )
    return values
