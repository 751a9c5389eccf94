"""Each kernel's time, for `make bench-save` and `make bench-compare`.

All run on one thread, for a fixed amount of work.
"""

from random import Random

import pytest

import rdsa
from benchmarks.cases import at_temperature, drawn, plants
from rdsa import _core, files

pytestmark = pytest.mark.benchmark(min_rounds=5, max_time=0.5)

SMALL = rdsa.problems.load("III-2")


def with_parts(problem):
    random = Random(0)
    return problem.replace(
        parts={model: {part: random.randrange(2) for part in range(12)} for model in problem.models}
    )


def with_rules(problem):
    costs = {a: {b: 1 + (a + 2 * b) % 3 for b in range(6) if b != a} for a in range(6)}
    groups = {model: index % 6 for index, model in enumerate(problem.models)}
    return problem.replace(setup_groups=groups, changeovers=costs, max_run=6)


LEDGERS = {
    "table": SMALL,
    "lists": drawn(12_000, 100),
    "parts": with_parts(drawn(1_200, 200)),
    "rules": with_rules(SMALL),
}


@pytest.fixture(autouse=True, scope="module")
def release_build():
    if _core.BUILD_PROFILE != "release":
        pytest.exit("rdsa is a debug build. Build it again with `maturin develop --release`")


def solve(problem, effort):
    """The core's sequence, bound and stop reason, for a multiple of the default effort."""
    return _core.solve(problem._encoding.core, effort, None, 0, 1, [], None)


@pytest.mark.parametrize("ledger", LEDGERS)
def test_full_score(benchmark, ledger):
    problem = LEDGERS[ledger]
    run = rdsa.anneal(problem, at_temperature(3, 1))
    numbers = [problem.models.index(model) for model in run.sequence]
    assert benchmark(problem._encoding.core.score, numbers)[0] == run.energy


@pytest.mark.parametrize(
    ("ledger", "temperature", "moves"),
    [
        pytest.param(ledger, temperature, moves, id=f"{ledger}-{name}")
        for ledger, hot, cold in [
            ("table", 200_000, 1_000_000),
            ("lists", 50_000, 500_000),
            ("parts", 1_000, 200_000),
            ("rules", 10_000, 50_000),
        ]
        for name, temperature, moves in [("hot", 1e7, hot), ("cold", 3, cold)]
    ],
)
def test_swaps(benchmark, ledger, temperature, moves):
    run = benchmark(rdsa.anneal, LEDGERS[ledger], at_temperature(temperature, moves))
    assert run.evaluations == moves


def test_reversals(benchmark):
    # B2 reverses only after a pass of swaps that changed nothing, as every pass of a cold run does.
    annealer = at_temperature(1e-6, 100_000, "A1B2C1D1").replace(
        length=200, alpha=0.9999, final_temperature=1e-9
    )
    run = benchmark(rdsa.anneal, SMALL, annealer)
    assert sum(step.moves == 200 for step in run.trace) > 0.8 * len(run.trace)


@pytest.mark.parametrize("ledger", LEDGERS)
def test_first_plan(benchmark, ledger):
    assert benchmark(rdsa.anneal, LEDGERS[ledger], at_temperature(3, 1)).feasible


def test_bound(benchmark):
    # Without setups the problem is an assignment, which the bound alone settles.
    problem = plants()["plant-20x500-w1"].problem.replace(setup_weight=0)
    assert benchmark(solve, problem, 1.0)[2] == "optimal"


def test_proof(benchmark):
    assert benchmark(solve, rdsa.problems.load("II-9"), 1.0)[2] == "optimal"


@pytest.mark.parametrize(
    "problem",
    [plants()["plant-30x1000-w15"].problem, LEDGERS["parts"], LEDGERS["rules"]],
    ids=["plain", "parts", "rules"],
)
def test_bound_and_search(benchmark, problem):
    assert benchmark(solve, problem, 0.1)[2] == "effort"


def test_frontier(benchmark):
    assert benchmark(rdsa.frontier, rdsa.problems.load("I-6"), threads=1).complete


def test_reading_orders(benchmark, tmp_path):
    path = tmp_path / "orders.csv"
    rows = (f"{order:07};Model {order % 60};Colour {order % 13}\n" for order in range(12_000))
    path.write_text("order;model;colour\n" + "".join(rows))
    assert sum(benchmark(files.read_demand, path).values()) == 12_000
