"""A plan that is being worked on by hand."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rdsa.base.errors import InputError
from rdsa.base.wording import counted
from rdsa.planning.job import Job
from rdsa.planning.jobs import job_for
from rdsa.planning.reading import with_spacing_read
from rdsa.planning.schedule import Schedule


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

    def carried_into(self, job: Job) -> Job:
        """Make a job begin with this draft's frozen orders.

        Args:
            job: It may have other orders and other rules than the draft's.

        Returns:
            The job of replanning the rest.

        Raises:
            InputError: A frozen order is not among the job's.
        """
        if job.orders is None or not (self.frozen or job.problem.frozen):
            return job
        line = job.line.replace(frozen=self.schedule, frozen_units=self.frozen)
        # If the job's file left the frozen units out, its orders have had them added.
        whole, orders = with_spacing_read(line.replace(remaining=False)), job.orders
        return replace(job_for(orders, whole, orders.unfiltered), line=line, notes=job.notes)
