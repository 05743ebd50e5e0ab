"""Which fits are timed, one after another."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ssc_gomp._utils.threads import allowed_cores
from ssc_gomp.study.analysis.tables import write
from ssc_gomp.study.runtime import machine
from ssc_gomp.study.runtime.apart import measure_apart
from ssc_gomp.study.runtime.rows import Row

from .points import CLUSTERS
from .targets import check

_COLUMNS = ["data", "n_points", "method", "seed", "threads", "seconds", "peak_mb"]
_COLUMNS += ["ccr", "count", "smallest"]


def tasks(settings: Mapping[str, Any], seed: int) -> Iterator[Row]:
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


def benchmark(settings: Mapping[str, Any], seed: int, tables: list[str]) -> None:
    """The measurements, the targets and the machine, from all the cores that the job may use."""
    shared = {"threads": allowed_cores(), "seed": seed}
    rows = [measure_apart(f"{__package__}.measure", shared | t) for t in tasks(settings, seed)]
    scale, facts = pd.DataFrame(rows, columns=_COLUMNS), pd.DataFrame([machine.describe()])
    write({"scale": scale, "scale_targets": check(scale), "scale_machine": facts}, tables)
