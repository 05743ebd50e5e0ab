"""The choices that the paper leaves open, each a column of the tables."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

READINGS = {
    "construction": "how the subspaces are built",
    "last_batch": "whether the last batch is kept",
    "rows": "whether the rows are scaled",
}
LOW_NOISE = 0.1
_WORDS = {"construction": "{}", "last_batch": "last batch {}", "rows": "rows {}"}


def describe(reading: Mapping[str, Any]) -> str:
    return ", ".join(_WORDS[name].format(reading[name]) for name in READINGS if name in reading)


def as_printed(trials: pd.DataFrame) -> pd.DataFrame:
    """The trials with Table I as it stands: rows as given, and the last batch dropped."""
    return trials[(trials["rows"] == "unscaled") & (trials["last_batch"] != "kept")]


def quiet(trials: pd.DataFrame) -> pd.Series:
    """The trials in low noise, or else in the least that there is."""
    return trials["sigma"] <= max(LOW_NOISE, trials["sigma"].min())
