"""A paced line's plan that is being worked on by hand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.planning.inputs.reading import with_rules_read
from rdsa.planning.job import Job
from rdsa.planning.job_reader import job_for
from rdsa.planning.schedule import Schedule
from rdsa.tables.reader import Source


@dataclass(frozen=True)
class Draft:
    """A plan, and how much of it may no longer change. Each change gives a new draft.

    Attributes:
        job: The job that scores it. It must have orders.
        schedule: The plan.
        frozen: How many units at its beginning stay where they are.
    """

    job: Job
    schedule: Schedule
    frozen: int = 0

    @property
    def places(self) -> list[int]:
        """The plan as ``Job.arrange`` takes it."""
        return list(self.schedule.order_rows)

    @property
    def frozen_at(self) -> int:
        """What is frozen, as the setting ``frozen_units`` takes it."""
        return self.frozen

    @property
    def pins(self) -> list[Any]:
        """None: only whole orders can be pinned."""
        return []

    def moved(self, first: int, length: int, to: int) -> Draft:
        """Move consecutive units. Rules that this breaks are listed in the new score.

        Args:
            first: The position of the first of them, counted from 1.
            length: How many they are.
            to: The position that the first of them is to have.

        Returns:
            The draft with the units moved.

        Raises:
            InputError: A position is outside the plan, or frozen.
        """
        rows = list(self.schedule.order_rows)
        last = len(rows) - length + 1
        if not (length >= 1 and 1 <= first <= last):
            raise InputError(f"the plan has no {counted(length, 'unit')} from position {first:,}")
        if min(first, to) <= self.frozen and to >= 1:
            raise InputError(f"the plan is frozen up to position {self.frozen:,}")
        if not 1 <= to <= last:
            raise InputError(f"the position must be from {self.frozen + 1:,} to {last:,}")
        units = rows[first - 1 : first - 1 + length]
        del rows[first - 1 : first - 1 + length]
        rows[to - 1 : to - 1] = units
        return replace(self, schedule=self.job.arrange(rows))

    def frozen_up_to(self, count: int) -> Draft:
        """Freeze the first units, or with a smaller count than before, let some go again.

        Args:
            count: How many stay where they are.

        Returns:
            The same plan with that many frozen.

        Raises:
            InputError: The plan has fewer units.
        """
        job = self.job
        if not 0 <= count <= job.problem.units:
            raise InputError(f"the plan has only {counted(job.problem.units, 'unit')}")
        if count < len(job.problem.frozen):
            problem = job.problem.replace(
                frozen=job.problem.frozen[:count], built=job.problem.built[:count]
            )
            line = job.line.replace(frozen_units=count)
            job = replace(job, problem=problem, line=line, pinned=job.pinned[:count])
        return Draft(job, self.schedule, count)


def continued(job: Job, earlier: Source, frozen: int, stay_within: int | None) -> Job:
    """Make a job begin with the first units of an earlier plan.

    Args:
        job: It may have other orders and other rules than that plan's.
        earlier: The plan that is on the line.
        frozen: How many of its units stay where they are.
        stay_within: How many places its other orders may move.

    Returns:
        The job of replanning the rest.

    Raises:
        InputError: A frozen order is not among the job's.
    """
    assert job.orders is not None
    line = job.line.replace(frozen=earlier, frozen_units=frozen, stay_within=stay_within)
    # If the job's file left the frozen units out, its orders have had them added.
    whole, orders = with_rules_read(line.replace(remaining=False)), job.orders
    return replace(job_for(orders, whole, orders.unfiltered), line=line, notes=job.notes)
