"""Running time against p."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from .data import grid_cases, subset_cases
from .rows import Row
from .trials import fit, variants, warm_up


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
    """The CPU time of each step, best of `repeats`. The variants take turns on the same data."""
    warm_up()
    groups = {"synthetic": grid_cases(draws, sigmas, seed, trials)}
    for path in data:
        name = Path(path).stem
        protocol = {"n_clusters": [classes[name]], "trials": trials, "whole_set_trials": trials}
        groups[name] = subset_cases(path, protocol, seed)
    for name, cases in groups.items():
        own, size = variants(ps, stops, dims[name], normalize=name != "synthetic"), 0
        for trial, case in enumerate(cases):
            # Random sets of classes differ a little in size, and go under that of the first.
            size = size if size and name != "synthetic" else len(case.labels)
            turns = [[fit(case, variant)[-2:] for variant in own] for _ in range(repeats)]
            for variant, (pursuit, spectral) in zip(own, np.min(turns, axis=0), strict=True):
                setting = {"dataset": name, "n_points": size, **variant.columns, "trial": trial}
                yield setting | {"pursuit_seconds": pursuit, "spectral_seconds": spectral}
