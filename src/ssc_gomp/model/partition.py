"""From a pursuit's weights to labels, for `GOMPClustering` and the study's `large` alike."""

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import serial_blas
from ..cuts.merging import cut
from ..cuts.spectral import too_many
from ..graph import affinity_matrix
from ..spectral import spectral_partition
from ..views import Views
from .mixture import Mixture

_MAX_TABLE = 5 * 10**7  # points times clusters, up to which the subspaces are asked
_ISLAND = 0.2  # of the average size of a cluster
_DENSE, _FREE = 100, 0.03  # points in a cluster, and the cost of one more cut in a weak graph
_BETTER = 0.1  # nats for each point and dimension, by which subspaces overrule the graph


def partition(
    coef: sparse.csr_array,
    unit: Matrix,
    k: int | None,
    rng: np.random.Generator,
    threads: int,
    plain: bool = False,
) -> np.ndarray:
    """The paper's spectral step, and repairs for a graph that falls apart inside its subspaces.

    It does so where they are densely sampled, since a few close neighbours then fit each point.
    Islands use up a given count, and inflate an estimated one. For hundreds of clusters, merging
    takes the place of the eigenvectors; it lowers the same normalised cut. `plain` does
    neither where the count is given.
    """
    graph, size = affinity_matrix(coef), coef.shape[0]
    if k and plain:
        return spectral_partition(graph, k, rng, unit, threads)
    if k and k < size and too_many(size, k):
        return cut(graph.power(2), k, k, rng).at(k)  # squares mute the faint links to strangers
    labels = spectral_partition(graph, k, rng, unit, threads)
    sizes = np.bincount(labels)
    if len(sizes) == 1 or size * len(sizes) > _MAX_TABLE:
        return labels
    sound = k and sizes.min() >= _ISLAND * sizes.mean()
    if k and sound and (size < _DENSE * k or np.ptp(cut(graph, k, k + 1, rng).costs) > _FREE):
        return labels
    with serial_blas():
        mixture = Mixture.for_counting(Views(unit, None, rng, threads, ["given"]).axes())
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
