import math

import numpy as np
import pytest

import rdsa
from rdsa.taguchi import Prediction
from rdsa.tuning.confirmation import judge, ratio_interval, sn_interval

PROBLEM = rdsa.problems.load("II-6")


def test_intervals_cover_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    ours, theirs = np.array([[9.0], [1200.0]]), np.array([[10.0], [1000.0]])
    true_sn = -10 * math.log10(np.mean(ours**2) * (1 + 0.1**2))
    ratios = sns = 0
    for _ in range(2000):
        a, b = (mean * rng.normal(1, 0.1, (2, 10)) for mean in (ours, theirs))
        ratio, sn = ratio_interval(a, b), sn_interval(a, "energy")
        ratios += ratio.low < (0.9 + 1.2) / 2 < ratio.high
        sns += sn.low < true_sn < sn.high
    assert (ratios / 2000, sns / 2000) == pytest.approx((0.95, 0.95), abs=0.015)


@pytest.mark.parametrize(
    ("energy", "moves", "outcome", "words"),
    [
        (0.95, 1.0, "better", "5% lower energy, and no clear difference in moves"),
        (1.005, 0.5, "better", "in energy (it may be up to 1.5% higher), and 50% fewer moves"),
        (0.95, 3.0, "trade-off", "5% lower energy but 200% more moves"),
        (1.02, 0.5, "trade-off", "no better than RD-SA outright"),
        (0.995, 1.0, "no better", "No better than RD-SA"),
        (1.0, 1.5, "worse", "worse than RD-SA"),
    ],
)
def test_only_a_clear_difference_counts(energy, moves, outcome, words):
    found, verdict = judge(*(Prediction(x, x - 0.01, x + 0.01, 0.95) for x in (energy, moves)))
    assert found == outcome
    assert words in verdict


def test_choosing_rd_sa_is_called_no_better():
    study = rdsa.tune([PROBLEM], factors={"D": [2, 3]}, base=rdsa.Annealer(), raw=True)
    assert study.best == rdsa.Annealer()
    assert study.confirmation.outcome == "no better"


def test_the_confirmation_reports_its_own_runs():
    study = rdsa.tune([PROBLEM], factors={"max_moves": [50, 100]}, confirm=6)
    ours, theirs = (study.runs.filter(stage=name) for name in ("confirmation", "baseline"))
    assert ours.height == theirs.height == 6
    for name, ratio in study.confirmation.ratio.items():
        assert ratio.value == pytest.approx(ours[name].mean() / theirs[name].mean())
    assert study.confirmation.outcome == "trade-off"
    assert "higher energy" in study.confirmation.verdict
