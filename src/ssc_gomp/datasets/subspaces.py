"""The semi-random union-of-subspaces model of the paper."""

import math
from typing import Any

import numpy as np

from .._utils.checks import check_int, check_real, check_seed
from .constructions import draw_bases


def make_subspaces(
    n_clusters: int = 3,
    ambient_dim: int = 350,
    subspace_dim: int = 6,
    cluster_size: int = 30,
    rho: float = 0.0,
    sigma: float = 0.0,
    random_state: Any = None,
    return_bases: bool = False,
    construction: str = "equal",
) -> tuple[np.ndarray, ...]:
    """Draw noisy points from subspaces whose pairwise affinities all equal `rho`.

    Signals are uniform on their subspace's unit sphere, and rows are not rescaled.

    Parameters
    ----------
    n_clusters, ambient_dim, subspace_dim, cluster_size : int >= 1
        The subspaces must fit: ambient_dim >= (n_clusters + 1)·subspace_dim, or
        n_clusters·subspace_dim if rho is 0. "random" ones need less room.
    rho : float in [0, 1]
    sigma : float >= 0
        The noise is N(0, sigma² / ambient_dim · I), so sigma is about its length.
    random_state : int, Generator or RandomState, optional
    return_bases : bool
    construction : {"equal", "graded", "intersecting", "random"}
        The principal cosines of two subspaces are all rho; fall linearly; or are ones, one
        fraction and then zeros. "random" draws the subspaces from a common space, with
        affinities within 0.012 of rho. If rho is 0 and they cannot be orthogonal, they are
        uniformly random.

    Returns
    -------
    X : ndarray of shape (n_clusters·cluster_size, ambient_dim)
    labels : ndarray of shape (n_clusters·cluster_size,)
    bases : ndarray of shape (n_clusters, ambient_dim, subspace_dim), if `return_bases`
    """
    sigma = check_real("sigma", sigma, 0)
    bases, coordinates, noise = draw_parts(
        n_clusters,
        ambient_dim,
        subspace_dim,
        cluster_size,
        rho,
        check_seed(random_state),
        construction,
    )
    X, labels = assemble(bases, coordinates, noise, sigma)
    return (X, labels, bases) if return_bases else (X, labels)


def draw_parts(
    n_clusters: int,
    ambient_dim: int,
    subspace_dim: int,
    cluster_size: int,
    rho: float,
    rng: np.random.Generator,
    construction: str = "equal",
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bases, unit coordinates in them, and standard normal noise: all of a draw but its sigma."""
    L, n = check_int("n_clusters", n_clusters, 1), check_int("ambient_dim", ambient_dim, 1)
    d, size = check_int("subspace_dim", subspace_dim, 1), check_int("cluster_size", cluster_size, 1)
    rho = check_real("rho", rho, 0, 1)
    bases = draw_bases(construction, L, n, d, rho, rng)
    coordinates = rng.standard_normal((L, size, d))
    coordinates /= np.linalg.norm(coordinates, axis=2, keepdims=True)
    return bases, coordinates, rng.standard_normal((L * size, n))


def assemble(
    bases: np.ndarray, coordinates: np.ndarray, noise: np.ndarray, sigma: float
) -> tuple[np.ndarray, np.ndarray]:
    """The points and labels that `draw_parts` stands for, at the noise level `sigma`."""
    X = (coordinates @ bases.transpose(0, 2, 1)).reshape(noise.shape)
    X += np.multiply(noise, sigma / math.sqrt(noise.shape[1]), dtype=np.float64)
    return X, np.repeat(np.arange(len(bases)), coordinates.shape[1])
