"""The time rule's definition for orders on a clock, brute force over orders, and random days.

No figure here comes from the core, and all times are whole seconds.
"""

import math
from itertools import permutations

import naive
import rdsa


def times(problem, rows):
    """When each unit starts and is built."""
    now, last, found = 0, problem.previous[-1:], []
    for order in (problem.orders[row] for row in rows):
        group = problem.group_of(order.model)
        if last and last != (group,):
            cost = problem.changeovers[last[0]][group] if problem.changeovers else 1
            now += naive.exact(cost * problem.pace.changeover_unit) if cost < math.inf else 0
        found.append((now, now := now + int(order.takt or problem.pace.takt)))
        last = (group,)
    return found


def stays_near(problem, rows):
    """Whether each order's free units can be matched with its planned positions."""
    for row, order in enumerate(problem.orders):
        own = [k for k, at in enumerate(rows, 1) if at == row and k > len(problem.frozen)]
        planned = order.planned[: len(own)]
        if not any(
            all(
                abs(k - place) <= problem.stay_within
                for k, place in zip(chosen, planned, strict=True)
            )
            for chosen in permutations(own, len(planned))
        ):
            return False
    return True


def score(problem, rows):
    """The figures of the orders in these places. What built units break by time is not listed."""
    orders, clock = [problem.orders[row] for row in rows], times(problem, rows)
    models = [order.model for order in orders]
    count, cost, broken = naive.setups(problem, models)
    shortest = min(order.takt or problem.pace.takt for order in problem.orders)
    lateness = 0
    for position, (order, (start, _)) in enumerate(zip(orders, clock, strict=True), 1):
        late = position - order.due if order.due is not None else 0
        if order.due_time is not None:
            overdue = sum(end > order.due_time for _, end in clock[:position])
            late = max(late, overdue + max(0, math.ceil(-order.due_time / shortest)))
        lateness += naive.exact(order.importance) * max(late, 0)
        if position > len(problem.built):
            broken |= {"due"} if late > 0 and problem.late_weight is None else set()
            is_early = position < (order.release or 1) or start < (order.release_time or 0)
            broken |= {"not_before"} if is_early else set()
    if problem.finish_by is not None and clock[-1][1] > problem.finish_by:
        broken.add("finish_by")
    if problem.stay_within is not None and not stays_near(problem, rows):
        broken.add("stay_within")
    spacing = {}
    for rule in problem.spacing:
        flags = ["yes" if rule.name in order.options else order.model for order in orders]
        spacing[rule.name] = naive.excess(
            rdsa.Spacing(**vars(rule) | {"models": [*rule.models, "yes"]}), flags
        )
        broken |= {"spacing"} if rule.weight is None and spacing[rule.name] else set()
    overload, cycles = {}, [order.takt or problem.pace.takt for order in orders]
    for station in problem.stations:
        work = [station.work[o.model] + station.extras["s"] * ("s" in o.options) for o in orders]
        overload[station.name] = naive.overload(work, station.length, cycles)
        built = len(problem.built)
        excused = naive.overload(work[:built], station.length, cycles[:built])
        broken |= (
            {"stations"} if station.weight is None and overload[station.name] > excused else set()
        )
    usage = naive.usage(problem.demand, models, problem.parts)
    terms = [
        (problem.setup_weight, cost),
        (problem.usage_weight, usage),
        (problem.late_weight, lateness),
    ]
    terms += [(rule.weight, spacing[rule.name]) for rule in problem.spacing]
    terms += [(station.weight, overload[station.name]) for station in problem.stations]
    energy = math.inf if cost == math.inf else sum(naive.exact(w or 0) * x for w, x in terms)
    return naive.Naive(energy, usage, count, cost, broken, spacing, lateness, overload)


def plans(problem):
    """The score of every arrangement of the orders that keeps the rules."""
    left = {row: order.units - problem.built.count(row) for row, order in enumerate(problem.orders)}
    scores = (score(problem, [*problem.built, *rest]) for rest in naive.sequences(left))
    return [each for each in scores if not each.broken]


def random_day(random):
    """Three to five orders of six units at most, with a clock that changeovers stop."""

    def maybe(value, chance=0.3):
        return value if random.random() < chance else None

    models, count = "ABC"[: random.randint(2, 3)], random.randint(3, 5)
    sizes = [1 + (row < 6 - count and random.random() < 0.5) for row in range(count)]
    places = random.sample(range(1, sum(sizes) + 1), sum(sizes))
    orders = [
        rdsa.Order(
            random.choice(models),
            units,
            options=("s",) * (random.random() < 0.3),
            due=maybe(random.randint(1, 7), 0.15),
            due_time=maybe(random.randint(-2, 24) * 5 + random.choice([0, 30]), 0.6),
            importance=random.choice([1, 1, 1, 0, 0.5, 3]),
            release=maybe(random.randint(1, 3), 0.1),
            release_time=maybe(random.randint(0, 40), 0.15),
            takt=maybe(random.choice([5, 20]), 0.2),
            planned=tuple(places.pop() for _ in range(units - (random.random() < 0.2))),
        )
        for units in sizes
    ]
    demand = {
        model: sum(order.units for order in orders if order.model == model) for model in models
    }
    costs = {a: {b: random.choice([0, 0.5, 1, 2, 5, 5, math.inf]) for b in models} for a in models}
    spacing = rdsa.Spacing("s", [], 1, random.randint(2, 3), random.choice([None, 2]))
    keywords = {
        "pace": rdsa.Pace(10, random.choice([0, 4, 10, 10])),
        "changeovers": maybe(costs, 0.6),
        "previous": maybe([random.choice(models)]),
        "late_weight": maybe(random.choice([0.5, 7, 1000]), 0.5),
        "finish_by": maybe(random.randint(50, 110), 0.2),
        "stay_within": maybe(random.randint(0, 3), 0.2),
        "spacing": maybe([spacing]),
        "max_run": maybe(2, 0.2),
        "setup_weight": random.choice([0, 1, 5]),
    }
    work = {model: random.randint(4, 13) for model in models}
    station = rdsa.Station("u", work, 16, random.choice([None, 0.5, 3]), {"s": 4})
    keywords["stations"] = maybe([station])
    if random.random() < 0.3:
        keywords |= {"built": [0], "frozen": [orders[0].model], "previous": None}
    return rdsa.Problem(demand, orders=orders, **keywords)
