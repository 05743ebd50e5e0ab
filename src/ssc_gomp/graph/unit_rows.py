"""The paper's own affinity, compiled."""

import math

import numpy as np
from scipy import sparse

from .._utils.jit import in_place

# An exact fit gives its spare neighbours weights of rounding size. They are not edges.
NEGLIGIBLE = 1e-9


def affinity_matrix(coef: sparse.csr_array) -> sparse.csr_array:
    """|C| + |C|ᵀ, where C is the square `coef` with its rows scaled to unit norm."""
    if not coef.has_sorted_indices:
        coef = coef.sorted_indices()
    given = (
        coef.indptr.astype(np.int64),
        coef.indices.astype(np.int64),
        np.abs(coef.data, dtype=float),
    )
    (ends, indptr), room = np.zeros((2, len(coef.indptr)), np.int64), 3 * len(coef.data)
    _symmetrise(*given, ends, indptr, indices := np.empty(room, np.int64), data := np.empty(room))
    data, indices = data[: indptr[-1]].copy(), indices[: indptr[-1]]
    if max(len(data), len(indptr)) < 2**31:
        indices, indptr = indices.astype(np.int32), indptr.astype(np.int32)
    return sparse.csr_array((data, indices, indptr), shape=coef.shape)


# Compiled, because SciPy's overhead for these steps is as long as a small pursuit.
@in_place
def _symmetrise(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    ends: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    data: np.ndarray,
) -> None:
    """Fill the last three arrays. The final third of `columns` and `data` holds the transpose."""
    size = len(indptr) - 1
    for i in range(size):
        largest, total = 1e-300, 0.0
        for at in range(indptr[i], indptr[i + 1]):
            largest = max(largest, values[at])
            ends[indices[at] + 1] += 1
        for at in range(indptr[i], indptr[i + 1]):
            values[at] /= largest
            total += values[at] ** 2
        for at in range(indptr[i], indptr[i + 1]):
            values[at] /= math.sqrt(max(total, 1e-300))
    for i in range(size):
        ends[i + 1] += ends[i]
    # The transpose, by counting. Filling row j moves ends[j] from that row's start to its end.
    sources, mirrored = columns[2 * len(values) :], data[2 * len(values) :]
    for i in range(size):
        for at in range(indptr[i], indptr[i + 1]):
            j = indices[at]
            sources[ends[j]], mirrored[ends[j]] = i, values[at]
            ends[j] += 1
    a = b = count = 0
    for i in range(size):
        while a < indptr[i + 1] or b < ends[i]:
            left = indices[a] if a < indptr[i + 1] else size
            right = sources[b] if b < ends[i] else size
            columns[count] = min(left, right)
            data[count] = (values[a] if left <= right else 0) + (
                mirrored[b] if right <= left else 0
            )
            a, b = a + (left <= right), b + (right <= left)
            count += data[count] > NEGLIGIBLE
        starts[i + 1] = count
