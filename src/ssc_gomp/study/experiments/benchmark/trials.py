"""Trials of the configured methods. Nothing here imports the automatic method."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ssc_gomp._utils.checks import Matrix
from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.study.clusterers import configured, embeddings
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.runtime.rows import Row

from .fits import Contender
from .samples import samples


def run(
    methods: Mapping[str, Any],
    sets: Mapping[str, Any],
    plan: Mapping[str, Any],
    examine: Callable[[Matrix, Any], Row] | None = None,
) -> Iterator[Row]:
    """`methods` must agree in `unit_rows` and `embedding`. Each is charged the embedding's time.

    They share its fits, unless it is told the number of clusters, which one condition hides.
    """
    first, entry = next(iter(methods.items()))
    steps = embeddings(f"benchmark.methods.{first}", entry)
    embed = _embedder(steps[0][0]) if len(steps) == 1 and "n_clusters" not in steps[0][1] else None
    contenders = [
        Contender(
            {"method": name},
            configured(name, {**own, "embedding": None} if embed else own, "benchmark"),
            own.get("estimate_count", False),
            examine,
        )
        for name, own in methods.items()
    ]
    for case in samples(sets, **plan):
        case = case._replace(X=unit_rows(case.X)[0]) if entry.get("unit_rows") else case
        X, spent = embed(case) if embed else (case.X, 0.0)
        for contender in contenders:
            yield from contender.rows(case._replace(X=X), spent)


def _embedder(build: Callable[..., Any]) -> Callable[[Case], tuple[Matrix, float]]:
    """A function that gives a case's embedding, and the seconds that it took."""
    warnings.filterwarnings("ignore", "compatibility_layout was not set")
    seen = set()

    def embed(case: Case) -> tuple[Matrix, float]:
        # UMAP compiles other code for sparse points, and from 4,096 points on. So the first sample
        # of each type and each power of two is embedded twice, and only the second time counts.
        kind = type(case.X), len(case.labels).bit_length()
        if kind not in seen:
            seen.add(kind)
            build(random_state=case.setting["seed"]).fit_transform(case.X)
        start = time.process_time()
        points = build(random_state=case.setting["seed"]).fit_transform(case.X)
        return points, time.process_time() - start

    return embed
