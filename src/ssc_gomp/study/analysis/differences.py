"""Each method under `use` less each other, and less OMP and GOMP, on the same draws."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ..verdicts.readings import as_printed
from .intervals import less, over_trials, summarise
from .tables import Tables, concatenate, write

METRICS = ["tnr", "anrn", "ccr"]
GAINS = [f"{metric}_gain" for metric in METRICS]
_MODEL = ["ambient_dim", "subspace_dim"]
_SETTING = ["part", "construction", *_MODEL, "n_clusters", "rho", "phi", "sigma"]
_AGAINST = {"method": "against", "p": "against_p", "stop": "against_stop"}
_PAIR = ["method", "stop", "control", "neighbors", *_AGAINST.values()]


def publish(rows: Sequence[str], fixed: Sequence[int], tables: Sequence[str]) -> None:
    trials = concatenate(rows)
    if "neighbors" in trials:  # the other numbers have only a few trials
        trials = trials[trials["neighbors"].isna() | trials["neighbors"].isin(fixed)]
    write(build(trials), tables)


def build(trials: pd.DataFrame) -> Tables:
    others = ["rows", "last_batch", "control", "neighbors", "matched_method"]
    trials = trials.reindex(columns=[*_AGAINST, *_SETTING, "trial", *METRICS, *others])
    trials = trials.astype(dict.fromkeys(["method", "matched_method", "stop"], object))
    is_reading = trials["part"] == "readings"
    trials = pd.concat([trials[~is_reading], as_printed(trials[is_reading])])
    pairs = pd.concat(_pairs(trials), ignore_index=True)
    # The number of clusters is a setting of the real data, and part of the model on the grid.
    is_model, keys = pairs["subspace_dim"].notna(), ["part", *_MODEL, *_PAIR]
    pooled = [
        over_trials(pairs[~is_model], keys, GAINS),
        over_trials(pairs[is_model], [*keys, "n_clusters"], GAINS),
    ]
    built = {
        "differences": summarise(pairs, [*_PAIR, *_SETTING], GAINS),
        "differences_summary": pd.concat(pooled, ignore_index=True),
    }
    whole: Mapping = dict.fromkeys([*_MODEL, "n_clusters", "against_p", "neighbors"], "Int64")
    return {name: table.astype(whole) for name, table in built.items()}


def _pairs(trials: pd.DataFrame) -> Iterator[pd.DataFrame]:
    plain, on = trials[trials["control"].isna()], [*_SETTING, "trial"]
    own, theirs = plain[plain["p"].isna()], trials.rename(columns=_AGAINST)
    both = less(own, theirs[theirs["control"].isna()], on, METRICS)
    # A genie meets the variants that are told as much, and any other the ratio rule, if they ran.
    rule, ran = both["stop"].fillna("ratio"), set(plain[plain["p"].notna()]["stop"])
    is_like = both["against_p"].isna() | (both["against_stop"] == rule) | ~rule.isin(ran)
    yield both[is_like & (both["method"] != both["against"])].assign(control="none")

    matched = theirs[theirs["control"] == "matched"].assign(against_stop=None)
    own = own.assign(matched_method=own["method"])
    yield less(own, matched, [*on, "matched_method"], METRICS).assign(control="matched")

    # Where a method is too dense to be matched, both get a fixed number of neighbours.
    pairs = own.merge(matched[[*on, "matched_method"]], "left", indicator=True)
    dense = pairs[pairs["_merge"] == "left_only"][["part", "method"]].drop_duplicates()
    omp = theirs[(theirs["control"] == "fixed") & (theirs["against"] == "omp")]
    fixed = trials[trials["control"] == "fixed"].merge(dense, on=["part", "method"])
    yield less(fixed, omp, [*on, "neighbors"], METRICS)
