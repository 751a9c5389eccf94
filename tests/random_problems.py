"""Small random problems, with tied demands, extreme weights and any mix of line rules."""

import math

import rdsa

WEIGHTS = [(1, 1), (3, 3), (15, 1), (0, 1), (1, 0), (0.001, 1000), (1000, 0.001), (math.pi, 0.3)]


def random_problem(random, units=7, rules=True):
    models = "ABCD"[: random.randint(1, 4)]
    order = [*models, *random.choices(models, k=random.randint(0, units - len(models)))]
    demand = {model: order.count(model) for model in models} | {"Z": 0}
    keywords = dict(zip(("setup_weight", "usage_weight"), random.choice(WEIGHTS), strict=True))

    def wanted():
        return rules and random.random() < 0.3

    groups = list(demand)
    if wanted():
        keywords["setup_groups"] = {model: random.choice("xyz") for model in demand}
        groups = sorted(set(keywords["setup_groups"].values()))
    if wanted():
        costs = [0, 0.7, 1, 2, 5, math.inf]
        keywords["changeovers"] = {a: {b: random.choice(costs) for b in groups} for a in groups}
    if wanted():
        keywords["parts"] = {m: {p: random.choice([0, 1, 2, 0.25]) for p in "pq"} for m in demand}
    for rule in ("max_run", "min_run"):
        if wanted():
            each = {group: random.randint(1, 3) for group in groups[1:]}
            keywords[rule] = random.choice([random.randint(1, 3), each])
    if wanted():
        keywords["previous"] = random.choices(groups[:2] + groups[-1:], k=random.randint(1, 3))
    if wanted():
        keywords["frozen"] = random.sample(order, random.randint(1, len(order)))[:4]
    if wanted():
        keywords["max_setups"] = random.randint(0, len(order))
    return rdsa.Problem(demand, **keywords)
