"""Trials of the automatic method: whole, and with each part switched off."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ssc_gomp.auto.ablation import ABLATIONS

from ..recipes import follow
from ..runtime.rows import Row
from .trials import fits

WHOLE = "whole"


def ablate(
    data: Sequence[Mapping[str, Any]], trials: int, seed: int, stored: Sequence[str]
) -> Iterator[Row]:
    """On the first `trials` of each set but the paper's grid."""
    entries: dict[str, Row] = {WHOLE: {"estimator": "ssc_gomp.AutoSubspaceClustering"}}
    for name in ABLATIONS:
        entries[name] = {"estimator": "ssc_gomp.auto.ablation.ablated", "params": {"name": name}}
    shared = {"name": "auto", "estimate_count": data[0]["kind"] == "samples"}
    methods = [shared | entry | {"columns": {"treatment": name}} for name, entry in entries.items()]
    data = [
        {**plan, "trials": min(trials, plan["trials"])} for plan in data if plan["kind"] != "grid"
    ]
    return follow(data, methods, seed, fits, stored=stored)
