"""A pursuit, cut short: the weights on each point's first few neighbours."""

import math

import numpy as np
from scipy import sparse

from ssc_gomp._utils.jit import kernel
from ssc_gomp.pursuit import Trace

_MIN_PIVOT = 1e-6  # as in the pursuit: below it, inner products no longer give accurate weights


def cut(trace: Trace, counts: np.ndarray, X: np.ndarray, gram: np.ndarray) -> Trace:
    """Keep each point's first `counts` neighbours, or all that it has, and fit it anew.

    A batch is in falling order of score, so a cut within one keeps its best.
    """
    counts = np.minimum(counts, np.diff(trace.indptr))
    indptr = np.concatenate([[0], np.cumsum(counts)])
    at = np.arange(indptr[-1]) + np.repeat(trace.indptr[:-1] - indptr[:-1], counts)
    indices = trace.indices[at]
    return trace._replace(indptr=indptr, indices=indices, weights=_fit(indptr, indices, X, gram))


def fitted(neighbours: np.ndarray, X: np.ndarray, gram: np.ndarray) -> sparse.csr_array:
    """The weights of point i on row i of `neighbours`."""
    size, count = neighbours.shape
    indptr, indices = np.arange(size + 1) * count, neighbours.flatten()
    return sparse.csr_array((_fit(indptr, indices, X, gram), indices, indptr), shape=(size, size))


def _fit(indptr: np.ndarray, indices: np.ndarray, X: np.ndarray, gram: np.ndarray) -> np.ndarray:
    weights, dependent = np.empty(len(indices)), np.zeros(len(gram), bool)
    _by_cholesky(gram, indptr, indices, int(np.diff(indptr).max()), weights, dependent)
    for i in np.flatnonzero(dependent):
        own = slice(indptr[i], indptr[i + 1])
        weights[own] = np.linalg.lstsq(X[indices[own]].T, X[i], rcond=1e-11)[0]
    return weights


# Compiled, because NumPy's solver would take as long as the spectral step.
@kernel
def _by_cholesky(
    gram: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    most: int,
    weights: np.ndarray,
    dependent: np.ndarray,
) -> None:
    lower = np.empty((most + 1, most))  # the row after the neighbours' is that of the point
    for i in range(len(gram)):
        own, found = indices[indptr[i] : indptr[i + 1]], weights[indptr[i] : indptr[i + 1]]
        size = len(own)
        for k in range(size + 1):
            j = own[k] if k < size else i
            for a in range(min(k + 1, size)):
                total = gram[j, own[a]]
                for b in range(a):
                    total -= lower[a, b] * lower[k, b]
                if a == k and not total > _MIN_PIVOT * gram[j, j]:
                    dependent[i] = True
                lower[k, a] = total / lower[a, a] if a < k else math.sqrt(abs(total))
        for a in range(size - 1, -1, -1):
            total = lower[size, a]
            for b in range(a + 1, size):
                total -= lower[b, a] * found[b]
            found[a] = total / lower[a, a]
