"""From the trials to the tables, figure, verdicts and MLflow runs."""

from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored, concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    Logbook,
    metrics,
    provenance,
    runs_of,
    with_recipes,
)
from ssc_gomp.study.verdicts.judge import judge

from .claims import tests
from .figures import FIGURES


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    trials = concatenate(rows).sort_values(["p", "trial", "k"], ignore_index=True)
    summary = summarise(trials, ["p", "k"], ["aod_degrees", "tnr"])
    tables = as_stored({"deviation": trials, "deviation_summary": summary})
    claims, book = map(judge, tests(trials)), _logbook(with_recipes(summary, ["p"], trials), config)
    Outcome("The residual's direction", tables, FIGURES, claims, [book]).publish(**files)


def _logbook(summary: pd.DataFrame, config: Config) -> Logbook:
    model = {key: value for key, value in config["deviation"].items() if key != "p"}
    shared = provenance(config["seed"]) | model
    summary = summary.assign(method=["omp" if p == 1 else "gomp" for p in summary["p"]])
    return Logbook(
        "deviation",
        "Fig. 1: for the k-th neighbour, how often it is true (tnr), and the angle between the "
        "true subspace and the residual that chose it. A run for each p and k.",
        list(runs_of(summary, ["method", "p", "k"], shared, "synthetic")),
        metrics("tnr", "aod_degrees"),
        {"k": int(summary["k"].max())},
    )
