"""The tests that several experiments make."""

import math

import pandas as pd

from ..analysis.ranges import range_of
from .judge import Test, against_omp, paired

# Gaps below these are ties.
MARGINS = {"tnr": 0.01, "ccr": 0.01, "anrn": 0.1}
MATCH = 0.02  # of CCR, within which one rule matches another


def under(trials: pd.DataFrame, stop: str) -> pd.DataFrame:
    return trials[trials["stop"] == stop]


def side(gains: pd.DataFrame, metric: str) -> str:
    """Where all these mean gains lie: "above" 0, "below" it, "level" with it, or "" if unclear."""
    mean, low, high = (gains[f"{metric}_gain_{x}"] for x in ("mean", "low", "high"))
    margin = MARGINS[metric]
    sides = {
        "above": (low > 0) & (mean >= margin),
        "below": (high < 0) & (mean <= -margin),
        "level": (low > -margin) & (high < margin),
    }
    return next((name for name, true in sides.items() if len(true) and true.all()), "")


def gomp_wins(
    claim: str, source: str, trials: pd.DataFrame, cell: list[str], metric: str, sign: int = 1
) -> Test:
    """GOMP's `metric` is above OMP's, or below it if `sign` is -1."""
    low, high = (0, math.inf) if sign > 0 else (-math.inf, 0)
    name = {"aod_degrees": "AoD in degrees", "connectivity": "connectivity"}.get(metric)
    quantity = f"GOMP's {name or metric.upper()} less OMP's"
    by = "p" if cell == ["n_clusters"] else cell[0]
    return Test(
        claim,
        source,
        quantity,
        against_omp(trials, cell, metric),
        low,
        high,
        by,
        MARGINS.get(metric, 0),
        limits=range_of(f"{metric}_gain"),
    )


def matches_genie(trials: pd.DataFrame, cell: list[str], source: str, data: str) -> Test:
    return Test(
        f"On {data}, the ratio rule matches the genie (CCR at most {MATCH} lower).",
        source,
        "The ratio rule's CCR less the genie's",
        paired(under(trials, "ratio"), under(trials, "genie"), [*cell, "p"], "ccr"),
        low=-MATCH,
        limits=(-1, 1),
        by="p" if cell == ["n_clusters"] else cell[0],
    )
