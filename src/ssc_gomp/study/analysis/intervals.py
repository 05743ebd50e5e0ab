"""Means with Student-t intervals."""

from collections.abc import Sequence

import pandas as pd
from scipy import stats

_SHARES = ("tnr", "ccr", "nmi", "count_right", "on_time")


def summarise(
    trials: pd.DataFrame, keys: Sequence[str], metrics: Sequence[str], confidence: float = 0.95
) -> pd.DataFrame:
    """A row for each value of `keys`: `trials`, and `_mean`, `_low` and `_high` for each metric.

    A single trial has no interval. Intervals of shares are cut to [0, 1].
    """
    groups = trials.groupby(list(keys), dropna=False)
    columns = {"trials": groups.size()}
    for name in metrics:
        values = groups[name]
        mean = values.mean()
        margin = values.sem() * stats.t.ppf((1 + confidence) / 2, values.count() - 1)
        limits = (0, 1) if name in _SHARES else (None, None)
        columns[f"{name}_mean"] = mean
        columns[f"{name}_low"] = (mean - margin).clip(*limits)
        columns[f"{name}_high"] = (mean + margin).clip(*limits)
    return pd.DataFrame(columns).reset_index()


def over_trials(trials: pd.DataFrame, keys: list[str], metrics: list[str]) -> pd.DataFrame:
    """Means and intervals, where a trial stands for its mean over all else."""
    means = trials.groupby([*keys, "trial"], dropna=False)[metrics].mean().reset_index()
    return summarise(means, keys, metrics)
