"""Where a command's result goes: standard output, files, and a live line while it works."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rdsa.base.atomic import check_writable
from rdsa.base.errors import InputError
from rdsa.cli.options import Output
from rdsa.cli.running import tell
from rdsa.cli.saving import save_all
from rdsa.planning.book.schedule import BookSchedule
from rdsa.planning.schedule import Schedule
from rdsa.report.json_text import to_json
from rdsa.report.writing import document_of, suffix_among, write_schedule
from rdsa.tables.reader import split_sheet


def checked_outputs(
    names: Sequence[str] | None, suffixes: Sequence[str], inputs: Sequence[str]
) -> list[Path]:
    """The files to write. Raises InputError, before any work, if one is unwritable or an input."""
    paths = [Path(name) for name in dict.fromkeys(names or ())]
    for path in paths:
        suffix_among(path, suffixes)
        if any(_is_same(path, source) for source in inputs):
            raise InputError(f"-o {path} would overwrite an input. Choose another name")
        check_writable(path)
    return paths


def _is_same(path: Path, source: str) -> bool:
    with suppress(OSError, ValueError):
        file = split_sheet(source)[0]
        read = os.fstat(sys.stdin.fileno()) if source == "-" else file.stat()
        if not read.st_ino:  # Some network drives give every file the number 0.
            return path.resolve() == file.resolve()
        return os.path.samestat(path.stat(), read)
    return False


def deliver(
    schedule: Schedule | BookSchedule, paths: Sequence[Path], output: Output, *, is_new: bool
) -> None:
    """Write a plan and print it. A plan that `is_new` and goes to no file is piped out whole."""
    try:
        # The files come first, so that a closed pipe cannot cost the plan.
        save_all(paths, lambda path: write_schedule(schedule, path))
    finally:
        whole = is_new and not paths and not sys.stdout.isatty()
        if output.as_json:
            print_json(document_of(schedule))
        elif isinstance(schedule, BookSchedule):
            from rdsa.report.book.terminal import show_book

            show_book(schedule, whole=whole)
        else:
            from rdsa.report.terminal import show_plan

            show_plan(schedule, whole=whole)
    announce(paths)


def print_json(document: dict[str, object]) -> None:
    """Print JSON in ASCII, which survives any terminal and code page."""
    sys.stdout.write(to_json(document, ascii_only=True))


def announce(paths: Sequence[Path]) -> None:
    """Say which files were written."""
    if paths:
        tell(f"Wrote {', '.join(map(str, paths))}")


@contextmanager
def live_line() -> Iterator[Callable[[str], None] | None]:
    """Yield a function that rewrites one line of standard error, or None if that is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    width = min(shutil.get_terminal_size().columns - 1, 100)

    def show(text: str) -> None:
        print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        show("")
