"""Means with Student-t intervals."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.special import stdtrit

from .ranges import range_of


def summarise(
    trials: pd.DataFrame, keys: Sequence[str], metrics: Sequence[str], confidence: float = 0.95
) -> pd.DataFrame:
    """A row for each value of `keys`: `trials`, and `_mean`, `_low` and `_high` for each metric.

    A single trial has no interval. Intervals are cut to what the quantity can be.
    """
    groups = trials.groupby(list(keys), dropna=False)
    columns = {"trials": groups.size()}
    for name in metrics:
        values = groups[name]
        mean = values.mean()
        margin = values.sem() * stdtrit(values.count().astype(float) - 1, (1 + confidence) / 2)
        limits = range_of(name)
        columns[f"{name}_mean"] = mean
        columns[f"{name}_low"] = (mean - margin).clip(*limits)
        columns[f"{name}_high"] = (mean + margin).clip(*limits)
    return pd.DataFrame(columns).reset_index()


def over_trials(trials: pd.DataFrame, keys: list[str], metrics: list[str]) -> pd.DataFrame:
    """Means and intervals, where a trial stands for its mean over all else.

    Every number of clusters has the same weight, though the largest may have fewer trials. A trial
    then stands for the overall mean plus its own deviations, each scaled up by how rare its size
    is. With equal numbers of trials that is just its mean.
    """
    sizes = ["n_clusters"] if "n_clusters" in trials and "n_clusters" not in keys else []
    by: Any = {"dropna": False, "observed": True}
    cells = trials.groupby([*keys, *sizes, "trial"], **by)[metrics].mean().reset_index()
    if sizes:
        group, size = cells.groupby(keys, **by), cells.groupby([*keys, *sizes], **by)
        n_sizes = group["n_clusters"].transform("nunique", dropna=False)
        weights = 1 / (n_sizes * size["trial"].transform("size"))
        weighted = cells[metrics].mul(weights, axis=0).groupby(group.ngroup())
        overall = weighted.transform("sum", min_count=1)
        own_sizes = cells.groupby([*keys, "trial"], **by)["trial"].transform("size")
        scale = weights * group["trial"].transform("nunique") * own_sizes
        deviations = cells[metrics] - size[metrics].transform("mean")
        cells[metrics] = overall + deviations.mul(scale, axis=0)
        cells = cells.groupby([*keys, "trial"], **by)[metrics].mean().reset_index()
    return summarise(cells, keys, metrics)


def less(
    ours: pd.DataFrame, theirs: pd.DataFrame, on: Sequence[str], metrics: Sequence[str]
) -> pd.DataFrame:
    """Each pair of rows that agree in `on`, with `_gain` for our scores less theirs."""
    both = ours.merge(theirs, on=list(on), suffixes=("", "_theirs"))
    return both.assign(**{f"{name}_gain": both[name] - both[f"{name}_theirs"] for name in metrics})
