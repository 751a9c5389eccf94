"""A plan at one moment, on either kind of line."""

from __future__ import annotations

import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from rdsa.base.errors import InputError
from rdsa.planning.balance import AnyJob, AnySchedule
from rdsa.planning.book.drafts import BookDraft
from rdsa.planning.book.job import BookJob
from rdsa.planning.choices import Choice, Choices
from rdsa.planning.drafts import Draft
from rdsa.web.inputs import Fixed, Inputs

AnyDraft: TypeAlias = Draft | BookDraft


def draft_of(job: AnyJob, schedule: Any, fixed: Fixed) -> AnyDraft:
    """Begin to work by hand on a plan of a job."""
    if isinstance(job, BookJob):
        return BookDraft(job, schedule, fixed.frozen, fixed.unpinned)
    return Draft(job, schedule, fixed.frozen)


@dataclass(frozen=True)
class Version:
    """A plan, with all that undo must bring back.

    Attributes:
        inputs: The files and settings that it was made from.
        draft: The plan.
        choices: The curve that it was chosen on.
        fixed: What all the plans of that curve keep in place.
        choice: Its point on that curve, or None if it is the planner's own.
        change: What made this version, in words.
        revision: Tells versions apart.
    """

    inputs: Inputs
    draft: AnyDraft
    choices: Choices
    fixed: Fixed
    choice: Choice | None = None
    change: str = ""
    revision: str = field(default_factory=lambda: secrets.token_hex(6))

    @property
    def size(self) -> int:
        """What the plan takes of memory, counted in units of a paced line."""
        job = self.draft.job
        return 10 * len(job.book.orders) if isinstance(job, BookJob) else job.problem.units

    @property
    def is_on_its_curve(self) -> bool:
        """Whether the curve's plans keep all that is frozen and pinned in this one."""
        pins = self.draft.unpinned if isinstance(self.draft, BookDraft) else {}
        is_pinned_alike = pins is self.fixed.unpinned or not pins
        return self.draft.frozen <= self.fixed.frozen and is_pinned_alike

    def edited(self, draft: AnyDraft, change: str, choice: Choice | None = None) -> Version:
        """Return the version after a change by hand."""
        return Version(self.inputs, draft, self.choices, self.fixed, choice, change)

    def arranged_in(self, job: Any) -> AnySchedule | None:
        """Score the plan in another job of the same file, if that holds the same orders."""
        was = self.draft.job.orders
        with suppress(InputError):
            if was is not None and job.orders.table.lines == was.table.lines:
                return job.arrange(self.draft.places)  # type: ignore[no-any-return]
        return None
