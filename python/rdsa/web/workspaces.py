"""All the work that one server has: on disk, and in memory while it is used."""

from __future__ import annotations

import re
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any

from rdsa.base.errors import InputError
from rdsa.web import store
from rdsa.web.inputs import Inputs
from rdsa.web.workspace import Workspace

# Work that nobody has asked after for so long leaves memory, and with it what could be undone.
IDLE_SECONDS = 1800.0
_NAME = re.compile(r"[0-9a-f]{24}")


class Gone(LookupError):
    """There is no work of that name."""


@dataclass
class Held:
    """A workspace in memory. ``unsaved`` says why its last state is not on disk."""

    name: str
    work: Workspace
    folder: store.Folder
    used: float = field(default_factory=monotonic)
    unsaved: InputError | None = None


class Workspaces:
    """Workspaces by their names, kept under ``root``. A new one begins with ``inputs``."""

    def __init__(self, root: Path, inputs: Inputs) -> None:
        self._root, self._inputs = root, inputs
        self._held: dict[str, Held] = {}
        self._lock = threading.Lock()

    def add(self, work: Workspace | None = None) -> str:
        """Take in a workspace, or make an empty one, and return its name."""
        name = secrets.token_hex(12)
        with self._lock:
            self._held[name] = Held(name, work or Workspace(self._inputs), self._folder(name))
        return name

    @contextmanager
    def using(self, name: str) -> Iterator[Held]:
        """Lock a workspace, and afterwards save it. Raises Gone, or InputError if it is damaged."""
        with self._lock:
            held = self._held.get(name)
        if held is None:
            folder = self._folder(name)
            if (work := folder.load()) is None:
                raise Gone(name)
            with self._lock:
                held = self._held.setdefault(name, Held(name, work, folder))
        with held.work.lock:
            held.used = monotonic()
            held.work.catch_up()
            try:
                yield held
            finally:
                self.save(held)

    def save(self, held: Held) -> None:
        """Put a locked workspace on disk. If that fails, the work goes on in memory."""
        try:
            if self._held.get(held.name) is held:  # It may have been deleted meanwhile.
                held.folder.save(held.work)
            held.unsaved = None
        except InputError as error:
            held.unsaved = error

    def recent(self) -> list[dict[str, Any]]:
        """List the saved work, the latest first."""
        return store.recent(self._root)

    def delete(self, name: str) -> None:
        """Remove a piece of work for good. Raises Gone or InputError."""
        with self._lock:
            held = self._held.pop(name, None)
        if held is not None:
            with held.work.lock:
                held.work.stop()
        self._folder(name).delete()

    def release_idle(self) -> None:
        """Let go of the saved work that has lain for long. An empty workspace costs nothing."""
        with self._lock:
            for name, held in list(self._held.items()):
                is_saved = "orders" in held.work.inputs.files and not held.unsaved
                if is_saved and monotonic() - held.used > IDLE_SECONDS:
                    del self._held[name]

    def stop(self) -> None:
        """End every search, and save its best plan."""
        for name in list(self._held):
            with suppress(Gone, InputError), self.using(name) as held:
                held.work.stop()

    def _folder(self, name: str) -> store.Folder:
        if not _NAME.fullmatch(name):
            raise Gone(name)
        return store.Folder(self._root / name)
