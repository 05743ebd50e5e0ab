"""The two stored tables, and the digests of the trials that figures and findings use."""

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import over_trials
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import gomp_wins, under
from ssc_gomp.study.verdicts.judge import against_omp, judge_cells
from ssc_gomp.study.verdicts.readings import READINGS, as_printed, quiet

from .claims import GRID
from .fit import fit_to_fig_6


def build(trials: pd.DataFrame, d: int) -> Tables:
    summary = scores.summary(scores.arrange(trials, "part", *READINGS), "part", *READINGS)
    summary = summary[[*summary.columns.drop(list(READINGS)), *READINGS]]
    printed = as_printed(trials)
    return {
        "readings": summary,
        "readings_fit": fit_to_fig_6(summary, d),
        "close": _close(printed),
        "map": _map(printed),
        "rules": over_trials(printed, ["construction", "stop"], ["ccr"]),
    }


def _close(trials: pd.DataFrame) -> pd.DataFrame:
    own = under(trials[(trials["rho"] == trials["rho"].max()) & quiet(trials)], "genie")
    gains = against_omp(own, GRID, "tnr").rename(columns={"value": "tnr_gain"})
    if gains.empty:
        return gains
    gains["ccr_gain"] = against_omp(own, GRID, "ccr")["value"]
    table = over_trials(gains, ["construction", "p"], ["tnr_gain", "ccr_gain"])
    return table.assign(rho=own["rho"].max(), sigma=own["sigma"].max())


def _map(trials: pd.DataFrame) -> pd.DataFrame:
    parts = [
        judge_cells(gomp_wins("", "", under(trials, stop), GRID, m)).assign(stop=stop, metric=m)
        for stop in ("genie", "ratio")
        for m in ("tnr", "ccr")
    ]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
