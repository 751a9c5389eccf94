"""PyJobShop, with CP-SAT on every core, on any order book."""

from itertools import pairwise
from math import inf

from ortools.sat.python import cp_model
from pyjobshop import Model
from pyjobshop.solvers.ortools.CPModel import CPModel

import rdsa
from benchmarks.book_cases import Case, dispatched
from benchmarks.peers.cpsat import for_large_model

# In PyJobShop's circuit of a machine's tasks, the node before the first and after the last.
ENDS = -1


def _posed(book: rdsa.OrderBook, horizon: int) -> Model:
    """The tasks are the orders, and then one of no length for each line's previous group.

    Its setups cannot be interrupted, so the stops that all lines share are cut out of its clock.
    """
    stops = [set(book.stops.get(line, ())) for line in book.lines]
    shared = set.intersection(*stops)

    def working(time: int) -> int:
        return time - sum(min(time, end) - begin for begin, end in shared if begin < time)

    model, tasks, has_breaks = Model(), {}, any(own - shared for own in stops)
    for order in book.orders:
        due, deadline = (working(horizon if t is None else t) for t in (order.due, order.deadline))
        job = model.add_job(int(order.weight), working(order.release), deadline, due)
        tasks[order.name] = model.add_task(job, latest_end=deadline, allow_breaks=has_breaks)
    for line, own in zip(book.lines, stops, strict=True):
        machine = model.add_machine([(working(a), working(b)) for a, b in sorted(own - shared)])
        made = [order for order in book.orders if order.duration_on(line) is not None]
        for order in made:
            model.add_mode(tasks[order.name], machine, order.duration_on(line))
        sources = [(order.group, tasks[order.name]) for order in made]
        if line in book.previous:
            first = model.add_task(latest_end=0)
            model.add_mode(first, machine, 0)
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
    return model


def _hint(book: rdsa.OrderBook, model: cp_model.CpModel, circuits: list[dict], start: dict) -> None:
    """Hint every variable. PyJobShop's own warm start sets the arcs of all later tasks too."""
    numbers = {order.name: number for number, order in enumerate(book.orders)}
    previous = iter(range(len(numbers), len(numbers) + len(book.lines)))
    fixed = model.clone()
    for line, arcs in zip(book.lines, circuits, strict=True):
        first = [next(previous)] if line in book.previous else []
        tour = [ENDS, *first, *map(numbers.get, start[line]), ENDS]
        fixed.add_bool_and(arcs[pair] for pair in pairwise(tour))
    solver = cp_model.CpSolver()
    if solver.solve(fixed) != cp_model.OPTIMAL:
        raise RuntimeError("PyJobShop's model does not allow the plan that it starts from")
    model.proto.solution_hint.vars.extend(range(len(model.proto.variables)))
    model.proto.solution_hint.values.extend(solver.response_proto.solution)


def _solver(seconds: float) -> cp_model.CpSolver:
    solver = for_large_model(seconds)
    # With no presolve at all, CP-SAT crashes on the tours.
    solver.parameters.max_presolve_iterations = 1
    return solver


def plan(case: Case, seconds: float) -> dict | None:
    """Return its best plan. Building the model and completing the hint are not timed."""
    book, start = case.book, dispatched(case.book)
    # Its own horizon is so far off that CP-SAT's propagation crawls.
    posed = CPModel(_posed(book, 2 * start.makespan).data())
    circuits = [posed.variables.sequence_vars[line].arcs for line in range(len(book.lines))]
    if start.feasible:
        _hint(book, posed.model, circuits, start.lines)
    solver = _solver(seconds)
    if solver.solve(posed.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    lines = {}
    for line, arcs in zip(book.lines, circuits, strict=True):
        following = dict(pair for pair, arc in arcs.items() if solver.value(arc))
        tour = [following[ENDS]]
        while tour[-1] != ENDS:
            tour.append(following[tour[-1]])
        lines[line] = [book.orders[task].name for task in tour[:-1] if task < len(book.orders)]
    return lines
