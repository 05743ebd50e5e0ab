"""From a pursuit's weights to labels, for `GOMPClustering` and the study's `large` alike."""

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import serial_blas
from ..graph import affinity_matrix
from ..spectral import spectral_partition
from ..views import Views
from .mixture import Mixture

_MAX_TABLE = 5 * 10**7  # points times clusters, up to which pieces are joined


def partition(
    coef: sparse.csr_array, unit: Matrix, k: int | None, rng: np.random.Generator, threads: int
) -> np.ndarray:
    """The paper's spectral step. With no count, clusters that share a subspace are then joined.

    A few neighbours fit a point of a plane exactly, so the graph falls apart inside planes.
    """
    labels = spectral_partition(affinity_matrix(coef), k, rng, unit, threads)
    if k or not labels.any() or len(labels) * labels.max() > _MAX_TABLE:
        return labels
    with serial_blas():
        mixture = Mixture.for_counting(Views(unit, None, rng, threads, ["given"]).axes())
        if mixture is None:
            return labels
        joined = mixture.merge(labels)
        better = joined.max() < labels.max() and mixture.gain(joined) > mixture.gain(labels)
    return joined if better else labels
