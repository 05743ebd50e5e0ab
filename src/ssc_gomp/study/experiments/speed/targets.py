"""The project's speed and memory targets, as ratios within one run of the benchmark."""

from functools import partial
from itertools import product

import pandas as pd

from ssc_gomp.study.analysis.targets import judge, look_up


def check(speed: pd.DataFrame) -> pd.DataFrame:
    value = partial(look_up, speed)
    rows = []
    for name, work, spams in (
        ("faces", {"data": "yaleb"}, 12),
        ("10,000 points", {"data": "synthetic", "n_points": 10_000}, 4),
    ):
        gram, other = (value(kind="pursuit", method=m, **work) for m in ("gram", "spams"))
        ours = value(kind="pursuit", method="gomp", p=1, **work)
        rows.append((f"{name}: pursuit time over that of X @ X.T", ours / gram, "<=", 1.5))
        rows.append((f"{name}: speed over that of SPAMS", other / ours, ">=", spams))

    columns = ("seconds", "spectral_seconds", "flops", "ccr", "peak_mb")
    total, spectral, flops, ccr, peak = (
        value(column, method="GOMPClustering", n_points=100_000) for column in columns
    )
    efficiency = flops / (total - spectral) / (value("flops", kind="rate") / value(kind="rate"))
    one, two = (value(kind="threads", threads=threads) for threads in (1, 2))
    auto, plain = (
        value(method=method, data="yaleb")
        for method in ("AutoSubspaceClustering", "GOMPClustering")
    )
    rows += [
        ("100,000 points: CCR", ccr, ">=", 0.99),
        ("100,000 points: peak memory in GB", peak / 1000, "<=", 1.5),
        ("100,000 points: pursuit's rate over the float32 product's", efficiency, ">=", 0.6),
        ("100,000 points: spectral step's share of the time", spectral / total, "<=", 0.5),
        ("speed of two threads over one", one / two, ">=", 1.7),
        ("faces: automatic method's time over GOMPClustering's", auto / plain, "<=", 10),
    ]
    for size, p in product((1000, 10_000), (1, 2)):
        noise, ratio = (value(method=stop, n_points=size, p=p) for stop in ("noise", "ratio"))
        quantity = f"{size:,} points, p = {p}: noise rule's time over the ratio rule's"
        rows.append((quantity, noise / ratio, "<=", 2))
    return judge(rows)
