"""From the fits to the protocols' tables. Errors are in percent."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

ALL = "all"
_FOLDS = 5
_KEYS = ["protocol", "case", "method", "setting"]
_SCORES = ["preserving_rate", "preserving_error", "connectivity"]


def prepared(fits: pd.DataFrame, protocols: Mapping[str, Any]) -> pd.DataFrame:
    """With each fit's `error` and `case`, and its `group`: the fits that share its data."""
    named = [*_KEYS, "member", "trial", "group", "tried", "affinity", "p", "cpu_seconds", *_SCORES]
    fits = fits.reindex(columns=list(dict.fromkeys([*named, *fits])))
    fits = fits.astype(dict.fromkeys(["case", "member", "group", "tried"], object))
    for name, about in protocols.items():
        own = fits["protocol"] == name
        case = about.get("case")
        fits.loc[own, "case"] = fits.loc[own, case].map("{:g}".format) if case in fits else ALL
    # Synthetic draws are independent. Draws of people, and seeds on one set, make up one group.
    is_drawn = fits["protocol"] == "synthetic"
    group = fits["trial"].where(is_drawn, fits["group"]).fillna(ALL).astype(str)
    # The paper's variants share their inner products, so their times would flatter them.
    fits["cpu_seconds"] = fits["cpu_seconds"].where(fits["p"].isna())
    return fits.assign(error=100 * (1 - fits["ccr"]), group=group)


def tuned(grid: pd.DataFrame) -> pd.DataFrame:
    """Each fit under the setting that did best on the other folds, with other videos or people."""
    chosen = []
    for _, own in grid.groupby(["protocol", "method"]):
        folds = pd.Series(np.unique(own["group"], return_inverse=True)[1] % _FOLDS, own.index)
        for fold in folds.unique() if folds.nunique() > 1 else ():
            best = own[folds != fold].groupby("tried", sort=False)["error"].mean().idxmin()
            chosen.append(own[(folds == fold) & (own["tried"] == best)])
    return pd.concat(chosen).assign(setting="tuned") if chosen else grid[:0]


def errors(fits: pd.DataFrame, protocols: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each protocol, case, method and setting, beside the published error."""
    fits = pd.concat([fits, fits[fits["protocol"] == "hopkins155"].assign(case=ALL)])
    rows = []
    for key, own in fits.groupby(_KEYS, sort=False):
        row: dict[str, Any] = dict(zip(_KEYS, key, strict=True))
        recipe = protocols[row["protocol"]].get("methods", {}).get(row["method"], {})
        cited = {str(case): value for case, value in recipe.get("errors", {}).items()}
        published = cited.get(row["case"]) if row["setting"] == "published" else None
        low, high = _interval(own)
        row |= {"trials": len(own), "error_mean": own["error"].mean()}
        row |= {"error_median": own["error"].median(), "seconds": own["cpu_seconds"].mean()}
        row |= {"published": published, "source": None if published is None else recipe["source"]}
        row |= {"error_low": low, "error_high": high, "groups": own["group"].nunique()}
        row["chosen"] = "; ".join(own["tried"].dropna().unique()) or None
        rows.append(row | {f"{name}_mean": own[name].mean() for name in _SCORES})
    table = pd.DataFrame(rows).astype({"published": float})
    order = table["protocol"].map(list(protocols).index), pd.to_numeric(table["case"], "coerce")
    return table.iloc[np.lexsort(order[::-1])].reset_index(drop=True)


def _interval(fits: pd.DataFrame) -> tuple[float, float]:
    """At 95%, with the standard error of a mean whose groups alone are independent."""
    mean = fits["error"].mean()
    sums = (fits["error"] - mean).groupby(fits["group"]).sum()
    if (count := len(sums)) < 2:
        return np.nan, np.nan
    error = np.sqrt((sums**2).sum() * count / (count - 1)) / len(fits)
    half = stats.t.ppf(0.975, count - 1) * error
    return max(0, mean - half), min(100, mean + half)


def overall(table: pd.DataFrame) -> pd.DataFrame:
    """One error and time for each protocol, method and setting: over the cases that all have."""
    table = table[(table["protocol"] != "hopkins155") | (table["case"] == ALL)]
    methods = table.groupby(["protocol", "case"])["method"].transform("nunique")
    shared = table[methods == methods.groupby(table["protocol"]).transform("max")]
    keys = ["protocol", "method", "setting"]
    return shared.groupby(keys, sort=False)[["error_mean", "seconds"]].mean().reset_index()


def ranks(means: pd.DataFrame) -> pd.DataFrame:
    """Over the data sets, with each method's published setting where it has one.

    Friedman's test asks whether the methods differ at all. Wilcoxon's sets each against the one
    with the best mean rank, and Holm's correction allows for their number.
    """
    means = means[means["setting"] != "tuned"].sort_values("setting")  # so published ones are last
    wide = means.groupby(["protocol", "method"])["error_mean"].last().unstack().round(9)
    if "yaleb_subsets" in wide.index:  # the same faces must not count twice
        wide = wide.drop(index="yaleb_draws", errors="ignore")
    wide = wide.dropna(axis=1)
    table = wide.rank(axis=1).mean().sort_values().rename("rank").reset_index()
    table = table.assign(sets=len(wide), friedman_p=np.nan, wilcoxon_p=np.nan, holm_p=np.nan)
    if len(wide) < 2 or len(table) < 3 or (wide.nunique(axis=1) == 1).all():
        return table
    best, *others = table["method"]
    gaps = (wide[name] - wide[best] for name in others)
    p = pd.Series([stats.wilcoxon(gap).pvalue if gap.any() else 1 for gap in gaps], table.index[1:])
    holm = (p.sort_values() * np.arange(len(p), 0, -1)).cummax().clip(upper=1)
    friedman = stats.friedmanchisquare(*wide.T.to_numpy()).pvalue
    return table.assign(friedman_p=friedman, wilcoxon_p=p, holm_p=holm)


def curves(grid: pd.DataFrame) -> pd.DataFrame:
    return _means(grid, ["protocol", "method", "tried"])


def crossed(fits: pd.DataFrame) -> pd.DataFrame:
    """Each solver's error under each affinity, and its `lead`: the others' mean less its own.

    The affinity `own` is the method as it stands in the protocol's table.
    """
    table = pd.concat(_with_own(fits))
    by = table.groupby(["protocol", "affinity"])["error_mean"]
    others = (by.transform("sum") - table["error_mean"]) / (by.transform("size") - 1)
    return table.assign(lead=others - table["error_mean"])


def _with_own(fits: pd.DataFrame) -> Iterator[pd.DataFrame]:
    keys = ["protocol", "method"]
    table = _means(fits[fits["setting"] == "crossed"], [*keys, "affinity"])
    own = _means(fits[fits["setting"].isin(["default", "published"])], [*keys, "setting"])
    own = own.sort_values("setting").groupby(keys).last().reset_index().drop(columns="setting")
    yield own.merge(table[keys].drop_duplicates()).assign(affinity="own")
    yield table


def _means(fits: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """As in `overall`: Hopkins155's sequences weigh alike, and so do the numbers of people."""
    cases = fits.assign(case=fits["case"].mask(fits["protocol"] == "hopkins155", ALL))
    means = cases.groupby([*keys, "case"], sort=False)["error"].mean()
    return means.groupby(keys, sort=False).mean().rename("error_mean").reset_index()
