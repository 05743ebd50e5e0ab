"""From the trials to the figures and MLflow runs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.listings import mean_scores, model_name
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import Tables, as_stored
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import SCORED, Logbook, Run, method_runs, metrics
from ssc_gomp.study.verdicts.readings import by_noise

from .figures import catalogue


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    """`config["models"]` has each model's sizes, by the ending of its files' names."""
    built, grid, models = as_stored(scores.build(rows)), config["synthetic"], config["models"]
    tables = {
        f"summary{key}": scores.of_model(built["summary"], own) for key, own in models.items()
    }
    runs = pd.concat(
        own.assign(data=f"{model_name(sizes)}, {noise}")
        for sizes in models.values()
        for noise, own in by_noise(scores.of_model(built["runs"], sizes))
    )
    book = Logbook(
        "synthetic",
        "Figs. 2-6: OMP (p = 1) against GOMP on subspaces of affinity rho, with density phi and "
        "noise sigma. A run for each setting and variant, with means and 95% intervals of the "
        "true neighbour rate (tnr), neighbours per point (anrn) and correct clustering rate (ccr). "
        "The view opens at the setting where the variants' CCRs differ most.",
        [run for key in models for run in _runs(built, key, config)],
        metrics("ccr", "tnr", "anrn"),
        _widest(tables["summary"]),
    )
    title = "Means over the synthetic grid, with 95% intervals"
    Outcome(
        "Synthetic data",
        tables,
        catalogue(models, grid["construction"]),
        logbooks=[book],
        notes=[scores.rescued(runs)],
        listings=[mean_scores("synthetic", title, runs, config["own"])],
    ).publish(**files)


def _widest(summary: pd.DataFrame) -> dict[str, float]:
    keys = ["rho", "phi", "sigma"]
    ccr = summary[summary["p"].notna()].groupby(keys)["ccr_mean"]
    return dict(zip(keys, (ccr.max() - ccr.min()).idxmax(), strict=True))


def _runs(built: Tables, model: str, config: Config) -> Iterator[Run]:
    sizes = config["models"][model]
    summary, trials = (scores.of_model(built[name], sizes) for name in ("summary", "runs"))
    shared = {name: sizes[name] for name in scores.MODEL}
    if (construction := config["synthetic"]["construction"]) != "equal":
        shared["construction"] = construction
    table = summary.drop(columns="part")
    for run in method_runs(table, SCORED, trials, config["seed"], config["own"], shared):
        yield run._replace(name=run.name + model.replace("_", " "))
