"""From the fits to each set's scores, the differences and ranks, and the doubt check's record."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.intervals import less, summarise
from ..analysis.tables import concatenate

# By condition: its title, and the score that ranks the methods.
CONDITIONS = {
    "given": ("As given", "ccr"),
    "thinned": ("Thinned", "ccr"),
    "no_count": ("No count", "ari"),
}
HELD_OUT_PART = ":held_out"  # after the name of a set of which only some members are held out
BAD_BELOW = (0.5, 0.6, 0.7, 0.8, 0.9)

ALL_SETS = "all sets"
_FACTS = ["n_points", "n_clusters"]
_SCORES = ["ccr", "nmi", "ari", "count", "count_right", "count_error", "noise", "cpu_seconds"]
_SCORES += ["tnr", "anrn", "preserving_rate", "preserving_error"]
_RESAMPLES = 10_000


def read_fits(rows: Sequence[str], suite: Mapping[str, Any]) -> pd.DataFrame:
    """The jobs' rows with the column `held_out`, or without those rows if they are to be hidden."""
    fits = concatenate(rows).drop(columns=["p", "clusters_found"], errors="ignore")
    named = ["dataset", "member", "condition", "method", "trial", *_FACTS, *_SCORES]
    fits = fits.reindex(columns=list(dict.fromkeys([*named, *fits])))
    pairs = zip(fits["dataset"], fits["member"].astype(object).fillna(""), strict=True)
    held_out = [int(member in suite["held_out"].get(name, ())) for name, member in pairs]
    fits = fits.assign(
        condition=fits["condition"].astype(object).fillna("given"), held_out=held_out
    )
    if not suite["settings"].get("hide_held_out"):
        return fits
    if all(held_out):
        raise ValueError("benchmark.hide_held_out leaves no data set to show.")
    return fits[fits["held_out"] == 0]


def by_set(fits: pd.DataFrame, who: str = "method") -> pd.DataFrame:
    """A row for each condition, set and value of `who`. A trial is its mean over the members."""
    fits = fits.assign(count_error=(fits["count"] / fits["n_clusters"] - 1).abs())
    whole = fits.groupby("dataset")["held_out"].transform("min")
    part = fits[fits["held_out"] > whole]
    both = [fits.assign(held_out=whole), part.assign(dataset=part["dataset"] + HELD_OUT_PART)]
    keys = ["condition", "dataset", who]
    groups = pd.concat(both).groupby([*keys, "held_out", "trial"])
    trials = groups[_FACTS + _SCORES].mean().assign(members=groups.size()).reset_index()
    sizes = trials.groupby([*keys, "held_out"])[["members", *_FACTS]].mean().reset_index()
    return sizes.astype({"members": int}).merge(summarise(trials, keys, _SCORES))


def differences(fits: pd.DataFrame) -> pd.DataFrame:
    """Each method less each other: on each set over its trials, and then over all the sets."""
    on, pair = ["condition", "dataset", "trial"], ["method", "against"]
    means = fits.groupby([*on, "method"])[["ccr", "ari", "tnr"]].mean().reset_index()
    both = less(means, means.rename(columns={"method": "against"}), on, ["ccr", "ari", "tnr"])
    both, gains = both[both["method"] != both["against"]], ["ccr_gain", "ari_gain", "tnr_gain"]
    sets = both.groupby([*on[:2], *pair])[gains].mean().reset_index().assign(dataset=ALL_SETS)
    return pd.concat([summarise(own, [*on[:2], *pair], gains) for own in (sets, both)])


def whole_sets(scores: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that repeat a part of a set."""
    return scores[~scores["dataset"].str.endswith(HELD_OUT_PART)]


def wide(scores: pd.DataFrame, condition: str, metric: str, who: str = "method") -> pd.DataFrame:
    """The means of one condition, with a row for each set and a column for each value of `who`."""
    rows = scores[scores["condition"] == condition]
    return rows.pivot(index="dataset", columns=who, values=f"{metric}_mean")


def ranks(scores: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Mean ranks over the sets, with 95% percentile intervals from resampling the sets."""
    scores, rows = whole_sets(scores), []
    for condition, (_, metric) in CONDITIONS.items():
        means, seconds = (wide(scores, condition, name) for name in (metric, "cpu_seconds"))
        if means.empty:
            continue
        places = means.round(12).rank(axis=1, ascending=False)
        draws = np.random.default_rng(seed).integers(len(means), size=(_RESAMPLES, len(means)))
        for method in means:
            resampled = places[method].to_numpy()[draws].mean(axis=1)
            low, high = np.quantile(resampled, [0.025, 0.975]) if len(means) > 1 else [np.nan] * 2
            rows.append(
                {
                    "condition": condition,
                    "method": method,
                    "sets": len(means),
                    "rank_mean": places[method].mean(),
                    "rank_low": low,
                    "rank_high": high,
                    "metric": metric,
                    "score": means[method].mean(),
                    "cpu_seconds": seconds[method].mean(),
                }
            )
    return pd.DataFrame(rows)


def doubt_check(fits: pd.DataFrame) -> pd.DataFrame:
    """How many bad fits and good fits were doubted, for each CCR below which a fit is called bad.

    A set with members is counted apart, since its many fits would drown the others.
    """
    checked = fits.reindex(columns=["dataset", "member", "condition", "ccr", "doubted"])
    checked = checked.dropna(subset="doubted")
    checked["data"] = checked["dataset"].where(checked["member"].notna(), "single files")
    rows = []
    for (data, condition), own in checked.groupby(["data", "condition"]):
        for threshold in BAD_BELOW:
            bad, doubted = own["ccr"] < threshold, own["doubted"] == 1
            counts = (bad, bad & doubted, ~bad, ~bad & doubted)
            rows.append([data, condition, threshold, *(int(count.sum()) for count in counts)])
    names = ["data", "condition", "bad_below", "bad", "bad_flagged", "good", "good_flagged"]
    return pd.DataFrame(rows, columns=names)
