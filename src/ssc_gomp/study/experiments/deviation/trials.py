"""The residual's direction, neighbour by neighbour."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssc_gomp.metrics import angle_of_deviation
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.methods import Pursuit
from ssc_gomp.study.runtime.rows import Row


def deviation(case: Case, methods: Sequence[Pursuit]) -> Iterator[Row]:
    """For the k-th neighbour: how often it is true, and the residual that chose it."""
    assert case.bases is not None
    X, labels = case.X, case.labels
    for method in methods:
        p, trace = method.p, method.search(case)
        counts = np.diff(trace.indptr)
        for k in range(min(case.subspace_dim, counts.max())):
            rows = np.flatnonzero(counts > k)  # an exact fit ends a search early
            chosen = trace.indices[trace.indptr[rows, None] + np.arange(k + 1)]
            earlier = X[chosen[:, : k // p * p]].transpose(0, 2, 1)
            fitted = earlier @ (np.linalg.pinv(earlier) @ X[rows, :, None])
            residuals = X[rows] - fitted[:, :, 0]
            angles = np.empty(len(rows))
            for label, basis in enumerate(case.bases):
                own = labels[rows] == label
                angles[own] = angle_of_deviation(residuals[own], basis)
            lengths = np.linalg.norm(residuals, axis=1)
            yield {
                "method": method.name,
                "p": p,
                "k": k + 1,
                "trial": case.setting["trial"],
                "aod_degrees": np.degrees(angles).mean(),
                "tnr": (labels[chosen[:, k]] == labels[rows]).mean(),
                "inside": (lengths * np.cos(angles)).mean(),
                "outside": (lengths * np.sin(angles)).mean(),
            }
