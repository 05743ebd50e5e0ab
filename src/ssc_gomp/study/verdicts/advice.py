"""Which p and rule did best in a situation."""

from typing import NamedTuple

import pandas as pd

from .contrasts import MARGINS


class Advice(NamedTuple):
    situation: str
    unknown: str  # without the subspaces' dimension
    known: str
    default: str  # the score of p = 2 under the ratio rule


def advise(situation: str, trials: pd.DataFrame) -> Advice:
    means = trials.groupby(["stop", "p"])["ccr"].mean()
    is_genie = means.index.get_level_values("stop") == "genie"
    default = f"{means['ratio', 2]:.2f}" if ("ratio", 2) in means else ""
    return Advice(situation, _best(means[~is_genie]), _best(means[is_genie]), default)


def _best(means: pd.Series) -> str:
    """The variants that tie with the best, and its CCR."""
    if means.empty:
        return ""
    good = means[means > means.max() - MARGINS["ccr"]].sort_values(ascending=False)
    rules: dict[str, list[str]] = {}
    for stop, own in good.groupby("stop", sort=False):
        ps = sorted(own.index.get_level_values("p"))
        choice = " or ".join(f"{p:g}" for p in ps)
        choice = "any p" if len(ps) == len(means[stop]) > 1 else f"p = {choice}"
        rules.setdefault(choice, []).append(str(stop))
    variants = "; ".join(f"{' or '.join(stops)}, {choice}" for choice, stops in rules.items())
    return f"{variants} ({means.max():.2f})"
