"""From the trials to the tables, figure, verdicts and MLflow runs."""

from typing import Any

from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored, concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    SCORED,
    Logbook,
    metrics,
    provenance,
    runs_of,
)
from ssc_gomp.study.verdicts.judge import judge

from .claims import tests
from .figures import FIGURES

_SETTING = ["dataset", "n_points", "method", "p", "stop"]
_COSTS = ["pursuit_seconds", "spectral_seconds", "operations"]


def conclude(rows: str, config: Config, **files: Any) -> None:
    trials = concatenate([rows])
    tables = as_stored({"timing": trials, "timing_summary": summarise(trials, _SETTING, _COSTS)})
    shared = provenance(config["seed"])
    book = Logbook(
        "timing",
        "The cost of one fit against p: the pursuit's operations as counted from the paper's "
        "Table I, and CPU seconds on one thread while no other job ran.",
        list(
            runs_of(tables["timing_summary"], [*SCORED, "n_points"], shared, model=config["grid"])
        ),
        metrics(*_COSTS),
    )
    Outcome("Cost", tables, FIGURES, map(judge, tests(trials)), [book]).publish(**files)
