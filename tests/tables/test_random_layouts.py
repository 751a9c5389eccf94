"""A known demand, written in a random mix of layouts, is read back or refused, and never changed.

Each language has words that the reader knows and words that it does not. The last has none.
"""

import datetime
import random
from collections import Counter
from itertools import groupby
from typing import NamedTuple

import saving
from rdsa import InputError
from rdsa.base.notes import collected_notes
from rdsa.files import read_orders
from rdsa.tables.kinds.changeovers import read_changeover_table
from rdsa.tables.reader import Loaded


class Language(NamedTuple):
    model: str
    quantity: str
    order: str
    date: str
    subtotal: str
    total: str
    heading: str
    before: str
    after: str


LANGUAGES = [
    Language(*words.split(","))
    for words in (
        "Model,Qty,Order,Date,{} Total,Grand Total,Shift {},From,To",
        "Material,Sum of Qty,Reference,Due,Subtotal {},Total,Block no {},Previous SKU,Product",
        "Product,Lot size,Work order,Day,{} (all),Everything,Part {} of it,Old SKU,New SKU",
        "Artikel,Sollmenge,Auftrag,Datum,{} Ergebnis,Gesamtergebnis,Schicht {},Von,Nach",
        "Wyrób,Ilość,Zlecenie,Data,Suma {},Suma końcowa,Zmiana {},Z,Do",
        "型号,数量,订单,日期,{} 汇总,总计,第 {} 班,切换前,切换后",
        "Gerð,Fjöldi,Pöntun,Dags,{} Samtals,Heildartala,Vakt nr {},Úr,Yfir í",
    )
]
NAMES = (
    ["A", "B", "C", "D", "E"],
    ["FG-100", "FG-200", "FG-310", "FG-4", "FG-55"],
    ["Sedan", "Van", "Coupe", "Hatch", "Pickup"],
    ["Golf", "Golf GTI", "Polo", "Polo GTI", "Up"],
)
DAYS = [datetime.date(2025, 3, 31) + datetime.timedelta(days) for days in range(3)]


def order_list(rng, words, names):
    """Orders by day and model, with any of: totals, labels written once, merged cells, headings."""
    has_quantity, has_order = rng.choice([(True, True), (True, False), (False, True)])
    days = DAYS[: rng.choice([1, 1, 2, 3])]
    orders = [
        (day, name, rng.randint(1, 12) if has_quantity else 1)
        for day in days
        for name in names
        for _ in range(rng.randint(1, 3))
    ]
    subtotals = rng.choice([None, None, "worded", "counted", "starred", "blank"])
    subtotals = subtotals if has_quantity or subtotals in ("worded", "counted") else None
    subtotals = subtotals if has_order or subtotals != "blank" else None
    once = rng.choice([None, "blank", "merged"]) if len(days) > 1 and not subtotals else None
    headed = len(days) == 1 and not subtotals and has_order and rng.random() < 0.3

    def row(mark, day, name, order, units):
        cells = [(mark, subtotals == "starred"), (day, len(days) > 1), (name, True)]
        return [x for x, shown in [*cells, (order, has_order), (units, has_quantity)] if shown]

    rows, merged = [row(None, words.date, words.model, words.order, words.quantity)], []
    for day, of_day in groupby(orders, key=lambda order: order[0]):
        first = len(rows)
        for number, (name, group) in enumerate(groupby(of_day, key=lambda order: order[1]), 1):
            units = [order[2] for order in group]
            count = None if has_quantity else len(units)
            if headed:
                rows.append(row(None, None, words.heading.format(number), None, None))
            if subtotals == "counted":
                rows.append(row(None, day, f"{name} ({len(units)})", None, sum(units)))
            for each in units:
                shown = None if once and len(rows) > first else day
                rows.append(row(None, shown, name, f"W{1000 + len(rows)}", each))
            if subtotals in ("worded", "starred", "blank"):
                label = words.subtotal.format(name) if subtotals == "worded" else name
                rows.append(row("*", day, label, count, sum(units)))
        merged += [(first, len(rows) - 1, 0, 0)] * (once == "merged")
    # A total in an unknown word needs something else to set it apart.
    is_marked = has_order or subtotals or len(days) > 1 or words is not LANGUAGES[-1]
    if is_marked and rng.random() < 0.5:
        whole = sum(order[2] for order in orders)
        rows.append(row("**", None, words.total, None if has_quantity else whole, whole))
    day = rng.choice(days)
    where = rng.choice([f"{words.date}={day}", f"{words.date}={day:%d.%m.%Y}"])
    if up_to := rng.random() < 0.3:
        where = f"{words.date}<={day}"
    demand = Counter()
    for due, name, units in orders:
        demand[name] += units * (due == day or (up_to and due < day))
    options = {"where": where} if len(days) > 1 else {}
    answers = {"model": words.model, "quantity": words.quantity if has_quantity else "none"}
    return rows, merged, options, answers, demand


def pivot_table(rng, words, names):
    """Models by colour, in the tabular or the outline form."""
    outline, subtotals = rng.random() < 0.5, rng.random() < 0.5
    rows, demand = [[words.model, "Colour", words.quantity]], Counter()
    for name in names:
        colours = {
            c: rng.randint(1, 9) for c in rng.sample(["Red", "Blue", "Grey"], rng.randint(1, 3))
        }
        if outline:
            rows.append([name, None, sum(colours.values()) if subtotals else None])
        for index, (colour, units) in enumerate(colours.items()):
            rows.append([None if index or outline else name, colour, units])
            demand[f"{name}|{colour}"] = units
        if subtotals and not outline:
            rows.append([words.subtotal.format(name), None, sum(colours.values())])
    rows += [[words.total, None, demand.total()]] * (rng.random() < 0.7)
    return rows, [], {"model": f"{words.model},Colour"}, {"quantity": words.quantity}, demand


def week_plan(rng, words, names):
    """A quantity for each day and model, with the days across or down."""
    days = rng.choice([["Mon", "Tue", "Wed"], ["Mo", "Di", "Mi"], DAYS])
    units = [[rng.choice([0, 1, 1, 4, 7]) for _ in days] for _ in names]
    chosen, zero = rng.randrange(len(days)), rng.choice([0, None, "-"])
    units[0][chosen] += 1
    demand = Counter({name: row[chosen] for name, row in zip(names, units, strict=True)})
    rows = [
        [words.model, *days],
        *([n, *(x or zero for x in row)] for n, row in zip(names, units, strict=True)),
    ]
    if words is not LANGUAGES[-1] and rng.random() < 0.5:
        rows.append([words.total, *map(sum, zip(*units, strict=True))])
    if rng.random() < 0.5:
        return rows, [], {"quantity": str(days[chosen])}, {"model": words.model}, demand
    rows[0][0] = words.date
    turned = [list(column) for column in zip(*rows, strict=True)]
    return turned, [], {"where": f"{words.date}={days[chosen]}"}, {}, demand


def saved(rng, rows, merged=()):
    """The rows in a random format, perhaps under a title."""
    title = rng.choice([[], [], [["Production plan, week 14"]], [["Plant 1000"], []]])
    merged = [(top + len(title), end + len(title), *sides) for top, end, *sides in merged]
    save = rng.choice(saving.WITH_MERGED_CELLS if merged else saving.EVERY_FORMAT)
    return Loaded(save.__name__, save(title + rows, merged))


def outcome(seed):
    """What becomes of one random file: "right" or "refused". Anything else fails."""
    rng = random.Random(seed)
    names = rng.sample(rng.choice(NAMES), rng.randint(2, 5))
    layout = rng.choice([order_list] * 4 + [pivot_table, week_plan])
    rows, merged, options, answers, demand = layout(rng, rng.choice(LANGUAGES), names)
    file = saved(rng, rows, merged)
    for keywords in (options, answers | options):
        try:
            with collected_notes(quiet=True):
                orders = read_orders(file, **keywords)
        except InputError:
            continue
        assert +Counter(orders.demand) == +demand, (seed, rows, keywords)
        account = orders.account
        described = account.rows_used + len(account.left_out) + bool(account.header_row)
        assert described == len(orders.table.grid.rows), (seed, rows, account)
        return "right"
    return "refused"


def test_a_demand_is_read_back_or_refused_and_every_row_is_accounted_for():
    outcomes = Counter(map(outcome, range(300)))
    # A reader that refused everything would never misread either.
    assert outcomes["right"] > 0.9 * outcomes.total()


def changeover_outcome(seed):
    rng = random.Random(seed)
    words, names = rng.choice(LANGUAGES), rng.sample(rng.choice(NAMES), rng.randint(2, 4))
    costs = {a: {b: rng.randint(1, 59) for b in names if b != a} for a in names}
    written = rng.choice([int, "0:{:02}".format, "{} min".format])
    # Where the corner's words are unknown, the custom of from before to is all there is to go by.
    to_first = rng.random() < 0.5 and words is not LANGUAGES[-1]
    if rng.random() < 0.5:
        rows = [[words.before, words.after, "Minutes", "Machine"]]
        rows += [[a, b, written(cost), "M1"] for a in names for b, cost in costs[a].items()]
        order = rng.sample(range(rng.choice([3, 4])), 3)
        order = order if {0, 1, 2} <= {*order} else rng.sample(range(4), 4)
        rows = [[row[column] for column in order] for row in rows]
    else:
        sides = [words.before, words.after][:: -1 if to_first else 1]
        rows = [[rng.choice(["/", " \\ "]).join(sides), *names]]
        for a in names:
            changes = [costs[b].get(a) if to_first else costs[a].get(b) for b in names]
            rows.append([a, *(cost and written(cost) for cost in changes)])
    try:
        with collected_notes(quiet=True):
            table = read_changeover_table(saved(rng, rows), groups=names)
    except InputError:
        return "refused"
    assert (table.costs, table.in_minutes) == (costs, written is not int), (seed, rows)
    return "right"


def test_changeovers_are_read_the_right_way_round_or_refused():
    outcomes = Counter(map(changeover_outcome, range(150)))
    assert outcomes["right"] > 0.75 * outcomes.total()
