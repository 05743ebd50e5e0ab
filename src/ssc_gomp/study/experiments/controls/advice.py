"""Which p and rule to use: every choice's score and cost, and what follows from them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.listings import REAL, Listing
from ssc_gomp.study.analysis.outcome import Advice
from ssc_gomp.study.verdicts.contrasts import MARGINS


def _arguments(row: Any) -> str:
    """Those of `GOMPClustering`. Its iterations take whole batches."""
    if pd.isna(row.neighbors):
        return f'p={row.p}, stop="{row.stop}"' + ", subspace_dim=d" * (row.stop == "genie")
    return f'p={row.p}, stop="residual", max_iter={row.neighbors // row.p}'


def advise(choices: pd.DataFrame) -> Advice:
    choices = choices[choices["neighbors"].isna() | (choices["neighbors"] % choices["p"] == 0)]
    choices = choices.assign(
        choice=[_arguments(row) for row in choices.itertuples()],
        situation=choices["situation"].astype(str),
    )
    situations = list(choices["situation"].unique())
    choices = choices.sort_values(["stop", "neighbors", "p"], kind="stable")
    ccr, cost = (
        choices.pivot(index="choice", columns="situation", values=name)
        .reindex(choices["choice"].unique())
        .reindex(columns=situations)
        for name in ("ccr", "cost")
    )
    rows = [
        [str(choice)]
        + [f"{c:.2f} ({cost.at[choice, s]:.1f}×)" if pd.notna(c) else "" for s, c in own.items()]
        for choice, own in ccr.iterrows()
    ]
    default = 'p=2, stop="ratio"'
    unit = f"the default, {default}" if default in ccr.index else "the cheapest"
    title = f"Each choice's mean CCR, and in brackets its pursuit's operations over those of {unit}"
    listing = Listing(title, ["GOMPClustering's arguments", *situations], rows, "choices")
    return Advice(listing, list(_steps(ccr, cost)))


def _steps(ccr: pd.DataFrame, cost: pd.DataFrame) -> Iterator[str]:
    """Among the choices that need no dimension."""
    ccr = ccr[~ccr.index.str.contains("genie")].dropna(axis=1, how="all")
    losses = (ccr.max() - ccr).dropna()
    if len(losses) and ccr.shape[1] > 1:
        safest = losses.max(axis=1).idxmin()
        yield (
            f"If you do not know which column is yours, use {safest}. It is at most "
            f"{losses.loc[safest].max():.2f} behind the best choice that needs no dimension."
        )
    for situation, own in ccr.items():
        cheapest = cost.loc[own.index[own > own.max() - MARGINS["ccr"]], situation].idxmin()
        data = f"data like the {situation}" if situation in REAL.values() else situation
        yield f"For {data}, use {cheapest}."
