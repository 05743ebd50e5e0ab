"""Large synthetic data in float32, drawn a batch at a time so that drawing it needs no memory."""

import numpy as np

from ssc_gomp._utils.threads import spans
from ssc_gomp.datasets import make_subspaces

FEATURES, SMALL = 100, 300
CLUSTERS = {"subspaces": 10, "small_cluster": 11, "curves": 8}
_SIGMA = 0.2
_HARMONICS = np.arange(1, 5)


def fill(X: np.ndarray, data: str, seed: int) -> np.ndarray:
    """Write the points into `X`, and return their clusters. The small one is the last."""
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
