"""What an order book accepts, and how it times a plan."""

import math
import pickle
from random import Random

import pytest

import naive_books as naive
import rdsa
from rdsa import OrderBook, Slot, WorkOrder

A, B = WorkOrder("A", 30, group="Red"), WorkOrder("B", {"L1": 20}, group="White", due=100, weight=2)
TABLE = {"Red": {"White": 15}, "White": {"Red": 5}}


def test_any_plan_is_timed_as_a_ticking_clock_times_it():
    kept = 0
    for seed in range(400):
        random = Random(seed)
        book = naive.random_book(random, random.randint(1, 9), random.randint(1, 3), 0.3)
        lines = {line: list(book.frozen.get(line, ())) for line in book.lines}
        for order in random.sample(book.orders, len(book.orders)):
            if not any(order.name in names for names in lines.values()):
                own = [
                    line for line in lines if order.duration_on(line) is not None or seed % 9 == 0
                ]
                names = lines[random.choice(own)]
                names.insert(0 if seed % 7 == 0 else len(names), order.name)
        score, figures = book.evaluate(lines), naive.figures(book, lines)
        assert score.feasible == (figures is not None)
        if score.feasible:
            kept += 1
            assert (score.setup_cost, score.lateness, score.makespan) == pytest.approx(figures)
            assert score.energy == pytest.approx(naive.energy(book, figures))
            for line, names in lines.items():
                assert naive.run_line(book, line, names)[1].items() <= score.ends.items()
            for name, slot in score.slots.items():
                stops, order = book.stops.get(slot.line, ()), book.order(name)
                assert slot.start >= max(order.release, slot.changeover_end)
                assert naive.after(slot.start, order.duration_on(slot.line), stops) == slot.end
                assert (
                    naive.after(slot.changeover_start, slot.changeover, stops)
                    == slot.changeover_end
                )
    assert 100 < kept < 400


def test_a_stop_interrupts_and_nothing_starts_within_one():
    book = OrderBook(
        [A, B],
        changeovers=TABLE,
        previous={"L1": "White"},
        stops={"L1": [(2, 10), (43, 60), (75, 90)]},
    )
    score = book.evaluate({"L1": ["A", "B"]})
    assert list(score.slots.values()) == [
        Slot("A", "L1", 1, 5, 0, 13, 13, 43, 0),
        Slot("B", "L1", 2, 15, 60, 75, 90, 110, 10),
    ]
    assert (score.setups, score.setup_cost, score.lateness, score.energy) == (2, 20, 20, 40)
    assert score.to_frame().rows() == list(score.slots.values())


def test_broken_rules_are_listed():
    orders = [A.replace(deadline=10), B]
    book = OrderBook(
        orders, ["L1", "L2"], changeovers=TABLE | {"White": {"Red": math.inf}}, frozen={"L1": ["B"]}
    )
    score = book.evaluate({"L2": ["B", "A"]})
    found = [(violation.rule, violation.position) for violation in score.violations]
    assert found == [("frozen", 1), ("duration", 1), ("changeovers", 2), ("deadline", 2)]
    assert (score.feasible, score.energy) == (False, math.inf)


def test_books_and_plans_are_values():
    book = OrderBook(
        [A, B], changeovers=TABLE, line_changeovers={"L1": TABLE}, stops={"L1": [[5, 9], (1, 5)]}
    )
    plan = rdsa.solve(book)
    assert book.stops == {"L1": ((1, 9),)}
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert {book, book.replace()} == {book}
    assert book.replace(changeovers=book.changeovers, late_weight=3) != book
    with pytest.raises(AttributeError, match="replace"):
        book.late_weight = 2
    with pytest.raises(TypeError):
        book.changeovers["Red"]["White"] = 0


def test_the_largest_times_do_not_overflow():
    most = 10**12
    orders = [WorkOrder(i, most, group=i % 2, release=most, due=0) for i in range(10_000)]
    table = {0: {1: 10**9}, 1: {0: 10**9}}
    book = OrderBook(orders, changeovers=table, stops={"L1": [(1, most)]}, makespan_weight=1)
    plan = rdsa.solve(book, time_limit=0.3)
    assert plan.makespan == 10_001 * most + plan.setup_cost
    assert 0 < plan.lower_bound <= plan.energy


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: WorkOrder("A", None), "order 'A' has no duration"),
        (lambda: WorkOrder("A", 1.5), "duration of order 'A' must be a whole number"),
        (lambda: WorkOrder("A", {"L1": -1}), "duration of order 'A' on 'L1' is negative"),
        (lambda: WorkOrder("A", 1, due=10**13), "due time of order 'A' must be at most"),
        (lambda: WorkOrder("A", 1, weight=math.nan), "weight of order 'A' is not a number"),
        (lambda: OrderBook([]), "the book is empty"),
        (lambda: OrderBook([A, "B"]), "order 2 must be a WorkOrder"),
        (lambda: OrderBook([A, A]), "two orders are called 'A'"),
        (lambda: OrderBook(WorkOrder(i, 1) for i in range(10**9)), "limit of 10,000"),
        (lambda: OrderBook([A], range(101)), "from 1 to 100 lines"),
        (lambda: OrderBook([A], ["L1", "L1"]), "'L1' is listed twice"),
        (lambda: OrderBook([B], ["L2"]), "'L1', in the duration of order 'B', is not one of"),
        (lambda: OrderBook([A], previous={"L9": "Red"}), "'L9', in the previous"),
        (lambda: OrderBook([A, B], changeovers={"Red": {"White": 1}}), "'White' to 'Red' is miss"),
        (lambda: OrderBook([A], changeovers=TABLE, previous={"L1": "Tan"}), "'Tan' to 'Red' is"),
        (lambda: OrderBook([A], changeovers={"Red": {"Tan": 0.5}}), "'Tan' must be a whole"),
        (lambda: OrderBook([WorkOrder(i, 1) for i in range(2001)], changeovers={}), "2,001 groups"),
        (lambda: OrderBook([A], stops={"L1": [(9, 5)]}), "ends before it begins"),
        (lambda: OrderBook([A], stops={"L1": (5, 9)}), "must be a pair"),
        (lambda: OrderBook([A], stops={"L1": [(1, 2)] * 10_001}), "limit of 10,000"),
        (lambda: OrderBook([A], frozen={"L1": ["Z"]}), "'Z', on line 'L1' of the frozen orders"),
        (lambda: OrderBook([A], priorities=["speed"]), "'speed' is not a priority"),
        (lambda: OrderBook([A], priorities="setups"), "must be a list"),
        (lambda: OrderBook([A], setup_weight=0, late_weight=0), "all zero"),
        (lambda: OrderBook([A, B]).evaluate({"L1": ["A"]}), "leaves out 'B'"),
        (lambda: OrderBook([A, B]).evaluate({"L1": ["A", "A"]}), "'A' comes twice"),
        (lambda: OrderBook([A, B]).evaluate(["A", "B"]), "must be a mapping"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(rdsa.InputError, match=message):
        make()
