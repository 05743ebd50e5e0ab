"""A few figures for each method, over all the sets and over groups of them.

Every set has the same weight.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from .tables import ALL_SETS, whole_sets, wide

BEHIND = 0.05  # in CCR
COUNT_WITHIN = 0.25  # of the true count
REFERENCE = "umap_hdbscan"  # what people use when they do not know the count


def scopes(scores: pd.DataFrame, entries: Mapping[str, Any]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Names with their rows: all the sets, each configured `group`, and what is held out."""
    whole = whole_sets(scores)
    yield ALL_SETS, whole
    groups = whole["dataset"].map(lambda name: entries.get(name, {}).get("group", "other"))
    for group, rows in whole.groupby(groups) if groups.ne("other").any() else ():
        yield f"{group} sets", rows
    if scores["held_out"].any():
        yield "held out", scores[scores["held_out"] == 1]


def summary(scores: pd.DataFrame, entries: Mapping[str, Any]) -> pd.DataFrame:
    parts = {scope: _summarise(rows) for scope, rows in scopes(scores, entries)}
    return pd.concat(parts, names=["scope", "method"]).reset_index()


def _summarise(scores: pd.DataFrame) -> pd.DataFrame:
    given, thinned = (wide(scores, condition, "ccr") for condition in ("given", "thinned"))
    ari, error = (wide(scores, "no_count", metric) for metric in ("ari", "count_error"))
    gap = given.rsub(given.max(axis=1), axis=0).round(12)
    columns = {
        "sets": given.count(),
        "ccr": given.mean(),
        "sets_behind": (gap > BEHIND).sum(),
        "thinned_ccr": thinned.mean(),
        "thinning_cost": (given - thinned).mean(),
        "count_within": (error.round(12) <= COUNT_WITHIN).mean(),
        "no_count_ari": ari.mean(),
        "ari_over_reference": ari.mean() - ari.mean().get(REFERENCE, float("nan")),
    }
    return pd.DataFrame(columns)
