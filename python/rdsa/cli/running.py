"""Running a command: errors become messages on standard error, and exit statuses."""

from __future__ import annotations

import errno
import functools
import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import ParamSpec

import typer

from rdsa.base.errors import InputError, NoPlanError, reworded
from rdsa.base.system import is_closed_pipe
from rdsa.base.wording import printable
from rdsa.cli.options import flag_of
from rdsa.tables.cells import Notice

BAD_INPUT = 2
RULES_BROKEN = 3
INTERRUPTED = 130

_UNWRITABLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)

P = ParamSpec("P")


def tell(message: object) -> None:
    """Print a message on standard error."""
    sys.stdout.flush()
    print("\n".join(map(printable, str(message).split("\n"))), file=sys.stderr, flush=True)


@contextmanager
def guarded_output() -> Iterator[None]:
    """End with a message, and not a traceback, if standard output is full or closed."""
    if sys.stdout is None:
        # Every write to this fails, as it would to the closed one.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.filename or not (error.errno in _UNWRITABLE or is_closed_pipe(error)):
            raise
        # Python flushes once more as it ends, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if is_closed_pipe(error):
            sys.exit(1)  # The reader has seen enough, as in `rdsa solve ... | head`.
        with suppress(OSError):
            reason = "it is closed" if error.errno == errno.EBADF else error.strerror
            tell(f"Error: cannot write to standard output: {reason}")
        sys.exit(BAD_INPUT)


def guarded(command: Callable[P, None]) -> Callable[P, None]:
    """Wrap a command so that it prints notices as they come, and ends without a traceback."""
    keywords = inspect.signature(command).parameters

    def as_flag(keyword: str, value: str | None) -> str | None:
        if keyword not in keywords:
            return None
        if value in (None, "True", "False"):
            return flag_of(keyword)
        is_plain = re.fullmatch(r"[\w.,:=@/+-]+", value)
        return f"{flag_of(keyword)} {value}" if is_plain else f'{flag_of(keyword)} "{value}"'

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", Notice)
                warnings.showwarning = lambda message, *_, **__: tell(
                    f"Note: {reworded(message, as_flag)}"
                )
                command(*args, **kwargs)
        except InputError as error:
            tell(f"Error: {reworded(error, as_flag)}")
            raise typer.Exit(BAD_INPUT) from None
        except NoPlanError as error:
            message = reworded(error, as_flag)
            tell(message[:1].upper() + message[1:])
            raise typer.Exit(RULES_BROKEN) from None
        except MemoryError:
            tell("Error: this computer ran out of memory. Close other programs, or plan fewer rows")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            tell("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None

    return run
