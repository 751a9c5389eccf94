"""PyJobShop, with CP-SAT on every core, on any order book."""

import os
from math import inf

from pyjobshop import Model, solve

import rdsa


def plan(book: rdsa.OrderBook, seconds: float) -> dict | None:
    """Return its best plan. Building the model is not timed.

    Its setups cannot be interrupted, so the stops that all lines share are cut out of its clock.
    A line's previous group is a task of no length before all others.
    """
    stops = [set(book.stops.get(line, ())) for line in book.lines]
    shared = set.intersection(*stops)

    def working(time: int) -> int:
        return time - sum(min(time, end) - begin for begin, end in shared if begin < time)

    model, tasks, modes = Model(), {}, []
    for order in book.orders:
        limits = {} if order.deadline is None else {"deadline": working(order.deadline)}
        due = working(order.due) if order.due is not None else 2**30
        job = model.add_job(int(order.weight), working(order.release), due_date=due, **limits)
        tasks[order.name] = model.add_task(job, allow_breaks=any(own - shared for own in stops))
    for line, own in zip(book.lines, stops, strict=True):
        machine = model.add_machine([(working(a), working(b)) for a, b in sorted(own - shared)])
        made = [order for order in book.orders if order.duration_on(line) is not None]
        for order in made:
            model.add_mode(tasks[order.name], machine, order.duration_on(line))
            modes.append((line, order.name))
        sources = [(order.group, tasks[order.name]) for order in made]
        if line in book.previous:
            first = model.add_task(latest_end=0)
            model.add_mode(first, machine, 0)
            modes.append(None)
            for _, task in sources:
                model.add_setup_time(machine, task, first, 1)
            sources.append((book.previous[line], first))
        table = book.line_changeovers.get(line, book.changeovers)
        for group, task in sources:
            for order in (order for order in made if order.group != group):
                if (time := table[group][order.group]) == inf:
                    model.add_end_before_start(tasks[order.name], task)
                else:
                    model.add_setup_time(machine, task, tasks[order.name], time)
    model.set_objective(
        weight_makespan=int(book.makespan_weight),
        weight_total_tardiness=int(book.late_weight),
        weight_total_setup_time=int(book.setup_weight),
    )
    found = solve(model.data(), time_limit=seconds, num_workers=os.cpu_count())
    if found.objective == inf:
        return None
    lines = {line: [] for line in book.lines}
    for task in sorted(found.best.tasks, key=lambda task: (task.start, task.end)):
        if mode := modes[task.mode]:
            lines[mode[0]].append(mode[1])
    return lines
