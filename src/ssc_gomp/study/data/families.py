"""Synthetic data that departs from the paper's model, one way at a time. Internal.

Each family draws points and labels from a generator. The label -1 marks an outlier, which belongs
to no cluster and is left out of scoring.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..runtime.seeds import seed_for
from .cases import Case

Sample = tuple[np.ndarray, np.ndarray]


def _basis(rng: np.random.Generator, n: int, d: int) -> np.ndarray:
    """d orthonormal rows in R^n."""
    return np.linalg.qr(rng.standard_normal((n, d)))[0].T


def _sphere(rng: np.random.Generator, size: int, d: int) -> np.ndarray:
    points = rng.standard_normal((size, d))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _mix(rng: np.random.Generator, clusters: Sequence[np.ndarray], sigma: float) -> Sample:
    """The clusters in random order, with noise vectors about `sigma` long."""
    X = np.vstack(clusters)
    labels = np.repeat(np.arange(len(clusters)), [len(cluster) for cluster in clusters])
    X += sigma / np.sqrt(X.shape[1]) * rng.standard_normal(X.shape)
    order = rng.permutation(len(X))
    return X[order], labels[order]


def _union(
    rng: np.random.Generator, n: int, span: int, shapes: Sequence[tuple[int, int]], sigma: float
) -> Sample:
    """Random subspaces of a common `span`-dimensional part of R^n, by (size, dimension)."""
    common = _basis(rng, n, span)
    clusters = [_sphere(rng, size, d) @ _basis(rng, span, d) @ common for size, d in shapes]
    return _mix(rng, clusters, sigma)


def affine(rng: np.random.Generator) -> Sample:
    """Two pairs of parallel 3-dimensional flats and a fifth, close together and far from 0."""
    n = 20
    directions = [_basis(rng, n, 3) for _ in range(3)]
    far = 5 * _sphere(rng, 1, n)
    clusters = [
        far + 0.5 * _sphere(rng, 1, n) + rng.uniform(-1, 1, (80, 3)) @ directions[i // 2]
        for i in range(5)
    ]
    return _mix(rng, clusters, 0.15)


def small_ambient(rng: np.random.Generator) -> Sample:
    """Five 6-dimensional subspaces of R^9. Any two share three dimensions."""
    return _union(rng, 9, 9, [(120, 6)] * 5, 0.01)


def dependent(rng: np.random.Generator) -> Sample:
    """Eight 5-dimensional subspaces of a 12-dimensional part of R^100."""
    return _union(rng, 100, 12, [(50, 5)] * 8, 0.2)


def unequal(rng: np.random.Generator) -> Sample:
    """From 20 to 300 points a cluster, in 2 to 12 dimensions."""
    return _union(rng, 60, 25, [(20, 2), (40, 4), (70, 8), (150, 3), (300, 12)], 0.25)


def outliers(rng: np.random.Generator) -> Sample:
    """Five 5-dimensional subspaces, with a third of all points scattered at random."""
    X, labels = _union(rng, 30, 15, [(60, 5)] * 5, 0.25)
    order = rng.permutation(450)
    return np.vstack([X, _sphere(rng, 150, 30)])[order], np.append(labels, [-1] * 150)[order]


def near_duplicates(rng: np.random.Generator) -> Sample:
    """Five 5-dimensional subspaces. A third of the points have up to eight close copies."""
    X, labels = _union(rng, 50, 20, [(50, 5)] * 5, 0.2)
    copies = np.where(rng.random(len(X)) < 1 / 3, rng.integers(2, 10, len(X)), 1)
    order = rng.permutation(np.repeat(np.arange(len(X)), copies))
    return X[order] + 0.01 * _sphere(rng, len(order), 50), labels[order]


def curved(rng: np.random.Generator) -> Sample:
    """Eight closed curves in a common 10-dimensional span, like views of turning objects."""
    common, harmonics = _basis(rng, 60, 10), np.arange(1, 5)
    clusters = []
    for _ in range(8):
        angles = np.outer(np.arange(72) + rng.uniform(-0.5, 0.5, 72), harmonics) * 2 * np.pi / 72
        waves = np.hstack([np.cos(angles) / harmonics, np.sin(angles) / harmonics])
        clusters.append((0.5 * _sphere(rng, 1, 10) + waves @ _basis(rng, 10, 8)) @ common)
    return _mix(rng, clusters, 0.2)


def motion(rng: np.random.Generator) -> Sample:
    """Image tracks, in pixels, of a background and two rigid bodies over 25 frames."""
    from scipy.spatial.transform import Rotation

    time = np.linspace(0, 1, 25)[:, None]

    def path(dim: int, size: float) -> np.ndarray:
        return size * np.hstack([time, np.sin(np.pi * time) / 3]) @ rng.standard_normal((2, dim))

    camera, pan = Rotation.from_rotvec(path(3, 0.1)), path(2, 20)
    clusters = []
    for size, extent, moves in [(200, 130, 0), (90, 40, 1), (50, 30, 1)]:
        turn = (camera * Rotation.from_rotvec(moves * path(3, 0.15))).as_matrix()[:, :2]
        centre = [320, 240] + pan + moves * (rng.uniform(-100, 100, 2) + path(2, 15))
        shape = extent * rng.uniform(-1.5, 1.5, (size, 3))
        clusters.append((np.einsum("fij,pj->pfi", turn, shape) + centre).reshape(size, -1))
    return _mix(rng, clusters, 0.5 * np.sqrt(50))


FAMILIES: dict[str, Callable[[np.random.Generator], Sample]] = {
    family.__name__: family
    for family in (
        affine,
        small_ambient,
        dependent,
        unequal,
        outliers,
        near_duplicates,
        curved,
        motion,
    )
}


def family_cases(trials: int, seed: int) -> Iterator[Case]:
    for name, draw in FAMILIES.items():
        for trial in range(trials):
            rng = np.random.default_rng(seed_for(seed, part="family", name=name, trial=trial))
            yield Case.of(*draw(rng), seed, dataset=f"family:{name}", trial=trial)
