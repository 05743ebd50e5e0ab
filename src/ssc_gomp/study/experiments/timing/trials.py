"""Every variant in turn on the same data."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.data.labelled import read_labelled, subsets
from ssc_gomp.study.runtime.kernels import warm_up
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import fit, operations, variants


def time_variants(
    draws: Sequence[str],
    data: Sequence[str],
    ps: list[int],
    stops: list[str],
    sigmas: list[float],
    dims: Mapping[str, int],
    classes: Mapping[str, int],
    trials: int,
    repeats: int,
    seed: int,
) -> Iterator[Row]:
    """The CPU time of each step, best of `repeats`, and the pursuit's operations."""
    warm_up()
    groups = {"synthetic": grid_cases(draws, sigmas, seed, trials)}
    for path in data:
        name = Path(path).stem
        protocol = {"n_clusters": [classes[name]], "trials": trials, "whole_set_trials": trials}
        groups[name] = (case for case, _ in subsets(name, *read_labelled(path), protocol, seed))
    for name, cases in groups.items():
        own, size = variants(ps, stops, dims[name], normalize=name != "synthetic"), 0
        for trial, case in enumerate(cases):
            # Random sets of classes differ a little in size, and go under that of the first.
            size = size if size and name != "synthetic" else len(case.labels)
            turns = [[fit(case, variant) for variant in own] for _ in range(repeats)]
            for variant, *fits in zip(own, *turns, strict=True):
                yield {
                    **{"dataset": name, "n_points": size, **variant.columns, "trial": trial},
                    "pursuit_seconds": min(one.pursuit_seconds for one in fits),
                    "spectral_seconds": min(one.spectral_seconds for one in fits),
                    "operations": operations(fits[0].trace, variant.p, *case.X.shape),
                }
