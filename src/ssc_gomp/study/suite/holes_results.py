"""The tables of the trials with unknown entries."""

from typing import Any

from ..analysis.intervals import summarise
from ..analysis.outcome import Outcome
from ..analysis.tables import as_stored, concatenate
from ..tracking.logbook import Logbook, metrics, provenance, runs_of

_SCORES = ["ccr", "error", "cpu_seconds"]


def conclude(rows: list[str], seed: int, **files: Any) -> None:
    """The summary's intervals are over the sets, or over the members of a set that has many."""
    fits = concatenate(rows)
    summary = summarise(fits, ["condition", "method"], _SCORES)
    tables = as_stored({"benchmark_holes": fits, "benchmark_holes_summary": summary})
    runs = runs_of(tables["benchmark_holes_summary"], ["method", "condition"], provenance(seed))
    about = "Ways to fill in unknown entries, each followed by the automatic method."
    book = Logbook("benchmark_holes", about, list(runs), metrics(*_SCORES))
    Outcome("Unknown entries", tables, {}, (), [book]).publish(figures=(), **files)
