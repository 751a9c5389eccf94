"""Certified and published answers."""

import polars as pl
import pytest

from rdsa import taguchi


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("SiRstv", 1e-11), ("SmLs01", 1e-13), ("AtmWtAg", 1e-9), ("SmLs04", 1e-9), ("SmLs07", 2e-4)],
)
def test_nist_certified_anova(reference_data, name, tolerance):
    lines = (reference_data / "nist-anova" / f"{name}.dat").read_text("utf-8").splitlines()
    between, within = (
        [float(word) for word in line.split()[2:]]
        for line in lines[:60]
        if line.startswith(("Between", "Within"))
    )
    rows = [(line.split()[0], float(line.split()[1])) for line in lines[60:] if line.strip()]
    table = taguchi.anova(pl.DataFrame(rows, ["group", "y"], orient="row"), "y", ["group"])
    assert table.row(0)[1:5] == pytest.approx(between, rel=tolerance, abs=0)
    assert table.row(1)[1:4] == pytest.approx(within, rel=tolerance, abs=0)


def test_sharma_2021(reference_data):
    data = pl.read_csv(reference_data / "taguchi" / "sharma2021_l9_data.csv")
    published = pl.read_csv(reference_data / "taguchi" / "sharma2021_l9_anova.csv")
    result = taguchi.analyze(data, list("ABCD"), ["y1", "y2", "y3"], target=2, pool=["D"])
    assert list(result.runs["sn"]) == pytest.approx(list(data["published_sn"]), abs=0.006)
    assert result.best == {"A": 1, "B": 1, "C": 1, "D": 2}
    assert list(result.anova["source"]) == ["A", "B", "C", "error", "total"]
    for column in ("df", "ss", "ms", "percent"):
        assert list(result.anova[column][:4]) == pytest.approx(list(published[column]), abs=0.011)
    f = list(published["f_with_D_pooled"][:3])
    assert list(result.anova["f"][:3]) == pytest.approx(f, rel=1e-3)


def test_the_papers_selection_follows_from_its_table_3():
    energy = [70.0845, 69.8248, 78.9515, 73.4365, 71.5496, 72.3164, 71.1061, 74.4365, 76.112]
    effort = [100.9341, 107.99, 64.9167, 84.5759, 87.2429, 83.3132, 89.1908, 97.7092, 68.2418]
    frame = taguchi.design(dict.fromkeys("ABCD", (1, 2, 3))).with_columns(
        energy=-pl.Series(energy), effort=-pl.Series(effort)
    )
    selection = taguchi.select_levels(frame, "energy", "effort", list("ABCD"))
    assert selection.pooled == ("A", "C")
    assert selection.significant == ("B", "D")
    assert list(selection.anova["f"][:2]) == pytest.approx([9.4045, 9.0612], abs=1e-3)
    assert selection.levels == {"A": 2, "B": 1, "C": 3, "D": 2}
