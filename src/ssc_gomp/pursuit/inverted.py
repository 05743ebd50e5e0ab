"""The search on sparse points, through an inverted index of the features.

A residual is non-zero only in the features of its point and neighbours. The fit works in those
features alone, and the scores come from their columns.
"""

import numpy as np
from scipy import sparse

from .._utils.checks import without_empty_columns
from .._utils.jit import kernel, subroutine
from .block import Block, Least, Residuals, choose, lanes, thin_out
from .least_squares import Fits, add_neighbour, conclude
from .rule import GO_ON, Rule

Compressed = tuple[np.ndarray, np.ndarray, np.ndarray]


def _arrays(X: sparse.csr_array | sparse.csc_array) -> Compressed:
    """Unsigned, which spares each look-up the check for a negative index."""
    return X.indptr.astype(np.uint64), X.indices.astype(np.uint32), X.data.astype(np.float64)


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

    def closest(
        self, left: Residuals, count: int, least: Least = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        return _closest(self.by_row, self.by_column, self.norms, left, count)

    def grams(self, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return _grams(self.by_row, self.n_features, members, sizes)


@subroutine
def _correlate(
    by_column: Compressed, features: np.ndarray, values: np.ndarray, scores: np.ndarray
) -> None:
    """Every point's inner product with the vector that has these values in these features."""
    indptr, points, entries = by_column
    scores[:] = 0.0
    for c, feature in enumerate(features):
        for at in range(indptr[feature], indptr[feature + 1]):
            scores[points[at]] += values[c] * entries[at]


@kernel
def _closest(
    by_row: Compressed, by_column: Compressed, norms: np.ndarray, left: Residuals, count: int
) -> tuple[np.ndarray, np.ndarray]:
    shape, n = (len(left.sizes), count), len(by_column[0]) - 1
    chosen, best, peaks = np.zeros(shape, np.int64), np.empty(shape), np.empty(lanes(count))
    place, features = np.full(n, -1), np.empty(n, np.int64)
    residual, scores = np.empty(n), np.empty(len(norms))
    for b, size in enumerate(left.sizes):
        members, width = left.members[b, :size], np.int64(0)
        for t, j in enumerate(members):
            weight = -left.weights[b, t] if t else 1.0
            width = _add(by_row, j, weight, place, features, width, residual)
        _correlate(by_column, features[:width], residual, scores)
        for j in members:
            scores[j] = np.nan
        thin_out(scores, count, peaks)
        choose(scores, norms, norms[members[0]], best[b], chosen[b])
        for feature in features[:width]:
            place[feature] = -1
    return chosen, best


@kernel
def _grams(by_row: Compressed, n: int, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    (indptr, indices, values), dense = by_row, np.zeros(n)
    grams = np.empty((len(members), members.shape[1], members.shape[1]))
    for b, size in enumerate(sizes):
        for k, j in enumerate(members[b, :size]):
            for at in range(indptr[j], indptr[j + 1]):
                dense[indices[at]] = values[at]
            for a, other in enumerate(members[b, : k + 1]):
                total = 0.0
                for at in range(indptr[other], indptr[other + 1]):
                    total += values[at] * dense[indices[at]]
                grams[b, k, a] = total
            for at in range(indptr[j], indptr[j + 1]):
                dense[indices[at]] = 0.0
    return grams


@subroutine
def _add(
    by_row: Compressed,
    j: int,
    weight: float,
    place: np.ndarray,
    features: np.ndarray,
    width: int,
    vector: np.ndarray,
) -> int:
    """Add point j to a vector over the `width` features in use, and its new ones. Count them."""
    indptr, indices, values = by_row
    for at in range(indptr[j], indptr[j + 1]):
        feature = indices[at]
        if place[feature] < 0:
            place[feature], features[width], vector[width] = width, feature, 0.0
            width += 1
        vector[place[feature]] += weight * values[at]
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
    n_points, residual, basis = len(norms), fits.residual[0], fits.basis[0]
    place, features = np.full(len(by_column[0]) - 1, -1), np.empty(len(residual), np.int64)
    scores, best = np.empty(n_points), np.empty(out.neighbours.shape[1])
    for b, i in enumerate(rows):
        if norms[i] == 0:
            continue
        width = _add(by_row, i, 1.0, place, features, np.int64(0), residual)
        fits.rank[0], fits.before[0] = 0, 1.0
        support, status = out.neighbours[b], GO_ON
        while status == GO_ON:
            _correlate(by_column, features[:width], residual, scores)
            done = out.kept[b]
            size = min(done + rule.p, n_points - 1)
            scores[i] = np.nan
            for j in support[:done]:
                scores[j] = np.nan
            choose(scores, norms, fits.before[0] * norms[i], best[done:size], support[done:size])
            for k in range(done, size):
                free = basis[fits.rank[0]]
                free[:width] = 0.0
                wider = _add(by_row, support[k], 1.0, place, features, width, free)
                basis[: fits.rank[0], width:wider] = 0.0
                residual[width:wider] = 0.0
                width = wider
                add_neighbour(fits, np.int64(0), k, width)
            status = conclude(fits, np.int64(0), width, norms[i], rule, n_points, out, b)
        for c in range(width):
            place[features[c]] = -1
