"""From the trials to the tables, figures and MLflow runs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.listings import Listing, interval
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored, concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    SCORED,
    Logbook,
    Run,
    files_run,
    metrics,
    provenance,
    runs_of,
    settings,
)

from .figures import FIGURES
from .tables import automatic_grid, compare

_SHOWN = metrics("ccr", "nmi", "ari", "count", "cpu_seconds")


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    """`rows` includes those of the paper's variants on the grid, to compare with."""
    built = dict(scores.build(rows))
    built["comparison"] = compare(built["runs"].query("part == 'comparison'"))
    built["automatic_grid"] = automatic_grid(built["runs"])
    tables = as_stored(built)
    books = [
        Logbook(
            "comparison",
            "The automatic method against the field's methods, given the true number of clusters. "
            "A run for each data set and method, with means and 95% intervals.",
            list(_runs(tables["comparison"], config)),
            _SHOWN,
        ),
        Logbook(
            "automatic",
            "The automatic method with one of its parts, the treatment, switched off.",
            list(_runs(tables["ablation_summary"].drop(columns="part"), config)),
            _SHOWN[:3],
        ),
    ]
    listings = [_listing(tables["comparison"])]
    Outcome("Other methods", tables, FIGURES, (), books, (), listings).publish(**files)


def conclude_slow(rows: list[str], config: Config, **files: Any) -> None:
    tables = as_stored({"comparison": compare(concatenate(rows))})
    shared = provenance(config["seed"])
    runs = list(runs_of(tables["comparison"], ["method", "dataset"], shared))
    runs.append(files_run(files["tables"] + files["figures"], shared))
    book = Logbook("slow_baselines", "The comparison, with the methods marked slow.", runs, _SHOWN)
    Outcome("Slow methods", tables, FIGURES, (), [book]).publish(**files)


def _runs(table: pd.DataFrame, config: Config) -> Iterator[Run]:
    for method, rows in table.groupby("method"):
        entry = config["comparison"]["methods"][method]
        shared = provenance(config["seed"], method=method)
        yield from runs_of(rows, SCORED, shared | settings(entry))


def _listing(table: pd.DataFrame) -> Listing:
    rows = [
        [
            f"{row['dataset']} ({row['n_clusters']})",
            row["method"],
            *(interval(row, metric) for metric in ("ccr", "nmi", "ari")),
            interval(row, "cpu_seconds", ".2g"),
            interval(row, "count", ".1f"),
        ]
        for row in table.to_dict("records")
    ]
    header = ["data (clusters)", "method", "CCR", "NMI", "ARI", "CPU seconds", "estimated count"]
    return Listing(
        "The comparison as a table of means and 95% intervals", header, rows, "comparison"
    )
