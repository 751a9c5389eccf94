"""The solver of order books, against brute force."""

import math
from random import Random

import pytest

import naive_books as naive
import rdsa
from rdsa import OrderBook, WorkOrder

SIZES = [(1, 1), (3, 3), (4, 2), (5, 1), (4, 3), (5, 2), (6, 1)]


def small_books(seeds):
    for seed in seeds:
        yield naive.random_book(Random(seed), *SIZES[seed % len(SIZES)])


def week(count, lines, seed=0):
    random = Random(seed)
    groups = range(count // 3)
    orders = [
        WorkOrder(
            i,
            random.randint(20, 90),
            group=random.choice(groups),
            due=random.randrange(60 * count // lines),
        )
        for i in range(count)
    ]
    table = {a: {b: random.randint(5, 40) for b in groups} for a in groups}
    return OrderBook(orders, range(lines), changeovers=table)


def test_a_frontier_is_that_of_brute_force():
    lengths = set()
    for book in small_books(range(42)):
        if not (every := sorted(figures[:2] for figures in naive.all_figures(book))):
            with pytest.raises(rdsa.NoPlanError):
                rdsa.frontier(book)
            continue
        best = every[:1]
        for cost, lateness in every:
            best += [(cost, lateness)] * (lateness < best[-1][1] - 1e-9)
        found = rdsa.frontier(book)
        assert [naive.figures(book, plan.lines)[:2] for plan in found] == list(
            map(pytest.approx, best)
        )
        assert found.complete
        assert all(plan.optimal for plan in found)
        lengths.add(len(found))
    assert max(lengths) > 2


@pytest.mark.parametrize("part", range(4))
def test_plans_proofs_and_infeasibility_agree_with_brute_force(part):
    outcomes = set()
    for book in small_books(range(part, 280, 4)):
        every = naive.all_figures(book)
        outcomes.add(bool(every))
        if not every:
            with pytest.raises(rdsa.NoPlanError) as raised:
                rdsa.solve(book)
            assert raised.value.proven
            assert str(raised.value.orders[0]) in str(raised.value)
            continue
        best = min(naive.rank(book, figures) for figures in every)
        plan = rdsa.solve(book)
        figures = naive.figures(book, plan.lines)
        assert naive.rank(book, figures) == best
        assert (plan.setup_cost, plan.lateness, plan.makespan) == pytest.approx(figures)
        assert plan.energy == pytest.approx(naive.energy(book, figures))
        assert (plan.optimal, plan.stop_reason, plan.feasible) == (True, "optimal", True)
        if book.priorities:
            assert [aim.name for aim in plan.aims] == list(book.priorities)
            assert [aim.lower_bound for aim in plan.aims] == pytest.approx(best)
            rivals = [other for other in every if naive.rank(book, other) == best]
            assert plan.lower_bound <= min(naive.energy(book, other) for other in rivals) + 1e-9
        else:
            assert (plan.lower_bound, plan.gap) == (plan.energy, 0)
        # With no search before it, the proof has to find the plan by itself.
        core, aims = book._encoding.core, book._encoding.aims(book.priorities)
        _, _, (least, bounds), reason, _ = core.solve(aims, [math.inf] * 3, effort=0)
        assert (reason, [bound for bound, _ in bounds]) == ("optimal", pytest.approx(best))
        assert all(
            bound <= min(values) + 1e-9 for bound, *values in zip(least, *every, strict=True)
        )
    assert outcomes == {True, False}


def test_the_search_alone_finds_what_is_proven_best():
    """Orders that take no time on a line of their own put a book out of a proof's reach."""
    idle, found = [WorkOrder(f"Z{i}", {"Spare": 0}, group="Z") for i in range(6)], []
    for seed in range(60):
        book = naive.random_book(Random(seed), 7, 1 + seed % 3, hardness=0.5)
        try:
            best = naive.rank(book, naive.figures(book, rdsa.solve(book).lines))
        except rdsa.NoPlanError:
            continue
        own = [
            order.replace(duration=dict.fromkeys(book.lines, order.duration))
            if type(order.duration) is int
            else order
            for order in book.orders
        ]
        larger = book.replace(orders=own + idle, lines=[*book.lines, "Spare"])._encoding
        aims = larger.aims(book.priorities)
        plan, _, (_, bounds), _, _ = larger.core.solve(aims, [math.inf] * 3, effort=0.1)
        lines = {
            line: [f"O{i}" for i in orders] for line, orders in zip(book.lines, plan, strict=False)
        }
        found.append(naive.rank(book, naive.figures(book, lines)) == best)
        assert bounds[0][0] <= best[0] + 1e-9
    assert len(found) > 30
    assert sum(found) >= 0.9 * len(found)


def test_threads_that_share_the_lines_of_a_plan_lose_no_order():
    book = week(160, 8).replace(makespan_weight=1, stops={0: [(200, 400)]})
    core, aims = book._encoding.core, book._encoding.aims(None)
    first, *later = (
        core.solve(aims, [math.inf] * 3, effort=e, threads=t)[0]
        for e, t in ((0, 1), (0.05, 1), (0.05, 2))
    )
    assert later[0] == later[1]
    energies = [book.evaluate(dict(enumerate(plan))).energy for plan in (first, later[0])]
    assert energies[1] < 0.7 * energies[0]


def test_a_result_is_never_worse_than_its_start():
    book = week(200, 2)
    good = rdsa.solve(book, time_limit=0.2)
    assert rdsa.solve(book, time_limit=1e-6).energy > good.energy
    for start in (good, good.lines):
        assert rdsa.solve(book, time_limit=1e-6, start=start).energy <= good.energy
    with pytest.raises(rdsa.InputError, match="the start leaves out 1, 2"):
        rdsa.solve(book, start={0: [0]})


def test_a_start_that_breaks_a_rule_is_passed_over():
    book = OrderBook([WorkOrder("A", 5, due=5, weight=9), WorkOrder("B", 5, deadline=5)])
    assert rdsa.solve(book, start={"L1": ["A", "B"]}).lines == {"L1": ["B", "A"]}


def test_the_default_effort_repeats_on_any_number_of_threads():
    book = week(12, 2)
    plan = rdsa.solve(book, seed=3, threads=1)
    assert plan == rdsa.solve(book, seed=3, threads=4)
    assert (plan.stop_reason, plan.optimal) == ("effort", False)
    assert 0 < plan.lower_bound < plan.energy


def test_a_callback_sees_plans_and_can_stop_the_search():
    book, scores = week(200, 3), []

    def watch(progress):
        if progress.energy is not None:
            assert progress.lower_bound <= progress.energy == scores[-1].energy
            raise KeyboardInterrupt

    plan = rdsa.solve(book, time_limit=60, progress=watch, on_plan=scores.append)
    assert plan.stop_reason == "interrupted"
    assert plan.energy <= scores[-1].energy == book.evaluate(scores[-1].lines).energy


@pytest.mark.parametrize(("count", "lines"), [(10, 4), (20, 1)])
def test_small_books_are_proven(count, lines):
    assert rdsa.solve(week(count, lines)).optimal


def why(orders, **keywords):
    with pytest.raises(rdsa.NoPlanError) as raised:
        rdsa.solve(OrderBook(orders, **keywords), time_limit=0.3 if len(orders) > 20 else None)
    assert raised.value.proven
    return set(raised.value.orders), str(raised.value)


def others(count):
    return [WorkOrder(f"X{i}", 1, group="A", deadline=500 + i) for i in range(count)]


@pytest.mark.parametrize("count", [2, 30])
def test_no_plan_names_the_orders_at_fault(count):
    rest, table = others(count), {"A": {"B": 20}, "B": {"A": 20}}
    names, message = why([WorkOrder("P", {}), *rest])
    assert (names, "no line can make P" in message) == ({"P"}, True)

    names, message = why([WorkOrder("P", 30, deadline=40), *rest], stops={"L1": [(10, 25)]})
    assert names == {"P"}
    assert "P cannot meet its deadline of 40 even alone: it cannot end before 45" in message

    names, message = why([*(WorkOrder(name, 30, deadline=50) for name in "PQ"), *rest])
    assert names == {"P", "Q"}
    assert "they need 60 between 0 and 50, and there is only 50 on line L1" in message

    pair = [WorkOrder("P", 20, group="A", deadline=50), WorkOrder("Q", 20, group="B", deadline=50)]
    names, message = why(pair + rest, changeovers=table)
    assert (names, "the deadlines of P, Q clash" in message) == ({"P", "Q"}, True)

    names, message = why(pair + rest, changeovers=table, frozen={"L1": ["P", "Q"]})
    assert (names, "among the frozen orders, Q ends after" in message) == ({"Q"}, True)

    shut = {"A": {"P": 1, "Q": 1}} | {a: dict.fromkeys("APQ", math.inf) for a in "PQ"}
    names, message = why([WorkOrder("P", 1), WorkOrder("Q", 1), *rest], changeovers=shut)
    assert (names, "the forbidden changeovers leave no way" in message) == ({"P", "Q"}, True)


def test_a_front_can_word_the_times_of_a_cause():
    with pytest.raises(rdsa.NoPlanError) as raised:
        rdsa.solve(OrderBook([WorkOrder(name, 30, deadline=50) for name in "PQ"]))
    assert "60 min between t0 and t50" in raised.value.worded("t{}".format, "{} min".format)
