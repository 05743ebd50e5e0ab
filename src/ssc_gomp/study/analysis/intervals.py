"""Means with Student-t intervals."""

from collections.abc import Sequence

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
    """Means and intervals, where a trial stands for its mean over all else."""
    means = trials.groupby([*keys, "trial"], dropna=False)[metrics].mean().reset_index()
    return summarise(means, keys, metrics)
