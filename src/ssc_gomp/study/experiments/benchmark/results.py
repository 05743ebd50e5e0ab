"""From the trials to the tables, figures, page and MLflow runs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored, concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    Logbook,
    Run,
    files_run,
    metrics,
    provenance,
    runs_of,
    settings,
)

from . import page
from .figures import FIGURES
from .kinds import by_kind
from .summary import summary
from .tables import by_set, doubt_check, mark, ranks


def conclude(
    rows: list[str],
    config: Config,
    held_out: Mapping[str, Sequence[str]],
    left_out: Mapping[str, Any],
    experiment: str,
    report: str,
    **files: Any,
) -> None:
    own = config["benchmark"]
    fits = mark(concatenate(rows), held_out, own["hide_held_out"])
    scores = by_set(fits)
    tables = as_stored(
        {
            "benchmark": scores,
            "benchmark_fits": fits,
            "benchmark_ranks": ranks(scores, config["seed"]),
            "benchmark_summary": summary(scores, own["datasets"]),
            "benchmark_doubts": doubt_check(fits),
            "benchmark_kinds": by_kind(scores, own["datasets"]),
        }
    )
    shared = provenance(config["seed"]) | {"max_points": own["max_points"]}
    overall = [
        *runs_of(tables["benchmark_summary"], ["method", "scope"], shared),
        *runs_of(tables["benchmark_ranks"], ["method", "condition"], shared),
        *runs_of(tables["benchmark_doubts"], ["data", "condition", "bad_below"], shared),
        *runs_of(tables["benchmark_kinds"], ["method", "kind", "condition"], shared),
        files_run([*files["tables"], *files["figures"], report], shared),
    ]
    books = [
        Logbook(
            experiment,
            "Every method on real data. A run for each method, data set and condition.",
            list(_runs(tables["benchmark"], config)),
            metrics("ccr", "nmi", "ari", "count", "cpu_seconds"),
        ),
        Logbook(
            f"{experiment}_summary",
            "Means and ranks over the data sets, the doubt check, and the page with its files.",
            overall,
            metrics("ccr", "sets_behind", "thinning_cost", "count_within", "no_count_ari", "rank"),
        ),
    ]
    Outcome("Benchmark", tables, FIGURES, (), books).publish(**files)
    page.write(tables, files["figures"], config, left_out, report)


def _runs(scores: pd.DataFrame, config: Config) -> Iterator[Run]:
    own = config["benchmark"]
    for method, rows in scores.groupby("method"):
        entry = own["methods"][method]
        shared = provenance(config["seed"], method=method)
        shared |= settings(entry) | {"max_points": own["max_points"]}
        yield from runs_of(rows, ["method", "dataset", "condition"], shared)
