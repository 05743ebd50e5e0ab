"""From the jobs' rows to the tables in results/tables."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from ssc_gomp._atomic import atomic_path

from .intervals import summarise

Tables = Mapping[str, pd.DataFrame]

SETTING = ["dataset", "method", "p", "stop", "rho", "phi", "sigma", "n_clusters"]
SCORES = ["tnr", "anrn", "ccr", "cpu_seconds", "iterations", "rescued", "connectivity"]
SCORES += ["nmi", "ari", "count", "count_right"]
_COUNT_SIGMA = 0.4  # the noise up to which the estimated count is expected to be right


def read(paths: Iterable[str | Path]) -> dict[str, pd.DataFrame]:
    """Tables by the stem of their file."""
    return {Path(path).stem: _read(path) for path in paths}


def _read(path: str | Path) -> pd.DataFrame:
    text = ["dataset", "method", "stop", "treatment", "theorem"]
    text += ["k"] if Path(path).stem.startswith("bounds") else []
    return pd.read_csv(
        path,
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values=["", "nan"],
        float_precision="round_trip",
    )


def write(tables: Tables, paths: Iterable[str | Path]) -> None:
    for path in paths:
        with atomic_path(path) as scratch:
            tables[Path(path).stem].to_csv(scratch, index=False)


def concatenate(paths: Iterable[str | Path]) -> pd.DataFrame:
    return pd.concat(map(_read, sorted(paths)), ignore_index=True)


def _arrange(trials: pd.DataFrame, *extra: str) -> pd.DataFrame:
    table = trials.reindex(columns=[*SETTING, "trial", *SCORES, "seed", *extra])
    table = table.astype(dict.fromkeys(["p", "rescued", "count", "count_right"], "Int64"))
    return table.sort_values([*extra, *SETTING, "trial"], ignore_index=True)


def _summary(trials: pd.DataFrame, *extra: str) -> pd.DataFrame:
    return summarise(trials.astype(dict.fromkeys(SCORES, float)), [*SETTING, *extra], SCORES)


def build(trials: pd.DataFrame, deviation: pd.DataFrame, timing: pd.DataFrame) -> Tables:
    """The tables that come from the trials of every part of the study."""
    ablated = trials["part"].isin(["ablation", "automatic"])
    runs = _arrange(trials[~ablated], "part")
    ablation = _arrange(trials[ablated], "part", "treatment")
    steps = ["pursuit_seconds", "spectral_seconds"]
    return {
        "runs": runs,
        "summary": _summary(runs, "part"),
        "ablation": ablation,
        "ablation_summary": _summary(ablation, "part", "treatment"),
        "comparison": compare(runs[runs["part"] == "comparison"]),
        "automatic_grid": _automatic_grid(runs),
        "deviation": deviation,
        "deviation_summary": summarise(deviation, ["p", "k"], ["aod_degrees", "tnr"]),
        "timing": timing,
        "timing_summary": summarise(timing, ["dataset", "n_points", "method", "p", "stop"], steps),
    }


def compare(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each data set and method. A trial of the grid is its mean over the cells."""
    scores = ["ccr", "nmi", "ari", "cpu_seconds", "count", "count_right"]
    keys = ["dataset", "n_clusters", "method"]
    trials = trials.reindex(columns=[*keys, "trial", *scores]).astype(dict.fromkeys(scores, float))
    return summarise(trials.groupby([*keys, "trial"]).mean().reset_index(), keys, scores)


def _automatic_grid(runs: pd.DataFrame) -> pd.DataFrame:
    """For each panel, the automatic method against its best paper variant, on the same draws."""
    grid = runs[runs["dataset"] == "synthetic"]
    cell, panel = ["rho", "phi", "sigma", "trial"], ["rho", "phi"]
    auto = grid[(grid["part"] == "comparison") & (grid["method"] == "auto")]
    pairs = grid[grid["part"] == "synthetic"].merge(auto[[*cell, "ccr"]], on=cell)
    pairs = pairs.rename(columns={"ccr_x": "paper_ccr", "ccr_y": "ccr"})
    pairs["gain"] = pairs["ccr"] - pairs["paper_ccr"]
    keys, scores = [*panel, "p", "stop"], ["ccr", "paper_ccr", "gain"]
    table = summarise(pairs.groupby([*keys, "trial"])[scores].mean().reset_index(), keys, scores)
    best = table.sort_values("gain_mean", kind="stable").drop_duplicates(panel).sort_values(panel)
    counted = auto[auto["sigma"] <= _COUNT_SIGMA].groupby(panel)["count_right"].mean()
    return best.join(counted.rename(f"count_right_to_sigma_{_COUNT_SIGMA}"), on=panel)
