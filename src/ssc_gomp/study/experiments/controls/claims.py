"""Our checks of what is left of each lead under the controls."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.verdicts.contrasts import MARGINS, under
from ssc_gomp.study.verdicts.judge import Test, paired, values
from ssc_gomp.study.verdicts.readings import quiet

from . import tables

_SOURCE = "Controls"
_CELLS = {"synthetic": ["rho", "phi", "sigma"], "yaleb": ["n_clusters"]}
_PLACES = {"synthetic": "On the grid", "yaleb": "On the faces"}


def tests(trials: pd.DataFrame) -> Iterator[Test]:
    gains = tables.gains(trials[trials["p"].notna()]).drop(columns=["rows", "last_batch"])
    matched = gains[gains["control"] == "matched"]
    controls = {
        "under the ratio rule GOMP has a higher {} than OMP with as many neighbours": (
            under(matched, "ratio"),
            [],
        ),
        "with a fixed number of neighbours GOMP has a higher {} than OMP": (
            gains[gains["control"] == "fixed"],
            ["neighbors"],
        ),
    }
    for dataset, cell in _CELLS.items():
        for claim, (own, more) in controls.items():
            own = own[(own["dataset"] == dataset) & (own["method"] == "gomp")]
            for metric in ("tnr", "ccr"):
                name = metric.upper()
                yield Test(
                    f"{_PLACES[dataset]}, {claim.format(name)}.",
                    _SOURCE,
                    f"GOMP's {name} less OMP's",
                    values(own, [*cell, *more, "p"], f"{metric}_gain"),
                    by="rho" if dataset == "synthetic" else "p",
                    margin=MARGINS[metric],
                    whose="ours",
                    limits=(-1, 1),
                )
    noise = under(matched[matched["dataset"] == "synthetic"], "noise")
    means = noise.groupby(["construction", "p", "trial"])["ccr_gain"].mean().reset_index()
    yield Test(
        "The noise rule's mean CCR on the grid is over 0.01 above OMP's with as many neighbours.",
        "The noise rule",
        "The noise rule's mean CCR less OMP's",
        values(means, ["p"], "ccr_gain"),
        low=MARGINS["ccr"],
        by="p",
        whose="ours",
        limits=(-1, 1),
    )
    times = on_time(trials)
    yield Test(
        "On the grid, in faint noise, the noise rule keeps exactly ⌈d/p⌉ iterations more often "
        "than the ratio rule.",
        "The noise rule",
        "The noise rule's share of points on time less the ratio rule's",
        paired(under(times, "noise"), under(times, "ratio"), ["rho", "p"], "on_time"),
        by="rho",
        margin=0.01,
        whose="ours",
        limits=(-1, 1),
    )


def on_time(trials: pd.DataFrame) -> pd.DataFrame:
    """For each trial, the share of points that keep ⌈d/p⌉ iterations in faint noise."""
    own = trials[(trials["dataset"] == "synthetic") & (trials["control"] == "none")]
    own = own[own["p"].notna()].astype({"p": int})
    return own[quiet(own)].groupby(["stop", "rho", "p", "trial"])["on_time"].mean().reset_index()
