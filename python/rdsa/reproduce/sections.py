"""What the report says of the paper's analysis, its experiment and its comparison."""

from __future__ import annotations

from functools import partial

import polars as pl

from rdsa.reproduce import claims, figures, published
from rdsa.reproduce.comparison import PROOF_SECONDS
from rdsa.reproduce.document import Block, Picture, Section, Table, Verdicts
from rdsa.reproduce.robust import RESPONSES, Experiment

_ANOVA = {"source": ("source", ""), "df": ("df", ""), "ss": ("SS", ".4f")}
_F_TEST = {"ms": ("MS", ".4f"), "f": ("F", ".4f"), "p": ("p", ".4f")}


def recomputed(printed: Experiment, corrected: Experiment) -> Section:
    """Tables 4 to 6, from Table 3."""
    energy, sums = printed.outcomes["energy"], published.SUMS_OF_SQUARES
    run = published.MISPRINTED_TRIAL
    before, after = (e.trials["evaluations_sn"][run - 1] for e in (printed, corrected))
    table_6 = corrected.outcomes["evaluations"].anova.with_columns(
        ss_as_printed=printed.outcomes["evaluations"].anova["ss"]
    )
    return Section(
        "1. The paper's analysis, recomputed from its Table 3",
        [
            Table(
                "table-4",
                "Table 4: ANOVA of energy",
                _beside(energy.anova, ss=sums[4]),
                _ANOVA | {"published_ss": ("paper's SS", ".4f")},
            ),
            Table(
                "table-5",
                f"Table 5: the same, with {claims.listed(energy.test.pooled)} pooled into error",
                _beside(energy.test.anova, ss=sums[5], f=published.F_RATIOS),
                _ANOVA | _F_TEST | {"published_f": ("paper's F", ".4f")},
            ),
            f"Table 3 prints {before} for the sequences tried in run {run}. We take that for a "
            f"misprint of {after}, and call the table corrected where it has this value.",
            Table(
                "table-6",
                "Table 6: ANOVA of sequences tried",
                _beside(table_6, ss=sums[6]),
                _ANOVA
                | {
                    "ss": ("SS, corrected", ".2f"),
                    "published_ss": ("paper's SS", ".2f"),
                    "ss_as_printed": ("SS, as printed", ".2f"),
                },
            ),
            f"Corrected, {_selection(corrected)}. As printed, it selects {printed.choice}.",
        ],
    )


def rerun(fresh: Experiment, corrected: Experiment, runs: pl.DataFrame) -> Section:
    """Our own L9 beside Table 3, and Figures 2 and 3 of both."""
    trials, columns = fresh.trials, {"trial": ("run", ""), "code": ("levels", "")}
    for response, words in RESPONSES.items():
        sn = f"{response}_sn"
        trials = trials.with_columns(corrected.trials[sn].alias(f"published_{sn}"))
        columns |= {sn: (f"{words}: ours", ".4f"), f"published_{sn}": ("paper", ".4f")}
    test = fresh.outcomes["energy"].test
    blocks: list[Block] = [
        f"Each row ran {runs['replicate'].n_unique()} times on each of "
        f"{claims.listed(published.NOISE)}. S/N is of the raw responses, as in the paper, and "
        "higher is better. Pilot samples are not counted as sequences tried.",
        Table("table-3", "Table 3, corrected: S/N in dB", trials, columns),
        Table("l9-runs", "Every run", runs.drop("stage"), {}),
        Table(
            "l9-anova",
            f"Our ANOVA of energy, with {claims.listed(test.pooled)} pooled into error",
            test.anova,
            _ANOVA | _F_TEST,
        ),
    ]
    for number, (response, words) in enumerate(RESPONSES.items(), 2):
        theirs, ours = (e.outcomes[response].effects for e in (corrected, fresh))
        tables = {"The paper's Table 3, corrected": theirs, "Our runs": ours}
        title = f"Figure {number}: main effects on the S/N of {words}"
        draw = partial(figures.picture, title, tables)
        means = ours.select("factor", "level", "mean", published_mean=theirs["mean"])
        blocks += [
            Picture(f"figure-{number}", f"{title} (@ is best)", draw, figures.sketch(tables)),
            Table(f"figure-{number}", "Its level means", means, {}),
        ]
    agrees = "which is" if fresh.choice == published.CHOICE else "not"
    blocks.append(f"In our runs, {_selection(fresh)}, {agrees} the paper's {published.CHOICE}.")
    return Section("2. The L9, run afresh", blocks)


def compared(table: pl.DataFrame) -> Section:
    """Tables 8 to 10, a table for each annealer."""
    columns = {
        "problem": ("problem", ""),
        "energy_mean": ("energy", ",.2f"),
        "published_energy_mean": ("paper", ",.2f"),
        "energy_ratio": ("ratio", ".3f"),
        "energy_sd": ("its sd", ".2f"),
        "published_energy_sd": ("paper", ".2f"),
        "evaluations_mean": ("sequences", ",.0f"),
        "published_evaluations_mean": ("paper", ",.0f"),
        "evaluations_ratio": ("ratio", ".2f"),
        "evaluations_sd": ("its sd", ",.0f"),
        "published_evaluations_sd": ("paper", ",.0f"),
    }
    blocks: list[Block] = [
        f"Means of {table['runs'][0]} runs, each followed by the paper's figure and ours over it. "
        "The energy is 3 S + 3 U, which is our reading: the paper does not give its weights."
    ]
    for annealer in published.ANNEALERS:
        rows = table.filter(annealer=annealer)
        pilot = rows["pilot_evaluations"][0]
        title = annealer + (f", not counting {pilot:,.0f} pilot samples a run" if pilot else "")
        blocks.append(Table(f"tables-8-to-10-{annealer.lower()}", title, rows, columns))
    return Section("3. RD-SA and MF-SA, beside Tables 8 to 10", blocks)


def distances(table: pl.DataFrame, proofs: pl.DataFrame | None) -> Section:
    """Each annealer's mean above the optimum, and the proofs if they were made again."""
    frame = table.filter(annealer=published.ANNEALERS[0]).select("problem", "optimum")
    columns = {"problem": ("problem", ""), "optimum": ("optimum", ",.2f")}
    for annealer in published.ANNEALERS:
        rows, name = table.filter(annealer=annealer), annealer.lower().replace("-", "_")
        for source, heading in (("", f"{annealer}: ours"), ("published_", "paper")):
            frame = frame.with_columns(rows[f"{source}above_optimum"].alias(source + name))
            columns[source + name] = (heading, "z.2%")
    blocks: list[Block] = [
        "The paper gives no optima. Each here is the energy of a stored sequence, scored again.",
        Table("optimum", "Mean energy above the optimum", frame, columns),
    ]
    if proofs is None:
        blocks.append("With --prove, the solver proves these optima again.")
    else:
        blocks += [
            f"The solver, from scratch and with up to {PROOF_SECONDS} s a problem, proved "
            f"{proofs['proven'].sum()} of the {proofs.height} stored optima again.",
            Table("proofs", "The proofs", proofs, {}),
        ]
        blocks += [
            f"NOT proven: {name} is stored at {stored:,.2f}. The solver reached {energy:,.2f}, "
            f"with a lower bound of {bound:,.2f}."
            for name, stored, energy, bound, _ in proofs.filter(proven=False).rows()
        ]
    return Section("4. Distance from the optimum", blocks)


def judged(
    printed: Experiment, corrected: Experiment, fresh: Experiment, table: pl.DataFrame
) -> Section:
    """Every verdict, and how many of each kind hold."""
    kinds = {
        "Arithmetic on the paper's own data": claims.on_its_own_data(printed, corrected),
        "The robust design, on our L9": claims.on_the_fresh_l9(fresh, corrected),
        "The figures of Tables 8 to 10, on our runs": claims.on_the_tables(table),
        "The conclusions from those tables, on our runs": claims.on_the_comparison(table),
    }
    groups = [Verdicts(title, list(verdicts)) for title, verdicts in kinds.items()]
    every = pl.DataFrame(
        [{"evidence": g.title, **verdict._asdict()} for g in groups for verdict in g.verdicts]
    )
    counts = every.group_by("evidence", maintain_order=True).agg(
        pl.sum("reproduced"), claims=pl.len()
    )
    columns = {"evidence": ("evidence", ""), "reproduced": ("reproduced", ""), "claims": ("of", "")}
    return Section(
        "5. Verdicts",
        [
            "Each verdict is computed from the data above. The tests and tolerances are ours.",
            *groups,
            Table("verdicts", "Every verdict", every, {}),
            Table("summary", "In sum", counts, columns),
        ],
    )


def _beside(anova: pl.DataFrame, **theirs: dict[str, float]) -> pl.DataFrame:
    return anova.with_columns(
        pl.col("source").replace_strict(values, default=None).alias(f"published_{name}")
        for name, values in theirs.items()
    )


def _selection(experiment: Experiment) -> str:
    energy, effort = (experiment.outcomes[response] for response in RESPONSES)
    return (
        f"energy prefers {energy.best} and sequences tried prefer {effort.best}. Significant for "
        f"energy: {claims.listed(energy.test.significant)}. So the rule selects {experiment.choice}"
    )
