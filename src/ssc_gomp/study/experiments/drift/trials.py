"""The genie's pursuit as it is, and with an oracle that changes what each pick is scored by."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.prefixes import fitted
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.trial import score_weights


class Scene:
    """One draw, with each point's coordinates in every true subspace."""

    def __init__(self, X: np.ndarray, labels: np.ndarray, bases: np.ndarray) -> None:
        self.X, self.labels, self.gram, self.coordinates = X, labels, X @ X.T, X @ bases

    def _products(self, directions: np.ndarray) -> np.ndarray:
        """Of every point with `directions[i]`, which lies in point i's subspace."""
        products = np.empty_like(self.gram)
        for label, own in enumerate(self.coordinates):
            products[self.labels == label] = directions[self.labels == label] @ own.T
        return products

    def pursue(
        self, p: int, count: int, angles: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each point's first `count` neighbours, and the residual's angle at each of these picks.

        With `angles`, the part of the residual outside the true subspace is rescaled before each
        pick, so that the residual has that angle to it. The fits are left alone.
        """
        points = np.arange(len(self.X))
        chosen, own = points[:, None], np.empty((len(points), count))
        for k in range(count):
            if k % p == 0:
                weights = fitted(chosen[:, 1:], self.X, self.gram)
                whole = self.gram - weights @ self.gram
                residuals = np.stack([one - weights @ one for one in self.coordinates])
                within = residuals[self.labels, points]
                inside, length = self._products(within), np.linalg.norm(within, axis=1)
                # The residual is orthogonal to the fit, so <residual, point> is its square.
                beyond = np.sqrt(np.maximum(whole.diagonal() - length**2, 1e-300))
            own[:, k], turned = np.arctan2(beyond, length), whole
            if angles is not None:
                outside = (whole - inside) * (np.sin(angles[:, k]) * length)[:, None]
                turned = inside * (np.cos(angles[:, k]) * beyond)[:, None] + outside
            chosen = _with_best(chosen, turned)
        return chosen[:, 1:], own

    def placebo(self, p: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """No pursuit at all: each batch is scored by a random direction in the true subspace."""
        chosen = np.arange(len(self.X))[:, None]
        for k in range(count):
            if k % p == 0:
                products = self._products(rng.standard_normal(self.coordinates.shape[1:]))
            chosen = _with_best(chosen, products)
        return chosen[:, 1:]


def _with_best(chosen: np.ndarray, products: np.ndarray) -> np.ndarray:
    sizes = np.abs(products)
    np.put_along_axis(sizes, chosen, -1, axis=1)
    return np.column_stack([chosen, sizes.argmax(axis=1)])


def _treatments(
    scene: Scene, case: Case, ps: Sequence[int], d: int
) -> Iterator[tuple[str, int, np.ndarray]]:
    omp, angles = scene.pursue(1, d)
    for p in ps:
        yield "free", p, omp if p == 1 else scene.pursue(p, d)[0]
        yield "held", p, scene.pursue(p, d, 0 * angles)[0]
        yield "placebo", p, scene.placebo(p, d, np.random.default_rng(case.setting["seed"]))
        if p > 1:
            yield "swapped", p, scene.pursue(p, d, angles)[0]
            yield "mean_angle", p, scene.pursue(p, d, 0 * angles + angles.mean(axis=0))[0]


def with_and_without_drift(case: Case, methods: Sequence[Any]) -> Iterator[Row]:
    """For the k-th neighbour, how often it is true; and the CCR of all d of them."""
    assert case.bases is not None
    scene, labels = Scene(case.X, case.labels, case.bases), case.labels
    ps = [method.p for method in methods]
    for residual, p, found in _treatments(scene, case, ps, case.subspace_dim):
        scored = score_weights(case, fitted(found, case.X, scene.gram))
        row = case.setting | {"residual": residual, "p": p} | scored
        for k, rate in enumerate((labels[found] == labels[:, None]).mean(axis=0), start=1):
            yield row | {"k": k, "tnr": rate}
