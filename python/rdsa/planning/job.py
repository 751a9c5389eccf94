"""A job: a demand under a line's settings, ready to be solved or to score a sequence."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import perf_counter
from typing import Any

from rdsa.base import checks
from rdsa.base.errors import InputError
from rdsa.model.problem import Problem
from rdsa.model.results import Frontier, Plan, Progress, Score, relative_gap
from rdsa.planning.clock import Clock
from rdsa.planning.deadlines import Deadlines
from rdsa.planning.lateness import judged
from rdsa.planning.line import Line
from rdsa.planning.replanning import assign
from rdsa.planning.schedule import Schedule
from rdsa.planning.timed import TimedSearch, Timetable, timed_frontier
from rdsa.planning.variants import Variants
from rdsa.solvers.annealer import Annealer
from rdsa.solvers.annealing import anneal
from rdsa.solvers.pareto import frontier
from rdsa.solvers.run import Interrupted, Run
from rdsa.solvers.solver import solve
from rdsa.tables.account import Account
from rdsa.tables.kinds.orders import Orders


@dataclass(frozen=True)
class Job:
    """What ``read_job`` returns: a problem, with all that is needed to write its plans.

    Attributes:
        problem: The demand, the weights and the rules.
        orders: The rows of the demand, if it came from a table.
        pinned: The rows of the frozen orders, in their order.
        clock: Gives the units their times, if the line has a takt.
        deadlines: The due and earliest positions or times, as they were given.
        changeover_unit: The seconds that each unit of a changeover's cost takes, or 0.
        line: The settings that the job was read with.
        accounts: What was read from each file, and what was left out.
        notes: What had to be interpreted in the files and the settings, or looks wrong.
    """

    problem: Problem
    orders: Orders | None = None
    pinned: Sequence[int] = ()
    clock: Clock | None = None
    deadlines: Deadlines = field(default_factory=Deadlines)
    changeover_unit: float = 0
    line: Line = field(default_factory=Line)
    accounts: tuple[Account, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def source(self) -> str | None:
        """What reports call the demand."""
        return os.path.basename(self.orders.table.source) if self.orders else self.problem.name

    def solve(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        on_plan: Callable[[Score], object] | None = None,
    ) -> Schedule:
        """Find the best plan, and put the orders in its positions.

        Args:
            time_limit: As for ``rdsa.solve``, like all the others.
            seed: Seeds the random parts of the search.
            threads: By default, one for each core.
            progress: Called about ten times a second. It may raise KeyboardInterrupt to stop.
            on_plan: Called with each better plan. ``schedule`` puts the orders in it.

        Returns:
            A schedule whose ``score`` is a Plan.

        Raises:
            InputError: An argument is wrong.
            NoPlanError: No plan satisfies the line rules, or none was found.
        """
        if (timetable := self._timetable()) is None:
            effort: dict[str, Any] = {
                "seed": seed,
                "threads": threads,
                "progress": progress,
                "on_plan": on_plan,
            }
            return self.schedule(solve(self.problem, time_limit=time_limit, **effort))

        def report(state: Progress) -> None:
            # Only the first search is of a problem whose bound holds for the job.
            bound = search.first.lower_bound if search.first else state.lower_bound
            energy = search.best.score.energy if search.best else None
            gap = None if energy is None else relative_gap(energy, bound)
            if progress is not None:
                progress(Progress(energy, bound, gap, perf_counter() - search.started))

        def find(problem: Problem, seconds: float | None) -> Plan:
            return solve(problem, time_limit=seconds, seed=seed, threads=threads, progress=report)

        search = TimedSearch(timetable, find, checks.time_limit(time_limit), on_plan)
        return search.run()

    def anneal(
        self,
        annealer: Annealer | str | os.PathLike[str] = "rd-sa",
        seed: int = 0,
        *,
        time_limit: float | None = None,
    ) -> Schedule:
        """Run the paper's annealer once. Ctrl-C returns the best sequence so far.

        Args:
            annealer: As for ``rdsa.anneal``, like all the others.
            seed: The same seed gives the same run.
            time_limit: Seconds after which the run is cut short.

        Returns:
            A schedule whose ``score`` is a Run.

        Raises:
            InputError: An argument is wrong.
            NoPlanError: No sequence that keeps the line rules was found to start from.
        """

        def find(problem: Problem, seconds: float | None) -> Run:
            try:
                return anneal(problem, annealer, seed, time_limit=seconds)
            except Interrupted as interrupt:
                return interrupt.run

        if (timetable := self._timetable()) is None:
            return self.schedule(find(self.problem, time_limit))
        return TimedSearch(timetable, find, checks.time_limit(time_limit)).run()

    def frontier(
        self,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[int, int], object] | None = None,
        on_plan: Callable[[Score], object] | None = None,
    ) -> Frontier:
        """Find the plans that trade setups against level usage.

        Args:
            time_limit: As for ``rdsa.frontier``, like all the others.
            seed: Seeds the random parts of the search.
            threads: By default, one for each core.
            progress: Called about ten times a second. It may raise KeyboardInterrupt to stop.
            on_plan: Called with each new point.

        Returns:
            The frontier. ``schedule`` puts the orders in any of its plans.

        Raises:
            InputError: An argument is wrong.
            NoPlanError: No plan satisfies the line rules, or none was found.
        """
        effort: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}
        if (timetable := self._timetable()) is None:
            return frontier(self.problem, time_limit=time_limit, on_plan=on_plan, **effort)
        return timed_frontier(timetable, checks.time_limit(time_limit), on_plan, **effort)

    def evaluate(self, sequence: Iterable[Hashable]) -> Schedule:
        """Score a sequence of models, and put the orders in its positions.

        Args:
            sequence: The models, in the order of building.

        Returns:
            A schedule, whose score lists the rules that it breaks.

        Raises:
            InputError: The sequence does not hold exactly the demand.
        """
        models = list(sequence)
        if isinstance(orders := self.orders, Variants) and Counter(models) == orders.whole.demand:
            return self.arrange(assign(orders.whole, models, (), self._urgency))
        return self.schedule(self.problem.evaluate(models))

    def arrange(self, order_rows: Sequence[int]) -> Schedule:
        """Score the orders in the very places given.

        Args:
            order_rows: For each position, its row among ``orders``, counted from 0.

        Returns:
            A schedule, whose score lists the rules that it breaks.

        Raises:
            InputError: The job has no orders, or the rows are not its units.
        """
        if self.orders is None or sorted(order_rows) != self.orders.unit_rows:
            raise InputError("the rows to arrange must hold each ordered unit once")
        models = self.orders.models
        score = self.problem.evaluate([models[row] for row in order_rows])
        return self._placed(score, list(order_rows), self.as_given)

    def schedule(self, score: Score) -> Schedule:
        """Put the orders in the positions of a sequence that has been scored.

        Args:
            score: A plan for this job's demand.

        Returns:
            The plan with its orders and its times.

        Raises:
            InputError: The plan is for another demand.
        """
        if self.orders is None:
            return self._placed(score, (), None)
        frozen = self.problem.frozen
        pinned = self.pinned if tuple(score.sequence[: len(frozen)]) == frozen else ()
        rows = assign(self.orders, score.sequence, pinned, self._urgency)
        return self._placed(score, rows, self.as_given)

    @cached_property
    def as_given(self) -> Schedule | None:
        """An order list in the order that it came in. A table of totals has no such order."""
        if self.orders is None or not self.orders.is_list:
            return None
        score = self.problem.evaluate(self.orders.sequence)
        others = tuple(broken for broken in score.violations if broken.rule != "frozen")
        return self._placed(replace(score, violations=others), self.orders.unit_rows, None)

    @cached_property
    def _urgency(self) -> list[int] | None:
        return self.deadlines.urgency(self.clock)

    def _placed(self, score: Score, rows: Sequence[int], given: Schedule | None) -> Schedule:
        schedule = Schedule(
            score,
            orders=self.orders,
            order_rows=rows,
            clock=self.clock and self.clock.following(score),
            given_schedule=given,
            source=self.source,
            changeover_unit=self.changeover_unit,
            accounts=self.accounts,
            notes=self.notes,
        )
        return judged(schedule, self.deadlines)

    def _timetable(self) -> Timetable | None:
        """Check the due times, and return a Timetable if they depend on the sequence."""
        if self.clock is None or not self.deadlines.has_times:
            return None
        timetable = Timetable(
            self.problem, self.orders, self.pinned, self.clock, self.deadlines, self.schedule
        )
        timetable.refuse_overload()
        return timetable if self.changeover_unit else None
