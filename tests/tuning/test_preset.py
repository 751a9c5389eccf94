from statistics import mean

import pytest

import rdsa

TUNED_ON = ("I-6", "II-6", "III-2")


@pytest.mark.parametrize(("group", "seeds"), [("I", 30), ("II", 8), ("III", 4)])
def test_half_the_distance_with_fewer_moves_on_unseen_problems(group, seeds):
    names = [n for n in rdsa.problems.names() if n.startswith(f"{group}-") and n not in TUNED_ON]
    optima = {name: rdsa.problems.optimum(name) for name in names}
    distance, moves = {}, {}
    for annealer in ("rd-sa", "tuned"):
        jobs = [(best.problem, annealer, seed) for best in optima.values() for seed in range(seeds)]
        runs = rdsa.anneal_many(jobs)
        distance[annealer] = mean(run.energy / optima[run.problem.name].energy - 1 for run in runs)
        moves[annealer] = mean(run.evaluations for run in runs)
    assert distance["tuned"] <= distance["rd-sa"] / 2
    assert moves["tuned"] <= moves["rd-sa"]
