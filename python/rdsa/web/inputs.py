"""The files and the settings of a piece of work."""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.resources import files as package_files
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import collected_notes
from rdsa.model.book.work_order import WorkOrder
from rdsa.planning.balance import AnyJob
from rdsa.planning.book.drafts import BookDraft, Pin, pinned
from rdsa.planning.book.earlier import seconds_until
from rdsa.planning.book.reading import read_book
from rdsa.planning.drafts import Draft, continued
from rdsa.planning.inputs.reading import written_table
from rdsa.planning.job import Job
from rdsa.planning.line_file import dated, parse_line
from rdsa.planning.settings.line import Line
from rdsa.tables.cells import listed
from rdsa.tables.reader import Loaded, Source, load
from rdsa.web import changeover_grid
from rdsa.web.form import BOOK, FILES, Form, Unfinished, blank_form, form_of, line_of
from rdsa.web.reading import Fault, Reading, Tables, read
from rdsa.web.suggestions import kind_fields
from rdsa.web.wording import FAILURE

# What is said of one file or one day does not carry over to the next.
_OF_ONE_FILE = ("not_before", "previous", "previous_sheet", "set_up")


@dataclass(frozen=True)
class Fixed:
    """What a job keeps in place: ``frozen`` and ``unpinned``, as its drafts have them."""

    frozen: int = 0
    unpinned: Mapping[str, WorkOrder] = field(default_factory=dict)


@dataclass(frozen=True)
class Inputs:
    """All that a plan is made from. Each change gives new inputs.

    Attributes:
        files: The uploads: "orders", and the settings that take a file.
        form: The other settings, as they are typed.
        missing: The names of files that saved settings name, and that are not uploaded yet.
        added: The settings that add frozen units to orders which leave them out.
        line_name: What the saved settings that these began with are called.
    """

    files: Mapping[str, Loaded] = field(default_factory=dict)
    form: Form = field(default_factory=blank_form)
    missing: Mapping[str, str] = field(default_factory=dict)
    added: Mapping[str, Any] = field(default_factory=dict)
    line_name: str | None = field(default=None, compare=False)
    _tables: Tables = field(default_factory=Tables, compare=False, repr=False)

    @classmethod
    def example(cls) -> Inputs:
        """Return the example that comes with the page."""
        folder = package_files("rdsa.web") / "example"
        orders, line = (Loaded(n, (folder / n).read_bytes()) for n in ("orders.csv", "line.toml"))
        inputs = cls({"orders": replace(orders, name="example-orders.csv")})
        return replace(inputs.with_file("line", line), line_name=None)

    @classmethod
    def of_own_line(cls, line: Line, name: str | None) -> Inputs:
        """Begin with the line that the server was started with, and read the files that it names.

        Raises:
            InputError: One of those cannot be read.
        """
        loaded = {keyword: load(path) for keyword, path in line.paths().items()}
        named = {
            key: replace(file, name=os.path.basename(file.name)) for key, file in loaded.items()
        }
        form, files = form_of(line.replace(**named))
        return cls(files, form if name else form | {"kind": ""}, line_name=name)

    def with_orders(self, file: Loaded) -> Inputs:
        """Turn to another day's orders, on the same line."""
        files, form = dict(self.files), self.form
        if "orders" in files:
            files.pop("previous", None)
            form = form | {name: blank_form()[name] for name in _OF_ONE_FILE}
        return Inputs(files | {"orders": file}, form, self.missing, line_name=self.line_name)

    def recognised(self) -> Inputs:
        """Turn to an order book if the file looks like one, and nobody has said what it is."""
        table = None if self.form["kind"] else self.reading.table
        fields = kind_fields(table) if table is not None else {}
        return replace(self, form=self.form | fields) if fields else self

    def with_sheet(self, role: str, sheet: str) -> Inputs:
        """Take a sheet of the orders' workbook for a setting. Raises InputError."""
        if role not in FILES or "orders" not in self.files:
            raise InputError("no sheet is wanted there")
        others = self.without(role)
        file = replace(self.files["orders"], sheet=sheet)
        return replace(others, files={**others.files, role: file})

    def with_grid(self) -> Inputs:
        """Put the file of changeovers into the page's grid. Raises InputError."""
        if "changeovers" not in self.files:
            raise InputError("there is no such file")
        line = line_of(self.form, self.files)[0]
        fields, others = (
            changeover_grid.fields_from(line, self.reading.setup_groups),
            self.without("changeovers"),
        )
        return replace(others, form=others.form | fields)

    def with_file(self, role: str, file: Loaded) -> Inputs:
        """Take a file for a setting, or as "line" a file of settings.

        Raises:
            InputError: There is no such role, or the settings cannot be read.
        """
        if role == "line":
            line, paths = parse_line(file)
            with collected_notes(quiet=True):
                form, files = form_of(line)
            files |= {"orders": self.files["orders"]} if "orders" in self.files else {}
            form = form | {"kind": BOOK} if "rate" in paths else form
            names = {key: path.replace("\\", "/").split("/")[-1] for key, path in paths.items()}
            missing = {key: name for key, name in names.items() if key in FILES}
            return replace(self, files=files, form=form, missing=missing, line_name=file.name)
        if role not in FILES:
            raise InputError("no file is wanted there")
        # A workbook's sheet is named as in costs.xlsx#Paint.
        sheet = self.missing.get(role, "").removeprefix(file.name).partition("#")[2] or None
        others = self.without(role)
        return replace(others, files={**others.files, role: replace(file, sheet=sheet)})

    def without(self, role: str) -> Inputs:
        """Let go of a setting's file and of the answers about it, or as "line" of all settings."""
        if role == "line":
            return Inputs({key: file for key, file in self.files.items() if key == "orders"})
        if role not in FILES:
            raise InputError("there is no such file")
        endings = ("columns", "where", "direction")
        about = {
            f"{role}_sheet",
            *{"changeovers": ["costs", "has_grid"], "rate": ["rate", "run_time"]}.get(role, ()),
        }
        if role != "previous":
            about |= {f"{role.replace('changeovers', 'changeover')}_{end}" for end in endings}
        return replace(
            self,
            files={key: file for key, file in self.files.items() if key != role},
            form=self.form | {key: blank for key, blank in blank_form().items() if key in about},
            missing={key: name for key, name in self.missing.items() if key != role},
        )

    def with_changed_orders(
        self, file: Loaded, draft: Draft | BookDraft, *, remaining: bool, identity: str
    ) -> Inputs:
        """Turn to the same day's changed orders, which with ``remaining`` lack the frozen units."""
        added: dict[str, Any] = {"identity": [identity]} if identity else {}
        if remaining and draft.frozen:
            extent = "frozen_units" if isinstance(draft, Draft) else "frozen_until"
            plan = written_table(draft.schedule.rows())
            added |= {"frozen": plan, extent: draft.frozen_at, "remaining": True}
        return replace(self, files={**self.files, "orders": file}, added=added)

    @cached_property
    def reading(self) -> Reading:
        """What can be read of it all, and what is wrong."""
        if "orders" not in self.files:
            return Reading()
        line, errors = line_of(self.form, self.files)
        try:
            reading = read(
                self.files, line.replace(**self.added), self._tables, self.form["kind"] == BOOK
            )
        except Exception:
            # Every later request would fail too, and leave no way to choose another file.
            logging.getLogger(__name__).exception("Reading failed")
            return Reading(faults=[Fault("orders", InputError(FAILURE))])
        reading.faults += [Fault(error.keyword or "rules", error) for error in errors]
        if self.form["has_grid"] and (
            groups := changeover_grid.lacking(self.form["costs"], reading.setup_groups)
        ):
            asked = Unfinished(f"fill in the changeovers of {listed(groups, 6)}")
            reading.faults = [fault for fault in reading.faults if fault.field != "changeovers"]
            reading.faults.append(Fault("changeovers", asked))
        for role, name in self.missing.items():
            wanted = InputError(f"the saved settings use the file {name}. Choose it here")
            reading.faults.append(Fault(role, wanted))
        return reading

    @property
    def names_a_date(self) -> bool:
        """Whether a setting holds a date, which somebody must check each day."""
        return bool(dated(line_of(self.form, self.files)[0]))

    def job(self) -> AnyJob:
        """Return the job. Raises the first InputError, if anything is wrong."""
        if self.reading.faults:
            raise self.reading.faults[0].error
        if self.reading.job is None:
            raise InputError("there are no orders yet")
        return self.reading.job

    def continued(
        self, earlier: Source, frozen: Any, pins: Sequence[Pin], stay_within: int | None = None
    ) -> tuple[AnyJob, Fixed]:
        """Return the job that goes on from an earlier plan, if there is one, and what it keeps.

        ``frozen`` and ``pins`` are a draft's ``frozen_at`` and ``pins``. Raises InputError.
        """
        job = self.job()
        with collected_notes(quiet=True) as notes:
            if isinstance(job, Job):
                job = job if earlier is None else continued(job, earlier, frozen, stay_within)
                return job, Fixed(len(job.problem.frozen))
            if earlier is not None:
                line = job.line.replace(frozen=earlier, frozen_until=frozen)
                job = replace(read_book(self.reading.table, line), line=line)
            job, unpinned = pinned(job, pins)
        job = replace(job, notes=tuple(dict.fromkeys([*job.notes, *notes])))
        until = 0 if earlier is None else max(seconds_until(frozen, job.calendar), 0)
        return job, Fixed(until, unpinned)
