"""The two stored tables, and the digests of the trials that figures and findings use."""

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import less, over_trials
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import gomp_wins, under
from ssc_gomp.study.verdicts.judge import judge_cells
from ssc_gomp.study.verdicts.readings import READINGS, as_printed, quiet

from .claims import GRID
from .fit import fit_to_fig_6


def build(trials: pd.DataFrame, d: int, everyone: pd.DataFrame | None = None) -> Tables:
    """`everyone` has the own methods' trials as well."""
    everyone = trials if everyone is None else everyone
    summary = scores.summary(scores.arrange(everyone, "part", *READINGS), "part", *READINGS)
    summary = summary[[*summary.columns.drop(list(READINGS)), *READINGS]]
    printed = as_printed(trials)
    return {
        "readings": summary,
        "readings_fit": fit_to_fig_6(summary[summary["p"].notna()], d),
        "close": _close(printed),
        "close_all": _close(as_printed(everyone)),
        "map": _map(printed),
        "rules": over_trials(printed, ["construction", "stop"], ["ccr"]),
    }


def _close(trials: pd.DataFrame) -> pd.DataFrame:
    close = trials[(trials["rho"] == trials["rho"].max()) & quiet(trials)]
    own = scores.beside(close, "genie")
    is_omp = own["method"] == "omp"
    gains = less(own[~is_omp], own[is_omp], ["construction", *GRID, "trial"], ["tnr", "ccr"])
    if gains.empty:
        return gains
    table = over_trials(gains, ["construction", "p", "method"], ["tnr_gain", "ccr_gain"])
    return table.assign(rho=own["rho"].max(), sigma=own["sigma"].max())


def _map(trials: pd.DataFrame) -> pd.DataFrame:
    parts = [
        judge_cells(gomp_wins("", "", under(trials, stop), GRID, m)).assign(stop=stop, metric=m)
        for stop in ("genie", "ratio")
        for m in ("tnr", "ccr")
    ]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
