"""From a suite's trials to its tables, figures, page and MLflow runs."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis import scores
from ..analysis.listings import Listing, interval, method_name
from ..analysis.outcome import Outcome
from ..analysis.tables import Tables, as_stored
from ..plan import pick
from ..runtime.config import Config
from ..tracking.logbook import Logbook, files_run, method_runs, metrics, provenance, runs_of
from . import page
from .automatic_grid import automatic_grid
from .figures import FIGURES
from .kinds import by_kind
from .summary import summary
from .tables import ALL_SETS, by_set, differences, doubt_check, ranks, read_fits

# The tables over a benchmark's data sets, with the columns that name their runs.
_OVERALL = {
    "summary": ["method", "scope"],
    "ranks": ["method", "condition"],
    "doubts": ["data", "condition", "bad_below"],
    "kinds": ["method", "kind", "condition"],
}


def conclude(
    rows: list[str],
    suite: Config,
    experiment: str,
    seed: int,
    variants: Sequence[str] = (),
    report: str | None = None,
    config: Config | None = None,
    **files: Any,
) -> None:
    """`variants` has the trials of the paper's grid. Only a suite with a `report` has ranks."""
    name, fits = suite["name"], read_fits(rows, suite)
    for absent, reason in suite["absent"].items():
        print(f"{name} leaves out {absent}: {reason}", file=sys.stderr)
    table = by_set(fits)
    built = {name: table, f"{name}_fits": fits, f"{name}_differences": differences(fits)}
    if report:
        built |= {
            f"{name}_ranks": ranks(table, seed),
            f"{name}_summary": summary(table, suite["datasets"]),
            f"{name}_doubts": doubt_check(fits),
            f"{name}_kinds": by_kind(table, suite["datasets"], next(iter(suite["methods"]))),
        }
    else:
        built[name] = table.drop(columns=["condition", "held_out"]).astype({"n_clusters": int})
        built["automatic_grid"] = automatic_grid(scores.build([*rows, *variants])["runs"])
    tables, own = as_stored(built), pick(suite["settings"], "max_points")
    keys = ["method", "dataset", "condition"] if report else ["method", "n_clusters", "dataset"]
    runs = list(method_runs(tables[name], keys, fits, seed, suite["methods"], own))
    about = "Each method on each data set, with means and 95% intervals over the seeds or draws."
    books = [Logbook(experiment, about, runs, metrics("ccr", "nmi", "ari", "count", "cpu_seconds"))]
    shared = provenance(seed) | own
    if report:
        overall = [
            run
            for end, keys in _OVERALL.items()
            for run in runs_of(tables[f"{name}_{end}"], keys, shared)
        ]
        overall.append(files_run([*files["tables"], *files["figures"], report], shared))
        about = "Means and ranks over the data sets, the doubt check, and the page with its files."
        shown = metrics(
            "ccr", "sets_behind", "thinning_cost", "count_within", "no_count_ari", "rank"
        )
        books.append(Logbook(f"{experiment}_summary", about, overall, shown, {"scope": ALL_SETS}))
    elif experiment != name:  # and else they are the report's
        runs.append(files_run([*files["tables"], *files["figures"]], shared))
    listings = [] if report else _listings(tables, suite["methods"])
    Outcome("Other methods", tables, FIGURES, (), books, listings=listings).publish(**files)
    if report:
        page.write(tables, files["figures"], suite, config or {}, report)


def _listings(tables: Tables, methods: Mapping[str, Any]) -> list[Listing]:
    def named(name: str) -> str:
        return method_name(name, None, methods)

    means = [
        [f"{row['dataset']} ({row['n_clusters']})", named(row["method"])]
        + [interval(row, metric) for metric in ("ccr", "nmi", "ari", "tnr")]
        + [interval(row, "cpu_seconds", ".2g"), interval(row, "count", ".1f")]
        for row in tables["comparison"].to_dict("records")
    ]
    header = [
        "data (clusters)",
        "method",
        "CCR",
        "NMI",
        "ARI",
        "TNR",
        "CPU seconds",
        "estimated count",
    ]
    pairs: pd.DataFrame = tables["comparison_differences"]
    gains = [
        [named(row["method"]), named(row["against"])]
        + [interval(row, f"{metric}_gain", "+.3f") for metric in ("ccr", "ari", "tnr")]
        for row in pairs[pairs["dataset"] == ALL_SETS].to_dict("records")
    ]
    title = "Each method less each other, with 95% intervals over the data sets"
    return [
        Listing(
            "The comparison as a table of means and 95% intervals", header, means, "comparison"
        ),
        Listing(title, ["method", "less", "CCR", "ARI", "TNR"], gains),
    ]
