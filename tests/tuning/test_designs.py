import math
import statistics

import polars as pl
import pytest

import rdsa
from rdsa import Annealer, InputError, Problem, taguchi

SMALL, LARGE = Problem([6, 5, 3, 2], name="small"), Problem([20, 12, 9, 4, 3], name="large")
BOTH = [SMALL, LARGE]
LEVEL = Annealer("A4B4C1D4", start="level", rise_factor=0.2, alpha=0.8, final_ratio=0.1)


def stage(study, name):
    return study.runs.filter(stage=name).to_dicts()


@pytest.fixture(scope="module")
def study():
    return rdsa.tune(BOTH, design="L9", replicates=3, seed=0)


def test_the_default_design_is_the_papers_l9(study):
    rows = "1111 1222 1333 2123 2231 2312 3132 3213 3321"
    assert list(study.trials["code"]) == ["A{}B{}C{}D{}".format(*row) for row in rows.split()]
    assert rdsa.tune(BOTH).runs.equals(study.runs)
    assert not rdsa.tune(BOTH, seed=1).runs.equals(study.runs)


def test_every_run_can_be_made_again_from_its_row(study):
    for run in study.runs.to_dicts():
        annealer = {"confirmation": study.best}.get(run["stage"], "rd-sa")
        if run["trial"]:
            annealer = study.trials["code"][run["trial"] - 1]
        problem = SMALL if run["problem"] == "small" else LARGE
        again = rdsa.anneal(problem, annealer, seed=run["seed"])
        assert (again.energy, again.evaluations) == (run["energy"], run["evaluations"])
    assert study.runs["seed"].is_unique().all()
    spent = stage(study, "reference") + stage(study, "trial")
    assert study.cost == sum(run["evaluations"] + run["pilot_evaluations"] for run in spent)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("response", ["energy", "evaluations"])
def test_signal_to_noise_follows_from_the_runs(raw, response):
    study = rdsa.tune(BOTH, raw=raw, confirm=0)
    scale = {
        name: 1 if raw else study.runs.filter(stage="reference", problem=name)[response].mean()
        for name in ("small", "large")
    }
    for trial, sn in study.trials["trial", f"{response}_sn"].rows():
        y = [v / scale[p] for p, v in study.runs.filter(trial=trial)["problem", response].rows()]
        assert sn == pytest.approx(-10 * math.log10(statistics.mean(v * v for v in y)))


def test_scaling_stops_a_problems_size_from_deciding():
    heavy = LARGE.replace(setup_weight=1024, usage_weight=1024)
    # These strategies have no temperature of their own, so the weights change no run.
    factors = {"A": [2, 3], "C": [1, 3], "D": [2, 3]}

    def sn(problem, raw):
        return list(rdsa.tune([SMALL, problem], factors=factors, raw=raw).trials["energy_sn"])

    assert sn(heavy, raw=False) == pytest.approx(sn(LARGE, raw=False))
    assert max(sn(heavy, raw=True)) < min(sn(LARGE, raw=True))


def test_the_choice_is_the_papers_rule(study):
    selection = taguchi.select_levels(study.trials, "energy_sn", "evaluations_sn", list("ABCD"))
    assert study.best.levels == study.levels == selection.levels
    assert (study.significant, study.pooled["energy"]) == (selection.significant, selection.pooled)


def test_the_full_design_has_81_trials_and_the_interactions():
    study = rdsa.tune([SMALL], "full", replicates=1, confirm=0)
    assert study.trials["code"].n_unique() == 81
    terms = dict(study.anova["energy"]["source", "df"].rows())
    assert [terms[name] for name in ("A", "A:B", "C:D", "error")] == [2, 4, 4, 48]


@pytest.mark.parametrize(
    ("factors", "design", "trials"),
    [
        ({"alpha": [0.8, 0.9, 0.95]}, "full", 3),
        ({"alpha": [0.8, 0.9], "L": [10, 40, 160]}, "full", 6),
        ({"α": [0.8, 0.9], "L": [10, 40], "start": ["random", "level"]}, "L4", 4),
        ({"A": [1, 2, 3, 4], "B": [1, 2, 3, 4], "C": [1, 2, 3], "D": [1, 2, 3, 4]}, "L16", 16),
        ({"C": 1}, "L9", 9),
    ],
)
def test_own_factors_get_the_smallest_design(factors, design, trials):
    study = rdsa.tune(BOTH, factors=factors, replicates=2, confirm=2)
    assert (study.design, study.trials.height) == (design, trials)
    assert (study.best.levels | study.best.settings()).items() >= study.levels.items()


def test_a_setting_reaches_the_runs():
    study = rdsa.tune([LARGE], factors={"L": [7, 11], "alpha": 0.5, "D": 4}, confirm=0)
    # 0.5^7 is the first power under D4's 0.01.
    assert [run["evaluations"] for run in stage(study, "trial")] == [49] * 3 + [77] * 3


@pytest.mark.parametrize("budget", [1e-6, 0.3, 2])
def test_a_budget_chooses_the_best_trial_within_it(budget):
    study = rdsa.tune(BOTH, budget=budget, confirm=0)
    within = study.trials.filter(pl.col("evaluations_ratio") <= budget)
    order = within.sort("energy_sn", descending=True) if within.height else None
    expected = study.trials.sort("evaluations_ratio") if order is None else order
    assert study.best.code == expected["code"][0]


def test_a_simplex_mends_a_poor_annealer_within_its_budget():
    poor = Annealer("A1B1C1D1", initial_temperature=100, final_temperature=30, alpha=0.8)
    study = rdsa.tune([LARGE], "simplex", base=poor, budget=0.5, trials=40)
    assert study.trials.height == 40
    assert set(study.levels) == {
        "initial_temperature",
        "final_temperature",
        "alpha",
        "length_per_unit",
    }
    before = statistics.mean(rdsa.anneal(LARGE, poor, seed=seed).energy for seed in range(10))
    (after,) = study.confirmation.problems.to_dicts()
    assert after["energy"] - after["rd_sa_energy"] < (before - after["rd_sa_energy"]) / 4
    assert study.trials.filter(**study.levels)["evaluations_ratio"][0] <= 0.5
    assert not {run["seed"] for run in stage(study, "trial")} & {
        run["seed"] for run in stage(study, "confirmation")
    }


def test_a_simplex_keeps_to_its_ranges():
    factors = {"reach": [2, 5], "alpha": [0.5, 0.7], "rise_factor": []}
    trials = rdsa.tune([LARGE], "simplex", base=LEVEL, factors=factors, trials=25).trials
    assert trials["reach"].is_between(2, 5).all()
    assert trials["alpha"].is_between(0.5, 0.7).all()
    assert trials["rise_factor"].n_unique() > 3


def test_a_simplex_ends_when_it_runs_out_of_settings():
    study = rdsa.tune([SMALL], "simplex", factors={"stall_loops": [1, 3]}, confirm=0)
    assert 2 <= study.trials.height <= 3


def test_problems_with_line_rules_and_bare_demands():
    ruled = LARGE.replace(max_run=2, setup_weight=20)
    study = rdsa.tune([ruled, ruled, {"x": 5, "y": 4}], replicates=1, confirm=2)
    assert list(study.confirmation.problems["problem"]) == ["large", "large (2)", "problem 3"]


def test_progress_rises_to_its_total():
    calls = []
    study = rdsa.tune(BOTH, progress=lambda done, total: calls.append((done, total)))
    assert calls == sorted(calls)
    assert calls[-2:] == [(study.runs.height,) * 2] * 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": []}, "one or more problems"),
        ({"problems": [{"A": 9}]}, "nothing to tune on problem 1"),
        ({"problems": [{"A": 9}], "raw": True}, "nothing to tune"),
        ({"design": "L7"}, "unknown design"),
        ({"design": "L4"}, "L9 is the smallest"),
        ({"replicates": 0}, "replicates must be at least 1"),
        ({"replicates": 10**6}, "the limit"),
        ({"confirm": 1}, "two seeds"),
        ({"budget": 0}, "positive"),
        ({"trials": 20}, "for a simplex"),
        ({"executor": "cluster"}, "concurrent.futures.Executor"),
        ({"factors": {"speed": [1, 2]}}, "unknown factor"),
        ({"factors": {"C": [1, 4]}}, "no level 4"),
        ({"factors": {"alpha": [0.9, 1]}}, "never end"),
        ({"factors": {"alpha": [0.9, "x"]}}, "must be numbers"),
        ({"factors": {"alpha": [0.9, 0.9]}}, "repeated"),
        ({"factors": {"alpha": [0.8, 0.9]}, "base": "rd-sa"}, "no effect.*C=1"),
        ({"factors": {"alpha": [0.8, 0.9], "alpha_min": [0.7, 0.8]}}, "no effect"),
        ({"factors": {"final_temperature": [1, 2]}}, "only C2 and D1"),
        ({"factors": {"L": [5, 9], "gamma": [1, 2]}}, "give one"),
        ({"factors": dict.fromkeys("ABCD", 1)}, "held fixed"),
        ({"factors": {"A": [1, 2]}, "design": "simplex"}, "numbers only"),
        ({"factors": {"k": [1, 2, 3]}, "design": "simplex"}, "low and a high"),
        ({"factors": {"gamma": []}, "design": "simplex"}, "no value to start from"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        rdsa.tune(**{"problems": [SMALL], **arguments})
