"""Work on disk: a folder for each piece, which only its user can open.

`work.json` says all, and names the other files by their digests. Those are written first, so the
folder holds one whole state at any moment.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import platformdirs

from rdsa.base.atomic import atomic_write
from rdsa.base.errors import InputError
from rdsa.planning.balance import balance_of, rebalanced
from rdsa.planning.choices import Choices
from rdsa.planning.inputs.reading import written_table
from rdsa.tables.reader import Loaded
from rdsa.tables.table import Table
from rdsa.web.figures import shortfalls
from rdsa.web.form import blank_form
from rdsa.web.inputs import Inputs
from rdsa.web.versions import Version, draft_of
from rdsa.web.workspace import Workspace

FORMAT, VERSION = "rdsa-work", 1
_INDEX = "work.json"

Json = dict[str, Any]


def data_folder() -> Path:
    """Return the user's folder for rdsa, which ``RDSA_DATA_DIR`` may name."""
    return Path(os.environ.get("RDSA_DATA_DIR") or platformdirs.user_data_dir("rdsa", False))


def write_private(path: Path, data: bytes) -> None:
    """Write a file atomically, for this user alone. Raises InputError."""
    with suppress(OSError):  # The write then says what is wrong.
        for folder in reversed(path.parents[:3]):
            folder.mkdir(0o700, parents=True, exist_ok=True)
    with atomic_write(path) as temporary:
        temporary.chmod(0o600)
        temporary.write_bytes(data)


def recent(root: Path) -> list[Json]:
    """List the work in a folder, the latest first."""
    found = []
    for index in root.glob(f"*/{_INDEX}"):
        with suppress(OSError):
            entry = {"id": index.parent.name, "saved": index.stat().st_mtime}
            try:
                found.append(entry | json.loads(index.read_bytes())["about"])
            except (ValueError, KeyError, TypeError):
                found.append(entry | {"name": "Damaged work", "state": "cannot be opened"})
    return sorted(found, key=lambda entry: -entry["saved"])


class Folder:
    """The place of one piece of work."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._state: object = None
        # By each written object's id: the object, so that its id stays its own, and its digest.
        self._written: dict[int, tuple[object, str]] = {}

    def save(self, work: Workspace) -> None:
        """Write a workspace that has orders, if it has changed. Raises InputError."""
        if "orders" not in work.inputs.files or _state(work) == self._state:
            return
        written, self._written = self._written if self.path.exists() else {}, {}

        def enclosed(item: Loaded | Table) -> str:
            if id(item) not in written:
                is_file = isinstance(item, Loaded)
                data = item.data if is_file else json.dumps([item.columns, *item.rows]).encode()  # type: ignore[union-attr]
                written[id(item)] = item, (digest := hashlib.sha256(data).hexdigest()[:32])
                write_private(self.path / digest, data)
            return self._written.setdefault(id(item), written[id(item)])[1]

        document = _document(work, enclosed)
        write_private(self.path / _INDEX, json.dumps(document).encode())
        self._state = _state(work)
        for name in {*os.listdir(self.path)} - {_INDEX, *(d for _, d in self._written.values())}:
            with suppress(OSError):
                (self.path / name).unlink()

    def load(self) -> Workspace | None:
        """Return the work as it was saved, if there is any. Raises InputError."""
        if not (index := self.path / _INDEX).exists():
            return None
        try:
            document = json.loads(index.read_bytes())
            if (document["format"], document["version"]) != (FORMAT, VERSION):
                raise InputError("this work was saved by a newer rdsa. Open it with that one")
            work = _restored(document, lambda digest: (self.path / digest).read_bytes())
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"the saved work in {self.path} is damaged") from None
        self._state = _state(work)
        return work

    def delete(self) -> None:
        """Remove the work from the disk. Raises InputError."""
        try:
            if self.path.exists():
                shutil.rmtree(self.path)
        except OSError as error:
            raise InputError(f"cannot delete {self.path}: {error.strerror}") from None


def _state(work: Workspace) -> object:
    return work.inputs, work.changed, work.replanning, work.version and work.version.revision


def _document(work: Workspace, enclosed: Callable[[Any], str]) -> Json:
    def file(loaded: Loaded) -> list[str | None]:
        return [loaded.name, enclosed(loaded), loaded.sheet]

    def inputs(own: Inputs) -> Json:
        return {
            "files": {role: file(loaded) for role, loaded in own.files.items()},
            "added": {key: enclosed(x) if key == "frozen" else x for key, x in own.added.items()},
            **{name: getattr(own, name) for name in ("form", "missing", "line_name")},
        }

    plan, state = None, "no plan yet"
    if version := work.version:
        draft, line = version.draft, version.draft.job.line
        state = "planned, partly frozen" if draft.frozen else "planned"
        plan = {
            "inputs": inputs(version.inputs),
            "earlier": None if line.frozen is None else enclosed(line.frozen),
            "earlier_frozen": line.frozen_until or line.frozen_units or 0,
            "stay_within": line.stay_within,
            "balance": balance_of(line),
            "places": draft.places,
            "frozen": draft.frozen,
            "pins": [(name, on, start.isoformat()) for name, on, start in draft.pins],
        }
    return {
        "format": FORMAT,
        "version": VERSION,
        "about": {"name": work.inputs.files["orders"].name, "state": state},
        "inputs": inputs(work.inputs),
        "changed": work.changed and file(work.changed),
        "replanning": work.replanning,
        "plan": plan,
    }


def _restored(document: Json, read: Callable[[str], bytes]) -> Workspace:
    files: dict[tuple[str, ...], Loaded] = {}

    def file(saved: list[str]) -> Loaded:
        name, digest, sheet = saved
        return files.setdefault(tuple(saved), Loaded(name, read(digest), sheet))

    def table(digest: str | None) -> Table | None:
        return written_table(json.loads(read(digest))) if digest else None

    def inputs(saved: Json) -> Inputs:
        loaded = {role: file(each) for role, each in saved["files"].items()}
        added = {key: table(x) if key == "frozen" else x for key, x in saved["added"].items()}
        form = blank_form() | saved["form"]
        return Inputs(loaded, form, saved["missing"], added, saved["line_name"])

    work = Workspace(inputs(document["inputs"]))
    work.changed = document["changed"] and file(document["changed"])
    work.replanning = work.replanning | document["replanning"]
    if plan := document["plan"]:
        own = work.inputs if plan["inputs"] == document["inputs"] else inputs(plan["inputs"])
        pins = [(name, on, datetime.fromisoformat(start)) for name, on, start in plan["pins"]]
        earlier = table(plan["earlier"])
        job, fixed = own.continued(earlier, plan["earlier_frozen"], pins, plan["stay_within"])
        chosen: Any = rebalanced(job, plan["balance"])
        draft = draft_of(chosen, chosen.arrange(plan["places"]), fixed)
        choices = Choices(job, shortfalls, plan["balance"], draft.schedule)
        work.version = Version(own, replace(draft, frozen=plan["frozen"]), choices, fixed)
    return work
