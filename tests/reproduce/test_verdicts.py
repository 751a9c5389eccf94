"""Verdicts follow the data: the paper's own figures pass, and figures that are off do not."""

import math

import polars as pl
import pytest
from scipy.stats import t

from rdsa import problems
from rdsa.reproduce import claims, figures, published
from rdsa.reproduce.comparison import beside_published
from rdsa.reproduce.robust import analyse

PRINTED = analyse(published.table_3())
CORRECTED = analyse(published.table_3(corrected=True))


def failed(verdicts):
    return {verdict.claim: verdict.found for verdict in verdicts if not verdict.reproduced}


def shifted(trial, **decibels):
    """The corrected Table 3, with one row's S/N moved."""
    is_row = pl.col("trial") == trial
    changes = [pl.col(name) + is_row * change for name, change in decibels.items()]
    return analyse(CORRECTED.trials.with_columns(changes))


def as_if_measured(problem=None, annealer=None, **values):
    """Tables 8 to 10 in the place of our runs, with some figures of one row replaced."""
    rows = published.results().to_dicts()
    for row in rows:
        row |= {"runs": 30, "pilot_evaluations": 0.0}
        if (row["problem"], row["annealer"]) == (problem, annealer):
            row |= values
        row["optimum"] = problems.optimum(row["problem"]).energy
        row["above_optimum"] = row["energy_mean"] / row["optimum"] - 1
    return beside_published(pl.DataFrame(rows))


def test_on_its_own_data_only_the_misprint_and_the_untested_claim_fail():
    assert failed(claims.on_its_own_data(PRINTED, CORRECTED)) == {
        "Table 6 follows from Table 3 as printed": "the largest difference is 40%",
        "The best levels for sequences tried are A2B3C3D3, from Table 3 as printed": (
            "we get A3B3C3D3, which differs in A"
        ),
        "The rule selects A2B1C3D2, from Table 3 as printed": "we get A3B1C3D2, which differs in A",
        # F = 531.73/68.68 and 137.48/68.68, and p = (1 + F/2)⁻².
        "A, B, C and D are significant for sequences tried": (
            "with A and D pooled, B has p = 0.042 and C has p = 0.25"
        ),
    }


def test_a_hundredth_of_a_decibel_in_table_3_would_be_noticed():
    found = failed(claims.on_its_own_data(shifted(3, energy_sn=0.01), CORRECTED))
    assert {"Table 4 follows from Table 3", "Table 5 follows from Table 3"} <= found.keys()


def test_an_l9_that_equals_the_papers_passes_everything():
    verdicts = list(claims.on_the_fresh_l9(CORRECTED, CORRECTED))
    assert [verdict.reproduced for verdict in verdicts] == [True] * 6


@pytest.mark.parametrize(("ratio", "passes"), [(1.019, True), (1.021, False), (0.979, False)])
def test_the_tolerance_on_table_3_is_of_the_energy_itself(ratio, passes):
    fresh = shifted(2, energy_sn=-20 * math.log10(ratio))
    verdict = next(claims.on_the_fresh_l9(fresh, CORRECTED))
    assert verdict.reproduced == passes
    assert f"{ratio:.3f}" in verdict.found


def test_tables_that_equal_the_papers_pass_everything():
    assert [v.reproduced for v in claims.on_the_tables(as_if_measured())] == [True] * 8


@pytest.mark.parametrize(
    ("problem", "annealer", "values", "claim", "found"),
    [
        ("I-9", "RD-SA", {"energy_mean": 156 * 1.03}, "RD-SA's mean energies in group I", "1.030"),
        ("III-1", "MF-SA", {"energy_mean": 7000}, "MF-SA's mean energies in group III", "2 of 3"),
        ("I-1", "RD-SA", {"evaluations_mean": 3036}, "RD-SA's sequences tried", "2.000"),
        ("I-1", "MF-SA", {"evaluations_mean": 4709}, "MF-SA's sequences tried", "0 to 1"),
    ],
)
def test_one_row_that_is_off_fails_just_its_claim(problem, annealer, values, claim, found):
    failures = failed(claims.on_the_tables(as_if_measured(problem, annealer, **values)))
    assert failures.keys() == {claim}
    assert found in failures[claim]


def test_the_papers_own_tables_do_not_bear_out_all_its_conclusions():
    assert failed(claims.on_the_comparison(as_if_measured())).keys() == {
        "RD-SA is better in energy and in speed, as the conclusion has it",
        "RD-SA keeps its quality at every size",
        "RD-SA comes near the optimum",
        "MF-SA comes near the optimum",
    }


@pytest.mark.parametrize(
    ("problem", "values", "claim"),
    [
        ("I-9", {"energy_mean": 160}, "In group I, RD-SA is as good as MF-SA"),
        ("I-9", {"pilot_evaluations": 4000}, "In group I, RD-SA tries fewer sequences"),
        ("II-1", {"energy_sd": 11}, "In groups II and III, RD-SA's energy varies less"),
        ("II-1", {"evaluations_mean": 7000}, "In groups II and III, RD-SA tries more sequences"),
    ],
)
def test_one_problem_can_overturn_a_conclusion(problem, values, claim):
    before = failed(claims.on_the_comparison(as_if_measured()))
    after = failed(claims.on_the_comparison(as_if_measured(problem, "RD-SA", **values)))
    assert after.keys() - before.keys() == {claim}


@pytest.mark.parametrize(("share", "passes"), [(1.01, True), (0.99, False)])
def test_a_lead_counts_only_beyond_its_confidence_interval(share, passes):
    margin = t.ppf(0.975, 29) * math.hypot(5.5012, 10.2935) / math.sqrt(30)
    table = as_if_measured("II-1", "RD-SA", energy_mean=906.1332 - share * margin)
    lost = "In groups II and III, RD-SA ends lower" in failed(claims.on_the_comparison(table))
    assert lost != passes


def test_the_sketch_puts_each_level_mean_at_its_height():
    effects = CORRECTED.outcomes["evaluations"].effects
    _, *body, axis, _ = figures.sketch({"title": effects}).split("\n")
    columns = [at for at, mark in enumerate(axis) if mark in "123"]
    step = (effects["mean"].max() - effects["mean"].min()) / (len(body) - 1)
    best = ""
    for column, (factor, level, mean) in zip(
        columns, effects["factor", "level", "mean"].rows(), strict=True
    ):
        (line,) = [line for line in body if line[column : column + 1] in ("o", "@")]
        assert float(line.split()[0]) == pytest.approx(mean, abs=step / 2 + 0.05)
        best += f"{factor}{level}" * (line[column] == "@")
    assert best == "A2B3C3D3"
