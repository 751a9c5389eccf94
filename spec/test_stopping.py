"""Factor D, when a run ends.

    D1  the next temperature is under T_F
    D2  E has not changed for R outer loops
    D3  an inner loop's change rate is under F_min

Ours: D2 watches the current E, at the end of R loops in a row, and F_min = 0.02.
"""

from itertools import pairwise

import pytest

from apparatus import settings
from rdsa import Annealer, _core, anneal, problems


def first_stop(code, loops, **constants):
    """The loop, from 1, after which a run that began at E = 50 ends, and why.

    Each loop is (next temperature, energy, moves of 100 that changed it).
    """
    reasons = _core.stop_reasons(settings(code, length=100, **constants), 25, 50, loops)
    return next(((loop, reason) for loop, reason in enumerate(reasons, 1) if reason), None)


def test_d1_runs_a_loop_at_the_final_temperature_itself():
    loops = [(temperature, 50, 0) for temperature in (3, 2, 1, 0.999)]
    assert first_stop("A1B1C1D1", loops) == (4, "final_temperature")
    assert first_stop("A1B1C1D1", loops, final_temperature=2.5) == (2, "final_temperature")


@pytest.mark.parametrize(
    ("energies", "stop"),
    [
        ([50, 50, 50, 50], (3, "stalled")),  # the start counts as the energy before loop 1
        ([40, 40, 40, 40], (4, "stalled")),
        ([40, 40, 40, 39, 39, 39, 39], (7, "stalled")),  # a change starts the count again
        ([40, 41, 42, 41, 42, 41], None),  # the best energy is unchanged, the current one is not
    ],
)
def test_d2_worked_values_with_three_loops(energies, stop):
    assert first_stop("A1B1C1D2", [(9, energy, 5) for energy in energies], stall_loops=3) == stop


def test_d3_stops_under_the_least_rate_and_not_at_it():
    loops = [(9, 50, changed) for changed in (40, 10, 2, 1)]
    assert first_stop("A1B1C1D3", loops) == (4, "low_change_rate")
    assert first_stop("A1B1C1D3", loops, min_change_rate=0.1) == (3, "low_change_rate")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["I-6", "II-6"])
class TestWholeRuns:
    def test_d1_ends_at_the_last_temperature_that_is_not_too_low(self, name, seed):
        run = anneal(problems.load(name), Annealer("A2B1C1D1", final_temperature=2), seed)
        assert run.stop_reason == "final_temperature"
        assert 0.95 * run.trace[-1].temperature < 2 <= run.trace[-1].temperature

    def test_d2_ends_at_the_first_five_unchanged_loops(self, name, seed):
        run = anneal(problems.load(name), "rd-sa", seed)
        marks = "".join("=" if a.energy == b.energy else "." for a, b in pairwise(run.trace))
        assert run.stop_reason == "stalled"
        assert marks.find("=====") == len(marks) - 5

    def test_d3_ends_at_the_first_quiet_loop(self, name, seed):
        run = anneal(problems.load(name), "A2B1C1D3", seed)
        assert run.stop_reason == "low_change_rate"
        assert run.trace[-1].change_rate < 0.02 <= min(s.change_rate for s in run.trace[:-1])
