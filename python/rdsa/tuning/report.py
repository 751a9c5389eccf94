"""A tuning study as text, as JSON, and as a folder of evidence."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import polars as pl

from rdsa.base.atomic import atomic_write
from rdsa.base.errors import InputError
from rdsa.base.wording import counted, figure, printable
from rdsa.report.analysis import anova_text, effects_text, interval_text, levels_text
from rdsa.report.json_text import plain, to_json
from rdsa.report.text_table import text_table
from rdsa.tables.formats.delimited import write_csv
from rdsa.tuning.study import RESPONSES, Confirmation, Study

FORMAT, VERSION = "rdsa-study", 1
_WORDS = {"energy": "energy", "evaluations": "moves"}
_DECIBELS = {"energy": "z.3f", "evaluations": "z.2f"}
_MOST_TRIALS = 27
_BEST_TRIALS = 10


def study_text(study: Study) -> str:
    """Word a study for a terminal.

    Args:
        study: From ``tune``.

    Returns:
        The evidence, then the choice, then the verdict.
    """
    tried = study.runs.filter(pl.col("stage") == "trial")
    problems = tried["problem"].unique(maintain_order=True).to_list()
    scale = "raw responses" if study.raw else "responses over RD-SA's mean, so 0 dB is as RD-SA"
    parts = [
        f"Design {study.design}: {counted(study.trials.height, 'trial')}, each run "
        f"{counted(tried['replicate'].n_unique(), 'time')} on {printable(', '.join(problems))}.\n"
        f"S/N is of {scale}. Higher is better.",
        _trials_text(study),
    ]
    for name, effects in study.effects.items():
        parts.append(f"Mean S/N of {_WORDS[name]} (dB) at each level\n{effects_text(effects, 3)}")
        parts.append(anova_text(f"ANOVA of {_WORDS[name]}", study.anova[name], study.pooled[name]))
    parts.append(f"Chosen: {study.best!r}\n{_reason(study)}")
    observed = study.confirmation.observed if study.confirmation else {}
    lines = []
    for name in RESPONSES:
        for kind, values in (("predicted", study.prediction), ("observed", observed)):
            if values:
                label = f"S/N of {_WORDS[name]}, {kind}:"
                lines.append(f"{label:26}{interval_text(values[name], _DECIBELS[name], ' dB')}")
    parts.append("\n".join(lines))
    parts.append(
        _confirmation_text(study.confirmation)
        if study.confirmation
        else "The choice was not confirmed, so it may be no better than RD-SA."
    )
    return "\n\n".join(parts)


def study_document(study: Study) -> dict[str, Any]:
    """Convert a study to JSON values.

    Args:
        study: From ``tune``.

    Returns:
        Its fields, with the annealer as its TOML file has it.
    """
    best = {"code": study.best.code, **plain(study.best.settings())}
    return {"format": FORMAT, "version": VERSION, **plain(study), "best": best, "cost": study.cost}


def evidence_folder(path: Path) -> Path:
    """Name the folder that goes with an annealer's file.

    Args:
        path: That file.

    Returns:
        The folder, which need not exist.

    Raises:
        InputError: A file has the folder's name.
    """
    folder = path.with_name(f"{path.stem}-evidence")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write the evidence to {folder}: it is not a folder")
    return folder


def write_evidence(study: Study, folder: Path) -> None:
    """Write a study's report, tables and plots.

    Args:
        study: From ``tune``.
        folder: From ``evidence_folder``.

    Raises:
        InputError: A file cannot be written.
    """
    from rdsa.report.effects import main_effects_figure, trials_figure
    from rdsa.report.plotting import save_figure

    try:
        folder.mkdir(exist_ok=True)
        # An earlier study's tables must not pass for this one's.
        for name in ("effects.csv", "anova.csv", "effects.png", "confirmation.csv"):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write the evidence to {folder}: {error.strerror}") from None
    texts = {"report.txt": study_text(study) + "\n", "study.json": to_json(study_document(study))}
    for name, text in texts.items():
        with atomic_write(folder / name) as temporary:
            temporary.write_text(text, encoding="utf-8", errors="backslashreplace")
    tables = {"runs": study.runs, "trials": study.trials}
    if study.effects:
        tables |= {"effects": _stacked(study.effects), "anova": _stacked(study.anova)}
        labelled = {f"S/N of {_WORDS[name]} (dB)": table for name, table in study.effects.items()}
        title = "Main effects (higher is better), with the chosen levels ringed"
        plot = main_effects_figure(labelled, chosen=study.levels, title=title)
        save_figure(plot, folder / "effects.png")
    if study.confirmation:
        tables["confirmation"] = study.confirmation.problems
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", [table.columns, *table.rows()])
    save_figure(
        trials_figure(study.trials, _chosen(study), scaled=not study.raw), folder / "trials.png"
    )


def _stacked(tables: dict[str, pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(t.select(pl.lit(name).alias("response"), "*") for name, t in tables.items())


def _chosen(study: Study) -> pl.DataFrame:
    """The trials that had the chosen levels. An array may have none."""
    return study.trials.filter(**study.levels)


def _trials_text(study: Study) -> str:
    trials, title = study.trials, "Trials"
    if trials.height > _MOST_TRIALS:
        within = trials
        if study.budget is not None:
            within = trials.filter(pl.col("evaluations_ratio") <= study.budget)
        best = pl.concat(
            [within.sort(-pl.col("energy_sn"), "trial").head(_BEST_TRIALS), _chosen(study)]
        )
        trials = best.unique("trial", maintain_order=True)
        title = "The best trials for energy" + (" within the budget" if study.budget else "")
    header = ["trial", *study.levels, "S/N energy", "S/N moves"]
    if "energy_ratio" in trials.columns:
        header += ["energy/RD-SA", "most moves/RD-SA"]
    rows = []
    for trial, *cells in trials.rows():
        levels, (_, *figures) = cells[: len(study.levels)], cells[len(study.levels) :]
        shown = map(format, figures, (*_DECIBELS.values(), ".4f", ".3f"))
        rows.append([trial, *levels, *shown])
    return f"{title}\n{text_table(header, rows)}"


def _reason(study: Study) -> str:
    levels = f"Levels: {levels_text(study.levels)}.\n"
    if study.budget is not None:
        limit = f"{study.budget:g} times RD-SA's moves"
        if _chosen(study)["evaluations_ratio"][0] > study.budget:
            return f"{levels}No trial kept within {limit} on every problem. This came nearest."
        return f"{levels}It had the best energy of the trials within {limit} on every problem."
    if study.anova["energy"]["df"][-2] == 0:
        return f"{levels}It had the best energy. One factor allows no F test."
    if not study.significant:
        return (
            f"{levels}Nothing is significant for energy, so the paper's rule takes the levels with "
            "the fewest moves.\nA budget of moves would choose by energy instead."
        )
    return (
        f"{levels}Significant for energy: {', '.join(study.significant)}. "
        "Any other factor takes its level with the fewest moves."
    )


def _confirmation_text(confirmation: Confirmation) -> str:
    columns = ("problem", "energy", "rd_sa_energy", "evaluations", "rd_sa_evaluations")
    rows = [
        [problem, figure(ours), figure(theirs), *(f"{count:,.0f}" for count in moves)]
        for problem, ours, theirs, *moves in confirmation.problems[columns].rows()
    ]
    ratio = confirmation.ratio
    return "\n".join(
        [
            f"Confirmation: means of {confirmation.seeds} fresh seeds",
            text_table(["problem", "energy", "RD-SA's", "moves", "RD-SA's"], rows),
            "",
            f"Energy over RD-SA's: {interval_text(ratio['energy'], '.4f')}",
            f"Moves over RD-SA's:  {interval_text(ratio['evaluations'], '.3f')}",
            confirmation.verdict,
        ]
    )
