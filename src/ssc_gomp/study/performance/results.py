"""From the measurements to the figure and MLflow runs."""

from pathlib import Path
from typing import Any

from ..analysis.outcome import Outcome
from ..analysis.tables import read
from ..tracking.logbook import Logbook, files_run, metrics, provenance, runs_of
from .figures import FIGURES

_KEYS = {
    "speed": ["method", "kind", "data", "n_points", "p", "gamma", "threads"],
    "scale": ["method", "data", "n_points", "fit_seed"],
}


def conclude(measured: list[str], seed: int, **files: Any) -> None:
    tables, name = read(measured), Path(measured[0]).stem
    shared = provenance(seed) | tables[f"{name}_machine"].iloc[0].to_dict()
    table = tables[name].rename(columns={"seed": "fit_seed"})
    runs = [
        *runs_of(table, [key for key in _KEYS[name] if key in table], shared),
        *runs_of(tables[f"{name}_targets"], ["quantity"], shared),
        files_run([*measured, *files.get("figures", [])], shared),
    ]
    about = "Time and memory beside other programs, and the targets as ratios within one run."
    book = Logbook(name, about, runs, metrics("seconds", "peak_mb", "ccr", "measured", "target"))
    Outcome(name, tables, FIGURES, (), [book]).publish(**files)
