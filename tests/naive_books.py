"""Order books by their definition: a clock that ticks, and every plan tried."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, permutations

from rdsa import OrderBook, WorkOrder

AIMS = ("setups", "lateness", "finish")


def after(clock, work, stops):
    while work:
        work -= not any(begin <= clock < end for begin, end in stops)
        clock += 1
    return clock


def run_line(book, line, names):
    """Return the changeover time and each order's end, or None if a rule is broken."""
    frozen, stops = book.frozen.get(line, ()), book.stops.get(line, ())
    table = book.line_changeovers.get(line, book.changeovers)
    if tuple(names[: len(frozen)]) != frozen:
        return None
    clock, group, setups, ends = 0, book.previous.get(line), 0, {}
    for order in map(book.order, names):
        duration = order.duration if type(order.duration) is int else order.duration.get(line)
        if duration is None:
            return None
        change = 0 if table is None or group in (None, order.group) else table[group][order.group]
        if change == math.inf:
            return None
        clock = after(max(after(clock, change, stops), order.release), duration, stops)
        if order.deadline is not None and clock > order.deadline:
            return None
        group, setups, ends[order.name] = order.group, setups + change, clock
    return setups, ends


def figures_of(book, runs):
    """Return changeover time, lateness and makespan, as exact numbers."""
    if None in runs:
        return None
    ends = {name: end for _, line in runs for name, end in line.items()}
    late = [o for o in book.orders if o.due is not None and ends[o.name] > o.due]
    lateness = sum(Fraction(str(o.weight)) * (ends[o.name] - o.due) for o in late)
    return sum(setups for setups, _ in runs), lateness, max(ends.values())


def figures(book, lines):
    return figures_of(book, [run_line(book, line, lines.get(line, ())) for line in book.lines])


def all_figures(book):
    """Return the figures of every plan that keeps the rules."""
    names, known, found = [order.name for order in book.orders], {}, set()
    for cuts in combinations_with_replacement(range(len(names) + 1), len(book.lines) - 1):
        spans = list(zip(book.lines, (0, *cuts), (*cuts, len(names)), strict=True))
        for sequence in permutations(names):
            parts = [(line, sequence[begin:end]) for line, begin, end in spans]
            known.update((part, run_line(book, *part)) for part in parts if part not in known)
            found.add(figures_of(book, [known[part] for part in parts]))
    return found - {None}


def energy(book, figures):
    weights = (book.setup_weight, book.late_weight, book.makespan_weight)
    return sum(Fraction(str(w)) * figure for w, figure in zip(weights, figures, strict=True))


def rank(book, figures):
    if book.priorities is None:
        return (energy(book, figures),)
    return tuple(figures[AIMS.index(name)] for name in book.priorities)


def random_book(random, count, line_count, hardness=1.0):
    """Draw a book in which each feature is there by chance."""

    def sometimes(chance=0.5):
        return random.random() < chance

    lines, span = [f"L{i}" for i in range(line_count)], 4 + 9 * count // line_count
    groups = [f"G{i}" for i in range(random.randint(1, count + 1))]
    forbidden, deadlines = (hardness * random.choice([0, 0, 0.2, 0.5]) for _ in range(2))
    releases, dues, unrelated = (random.choice([0, 0.4, 1]) for _ in range(3))

    def table():
        def time():
            return math.inf if sometimes(forbidden) else random.choice([0, 1, 2, 3, 5, 9])

        return {a: {b: time() for b in groups} for a in groups}

    def order(name):
        own = random.sample(lines, random.randint(1, line_count))
        times = {line: random.choice([0, 1, 2, 4, 7, 11]) for line in own}
        return WorkOrder(
            name,
            times if sometimes(unrelated) else times[own[0]],
            group=random.choice(groups),
            release=random.randrange(span // 2) if sometimes(releases) else 0,
            due=random.randrange(span) if sometimes(dues) else None,
            deadline=random.randrange(span // 3, 2 * span) if sometimes(deadlines) else None,
            weight=random.choice([1, 1, 3, 0.1, 0.7, 0]),
        )

    def stops():
        return [(at, at + random.randrange(7)) for at in random.sample(range(span), 3)]

    orders, frozen = [order(f"O{i}") for i in range(count)], {}
    for each in random.sample(orders, min(count, random.choice([0, 0, 1, 2]))):
        own = [line for line in lines if each.duration_on(line) is not None]
        frozen.setdefault(random.choice(own), []).append(each.name)
    weights = random.choice([(1, 1, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (0.3, 2, 1.5)])
    return OrderBook(
        orders,
        lines,
        changeovers=table() if sometimes(0.9) else None,
        line_changeovers={line: table() for line in lines if sometimes(0.3)},
        previous={line: random.choice(groups) for line in lines if sometimes()},
        stops={line: stops() for line in lines if sometimes()},
        frozen=frozen,
        **dict(zip(("setup_weight", "late_weight", "makespan_weight"), weights, strict=True)),
        priorities=random.sample(AIMS, random.randint(1, 3)) if sometimes(0.4) else None,
    )
