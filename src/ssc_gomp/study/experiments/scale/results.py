"""From the measurements to MLflow runs."""

from typing import Any

from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import read
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, files_run, metrics, provenance, runs_of


def conclude(measured: list[str], config: Config, **files: Any) -> None:
    tables = read(measured)
    shared = provenance(config["seed"])
    shared |= tables["scale_machine"].iloc[0].to_dict()
    fits = tables["scale"].rename(columns={"seed": "fit_seed"})
    runs = [
        *runs_of(fits, ["method", "data", "n_points", "fit_seed"], shared),
        *runs_of(tables["scale_targets"], ["quantity"], shared),
        files_run(measured, shared),
    ]
    description = "The automatic method on very many points, beside k-means."
    named = metrics("seconds", "peak_mb", "ccr", "measured", "target")
    Outcome("Scale", tables, {}, (), [Logbook("scale", description, runs, named)]).publish(
        figures=(), **files
    )
