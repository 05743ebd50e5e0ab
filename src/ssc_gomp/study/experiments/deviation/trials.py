"""The residual's direction, neighbour by neighbour."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssc_gomp.datasets.subspaces import make_subspaces
from ssc_gomp.metrics import angle_of_deviation
from ssc_gomp.pursuit import Rule, pursue
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.runtime.seeds import seed_for


def deviation(model: Mapping[str, Any], p: int, seed: int) -> Iterator[Row]:
    """For the k-th neighbour: how often it is true, and the residual that chose it."""
    d = model["subspace_dim"]
    shape = {name: value for name, value in model.items() if name != "trials"}
    for trial in range(model["trials"]):
        own_seed = seed_for(seed, part="deviation", trial=trial)
        X, labels, bases = make_subspaces(**shape, random_state=own_seed, return_bases=True)
        trace = pursue(X, Rule.build(p, "genie", X.shape[1], d))
        counts = np.diff(trace.indptr)
        for k in range(min(d, counts.max())):
            rows = np.flatnonzero(counts > k)  # an exact fit ends a search early
            chosen = trace.indices[trace.indptr[rows, None] + np.arange(k + 1)]
            earlier = X[chosen[:, : k // p * p]].transpose(0, 2, 1)
            fitted = earlier @ (np.linalg.pinv(earlier) @ X[rows, :, None])
            residuals = X[rows] - fitted[:, :, 0]
            angles = np.empty(len(rows))
            for label, basis in enumerate(bases):
                own = labels[rows] == label
                angles[own] = angle_of_deviation(residuals[own], basis)
            lengths = np.linalg.norm(residuals, axis=1)
            yield {
                "p": p,
                "k": k + 1,
                "trial": trial,
                "aod_degrees": np.degrees(angles).mean(),
                "tnr": (labels[chosen[:, k]] == labels[rows]).mean(),
                "inside": (lengths * np.cos(angles)).mean(),
                "outside": (lengths * np.sin(angles)).mean(),
            }
