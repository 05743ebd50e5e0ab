"""The data that is timed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssc_gomp._utils.threads import spans
from ssc_gomp.datasets import make_subspaces

from ..runtime.rows import Row

MODEL = {"n_clusters": 10, "ambient_dim": 100, "subspace_dim": 6, "rho": 0.3, "sigma": 0.2}
FEATURES, SMALL = 100, 300
CLUSTERS = {"subspaces": 10, "small_cluster": 11, "curves": 8}
_SIGMA = 0.2
_HARMONICS = np.arange(1, 5)


def synthetic(task: Row) -> tuple[np.ndarray, np.ndarray]:
    """Unit rows in float64."""
    model: dict[str, Any] = MODEL | {"cluster_size": task["n_points"] // MODEL["n_clusters"]}
    X, labels = make_subspaces(**model, random_state=task["seed"])
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    return X, labels


def read_images(sources: Sequence[Row], dtype: type = np.float32) -> tuple[np.ndarray, np.ndarray]:
    """The files of one labelled set, one after another."""
    from ..data.sources import read_source

    parts: list[Any] = [read_source(source) for source in sources]
    if any(part.labels is None for part in parts):
        raise ValueError("Each entry under `images` needs `labels`, or `read.label_column`.")
    labels = np.unique(np.concatenate([part.labels for part in parts]), return_inverse=True)[1]
    return np.vstack([part.X for part in parts], dtype=dtype), labels


def fill(X: np.ndarray, data: str, seed: int) -> np.ndarray:
    """Write points into `X` a batch at a time, and return their clusters. A small one is last."""
    rng, k = np.random.default_rng(seed), CLUSTERS[data]
    labels = rng.integers(k - (data == "small_cluster"), size=len(X), dtype=np.int8)
    if data == "small_cluster":
        labels[rng.choice(len(X), min(SMALL, len(X) // k), replace=False)] = k - 1
    if data == "curves":  # as the family `curved`: closed curves in a common span
        common = np.linalg.qr(rng.standard_normal((FEATURES, 10)))[0]
        bases = common @ np.linalg.qr(rng.standard_normal((k, 10, 9)))[0]
    else:
        bases = make_subspaces(k, FEATURES, 6, 1, 0.3, random_state=rng, return_bases=True)[2]
    for part in spans(len(X), 2**15):
        own = labels[part]
        batch = rng.standard_normal((len(own), FEATURES), np.float32) * (_SIGMA / FEATURES**0.5)
        coordinates = (_on_curve if data == "curves" else _on_sphere)(len(own), rng)
        for cluster, basis in enumerate(bases):
            batch[own == cluster] += coordinates[own == cluster] @ basis.T
        X[part] = batch
    return labels


def _on_sphere(size: int, rng: np.random.Generator) -> np.ndarray:
    points = rng.standard_normal((size, 6))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _on_curve(size: int, rng: np.random.Generator) -> np.ndarray:
    angles = np.outer(rng.uniform(0, 2 * np.pi, size), _HARMONICS)
    waves = np.cos(angles) / _HARMONICS, np.sin(angles) / _HARMONICS
    return np.column_stack([*waves, np.full(size, 0.5)])
