"""Choose the settings of the order books' search on an orthogonal array, and confirm the choice.

    python -m benchmarks.book_tuning [--sample N] [--seeds N] [--effort PART]

The four sets are the noise factor. Each run has a fixed amount of work, so no figure depends on
the speed of the machine. The tables go to docs/tuning.md.
"""

import argparse
from math import inf
from statistics import mean

import polars as pl

from benchmarks import reference
from benchmarks.book_cases import SETS, Case, sampled
from benchmarks.page import ROOT, Page, table
from rdsa import _core, taguchi
from rdsa.base.atomic import atomic_write
from rdsa.model.book.results import weighted

PAGE = ROOT / "docs" / "tuning.md"
# The fields of Settings in rust/book/parameters.rs, and the levels of those that are varied.
SETTINGS = ("first_heat", "last_heat", "run_work", "string", "leeway")
FACTORS = {
    "first_heat": [0.3, 0.6, 1.2],
    "last_heat": [0.05, 0.1, 0.2],
    "string": [4, 8, 16],
    "leeway": [8, 16, 32],
}


def ratio(case: Case, levels: dict[str, float], effort: float, seed: int) -> float:
    """The energy over the best known. No plan counts as twice that."""
    encoding = case.book._encoding
    settings = dict(zip(SETTINGS, _core.Book.settings(), strict=True)) | levels
    plan, keeps_rules, *_ = encoding.core.solve(
        encoding.aims(None),
        [inf] * 3,
        effort=effort,
        seed=seed,
        threads=2,
        settings=tuple(settings.values()),
    )
    energy = weighted(encoding.weights, encoding.core.score(plan)[0])
    return energy / case.reference if keeps_rules else 2.0


def experiment(sample: int, seeds: int, effort: float) -> str:
    """The array, the effects, and the confirmation on seeds that the array did not use."""
    sets = {name: [case for case in sampled(name, sample) if case.reference] for name in SETS}

    def responses(levels: dict[str, float], first_seed: int) -> dict[str, float]:
        own = range(first_seed, first_seed + seeds)
        return {
            name: mean(ratio(case, levels, effort, seed) for case in cases for seed in own)
            for name, cases in sets.items()
        }

    def cells(run: dict[str, float]) -> list[str]:
        ratios = [run[name] for name in SETS]
        figures = [*ratios, taguchi.signal_to_noise(ratios)]
        return [*(f"{run[name]:g}" for name in FACTORS), *(f"{figure:.3f}" for figure in figures)]

    runs = [row | responses(row, 0) for row in taguchi.design(FACTORS, "L9").to_dicts()]
    analysis = taguchi.analyze(pl.DataFrame(runs), list(FACTORS), list(SETS))
    checks = {
        "the best levels": dict(analysis.best),
        "the middle levels": {name: levels[1] for name, levels in FACTORS.items()},
    }
    header = (*(f"`{name}`" for name in FACTORS), *SETS, "S/N, dB")
    confirmed = [
        (name, *cells(levels | responses(levels, seeds))) for name, levels in checks.items()
    ]
    return "\n\n".join(
        [
            f"Books of each set: {sample}. Seeds: {seeds}. Effort: {effort:g} of the default.",
            table(("run", *header), [(str(i), *cells(run)) for i, run in enumerate(runs, 1)]),
            f"The S/N predicted for the best levels is {analysis.prediction.value:.3f} dB.",
            table(("confirmation", *header), confirmed),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--sample", type=int, default=4, metavar="N", help="books of each set")
    parser.add_argument("--seeds", type=int, default=2, metavar="N")
    parser.add_argument("--effort", type=float, default=0.5, metavar="PART", help="of the default")
    options = parser.parse_args()
    if not reference.is_there():
        parser.error(f"{reference.VARIABLE} must name the folder of reference data")
    tables = experiment(options.sample, options.seeds, options.effort)
    page = Page(PAGE.read_text(encoding="utf-8"))
    page["book-tuning"] = tables
    print(tables)
    with atomic_write(PAGE) as temporary:
        temporary.write_text(page.text, encoding="utf-8")


if __name__ == "__main__":
    main()
