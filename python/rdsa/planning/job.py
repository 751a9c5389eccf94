"""A job: a demand under a line's settings, ready to be solved or to score a sequence."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from rdsa.base.errors import InputError
from rdsa.model.orders import Order, assign
from rdsa.model.problem import Problem
from rdsa.model.results import Frontier, Progress, Score
from rdsa.planning.changes import Earlier
from rdsa.planning.inputs.deadlines import Deadlines
from rdsa.planning.released import timed_orders
from rdsa.planning.schedule import Schedule
from rdsa.planning.settings.line import Line
from rdsa.planning.times.clock import Clock
from rdsa.planning.timing import in_own_words, refuse_overload, timed
from rdsa.solvers.annealer import Annealer
from rdsa.solvers.annealing import anneal
from rdsa.solvers.frontier import frontier
from rdsa.solvers.ranking import ranks
from rdsa.solvers.run import Interrupted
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
        earlier: The plan that is being replanned.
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
    earlier: Earlier | None = None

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
        start: Schedule | None = None,
    ) -> Schedule:
        """Find the best plan, and put the orders in its positions.

        It is no worse than the list as given, or the earlier plan, if that keeps the rules.

        Args:
            time_limit: As for ``rdsa.solve``, like all the others.
            seed: Seeds the random parts of the search.
            threads: By default, one for each core.
            progress: Called about ten times a second. It may raise KeyboardInterrupt to stop.
            on_plan: Called with each better plan. ``schedule`` puts the orders in it.
            start: Another plan of these orders to be no worse than.

        Returns:
            A schedule whose ``score`` is a Plan.

        Raises:
            InputError: An argument is wrong.
            NoPlanError: No plan satisfies the line rules, or none was found.
        """
        refuse_overload(self.problem, self.clock, self.deadlines)
        effort: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
        starts = [*([self._arranged(start.order_rows)] if start else []), *self._starts()]
        best = min(starts, key=lambda s: (len(s.violations), ranks(s)), default=None)
        plan = solve(self.problem, progress=progress, on_plan=on_plan, start=best, **effort)
        return self.schedule(plan)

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
        refuse_overload(self.problem, self.clock, self.deadlines)
        try:
            return self.schedule(anneal(self.problem, annealer, seed, time_limit=time_limit))
        except Interrupted as interrupt:
            return self.schedule(interrupt.run)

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
        refuse_overload(self.problem, self.clock, self.deadlines)
        return frontier(self.problem, time_limit=time_limit, on_plan=on_plan, **effort)

    def evaluate(self, sequence: Iterable[Hashable]) -> Schedule:
        """Score a sequence of models, and put the orders in its positions.

        Args:
            sequence: The models, in the order of building.

        Returns:
            A schedule, whose score lists the rules that it breaks.

        Raises:
            InputError: The sequence does not hold exactly the demand.
        """
        return self.schedule(self.problem.evaluate(sequence))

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
        return self._placed(self._arranged(order_rows), list(order_rows), self.as_given)

    def schedule(self, score: Score) -> Schedule:
        """Put the orders in the positions of a sequence that has been scored.

        Args:
            score: A plan for this job's demand.

        Returns:
            The plan with its orders and its times.

        Raises:
            InputError: The plan is for another demand.
        """
        if self.problem.orders and not score.order_rows:
            again = self.problem.evaluate(score.sequence)
            score = replace(
                score, **{each.name: getattr(again, each.name) for each in fields(Score)}
            )
        if (orders := self.orders) is None:
            return self._placed(score, (), None)
        if dict(score.problem.demand) != orders.demand and Counter(score.sequence) != Counter(
            orders.sequence
        ):
            raise InputError(
                f"the plan does not hold the units that {orders.table.source} asks for"
            )
        rows = list(score.order_rows if self.problem.orders else ())
        plain = () if rows else list(map(Order, orders.models, orders.quantities))
        return self._placed(
            score, rows or assign(self.problem, plain, score.sequence), self.as_given
        )

    @cached_property
    def as_given(self) -> Schedule | None:
        """An order list in the sequence of its rows. A table of totals has no such sequence."""
        if self.orders is None or not self.orders.is_list:
            return None
        score = self._arranged(self.orders.unit_rows)
        of_replanning = ("frozen", "stay_within")
        others = tuple(broken for broken in score.violations if broken.rule not in of_replanning)
        return self._placed(replace(score, violations=others), self.orders.unit_rows, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "earlier" not in state and self.orders and self.deadlines.due:
            # It is from rdsa 0.2, where a problem had no orders.
            keywords = timed(timed_orders(self.orders, self.problem), self.deadlines, self.clock)
            problem = self.problem.replace(**keywords, due=None, not_before=None, built=self.pinned)
            vars(self).update(problem=problem)
            vars(self).pop("as_given", None)

    def _arranged(self, rows: Sequence[int]) -> Score:
        if self.problem.orders or self.orders is None:
            return self.problem._arranged(rows)
        return self.problem.evaluate([self.orders.models[row] for row in rows])

    def _starts(self) -> list[Score]:
        """Score the list as given and the earlier plan, each after the frozen units."""
        if self.orders is None:
            return []
        sequences = [self.orders.unit_rows] if self.orders.is_list else []
        if self.earlier is not None:
            sequences.append(self.earlier.kept)
        found = []
        for sequence in sequences:
            left, rows = list(self.orders.quantities), []
            frozen = Counter(self.pinned)
            for row in sequence:
                frozen[row] -= 1
                rows += [row] * (frozen[row] < 0)
            rows = [*self.pinned, *rows]
            for row in rows:
                left[row] -= 1
            # Orders that are new come last.
            rows += [row for row, units in enumerate(left) for _ in range(units)]
            is_given = (
                self.as_given is not None and rows == self.orders.unit_rows and not self.pinned
            )
            found.append(
                self.as_given.score if self.as_given and is_given else self._arranged(rows)
            )
        return found

    def _placed(self, score: Score, rows: Sequence[int], given: Schedule | None) -> Schedule:
        schedule = Schedule(
            score,
            orders=self.orders,
            order_rows=rows,
            clock=self.clock and self.clock.following(score),
            given_schedule=given,
            source=self.source,
            changeover_unit=self.changeover_unit,
            due=[self.deadlines.due[row] for row in rows] if self.deadlines.due else (),
            accounts=self.accounts,
            notes=self.notes,
            earlier=self.earlier,
        )
        late = (
            {unit.position: unit for unit in schedule.late}
            if score.violations or self.problem.built
            else {}
        )
        violations, excused = (
            tuple(in_own_words(broken, schedule, self.deadlines, late) for broken in own)
            for own in (score.violations, score.excused)
        )
        return replace(schedule, score=replace(score, violations=violations), excused=excused)
