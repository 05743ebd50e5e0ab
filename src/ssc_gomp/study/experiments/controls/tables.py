"""The trials with and without the controls, and the tables made of them."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import less, over_trials, summarise
from ssc_gomp.study.analysis.listings import REAL
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.readings import READINGS, as_printed, by_noise, quiet
from ssc_gomp.study.verdicts.steps import CCRS

ALL = "all"
METRICS = ["tnr", "ccr", "anrn", *CCRS[1:]]
GAINS = [f"{metric}_gain" for metric in METRICS]
CONTROL = ["control", "neighbors", "matched_method", "matched_p"]
# What tells one comparison with OMP from another, and one choice of p and rule from another.
CONTRAST = ["control", "stop", "neighbors", "method", "p"]
CHOICE = ["stop", "neighbors", "method", "p"]
_DRAW = ["dataset", "construction", "rho", "phi", "sigma", "n_clusters", "trial"]


def join(controlled: pd.DataFrame, plain: pd.DataFrame) -> pd.DataFrame:
    """`plain` has the trials of the readings, the faces and the digits."""
    plain = plain.reindex(columns=list({*plain, *READINGS}))
    real = plain[plain["part"].isin(REAL)].assign(rows="scaled")
    real = real.assign(last_batch=real["stop"].map({"ratio": "dropped"}))
    own = pd.concat([as_printed(plain[plain["part"] == "readings"]), real]).assign(control="none")
    trials = pd.concat([own, controlled], ignore_index=True)
    trials = trials.reindex(columns=list({*trials, *_DRAW, *CONTROL}))
    return trials.assign(situation=_situations(trials))


def _situations(trials: pd.DataFrame) -> pd.Series:
    """In words, and in the order of the tables."""
    names = trials["dataset"].map(REAL).astype(object)
    grid = trials[trials["dataset"] == "synthetic"]
    order = []
    for (close, loud), own in grid.groupby([grid["rho"] == grid["rho"].max(), ~quiet(grid)]):
        rho, sigma = own["rho"].max(), own["sigma"]
        order.append(
            f"ρ {'=' if close else '≤'} {rho:g}, "
            + (f"σ ≥ {sigma.min():g}" if loud else f"σ ≤ {sigma.max():g}")
        )
        names[own.index] = order[-1]
    return names.astype(pd.CategoricalDtype([*order, *REAL.values()]))


def build(trials: pd.DataFrame, fixed: Sequence[int], depth_trials: int) -> Tables:
    main = trials[trials["neighbors"].isna() | trials["neighbors"].isin(fixed)]
    return {
        "controls": _summary(main),
        "controls_gains": _pooled(gains(main), CONTRAST, GAINS),
        "controls_depth": _pooled(
            trials[(trials["trial"] < depth_trials) & (trials["control"] != "matched")],
            ["control", *CHOICE],
            METRICS,
        ),
        "controls_choices": _choices(main[(main["control"] != "matched") & main["p"].notna()]),
    }


def _summary(trials: pd.DataFrame) -> pd.DataFrame:
    keys, own = [*scores.SETTING, "part", *READINGS, *CONTROL], ["operations", "on_time"]
    trials = trials.reindex(columns=[*keys, *scores.SCORES, *own])
    table = summarise(trials, keys, [*scores.SCORES, *own])
    last = [*READINGS, *CONTROL, *(name for name in table if name.startswith(tuple(own)))]
    table = table[[*table.columns.drop(last), *last]]
    return table.astype(dict.fromkeys(["p", "neighbors", "matched_p"], "Int64"))


def gains(trials: pd.DataFrame) -> pd.DataFrame:
    """Each variant less OMP on the same draw: under the same rule, and under each control."""
    plain, matched, fixed = (trials[trials["control"] == c] for c in ("none", "matched", "fixed"))
    matched = matched.assign(method=matched["matched_method"], p=matched["matched_p"].astype(float))

    on, scored = (
        [*_DRAW, "stop", "method", "p"],
        [*_DRAW, "stop", "neighbors", "method", "p", *METRICS],
    )
    parts = [
        less(
            plain.assign(control="matched", p=plain["p"].astype(float)),
            matched[scored],
            on,
            METRICS,
        )
    ]
    for own, key in ((plain, "stop"), (fixed, "neighbors")):
        is_omp = own["method"] == "omp"
        # A method that stops in its own way is not told the dimension, so it meets the ratio rule.
        own = own.assign(rule=own[key].fillna("ratio") if key == "stop" else own[key])
        parts.append(less(own[~is_omp], own[is_omp][[*scored, "rule"]], [*_DRAW, "rule"], METRICS))
    return pd.concat(parts, ignore_index=True)


def _scopes(trials: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Each data set as a whole; the grid also by noise, by situation and by construction."""
    yield trials.assign(situation=ALL, construction=ALL)
    grid = trials[trials["dataset"] == "synthetic"]
    for noise, own in by_noise(grid):
        yield own.assign(situation=noise, construction=ALL)
    for situation, own in grid.groupby("situation"):
        yield own.assign(situation=situation, construction=ALL)
        yield own.assign(situation=situation)


def _pooled(trials: pd.DataFrame, keys: list[str], metrics: list[str]) -> pd.DataFrame:
    keys = ["dataset", "situation", "construction", *keys]
    trials = trials[[*keys, "sigma", "n_clusters", "trial", *metrics]]
    table = pd.concat([over_trials(own, keys, metrics) for own in _scopes(trials)])
    return table.astype({"p": "Int64", "neighbors": "Int64"}).reset_index(drop=True)


def _choices(trials: pd.DataFrame) -> pd.DataFrame:
    """`cost` is the pursuit's operations over those of the default, or else of the cheapest."""
    table, keys = trials, ["situation", *CHOICE]
    for by in ([*keys, "n_clusters"], keys):  # so each number of clusters has the same weight
        means = table.groupby(by, dropna=False, observed=True)[["ccr", "anrn", "operations"]].mean()
        table = means.reset_index()
    least = table.groupby("situation", observed=True)["operations"].transform("min")
    default = table["operations"].where((table["stop"] == "ratio") & (table["p"] == 2))
    unit = default.groupby(table["situation"], observed=True).transform("max").fillna(least)
    table = table.assign(cost=table["operations"] / unit)
    return table.astype({"neighbors": "Int64", "p": "Int64"})
