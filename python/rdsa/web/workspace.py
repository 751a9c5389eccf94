"""One piece of work: a file of orders with its settings, its plan and its search."""

from __future__ import annotations

import threading
from collections import deque
from copy import copy
from dataclasses import replace
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.planning.balance import AnyJob, balance_of, carried_over, rebalanced
from rdsa.planning.book.drafts import BookDraft
from rdsa.planning.book.earlier import seconds_until
from rdsa.planning.choices import Choices
from rdsa.planning.drafts import Draft
from rdsa.planning.inputs.reading import written_table
from rdsa.planning.settings.lists import parse_count
from rdsa.tables.reader import Loaded
from rdsa.web.figures import shortfalls
from rdsa.web.form import blank_form, checked_form
from rdsa.web.inputs import Fixed, Inputs
from rdsa.web.search import Search
from rdsa.web.versions import AnyDraft, Version, draft_of

LONGER_SECONDS = 15.0
# Undo keeps as many plans as hold this many units together, within these limits.
_UNDO_UNITS, _UNDO_LEAST, _UNDO_MOST = 1_000_000, 10, 200
_BALANCE_FIELDS = ("setup_weight", "usage_weight", "priorities", "max_setups", "kind")


class Workspace:
    """All that one browser tab is working on. Hold ``lock`` while using it.

    Every method raises InputError if what it is asked for cannot be done, and then changes nothing.

    Attributes:
        changed: Changed orders that are not planned yet. No plan is handed out meanwhile.
        replanning: The settings of a replan, as they are typed.
    """

    def __init__(self, inputs: Inputs) -> None:
        self.lock = threading.Lock()
        self.inputs = inputs.recognised()
        self.changed: Loaded | None = None
        self.replanning: dict[str, Any] = {"remaining": False, "identity": "", "stay_within": ""}
        self.version: Version | None = None
        self.past: deque[Version] = deque()
        self.future: list[Version] = []
        self.search: Search | None = None
        # What the search's plans keep in place, unless they are only to be looked at.
        self._taking: Fixed | None = None

    @property
    def is_taking(self) -> bool:
        """Whether the search's plan takes the place of the present one."""
        return self._taking is not None

    def copy(self) -> Workspace:
        """Return a workspace that begins where this one is, and then goes its own way."""
        other = Workspace(self.inputs)
        other.changed, other.replanning = self.changed, self.replanning
        other.version = self.version and replace(self.version, choices=copy(self.version.choices))
        return other

    def catch_up(self) -> None:
        """Take over the search's best plan, and tell the search that it is still wanted."""
        if (search := self.search) is None:
            return
        search.keep_alive()
        choice, version = search.choices.found.get(search.number), self.version
        if self._taking and choice and (version is None or version.choice is not choice):
            draft = draft_of(choice.job, choice.schedule, self._taking)
            latest = Version(self.inputs, draft, search.choices, self._taking, choice)
            held = version.choice if version and version.choices is search.choices else None
            if held is not None and held.number == choice.number:
                self.version = latest
            else:
                self._advance(latest)

    def set_inputs(self, inputs: Inputs) -> None:
        """Change the files or the settings. A plan that was made from others is then outdated."""
        if inputs != self.inputs:
            self.stop()
            self.inputs = inputs.recognised()

    def set_form(self, form: object) -> None:
        """Take the settings as the page has them."""
        settings = checked_form(form, blank_form() | self.replanning)
        self.replanning = {name: settings.pop(name) for name in self.replanning}
        self.set_inputs(replace(self.inputs, form=settings))

    def plan(self, *, longer: bool = False) -> None:
        """Search for a plan like the last. One that was made by hand, or dropped in, stays."""
        version, limit = self.version, LONGER_SECONDS if longer else None
        if self.changed is not None:
            self.replan(limit)
        elif version is not None and version.inputs == self.inputs:
            self._begin(version.choices, 0, None, limit)
        else:
            self._plan(self.inputs, limit, is_replan=False)

    def replan(self, limit: float | None = None) -> None:
        """Plan all that is not frozen or pinned again, from the changed orders if there are any."""
        draft, inputs = self._current().draft, self.inputs
        if self.changed is not None:
            settings = {name: self.replanning[name] for name in ("remaining", "identity")}
            inputs = inputs.with_changed_orders(self.changed, draft, **settings)
        if inputs.reading.faults and not inputs.added.get("remaining"):
            self.set_inputs(inputs)  # The page then shows what the new orders need.
        else:
            self._plan(inputs, limit, is_replan=True)
        self.changed = None

    def choose(self, number: int | None) -> None:
        """Take a plan from the curve, or with None search longer for the present one."""
        version, is_longer = self._unfixed(), number is None
        if number is None and version.choice is not None:
            number = version.choice.number
        if number is None or number not in version.choices.found:
            raise InputError("there is no such plan on the curve")
        self._begin(version.choices, number, version.fixed, LONGER_SECONDS if is_longer else None)

    def choose_given(self) -> None:
        """Take the orders in the sequence of their file."""
        version = self._unfixed()
        job = version.choices.job
        if (given := job.as_given) is None or version.fixed.frozen:
            raise InputError("the list as given cannot be the plan here")
        self.stop()
        draft = draft_of(job, replace(given, given_schedule=given), version.fixed)  # type: ignore[arg-type]
        self._advance(version.edited(draft, "Took the list as given."))

    def stop(self) -> None:
        """End the search, and keep its best plan."""
        if self.search is not None:
            self.search.stop()
            self.catch_up()
            self.search = None

    def move(self, first: int, length: int, to: int) -> None:
        """Move consecutive units, as ``Draft.moved`` does."""
        version, draft = self._still(Draft)
        change = f"Moved {counted(length, 'unit')} from position {first:,} to {to:,}."
        self._advance(version.edited(draft.moved(first, length, to), change))

    def move_order(self, name: str, line: str, position: int) -> None:
        """Move a whole order, as ``BookDraft.moved`` does."""
        version, draft = self._still(BookDraft)
        change = f"Moved {name} to position {position:,} on {line}."
        self._advance(version.edited(draft.moved(name, line, position), change))

    def switch_pin(self, name: str) -> None:
        """Pin an order, or unpin it."""
        version, draft = self._still(BookDraft)
        change = f"{'Unpinned' if name in draft.unpinned else 'Pinned'} {name}."
        self._advance(version.edited(draft.with_pin_switched(name), change, version.choice))

    def freeze(self, count: int) -> None:
        """Freeze the plan's first units."""
        version, draft = self._still(Draft)
        change = f"Froze the first {counted(count, 'unit')}." if count else "Nothing is frozen."
        self._advance(version.edited(draft.frozen_up_to(count), change, version.choice))

    def freeze_until(self, time: str) -> None:
        """Freeze the orders that begin before a time, or with the empty text none."""
        version, draft = self._still(BookDraft)
        until = max(seconds_until(time, draft.job.calendar), 0) if time else 0
        change = f"Froze until {draft.schedule.shown(until)}." if until else "Nothing is frozen."
        new: AnyDraft = replace(draft, frozen=until)
        if draft.job.line.frozen is not None and until < draft.frozen:
            job, fixed = self.inputs.continued(draft.job.line.frozen, new.frozen_at, draft.pins)
            job = rebalanced(job, balance_of(draft.job.line))
            new = draft_of(job, job.arrange(draft.places), fixed)
        self._advance(version.edited(new, change, version.choice))

    def undo(self) -> None:
        """Go back to the version before, if there is one."""
        self.stop()
        if self.version and self.past:
            self.future.append(self.version)
            self.version = self.past.pop()
            self.inputs = self.version.inputs

    def redo(self) -> None:
        """Take back an undo, if there was one."""
        self.stop()
        if self.version and self.future:
            self.past.append(self.version)
            self.version = self.future.pop()
            self.inputs = self.version.inputs

    def revert(self) -> None:
        """Go back to the files and settings of the last plan, if there is one."""
        if self.version is not None:
            self.set_inputs(self.version.inputs)

    def draft(self) -> AnyDraft:
        """Return the plan, which must have been made from the present files and settings."""
        if self.changed is not None:
            raise InputError(f"the orders in {self.changed.name} are not planned yet")
        return self._current().draft

    def _current(self) -> Version:
        if self.version is None or self.version.inputs != self.inputs:
            raise InputError("there is no plan for these orders and rules yet")
        return self.version

    def _still(self, kind: type[AnyDraft]) -> tuple[Version, Any]:
        """Stop the search, and return the version and its draft, which must be of this kind."""
        self.stop()
        if not isinstance((version := self._current()).draft, kind):
            raise InputError("that cannot be done with this kind of line")
        return version, version.draft

    def _unfixed(self) -> Version:
        if not (version := self._current()).is_on_its_curve:
            raise InputError(
                "the other plans do not keep what is frozen or pinned. Replan, or unfreeze"
            )
        return version

    def _plan(self, inputs: Inputs, limit: float | None, *, is_replan: bool) -> None:
        self.stop()
        job, fixed, last = inputs.job(), Fixed(), self.version
        if last is not None and type(last.draft.job) is not type(job):
            last = None
        like, start, stays = None, None, inputs.reading.is_plan
        if last is None:
            start = job.as_given if stays else None
        else:
            is_same = last.inputs.files["orders"] is inputs.files["orders"]
            job, fixed = self._continued(inputs, last, is_replan or not is_same) or (job, fixed)
            start = last.arranged_in(job) if is_same else None
            stays = not is_replan and last.choice is None
            is_chosen = is_replan or last.choices.like or not last.choice or last.choice.number
            if is_chosen and all(inputs.form[k] == last.inputs.form[k] for k in _BALANCE_FIELDS):
                like = balance_of(last.draft.job.line)
                like = dict(carried_over(last.draft.schedule, start, like)) if start else like
        self.inputs, choices = inputs, Choices(job, shortfalls, like, start)
        if stays and start is not None and (last is None or start.score.feasible):
            own = rebalanced(job, like) if like and job.line.priorities is None else job
            self._advance(Version(inputs, draft_of(own, start, fixed), choices, fixed))
            self._begin(choices, 0, None, limit)
        else:
            self._begin(choices, 0, fixed, limit)

    def _continued(self, inputs: Inputs, last: Version, anew: bool) -> tuple[AnyJob, Fixed] | None:
        """Return the job that goes on from the last plan, if anything of that is to be kept."""
        draft, typed = last.draft, self.replanning["stay_within"]
        earlier = draft.job.line.frozen
        if anew or draft.frozen > last.fixed.frozen:
            earlier = written_table(draft.schedule.rows())
        if earlier is None and not draft.pins:
            return None
        within = parse_count(typed, "`stay_within`") if typed else None
        return inputs.continued(earlier, draft.frozen_at, draft.pins, within)

    def _begin(
        self, choices: Choices, number: int, taking: Fixed | None, limit: float | None
    ) -> None:
        self.stop()
        self.search, self._taking = Search(choices, number, limit), taking

    def _advance(self, version: Version) -> None:
        if self.version is not None:
            self.past.append(self.version)
        room = min(max(_UNDO_UNITS // version.size, _UNDO_LEAST), _UNDO_MOST)
        while len(self.past) > room:
            self.past.popleft()
        self.version = version
        self.future.clear()
