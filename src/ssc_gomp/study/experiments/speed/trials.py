"""Which measurements the benchmark takes, one after another."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import product
from typing import Any

import pandas as pd

from ssc_gomp._utils.threads import allowed_cores
from ssc_gomp.study.analysis.tables import write
from ssc_gomp.study.runtime import machine
from ssc_gomp.study.runtime.apart import measure_apart
from ssc_gomp.study.runtime.rows import Row

from .measure import MODEL
from .targets import check

_FACES_NEIGHBOURS = 8
_RULES_POINTS = 10_000
_THREADS_POINTS = 30_000  # enough work for the threads, and quick enough to repeat


def tasks(settings: Mapping[str, Any], faces: Sequence[str]) -> Iterator[Row]:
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


def benchmark(settings: Mapping[str, Any], faces: list[str], seed: int, tables: list[str]) -> None:
    """The measurements, the targets and the machine, from all the cores that the job may use."""
    shared = {"threads": allowed_cores(), "repeats": settings["repeats"], "seed": seed}
    rows = [measure_apart(f"{__package__}.measure", shared | t) for t in tasks(settings, faces)]
    columns = ["kind", "method", "data", "n_points", "p", "threads", "seconds"]
    columns += ["spectral_seconds", "flops", "peak_mb", "ccr"]
    speed = pd.DataFrame(rows).reindex(columns=columns).astype({"n_points": "Int64", "p": "Int64"})
    facts = pd.DataFrame([machine.describe()])
    write({"speed": speed, "speed_targets": check(speed), "speed_machine": facts}, tables)
