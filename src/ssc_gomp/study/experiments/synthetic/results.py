"""From the trials to the figures and MLflow runs."""

from statistics import median_low
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    SCORED,
    Logbook,
    metrics,
    provenance,
    runs_of,
)

from .figures import FIGURES


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    tables = as_stored(scores.build(rows))
    book, notes = _logbook(tables["summary"], config), [scores.rescued(tables["runs"])]
    Outcome("Synthetic data", tables, FIGURES, (), [book], notes).publish(**files)


def _logbook(summary: pd.DataFrame, config: Config) -> Logbook:
    grid = config["synthetic"]
    shared = provenance(config["seed"])
    shared |= {key: grid[key] for key in ("ambient_dim", "subspace_dim")}
    return Logbook(
        "synthetic",
        "Figs. 2-6: OMP (p = 1) against GOMP on three subspaces of affinity rho, with density phi "
        "and noise sigma. A run for each setting and variant, with means and 95% intervals of the "
        "true neighbour rate (tnr), neighbours per point (anrn) and correct clustering rate (ccr).",
        list(runs_of(summary.drop(columns="part"), SCORED, shared)),
        metrics("ccr", "tnr", "anrn"),
        {key: float(median_low(grid[key])) for key in ("rho", "phi", "sigma")},
    )
