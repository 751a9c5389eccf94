"""The exceptions that rdsa raises on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdsa.results import Run


class InputError(ValueError):
    """The input is wrong or ambiguous. The message names the cause and the place."""


class NoPlanError(Exception):
    """No plan satisfies the line rules. ``proven`` is false if the search merely found none."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended an annealing run. ``run`` holds the best sequence up to then."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run
