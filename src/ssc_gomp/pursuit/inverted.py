"""The search on sparse points, through an inverted index of the features.

A residual is non-zero only in the features of its point and neighbours. The fit works in those
features alone, and the scores come from their columns.
"""

import numpy as np
from scipy import sparse

from .._utils.checks import without_empty_columns
from .._utils.jit import kernel, subroutine
from .block import Block, choose
from .least_squares import Fits, add_neighbour, conclude
from .rule import GO_ON, Rule

Compressed = tuple[np.ndarray, np.ndarray, np.ndarray]


def _arrays(X: sparse.csr_array | sparse.csc_array) -> Compressed:
    return X.indptr.astype(np.int64), X.indices.astype(np.int64), X.data.astype(np.float64)


class InvertedSearch:
    def __init__(self, X: sparse.csr_array) -> None:
        X = without_empty_columns(X)
        self.by_row, self.by_column = _arrays(X), _arrays(X.tocsc())
        lengths = np.diff(X.indptr)
        owners = np.repeat(np.arange(X.shape[0]), lengths)
        with np.errstate(all="ignore"):
            self.norms = np.sqrt(np.bincount(owners, self.by_row[2] ** 2, X.shape[0]))
        self.n_features, self.longest = X.shape[1], int(lengths.max())
        self.block_size = int(np.clip(2e7 // (X.nnz + X.shape[0]), 4, 256))

    def run(self, rows: np.ndarray, enough: np.ndarray, rule: Rule, capacity: int) -> Block:
        block = Block.empty(enough, capacity)
        fits = Fits.empty(1, capacity, min(self.n_features, (capacity + 1) * self.longest))
        _search(self.by_row, self.by_column, self.norms, rows, rule, fits, block)
        return block

    def patches(self, rows: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
        return _patches(self.by_row, self.by_column, self.norms, rows, size)


@kernel
def _patches(
    by_row: Compressed, by_column: Compressed, norms: np.ndarray, rows: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    (indptr, indices, values), (starts, points, entries) = by_row, by_column
    members, grams = np.empty((len(rows), size), np.int64), np.zeros((len(rows), size, size))
    scores, best, dense = np.empty(len(norms)), np.empty(size - 1), np.zeros(len(starts) - 1)
    for b, i in enumerate(rows):
        scores[:] = 0.0
        for own in range(indptr[i], indptr[i + 1]):
            for at in range(starts[indices[own]], starts[indices[own] + 1]):
                scores[points[at]] += values[own] * entries[at]
        members[b, 0], scores[i] = i, np.nan
        choose(scores, norms, norms[i], best, members[b, 1:])
        for k, j in enumerate(members[b]):
            for at in range(indptr[j], indptr[j + 1]):
                dense[indices[at]] = values[at]
            for a, other in enumerate(members[b, : k + 1]):
                for at in range(indptr[other], indptr[other + 1]):
                    grams[b, k, a] += values[at] * dense[indices[at]]
            for at in range(indptr[j], indptr[j + 1]):
                dense[indices[at]] = 0.0
    return members, grams


@subroutine
def _gather(
    by_row: Compressed,
    j: int,
    place: np.ndarray,
    features: np.ndarray,
    width: int,
    vector: np.ndarray,
) -> int:
    """Write point j over the `width` features in use, adding its new ones. Return their count."""
    indptr, indices, values = by_row
    vector[:width] = 0.0
    for at in range(indptr[j], indptr[j + 1]):
        feature = indices[at]
        if place[feature] < 0:
            place[feature], features[width] = width, feature
            width += 1
        vector[place[feature]] = values[at]
    return width


@kernel
def _search(
    by_row: Compressed,
    by_column: Compressed,
    norms: np.ndarray,
    rows: np.ndarray,
    rule: Rule,
    fits: Fits,
    out: Block,
) -> None:
    indptr, points, values = by_column
    n_points, residual, basis = len(norms), fits.residual[0], fits.basis[0]
    place, features = np.full(len(indptr) - 1, -1), np.empty(len(residual), np.int64)
    scores, best = np.empty(n_points), np.empty(out.neighbours.shape[1])
    for b, i in enumerate(rows):
        if norms[i] == 0:
            continue
        width = _gather(by_row, i, place, features, np.int64(0), residual)
        fits.rank[0], fits.before[0] = 0, 1.0
        support, status = out.neighbours[b], GO_ON
        while status == GO_ON:
            scores[:] = 0.0
            for c in range(width):
                weight = residual[c]
                for at in range(indptr[features[c]], indptr[features[c] + 1]):
                    scores[points[at]] += weight * values[at]
            done = out.kept[b]
            size = min(done + rule.p, n_points - 1)
            scores[i] = np.nan
            for j in support[:done]:
                scores[j] = np.nan
            choose(scores, norms, fits.before[0] * norms[i], best[done:size], support[done:size])
            for k in range(done, size):
                wider = _gather(by_row, support[k], place, features, width, basis[fits.rank[0]])
                basis[: fits.rank[0], width:wider] = 0.0
                residual[width:wider] = 0.0
                width = wider
                add_neighbour(fits, np.int64(0), k, width)
            status = conclude(fits, np.int64(0), width, norms[i], rule, n_points, out, b)
        for c in range(width):
            place[features[c]] = -1
