"""What `repair=True` adds to the spectral step."""

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix
from .._utils.devices import Device
from .._utils.threads import serial_blas
from ..graph.cuts.merging import cut
from ..graph.cuts.spectral import too_many
from ..graph.spectral import spectral_partition
from ..pursuit.defaults import has_few_dimensions
from ..views import Views
from .mixture import Mixture

_MAX_TABLE = 5 * 10**7  # points times clusters, up to which the subspaces are asked
_ISLAND = 0.2  # of the average size of a cluster
_DENSE, _FREE = 100, 0.03  # points in a cluster, and the cost of one more cut in a weak graph
_FEW = 32  # dimensions, in which a pursuit fits the noise with false neighbours
_BETTER = 0.1  # nats for each point and dimension, by which subspaces overrule the graph


def is_left_alone(labels: np.ndarray, n: int) -> bool:
    """Whether the spectral step's labels get no second look, if all n columns are of use."""
    size, k = len(labels), int(labels.max()) + 1
    return not (too_many(size, k) or _has_island(labels) or size >= _DENSE * k or n <= _FEW)


def _has_island(labels: np.ndarray) -> bool:
    sizes = np.bincount(labels)
    return bool(sizes.min() < _ISLAND * sizes.mean())


def repaired_partition(
    graph: sparse.csr_array,
    k: int | None,
    rng: np.random.Generator,
    X: Matrix,
    threads: int,
    scaling: str,
    device: Device | None = None,
) -> np.ndarray:
    """The paper's spectral step, and repairs for a graph that falls apart inside its subspaces.

    It does so where they are densely sampled, since a few close neighbours then fit each point. In
    few dimensions false links hide that, so there the subspaces are always asked.
    Islands use up a given count, and inflate an estimated one. For hundreds of clusters, merging
    takes the place of the eigenvectors; it lowers the same normalised cut.
    """
    size = graph.shape[0]
    if k and k < size and too_many(size, k):
        return cut(graph.power(2), k, k, rng).at(k)  # squares mute the faint links to strangers
    labels = spectral_partition(graph, k, rng, X, threads, scaling, device)
    if not labels.max() or size * (labels.max() + 1) > _MAX_TABLE:
        return labels
    if (
        k
        and not (_has_island(labels) or has_few_dimensions(X, _FEW))
        and (size < _DENSE * k or np.ptp(cut(graph, k, k + 1, rng).costs) > _FREE)
    ):
        return labels
    with serial_blas():
        mixture = Mixture.for_counting(Views(X, None, rng, threads, ["given"]).axes())
        if mixture is None:
            return labels
        if k:
            pieces = cut(graph, k, 4 * k + 8, rng)
            found = [mixture.improve(pieces.at(count), k) for count in (k, 4 * k + 8)]
            found = [other for other in found if other.max() + 1 == k]
        else:
            found = [other for other in [mixture.merge(labels)] if other.max() < labels.max()]
        best = max(found, key=mixture.gain, default=labels)
        return best if mixture.gain(best) > mixture.gain(labels) + _BETTER * bool(k) else labels
