"""What each quantity can be. An interval is cut to that."""

import math

Range = tuple[float, float]
ANY: Range = (-math.inf, math.inf)
_RANGES: dict[str, Range] = {
    **dict.fromkeys(["tnr", "ccr", "nmi", "count_right", "on_time"], (0, 1)),
    **dict.fromkeys(["ccr_by_size", "ccr_repaired", "rescued_share", "false_weight"], (0, 1)),
    **dict.fromkeys(["anrn", "iterations", "rescued", "count", "operations"], (0, math.inf)),
    **dict.fromkeys(["inside", "outside", "knee"], (0, math.inf)),
    **dict.fromkeys(["gain", "lead", "change"], (-1, 1)),  # of a TNR or a CCR
    **dict.fromkeys(["paper_ccr", "noise", "preserving_rate", "preserving_error"], (0, 1)),
    "components": (1, math.inf),
    "ari": (-0.5, 1),
    "connectivity": (0, 2),
    "aod_degrees": (0, 90),
}


def range_of(name: str) -> Range:
    if name.endswith("_gain"):
        low, high = range_of(name.removesuffix("_gain"))
        return low - high, high - low
    return (0, math.inf) if name.endswith("seconds") else _RANGES.get(name, ANY)
