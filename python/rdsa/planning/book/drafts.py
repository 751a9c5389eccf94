"""An order book's plan that is being worked on by hand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.notes import notify
from rdsa.model.book.work_order import WorkOrder
from rdsa.planning.book.job import BookJob
from rdsa.planning.book.schedule import BookSchedule

# An order's name, its line and its start.
Pin = tuple[str, str, datetime]


@dataclass(frozen=True)
class BookDraft:
    """A plan, and what of it may no longer change. Each change gives a new draft.

    Attributes:
        job: The job that scores it. A pinned order has one line there, and no time to spare.
        schedule: The plan.
        frozen: The orders that begin before so many seconds from the start stay where they are.
        unpinned: The pinned orders as they were before, by their names.
    """

    job: BookJob
    schedule: BookSchedule
    frozen: int = 0
    unpinned: Mapping[str, WorkOrder] = field(default_factory=dict)

    @property
    def places(self) -> dict[Any, list[Any]]:
        """The plan as ``BookJob.arrange`` takes it."""
        return {line: list(names) for line, names in self.schedule.score.lines.items()}

    @property
    def pins(self) -> list[Pin]:
        """Where and when the pinned orders start."""
        slots, after = self.schedule.score.slots, self.job.calendar.after
        return [(name, slots[name].line, after(slots[name].start)) for name in self.unpinned]

    @property
    def frozen_at(self) -> str:
        """What is frozen, as the setting ``frozen_until`` takes it."""
        return self.typed(self.frozen)

    def typed(self, seconds: int) -> str:
        """Write a time as the setting ``frozen_until`` takes it."""
        moment = self.job.calendar.after(seconds)
        if not self.job.calendar.dated:
            return self.job.calendar.shown(moment) + " +0" * (not seconds)
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")

    def is_frozen(self, name: str) -> bool:
        """Whether an order, or the changeover to it, begins within the frozen time."""
        return self.schedule.score.slots[name].changeover_start < self.frozen

    def moved(self, name: str, line: str, position: int) -> BookDraft:
        """Move an order to a position on a line, counted from 1. Raises InputError."""
        lines, slots = self.places, self.schedule.score.slots
        self._check_open(name)
        if name in self.unpinned:
            raise InputError(f"{name} is pinned. Unpin it to move it")
        if line not in lines or self.job.book.order(name).duration_on(line) is None:
            raise InputError(f"{line} cannot make {name}")
        lines[slots[name].line].remove(name)
        if not 1 <= position <= len(lines[line]) + 1:
            raise InputError(f"the position must be from 1 to {len(lines[line]) + 1:,}")
        lines[line].insert(position - 1, name)
        schedule = self._arranged(self.job, lines)
        after = schedule.score.slots
        if after[name].changeover_start < self.frozen or any(
            map(self.is_frozen, lines[line][position : position + 1])
        ):
            raise InputError(f"the plan is frozen until {schedule.shown(self.frozen)}")
        for pinned in self.unpinned:
            if after[pinned].start != slots[pinned].start:
                raise InputError(f"that would move {pinned}, which is pinned")
        return replace(self, schedule=schedule)

    def with_pin_switched(self, name: str) -> BookDraft:
        """Keep an order on its line and at its time, or let it go again. Raises InputError."""
        if name in self.unpinned:
            job = _with_orders(self.job, {name: self.unpinned[name]})
            unpinned = {other: order for other, order in self.unpinned.items() if other != name}
        else:
            self._check_open(name)
            slot = self.schedule.score.slots[name]
            job, new = pinned(self.job, [(name, slot.line, self.job.calendar.after(slot.start))])
            unpinned = {**self.unpinned, **new}
        return BookDraft(job, self._arranged(job, self.places), self.frozen, unpinned)

    def _arranged(self, job: BookJob, lines: Mapping[Any, list[Any]]) -> BookSchedule:
        # A pin must not change the figures that the plan is compared with.
        return replace(job.arrange(lines), given_schedule=self.schedule.given_schedule)

    def _check_open(self, name: str) -> None:
        if name not in self.schedule.score.slots:
            raise InputError(f"the plan has no order {name}")
        if self.is_frozen(name):
            raise InputError(f"{name} is frozen, so it stays where it is")


def pinned(job: BookJob, pins: Iterable[Pin]) -> tuple[BookJob, dict[str, WorkOrder]]:
    """Pin those of some orders that a job has, and also return them as they were."""
    before, after = {}, {}
    frozen = {name for names in job.book.frozen.values() for name in names}
    for name, line, moment in pins:
        if name in frozen or name not in job.orders.row_of:
            continue
        order, start = job.book.order(name), job.calendar.elapsed(moment)
        seconds = order.duration_on(line) if line in job.book.lines else None
        if seconds is None or start < order.release:
            notify(f"{name} is no longer pinned, since it cannot run on {line} at that time")
            continue
        calendar = job.calendar.on(line)
        end = calendar.elapsed(calendar.moment(calendar.work_until(moment) + seconds, is_end=True))
        deadline = min(max(end, start), end if order.deadline is None else order.deadline)
        before[name] = order
        after[name] = order.replace(duration={line: seconds}, release=start, deadline=deadline)
    return _with_orders(job, after) if after else job, before


def _with_orders(job: BookJob, changed: Mapping[str, WorkOrder]) -> BookJob:
    orders = [changed.get(order.name, order) for order in job.book.orders]
    return replace(job, book=job.book.replace(orders=orders))
