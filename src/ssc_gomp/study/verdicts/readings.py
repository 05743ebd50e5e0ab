"""The choices that the paper leaves open, each a column of the tables."""

from collections.abc import Mapping
from typing import Any

READINGS = {
    "construction": "how the subspaces are built",
    "last_batch": "whether the last batch is kept",
    "rows": "whether the rows are scaled",
}
_WORDS = {"construction": "{}", "last_batch": "last batch {}", "rows": "rows {}"}


def describe(reading: Mapping[str, Any]) -> str:
    return ", ".join(_WORDS[name].format(reading[name]) for name in READINGS if name in reading)
