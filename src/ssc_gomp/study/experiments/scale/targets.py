"""The targets for many points, as ratios within one run where they are of time."""

from functools import partial

import pandas as pd

from ssc_gomp.study.analysis.targets import Target, judge, look_up

from .points import CLUSTERS

_MILLION = 10**6


def check(scale: pd.DataFrame) -> pd.DataFrame:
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
    return judge(rows)
