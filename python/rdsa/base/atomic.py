"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rdsa.base.errors import InputError
from rdsa.base.system import barred_characters, why_refused

# On Windows a virus scanner or OneDrive holds a new file for a moment, and blocks its renaming.
_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8)


class WriteError(InputError):
    """A file cannot be written under its name, whatever it holds."""


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise WriteError if `path` could not be written, so that no work is done in vain."""
    target = Path(path)
    with _reporting(target):
        _remove(_reserve(target))
        # This changes nothing, and fails if Excel has the file open.
        with suppress(FileNotFoundError):
            target.open("rb+").close()


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, with the same suffix, that replaces `path` if the block succeeds.

    Raises WriteError if the system refuses the write.
    """
    target = Path(path)
    with _reporting(target):
        temporary = _reserve(target)
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                _copy_owner(target, temporary)
                with suppress(OSError):  # Some network drives and memory sticks have no modes.
                    shutil.copymode(target, temporary)
            _rename(temporary, os.path.realpath(target))
        finally:
            _remove(temporary)


def _rename(temporary: Path, target: str) -> None:
    for pause in _PAUSES_SECONDS:
        try:
            return os.replace(temporary, target)
        except PermissionError:
            time.sleep(pause)
    os.replace(temporary, target)


def _remove(temporary: Path) -> None:
    with suppress(OSError):
        temporary.unlink()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write text as UTF-8, whole or not at all. Raises InputError if the system refuses."""
    with atomic_write(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))


def _copy_owner(old: Path, new: Path) -> None:
    """Keep a shared file's group, and its owner too where the system allows that."""
    if hasattr(os, "chown"):
        status = old.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)


def _reserve(target: Path) -> Path:
    """Create an empty file beside the target, where a rename cannot cross file systems."""
    if barred := barred_characters(target.name):
        raise WriteError(f"cannot write {target}: Windows allows no {barred} in a file's name")
    real = Path(os.path.realpath(target))
    if real.is_dir():
        raise WriteError(f"cannot write {target}: it is a folder")
    if not real.parent.is_dir():
        raise WriteError(f"cannot write {target}: there is no folder {target.parent}")
    if real.exists() and not (real.is_file() and os.access(real, os.W_OK)):
        raise WriteError(f"cannot write {target}: it is read-only, or not an ordinary file")
    temporary = real.with_name(f".rdsa-{os.urandom(6).hex()}{target.suffix}")
    temporary.touch(exist_ok=False)
    return temporary


@contextmanager
def _reporting(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(f"cannot write {target}: {why_refused(error, target)}") from error
