"""A search that runs beside the server, and stops when its page no longer asks after it."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from rdsa.base.errors import InputError, NoPlanError
from rdsa.planning.choices import Choices
from rdsa.planning.job import Job
from rdsa.planning.schedule import Schedule

# A page asks five times a second, and once a second from a tab in the background.
PATIENCE_SECONDS = 4.0


class Search:
    """Finds or improves one plan among some choices, and then the others along the curve.

    Args:
        choices: Where the plans go.
        number: The plan to work on. If there is none yet, it is the first that is found.
        time_limit: Seconds for that plan, or None for the commands' usual effort.

    Attributes:
        is_improving: Whether it is still at work on plan ``number``.
        error: Why there is no plan.
        anyway: If that is for the due times alone, a plan with late orders.
    """

    def __init__(self, choices: Choices, number: int, time_limit: float | None) -> None:
        self.choices, self.number = choices, number
        self.is_improving = True
        self.error: Exception | None = None
        self.anyway: Schedule | None = None
        self._time_limit = time_limit
        self._started = self._asked = monotonic()
        self._is_stopped = False
        self._thread = threading.Thread(target=self._run, name="rdsa search", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        """Whether it has not ended yet."""
        return self._thread.is_alive()

    @property
    def seconds(self) -> float:
        """How long ago it began."""
        return monotonic() - self._started

    def keep_alive(self) -> None:
        """Say that somebody is still waiting for it."""
        self._asked = monotonic()

    def stop(self) -> None:
        """End it, and wait until it has handed over its best plan."""
        self._is_stopped = True
        self._thread.join()

    def _check(self) -> None:
        self._is_stopped |= monotonic() - self._asked > PATIENCE_SECONDS
        if self._is_stopped:
            raise KeyboardInterrupt

    def _run(self) -> None:
        try:
            self._work(self._check)
        except KeyboardInterrupt:
            pass
        except (InputError, NoPlanError) as error:
            self.anyway = self._with_late_orders() if isinstance(error, NoPlanError) else None
            self.error = error
        except Exception as error:
            logging.getLogger(__name__).exception("The search failed")
            self.error = error
        finally:
            self.is_improving = False

    def _work(self, check: Callable[[], None]) -> None:
        choice = self.choices.found.get(self.number)
        if choice is None:
            self.choices.find_first(check, self._time_limit)
        elif choice.is_rough or self._time_limit:
            self.choices.improve(self.number, check, self._time_limit)
        self.is_improving = False
        self.choices.find_others(check)

    def _with_late_orders(self) -> Schedule | None:
        job = self.choices.job
        if isinstance(job, Job) and job.problem.due and job.problem.late_weight is None:
            problem = job.problem.replace(late_weight=1000, usage_weight=0)
            with suppress(InputError, NoPlanError, KeyboardInterrupt):
                return replace(job, problem=problem).solve(progress=lambda _: self._check())
        return None
