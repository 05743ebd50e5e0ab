"""The automatic method on very many points, beside k-means."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..runtime.rows import Row
from .harness import Benchmark, Target, look_up
from .points import CLUSTERS

_MILLION = 10**6


def tasks(settings: Mapping[str, Any], seed: int, _: Sequence[str]) -> Iterator[Row]:
    for size in settings["n_points"]:
        for data in CLUSTERS:
            for method in ("auto", "no_count", "kmeans"):
                yield {"data": data, "n_points": size, "method": method}
    if size := settings["mapped"]:
        for method in ("auto", "command"):
            yield {"data": "subspaces", "n_points": size, "method": method}
    if settings["images"]:
        images = {"data": "images", "sources": settings["images"]}
        yield images | {"method": "kmeans"}
        for trial in range(settings["image_trials"]):
            for method in ("auto", "exact_search"):
                yield images | {"method": method, "seed": seed + trial}


def targets(scale: pd.DataFrame) -> list[Target]:
    rows: list[Target] = []
    for data, count in CLUSTERS.items():
        at = partial(look_up, scale, data=data, n_points=_MILLION, method="auto")
        name, miscount = f"a million points, {data}", abs(at("count", method="no_count") - count)
        tenth = at(n_points=_MILLION // 10)
        rows += [
            (f"{name}: CCR", at("ccr"), ">=", 0.995),
            (f"{name}: overlap of the smallest cluster", at("smallest"), ">=", 0.95),
            (f"{name}: time over that of k-means", at() / at(method="kmeans"), "<=", 2),
            (f"{name}: peak memory in GB", at("peak_mb") / 1000, "<=", 2.5),
            (f"{name}: error of the estimated count", miscount, "<=", 0),
            (f"{name}: time over that for a tenth", at() / tenth, "<=", 12),
        ]
    at = partial(look_up, scale, data="subspaces", n_points=10 * _MILLION, method="command")
    growth = at(method="auto") / at(method="auto", n_points=_MILLION)
    images = partial(look_up, scale, data="images", method="auto")
    behind = images("ccr", method="exact_search") - images("ccr")
    rows += [
        ("ten million points: time over that for a tenth", growth, "<=", 12),
        ("ten million points by the command: minutes", at() / 60, "<=", 5),
        ("ten million points by the command: GB beyond the file", at("peak_mb") / 1000, "<=", 3),
        ("images: CCR", images("ccr"), ">=", 0.67),
        ("images: CCR below that of the exact search", behind, "<=", 0.01),
        ("images: time over that of k-means", images() / images(method="kmeans"), "<=", 1),
    ]
    return rows


_COLUMNS = "data n_points method seed threads seconds peak_mb ccr count smallest"
SCALE = Benchmark("scale", tasks, _COLUMNS.split(), targets)
