"""The choices that the paper leaves open, each a column of the tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

READINGS = {
    "construction": "how the subspaces are built",
    "last_batch": "whether the last batch is kept",
    "rows": "whether the rows are scaled",
}
FAINT_NOISE = 0.1
HIGH_NOISE = 1  # from here the noise is as long as the signal
NOISES = [f"low noise (σ < {HIGH_NOISE})", f"high noise (σ ≥ {HIGH_NOISE})"]
_WORDS = {"construction": "{}", "last_batch": "last batch {}", "rows": "rows {}"}


def describe(reading: Mapping[str, Any]) -> str:
    return ", ".join(_WORDS[name].format(reading[name]) for name in READINGS if name in reading)


def as_printed(trials: pd.DataFrame) -> pd.DataFrame:
    """The trials with Table I as it stands: rows as given, and the last batch dropped."""
    return trials[(trials["rows"] == "unscaled") & (trials["last_batch"] != "kept")]


def quiet(trials: pd.DataFrame) -> pd.Series:
    """The trials in faint noise, or else in the least that there is."""
    return trials["sigma"] <= max(FAINT_NOISE, trials["sigma"].min())


def by_noise(trials: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The grid's rows in low and in high noise, where there are any."""
    parts = trials["sigma"] < HIGH_NOISE, trials["sigma"] >= HIGH_NOISE
    return ((name, trials[own]) for name, own in zip(NOISES, parts, strict=True) if own.any())
