"""From the trials to the tables, figures, verdicts, findings and MLflow runs."""

from functools import partial
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import over_trials
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, method_runs, metrics
from ssc_gomp.study.verdicts.judge import judge_under_steps
from ssc_gomp.study.verdicts.readings import READINGS

from . import findings
from .claims import tests
from .figures import FIGURES
from .tables import build


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    """The verdicts and findings see only the paper's variants."""
    everyone, d = concatenate(rows), config["synthetic"]["subspace_dim"]
    trials = everyone[everyone["p"].notna()].astype({"p": int})
    tables = build(trials, d, everyone)
    size = f"Each cell has {trials['trial'].nunique()} trials, and the readings share their draws."
    Outcome(
        "Readings",
        tables,
        FIGURES,
        judge_under_steps(partial(tests, d=d), trials),
        [_logbook(everyone, config)],
        notes=[size, findings.fit_note(tables["readings_fit"])],
        findings=findings.who_wins(tables),
    ).publish(**files)


def _logbook(trials: pd.DataFrame, config: Config) -> Logbook:
    keys = ["method", "p", "stop", *READINGS]
    table = over_trials(trials, keys, ["ccr", "tnr", "anrn"])
    shared = {name: sorted(set(trials[name].tolist())) for name in ("rho", "phi", "sigma")}
    data: Any = {"dataset": "synthetic", "model": config["synthetic"]}
    return Logbook(
        "readings",
        "The synthetic grid under each choice that the paper leaves open, and with the noise rule. "
        "A run for each reading and variant, with its means over the grid; readings.csv has the "
        "single cells.",
        list(method_runs(table, keys, trials, config["seed"], config["own"], shared, **data)),
        metrics("ccr", "tnr", "anrn"),
        {"construction": trials["construction"].min(), "rows": "unscaled"},
    )
