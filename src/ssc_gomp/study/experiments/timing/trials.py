"""Every variant in turn on the same data."""

import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.methods import Entry, Pursuit, operations
from ssc_gomp.study.runtime.kernels import warm_up
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.trial import partition


def time_variants(
    data: Sequence[Mapping[str, Any]],
    stored: Sequence[str],
    methods: Sequence[Entry],
    repeats: int,
    seed: int,
) -> Iterator[Row]:
    """The CPU time of each step, best of `repeats`, and the pursuit's operations."""
    warm_up()
    variants = [Pursuit(entry) for entry in methods]
    for plan in data:
        size = 0
        for trial, case in enumerate(cases(plan, seed, stored)):
            # Random sets of classes differ a little in size, and go under that of the first.
            size = size if size and plan["kind"] != "grid" else len(case.labels)
            turns = [[_costs(one, one.given(case)) for one in variants] for _ in range(repeats)]
            for variant, *costs in zip(variants, *turns, strict=True):
                row = {"dataset": case.setting["dataset"], "n_points": size, **variant.columns}
                yield (
                    row
                    | {"trial": trial}
                    | {key: min(one[key] for one in costs) for key in costs[0]}
                )


def _costs(variant: Pursuit, case: Case) -> Row:
    """Unlike a scored trial, this one pays for its own inner products."""
    start = time.process_time()
    trace = variant.search(case)
    coef, middle = trace.to_csr(len(case.labels)), time.process_time()
    partition(case, coef)
    return {
        "pursuit_seconds": middle - start,
        "spectral_seconds": time.process_time() - middle,
        "operations": operations(trace, variant.p, *case.X.shape),
    }
