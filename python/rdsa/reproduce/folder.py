"""The report as a folder: CSV tables, PNG figures, and one HTML page that stands alone."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

import jinja2

from rdsa.base.atomic import atomic_write, check_writable
from rdsa.base.errors import InputError
from rdsa.report.plotting import plain_style, save_figure
from rdsa.reproduce.document import Picture, ReportTable, Section
from rdsa.tables.formats.delimited import write_csv

PAGE = "report.html"


def prepare(folder: Path) -> None:
    """Make the folder, before any work is done.

    Args:
        folder: It may exist already.

    Raises:
        InputError: It cannot be made or written to.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write to {folder}: it is a file, and --out takes a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    check_writable(folder / PAGE)


def write(sections: Sequence[Section], folder: Path) -> None:
    """Write the report's files.

    Args:
        sections: The report.
        folder: A folder that ``prepare`` has made.

    Raises:
        InputError: A file cannot be written.
    """
    images = {}
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, ReportTable):
            write_csv(folder / f"{block.name}.csv", [block.frame.columns, *block.frame.rows()])
        elif isinstance(block, Picture):
            with plain_style():
                save_figure(block.draw(), path := folder / f"{block.name}.png")
            images[block.name] = b64encode(path.read_bytes()).decode()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, trim_blocks=True
    )
    page = environment.get_template(PAGE).render(sections=sections, images=images)
    with atomic_write(folder / PAGE) as temporary:
        temporary.write_text(page, encoding="utf-8")
