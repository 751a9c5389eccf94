"""Stations in Python, against the definition in naive.py."""

import math
from random import Random

import pytest

import naive
import rdsa
from rdsa import Order, Problem, Station

TRIM = Station("Trim", work={"Sedan": 80, "Van": 110}, length=120)


def trim(demand, *stations, **keywords):
    weights = {"setup_weight": 0, "usage_weight": 0, "cycle_time": 90}
    return Problem(demand, stations=stations or [TRIM], **weights | keywords)


def test_a_worker_falls_behind_and_catches_up():
    problem = trim({"Sedan": 2, "Van": 3})
    score = problem.evaluate(["Van", "Van", "Sedan", "Van", "Sedan"])
    assert (score.overload, score.energy) == ({"Trim": 20}, 20)
    assert score.overload_places() == [("Trim", 2, 10), ("Trim", 4, 10)]
    plan = rdsa.solve(problem)
    assert (plan.overload, plan.optimal) == ({"Trim": 10}, True)


@pytest.mark.parametrize("scale", [1, 1 / 60, 0.1, 1001, 1e9 + 7, math.pi])
def test_times_of_any_size_are_scored_and_solved_exactly(scale):
    random = Random(3)
    for _ in range(4):
        stations = [
            Station(name, {m: random.randint(40, 135) * scale for m in "ABC"}, length * scale)
            for name, length in zip("stu", (100, 125, 161), strict=True)
        ]
        problem = trim({"A": 3, "B": 2, "C": 2}, *stations, cycle_time=85 * scale)
        plan = rdsa.solve(problem)
        expected = naive.score(problem, plan.sequence)
        assert plan.overload == pytest.approx(expected.overload, rel=1e-9, abs=1e-8)
        assert plan.energy == pytest.approx(naive.optimum(problem), rel=1e-9, abs=1e-8)


def test_orders_of_one_model_differ_by_their_options_and_takts():
    roof = Station("Roof", 80, 120, extras={"sunroof": 35})
    orders = [Order("Van", 2, ("sunroof",)), Order("Van", takt=200)]
    problem = trim({"Van": 3}, roof, orders=orders, pace=rdsa.Pace(90), cycle_time=None)
    assert problem._arranged([0, 0, 1]).overload == {"Roof": 20}
    plan = rdsa.solve(problem)
    assert (plan.order_rows, plan.overload) == ((0, 1, 0), {"Roof": 0})


def test_an_option_has_parts_of_its_own():
    orders = [Order("Van", 2, ("sunroof",)), Order("Van", 2)]
    plan = rdsa.solve(Problem({"Van": 4}, orders=orders, parts={"Van": {}, "+sunroof": {"g": 3}}))
    parts = {0: {"g": 3}, 1: {}}
    assert plan.usage == naive.usage({0: 2, 1: 2}, plan.order_rows, parts) == 4.5


def test_what_built_units_overloaded_is_excused():
    hard = Station("Trim", {"Sedan": 60, "Van": 110}, 120, weight=None)
    keywords = {"orders": [Order("Van", 3), Order("Sedan")], "frozen": ["Van", "Van"]}
    with pytest.raises(rdsa.NoPlanError, match="Trim cannot finish the Van at position 2"):
        rdsa.solve(trim({"Van": 3, "Sedan": 1}, hard, **keywords))
    plan = rdsa.solve(trim({"Van": 3, "Sedan": 1}, hard, built=[0, 0], **keywords))
    assert (plan.sequence[2:], plan.overload) == (["Sedan", "Van"], {"Trim": 10})
    assert [broken[:2] for broken in plan.excused] == [("stations", 2)]


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        ({"Sedan": 60, "Van": 121}, "more work than its length allows"),
        ({"Sedan": 88, "Van": 110}, "more work than the day has time"),
        ({"Sedan": 0, "Van": 115}, "too short to make up"),
    ],
)
def test_a_hard_station_that_no_sequence_helps_is_named(work, cause):
    demand = {"Sedan": 3, "Van": 1} if work["Van"] > 120 else {"Sedan": 1, "Van": 3}
    with pytest.raises(rdsa.NoPlanError, match=f"proven.*Trim is overloaded in any .*{cause}"):
        rdsa.solve(trim(demand, Station("Trim", work, 120, None)))


def test_a_station_that_cannot_be_overloaded_stays_out_of_the_core():
    problem = trim({"A": 2, "B": 1}, Station("Easy", 90, 90), setup_weight=1)
    assert "stations" not in problem._encoding._stated
    assert rdsa.solve(problem).overload == {"Easy": 0}


@pytest.mark.parametrize("aims", [("overload", "setups"), ("setups", "overload")])
def test_overload_can_be_ranked(aims):
    random = Random(8)
    for _ in range(8):
        stations = [
            Station(name, {m: random.randint(12, 26) * 5 for m in "ABC"}, 125, weight)
            for name, weight in (("s", 0.5), ("t", 1.5))
        ]
        problem = trim({"A": 3, "B": 2, "C": 2}, *stations, setup_weight=1, priorities=aims)

        def figures(score):
            found = {
                "setups": score.setups,
                "overload": score.overload["s"] + 3 * score.overload["t"],
            }
            return [found[aim] for aim in aims]

        plan = rdsa.solve(problem)
        assert [aim.value for aim in plan.aims] == min(map(figures, naive.plans(problem)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: trim({"Coupe": 1}), "'Trim' has no work for 'Coupe'"),
        (lambda: trim({"Van": 1}, cycle_time=None), "need a cycle_time"),
        (lambda: trim({"Van": 1}, cycle_time=0), "more than 0"),
        (lambda: trim({"Van": 1}, TRIM, TRIM), "2 stations are called 'Trim'"),
        (lambda: trim({"Van": 1}, "Trim"), "list of rdsa.Station"),
        (lambda: trim({"Van": 1}, *[TRIM] * 1001), "the limit is 1,000"),
        (lambda: Station("Trim", {"Van": -1}, 120), "work of the station 'Trim' for 'Van'"),
        (lambda: Station("Trim", [80], 120), "work of the station 'Trim'"),
        (lambda: Station("Trim", 80, 0), "length of the station 'Trim'"),
        (lambda: Problem([1], priorities=["overload"]), "needs `?stations"),
    ],
)
def test_wrong_values_are_named(make, message):
    with pytest.raises(rdsa.InputError, match=message):
        make()
