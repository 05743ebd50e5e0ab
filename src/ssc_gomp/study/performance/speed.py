"""The pursuit and whole fits beside other solvers. The targets are ratios within one run."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import pandas as pd

from ssc_gomp._utils.threads import allowed_cores

from ..runtime.rows import Row
from . import methods
from .harness import Benchmark, Target, look_up
from .points import MODEL

_FACES_NEIGHBOURS = 8
_RULES_POINTS = 10_000
_THREADS_POINTS = 30_000  # enough work for the threads, and quick enough to repeat


def tasks(settings: Mapping[str, Any], seed: int, faces: Sequence[str]) -> Iterator[Row]:
    return ({"repeats": settings["repeats"], **task} for task in _tasks(settings, faces))


def _tasks(settings: Mapping[str, Any], faces: Sequence[str]) -> Iterator[Row]:
    others = ["gram", "sklearn"]
    if find_spec("spams"):
        others.append("spams")
    else:
        print("SPAMS is left out: the extra 'speed' installs it.", file=sys.stderr)
    synthetic = {"data": "synthetic", "neighbours": MODEL["subspace_dim"]}
    works: list[Row] = [
        {"data": "yaleb", "path": p, "neighbours": _FACES_NEIGHBOURS} for p in faces
    ]
    works += [synthetic | {"n_points": size} for size in settings["n_points"]]
    yield {"kind": "rate", "method": "float32 product"}
    for work in works:
        for method in others:
            if work.get("n_points", 0) <= settings["max_points"][method]:
                yield {"kind": "pursuit", "method": method, **work}
        for p in settings["p"]:
            yield {"kind": "pursuit", "method": "gomp", "p": p, **work}
        if work["data"] == "synthetic":
            for stop, p in product(("ratio", "noise"), settings["p"]):
                if work["n_points"] <= _RULES_POINTS:
                    yield {"kind": "rule", "method": stop, "p": p, **work}
        for method in ("GOMPClustering", "AutoSubspaceClustering"):
            yield {"kind": "fit", "method": method, **work}
    size = min(_THREADS_POINTS, max(settings["n_points"]))
    for threads in range(1, min(2, allowed_cores()) + 1):
        yield {"kind": "threads", "method": "gomp", "p": 1, **synthetic, "n_points": size} | {
            "threads": threads
        }
    yield from methods.tasks(settings, faces, "spams" in others)
    if device := settings["device"]:
        where = {"device": device, "n_points": settings["device_points"]}
        yield {"kind": "device", "method": "GOMPClustering", "data": "synthetic", **where}


def targets(speed: pd.DataFrame) -> list[Target]:
    value = partial(look_up, speed)
    rows: list[Target] = []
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
        value(column, kind="fit", method="GOMPClustering", n_points=100_000) for column in columns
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
    gpu, name = partial(value, kind="device", n_points=10**6), "a million points on a GPU"
    rows += [
        (f"{name}: seconds from array to labels, for an H100", gpu(), "<=", 18),
        (f"{name}: CCR", gpu("ccr"), ">=", 0.99),
        (f"{name}: neighbours that differ from the CPU's", gpu("other_neighbours"), "<=", 0),
        (f"{name}: pursuit's time over its float16 products'", gpu("over_products"), "<=", 6),
    ]
    return rows + methods.targets(speed)


_COLUMNS = "kind method data n_points p gamma threads seconds spectral_seconds flops peak_mb ccr"
SPEED = Benchmark(
    "speed", tasks, [*_COLUMNS.split(), "breach", "over_products", "other_neighbours"], targets
)
