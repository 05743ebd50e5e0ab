"""Compare rows on the entries that both have, and fill a row from its nearest."""

import numpy as np
from scipy import sparse

from ..._utils.jit import in_place
from ...graph.cuts.graphs import link

_DONORS, _ASKED = 5, 40  # for each entry, among so many nearest rows


def overlap_graph(X: np.ndarray, known: np.ndarray) -> sparse.csr_array:
    """Link the rows whose correlation is the most significant, by Fisher's transform."""
    X, known = X.astype(np.float32), known.astype(np.float32)
    energy = np.square(X) @ known.T
    cosines = np.minimum(np.abs(X @ X.T) / np.sqrt(energy * energy.T + 1e-30), 0.999)
    cost = -np.arctanh(cosines) * np.sqrt(np.maximum(known @ known.T - 2, 0))
    np.fill_diagonal(cost, 1)
    return link(_least(cost, min(16, len(X) - 1)))


def from_donors(
    X: np.ndarray, known: np.ndarray, donors: np.ndarray, given: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """`X` with the mean of the nearest `donors` that have each entry; in `steps`, their median."""
    x, k, d, g = (values.astype(np.float32) for values in (X, known, donors, given))
    shared, squares = k @ g.T, np.hstack([x * x, k, -2 * x]) @ np.hstack([g, d * d, d]).T
    # Two more entries at the usual distance keep a chance overlap from looking like a close match.
    distances = (
        squares + 2 * squares.sum(1, keepdims=True) / (shared.sum(1, keepdims=True) + 1)
    ) / (shared + 2)
    filled, nearest = X.copy(), _least(distances, min(_ASKED, len(donors)))
    _gather(filled, known, nearest, donors, given, steps, np.empty(_DONORS))
    return filled


def _least(cost: np.ndarray, count: int) -> np.ndarray:
    some = np.argpartition(cost, count - 1)[:, :count]
    return np.take_along_axis(some, np.take_along_axis(cost, some, 1).argsort(kind="stable"), 1)


@in_place
def _gather(
    X: np.ndarray,
    known: np.ndarray,
    nearest: np.ndarray,
    donors: np.ndarray,
    given: np.ndarray,
    steps: np.ndarray,
    values: np.ndarray,
) -> None:
    for i in range(len(X)):
        for j in range(X.shape[1]):
            found, total = 0, 0.0
            for donor in nearest[i, : 0 if known[i, j] else nearest.shape[1]]:
                if given[donor, j]:
                    at, value = found, donors[donor, j]
                    while at and values[at - 1] > value:
                        values[at], at = values[at - 1], at - 1
                    values[at], found, total = value, found + 1, total + value
                    if found == _DONORS:
                        break
            if found:
                X[i, j] = values[found // 2] if steps[j] else total / found
