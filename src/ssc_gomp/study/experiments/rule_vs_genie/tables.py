"""The paired differences, from the trials of the grid, the faces and the digits."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import less, summarise
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.verdicts.steps import CCRS

CLEAR = 0.05  # of CCR: a loss or a win that is worth counting and explaining
CASE = ["dataset", "p", "rho", "phi", "sigma", "n_clusters"]
_COMPARED = ["ccr", "tnr", *CCRS[1:]]
_GAINS = [f"{name}_gain" for name in _COMPARED]


def read_trials(rows: Sequence[str]) -> pd.DataFrame:
    trials = concatenate(rows)
    return trials.reindex(columns=list(dict.fromkeys([*CASE, *trials])))


def less_genie(trials: pd.DataFrame) -> pd.DataFrame:
    """Each trial of a rule, with its scores less the genie's on the same draw."""
    draw = [*CASE, *(name for name in scores.MODEL if name in trials), "trial"]
    genie = trials[trials["stop"] == "genie"][[*draw, *_COMPARED]]
    return less(trials[trials["stop"] != "genie"], genie, draw, _COMPARED)


def compare(trials: pd.DataFrame, dims: Mapping[str, int]) -> pd.DataFrame:
    """A row for each setting and p. `dims` has what the genie is told of each data set."""
    model = [name for name in scores.MODEL if name in trials]
    keys = [*scores.SETTING, "part", *model]
    table = summarise(less_genie(trials), keys, [*_GAINS, "iterations", "rescued_share"])
    told = table["dataset"].map(dims)
    told = table["subspace_dim"].fillna(told) if model else told
    table = table.assign(genie_iterations=np.ceil(told / table["p"]))
    table = table.drop(columns=["rescued_share_low", "rescued_share_high"])
    table = table.rename(columns={"rescued_share_mean": "rescued_share"})
    return table.astype(dict.fromkeys([*model, "genie_iterations"], "Int64"))


def of_model(table: pd.DataFrame, sizes: Mapping[str, int]) -> pd.DataFrame:
    """The rows of one model's grid, and those of the real data."""
    is_grid = table["dataset"] == "synthetic"
    real = table[~is_grid].drop(columns=scores.MODEL, errors="ignore")
    return pd.concat([scores.of_model(table[is_grid], sizes), real])


def wins(table: pd.DataFrame) -> pd.DataFrame:
    """The settings in which the ratio rule is clearly ahead."""
    ahead = (table["ccr_gain_mean"] > CLEAR) & (table["ccr_gain_low"] > 0)
    return table[ahead & (table["stop"] == "ratio")]


def controls(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each setting with a win and each way to stop, with its scores less the genie's."""
    keys = [*CASE, "stop"]
    own = summarise(trials, keys, ["ccr", "false_weight", "iterations"])
    return own.merge(summarise(less_genie(trials), keys, _GAINS), how="left")
