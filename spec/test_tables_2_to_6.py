"""The robust design: from Table 3's S/N ratios to Tables 4 to 6, and the choice of RD-SA.

The paper worked from unrounded S/N ratios, so its last digit may differ from ours.
"""

import pytest

from rdsa import Annealer, taguchi
from rdsa.reproduce import published

FACTORS = ["A", "B", "C", "D"]
TABLE_2 = ["1111", "1222", "1333", "2123", "2231", "2312", "3132", "3213", "3321"]
PRINTED, CORRECTED = published.table_3(), published.table_3(corrected=True)


def code(levels):
    return "".join(f"{factor}{level}" for factor, level in levels.items())


def column(table, name):
    return dict(table["source", name].drop_nulls().rows())


def test_table_2_is_the_standard_l9():
    array = taguchi.design({factor: [1, 2, 3] for factor in FACTORS})
    assert ["".join(map(str, row)) for row in array.rows()] == TABLE_2
    assert PRINTED[FACTORS].rows() == array.rows()


def test_a_level_mean_and_a_sum_of_squares_by_hand():
    # A's levels are rows 1 to 3, 4 to 6 and 7 to 9.
    means = [
        -(70.0845 + 69.8248 + 78.9515) / 3,
        -(73.4365 + 71.5496 + 72.3164) / 3,
        -(71.1061 + 74.4365 + 76.1120) / 3,
    ]
    effects = taguchi.response_table(PRINTED, "energy_sn", FACTORS)
    assert effects.filter(factor="A")["mean"].to_list() == pytest.approx(means)
    squares = 3 * sum((mean - sum(means) / 3) ** 2 for mean in means)
    assert column(taguchi.anova(PRINTED, "energy_sn", FACTORS), "ss")["A"] == pytest.approx(squares)


def test_table_4_energy_before_pooling():
    table = taguchi.anova(PRINTED, "energy_sn", FACTORS)
    assert table["df"].to_list() == [2, 2, 2, 2, 0, 8]
    ss = {"A": 3.2415, "B": 33.0974, "C": 3.7969, "D": 31.8883, "error": 0, "total": 72.0240}
    assert column(table, "ss") == pytest.approx(ss, abs=5e-4)
    ms = {"A": 1.6207, "B": 16.5487, "C": 1.8984, "D": 15.9441}
    assert column(table, "ms") == pytest.approx(ms, abs=5e-4)
    assert column(table, "f") == {}


def test_table_5_energy_after_pooling():
    table = taguchi.anova(PRINTED, "energy_sn", FACTORS, pool=["A", "C"])
    assert column(table, "df") == {"B": 2, "D": 2, "error": 4, "total": 8}
    assert column(table, "ss")["error"] == pytest.approx(7.0384, abs=5e-4)
    assert column(table, "ms")["error"] == pytest.approx(1.7596, abs=5e-4)
    ratios = {"B": 9.4045, "D": 9.0612}
    assert column(table, "f") == pytest.approx(ratios, abs=5e-4)
    # With 2 and 4 degrees of freedom, p = (1 + F/2)⁻².
    tails = {factor: (1 + f / 2) ** -2 for factor, f in ratios.items()}
    assert column(table, "p") == pytest.approx(tails, rel=1e-4)


def test_the_misprint_is_one_digit_of_run_5():
    pairs = zip(PRINTED["evaluations_sn"], CORRECTED["evaluations_sn"], strict=True)
    changed = {run: pair for run, pair in enumerate(pairs, 1) if pair[0] != pair[1]}
    assert changed == {5: (-97.2429, -87.2429)}


def test_table_6_follows_from_the_corrected_value_only():
    ss = {"A": 77.74, "B": 1063.45, "C": 274.97, "D": 196.99, "error": 0, "total": 1613.16}
    corrected = column(taguchi.anova(CORRECTED, "evaluations_sn", FACTORS), "ss")
    assert corrected == pytest.approx(ss, abs=0.01)
    printed = column(taguchi.anova(PRINTED, "evaluations_sn", FACTORS), "ss")
    assert all(abs(printed[factor] - ss[factor]) > 10 for factor in FACTORS)


@pytest.mark.parametrize(
    ("table", "response", "best"),
    [
        (PRINTED, "energy_sn", "A2B1C1D2"),
        (CORRECTED, "evaluations_sn", "A2B3C3D3"),
        (PRINTED, "evaluations_sn", "A3B3C3D3"),
    ],
    ids=["figure 2", "figure 3", "figure 3 with the misprint"],
)
def test_the_best_levels(table, response, best):
    assert code(taguchi.best_levels(table, response, FACTORS)) == best


@pytest.mark.parametrize(("table", "choice"), [(CORRECTED, "A2B1C3D2"), (PRINTED, "A3B1C3D2")])
def test_the_selection_rule(table, choice):
    selection = taguchi.select_levels(table, "energy_sn", "evaluations_sn", FACTORS)
    assert (selection.pooled, selection.significant) == (("A", "C"), ("B", "D"))
    assert code(selection.levels) == choice


def test_rd_sa_is_the_papers_choice():
    assert Annealer.of("rd-sa").code == "A2B1C3D2"
