"""The two stored tables, and the digests of the trials that figures and findings use."""

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import gomp_wins, under
from ssc_gomp.study.verdicts.judge import against_omp, judge_cells
from ssc_gomp.study.verdicts.readings import READINGS

from .claims import GRID, as_printed
from .fit import fit_to_fig_6

LOW_NOISE = 0.1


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


def over_trials(trials: pd.DataFrame, keys: list[str], metrics: list[str]) -> pd.DataFrame:
    """Means and intervals, where a trial stands for its mean over all else."""
    means = trials.groupby([*keys, "trial"], dropna=False)[metrics].mean().reset_index()
    return summarise(means, keys, metrics)


def quiet(trials: pd.DataFrame) -> pd.Series:
    return trials["sigma"] <= max(LOW_NOISE, trials["sigma"].min())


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
