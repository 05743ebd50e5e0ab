"""Each own method less OMP and GOMP, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ..verdicts.readings import as_printed
from .intervals import over_trials, summarise
from .tables import Tables, concatenate, write

METRICS = ["tnr", "anrn", "ccr"]
GAINS = [f"{metric}_gain" for metric in METRICS]
_MODEL = ["ambient_dim", "subspace_dim"]
_SETTING = ["part", "construction", *_MODEL, "n_clusters", "rho", "phi", "sigma"]
_PAIR = ["method", "stop", "control", "against", "against_p"]


def publish(rows: Sequence[str], own: Sequence[str], tables: Sequence[str]) -> None:
    """`rows` has the trials of the built-in variants, and `own` the others with their controls."""
    write(build(concatenate([*rows, *own])), tables)


def build(trials: pd.DataFrame) -> Tables:
    trials = trials.reindex(columns=list({*trials, *_SETTING, "rows", "last_batch", "control"}))
    is_reading = trials["part"] == "readings"
    trials = pd.concat([trials[~is_reading], as_printed(trials[is_reading])])
    pairs = pd.concat(_pairs(trials), ignore_index=True)
    # The number of clusters is a setting of the real data, and part of the model on the grid.
    pooled = pairs.assign(n_clusters=pairs["n_clusters"].where(pairs["subspace_dim"].notna()))
    built = {
        "differences": summarise(pairs, [*_PAIR, *_SETTING], GAINS),
        "differences_summary": over_trials(pooled, ["part", *_MODEL, "n_clusters", *_PAIR], GAINS),
    }
    whole: Mapping = dict.fromkeys([*_MODEL, "n_clusters", "against_p"], "Int64")
    return {name: table.astype(whole) for name, table in built.items()}


def _pairs(trials: pd.DataFrame) -> Iterator[pd.DataFrame]:
    plain = trials[trials["control"].isna()]
    own, on = plain[plain["p"].isna()], [*_SETTING, "stop", "trial"]
    others = {"none": (plain[plain["p"].notna()], on)}
    if len(matched := trials[trials["control"] == "matched"]):
        others["matched"] = matched, [*on, "matched_method"]
    for control, (theirs, keys) in others.items():
        theirs = theirs.assign(against=theirs["method"], against_p=theirs["p"])
        both = own.assign(matched_method=own["method"]).merge(
            theirs[[*keys, "against", "against_p", *METRICS]], on=keys, suffixes=("", "_theirs")
        )
        gains = {f"{m}_gain": both[m] - both[f"{m}_theirs"] for m in METRICS}
        yield both.assign(control=control, **gains)
