"""Agreement with a general least-squares fit, on random orthogonal designs."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import polars as pl
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from rdsa import taguchi


def random_experiment(seed):
    """Even seeds give a full factorial with interactions; odd ones an array, dummy levels too."""
    rng = np.random.default_rng(seed)
    factors = {name: list(range(rng.integers(2, 5))) for name in "pqrs"[: rng.integers(2, 5)]}
    full = seed % 2 == 0
    frame = pl.concat([(taguchi.full_factorial if full else taguchi.design)(factors)] * 2)
    y = rng.normal(50, 1, frame.height)
    for name, levels in factors.items():
        y += rng.normal(0, 1, len(levels))[frame[name].to_numpy()]
    frame = frame.with_columns(y=y).sample(fraction=1, shuffle=True, seed=seed)
    pairs = [f"{a}:{b}" for a, b in combinations(factors, 2) if full and rng.random() < 0.6]
    pool = [name for name in list(factors)[1:] if not pairs and rng.random() < 0.3]
    terms = [name for name in factors if name not in pool] + pairs
    formula = " + ".join(":".join(f"C({name})" for name in term.split(":")) for term in terms)
    fitted = ols(f"y ~ {formula}", pd.DataFrame(frame.to_dict(as_series=False))).fit()
    return frame, factors, pairs, pool, fitted


@pytest.mark.parametrize("seed", range(24))
def test_anova_and_prediction(seed):
    frame, factors, pairs, pool, fitted = random_experiment(seed)
    ours = taguchi.anova(frame, "y", list(factors), pool, interactions=pairs)[:-1]
    theirs = anova_lm(fitted).to_numpy()
    np.testing.assert_allclose(ours["df", "ss", "ms", "f", "p"].to_numpy(), theirs, rtol=1e-7)

    levels = {name: seed % len(values) for name, values in factors.items()}
    expected = fitted.get_prediction(pd.DataFrame([levels])).summary_frame(alpha=0.1).iloc[0]
    for runs, kind in [(None, "mean"), (1, "obs")]:
        got = taguchi.predict(
            frame, "y", levels, pool, interactions=pairs, confidence=0.9, runs=runs
        )
        ends = expected[["mean", f"{kind}_ci_lower", f"{kind}_ci_upper"]]
        assert (got.value, got.low, got.high) == pytest.approx(tuple(ends))


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_best_levels_maximise_the_fitted_model(seed):
    frame, factors, pairs, _, fitted = random_experiment(seed)
    best = taguchi.best_levels(frame, "y", list(factors), interactions=pairs)
    grid = pd.DataFrame(product(*factors.values()), columns=list(factors))
    assert fitted.predict(pd.DataFrame([best]))[0] == pytest.approx(fitted.predict(grid).max())
