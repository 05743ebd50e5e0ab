"""From the measurements to the figure and MLflow runs."""

from typing import Any

from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import read
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    Logbook,
    files_run,
    metrics,
    provenance,
    runs_of,
)

from .figures import FIGURES


def conclude(measured: list[str], config: Config, **files: Any) -> None:
    tables = read(measured)
    shared = provenance(config["seed"])
    shared |= tables["speed_machine"].iloc[0].to_dict()
    runs = [
        *runs_of(tables["speed"], ["method", "kind", "data", "n_points", "p", "threads"], shared),
        *runs_of(tables["speed_targets"], ["quantity"], shared),
        files_run(measured + files["figures"], shared),
    ]
    description = "Time and memory beside other solvers, and the targets as ratios within one run."
    book = Logbook("speed", description, runs, metrics("seconds", "peak_mb", "measured", "target"))
    Outcome("Speed", tables, FIGURES, (), [book]).publish(**files)
