"""What Figs. 1 and 7 measure: the residual's direction, and each class's singular values."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.distinct import unit_rows
from ssc_gomp.metrics import angle_of_deviation
from ssc_gomp.pursuit import Rule, pursue

from .data import read_labelled
from .rows import Row
from .seeds import seed_for

_CLASSES_DRAWN = 7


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


def knee(values: np.ndarray) -> int:
    """The position, from 1, at which a falling curve lies farthest below its chord."""
    return int(np.argmax(np.linspace(values[0], values[-1], len(values)) - values)) + 1


def singular_values(path: str | Path, seed: int) -> Iterator[Row]:
    """Those of each class's unit rows, relative to its largest. `drawn` marks a random few."""
    name = Path(path).stem
    X, labels = read_labelled(path)
    X = unit_rows(X)[0]
    rng = np.random.default_rng(seed_for(seed, part="singular values", name=name))
    drawn = rng.permutation(labels.max() + 1)[:_CLASSES_DRAWN]
    for label in range(labels.max() + 1):
        values = np.linalg.svd(X[labels == label], compute_uv=False)
        about = {"dataset": name, "label": label, "drawn": label in drawn, "knee": knee(values)}
        for index, value in enumerate(values / values[0], start=1):
            yield about | {"index": index, "value": value}
