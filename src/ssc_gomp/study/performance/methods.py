"""The part of `speed` on the field's methods: each beside a yardstick, and whole fits."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from ..runtime.rows import Row
from .harness import Target, look_up

GAMMAS = (20, 50)
SETS = {"hopkins155": "Hopkins155", "yaleb": "ten people"}
_CLOSED = ("LSR", "LRSC", "SMR")
_PAIRS, _MOST_PAIRS = ("SSC", "LRR", *_CLOSED), 10_000  # these hold N × N matrices
_LINEAR = ("KSubspaces", "KFSC")
_OTHERS = ("EnSC", "TSC", "NSN", *_LINEAR, "EKSS")


def tasks(settings: Mapping[str, Any], faces: Sequence[str], has_spams: bool) -> Iterator[Row]:
    """`settings["files"]` has the sources of the real data sets that are there."""
    files = settings["files"] | {"yaleb": list(faces)}
    for gamma, method in product(GAMMAS, ["EnSC", "spams"] if has_spams else ["EnSC"]):
        if files["mnist"]:
            lasso = {"kind": "lasso", "method": method, "gamma": gamma}
            yield lasso | {"data": "mnist", "sources": files["mnist"]}
    for method in ("gram", "EnSC") if settings["images"] else ():
        yield {"kind": "large", "method": method, "data": "images", "sources": settings["images"]}
    for data, method, kind in product(SETS, ("SSC", "LRR"), ("solver", "literal")):
        if files[data]:
            yield {"kind": kind, "method": method, "data": data, "sources": files[data]}
    for size, method in product(settings["fits"], _PAIRS + _OTHERS):
        if size <= _MOST_PAIRS or method not in _PAIRS:
            yield {"kind": "fit", "method": method, "data": "synthetic", "n_points": size}
    for size, method in product(settings["growth"], _LINEAR):
        yield {"kind": "growth", "method": method, "data": "synthetic", "n_points": size}
    for method in (*_CLOSED, "TSC") if settings["fits"] else ():
        size = max(settings["n_points"])
        size = size if method == "TSC" else min(size, _MOST_PAIRS)
        yield {"kind": "coefficients", "method": method, "data": "synthetic", "n_points": size}


def leads(speed: pd.DataFrame) -> list[Target]:
    """How many times as fast as its yardstick each solver is."""
    value, rows = partial(look_up, speed), list[Target]()
    for gamma in GAMMAS:
        ours, other = (value(kind="lasso", method=m, gamma=gamma) for m in ("EnSC", "spams"))
        rows.append((f"lasso, γ = {gamma}: speed over that of SPAMS", other / ours, ">=", 10))
    for method, (data, name) in product(("SSC", "LRR"), SETS.items()):
        ours, other = (value(kind=kind, method=method, data=data) for kind in ("solver", "literal"))
        rows.append((f"{method}, {name}: speed over that of plain NumPy", other / ours, ">=", 3))
    return rows


def targets(speed: pd.DataFrame) -> list[Target]:
    value, rows = partial(look_up, speed), leads(speed)
    for gamma in GAMMAS:
        breach = value("breach", kind="lasso", method="EnSC", gamma=gamma)
        rows.append((f"lasso, γ = {gamma}: worst breach of optimality", breach, "<=", 1e-4))
    for method, (data, name) in product(("SSC", "LRR"), SETS.items()):
        own = partial(value, "ccr", method=method, data=data)
        gap = abs(own(kind="solver") - own(kind="literal"))
        rows.append((f"{method}, {name}: CCR's distance from plain NumPy's", gap, "<=", 1e-3))
    large, alone = partial(value, kind="large", method="EnSC"), partial(value, kind="coefficients")
    rows += [
        ("EnSC, images: time over that of X @ X.T", large() / large(method="gram"), "<=", 8),
        ("EnSC, images: peak memory in GB", large("peak_mb") / 1000, "<=", 2),
    ]
    tsc = partial(alone, method="TSC", n_points=100_000)
    pursuit = value(kind="pursuit", method="gomp", p=1, n_points=100_000)
    rows += [
        ("TSC, 100,000 points: time over the pursuit's", tsc() / pursuit, "<=", 1),
        ("TSC, 100,000 points: peak memory in GB", tsc("peak_mb") / 1000, "<=", 1.5),
    ]
    gram = value(kind="pursuit", method="gram", n_points=_MOST_PAIRS)
    for method in _CLOSED:  # an N × N solve would take 30 times as long as that product, or more
        ratio = alone(method=method, n_points=_MOST_PAIRS) / gram
        rows.append((f"{method}, 10,000 points: time over that of X @ X.T", ratio, "<=", 5))
    for method, (column, name) in product(_LINEAR, [("seconds", "time"), ("peak_mb", "memory")]):
        at = partial(value, column, kind="growth", method=method)
        ratio = at(n_points=10**6) / at(n_points=10**5)
        rows.append((f"{method}, a million points: {name} over that for a tenth", ratio, "<=", 12))
    return rows
