"""The search on a Gram matrix, with an incremental Cholesky factor.

After one matrix product no step depends on the ambient dimension. Working on inner products
squares the condition number, so a point whose neighbours are nearly dependent, or whose residual
is lost in rounding, is marked NEEDS_CARE and left to a search that works on the vectors.
"""

import math

import numpy as np

from .._utils.checks import Matrix, without_empty_columns
from .._utils.jit import in_place, kernel, subroutine
from .._utils.threads import parallel_map, spans
from .block import Block, Least, Residuals, back_substitute, choose, lanes, thin_out
from .rule import DROP, GO_ON, NEEDS_CARE, NEEDS_ROOM, Rule, decide

_TILE = 640
_MIN_PIVOT = 1e-6  # squared sine of the angle between a new neighbour and the earlier ones
_ROUNDING = 2e-15  # of a squared residual, relative to the squared sum of its terms' norms
_TRUSTED = 1e6  # a squared residual must be this many times its rounding error


def gram_matrix(X: Matrix, threads: int = 1) -> np.ndarray:
    X = without_empty_columns(X)
    gram = np.empty((X.shape[0], X.shape[0]))

    def fill(pair: tuple[slice, slice]) -> None:
        rows, columns = pair
        left = X[rows].astype(np.float64, copy=False)
        right = left if rows == columns else X[columns].astype(np.float64, copy=False)
        with np.errstate(all="ignore"):
            if isinstance(left, np.ndarray):
                np.matmul(left, right.T, out=gram[rows, columns])
            else:
                gram[rows, columns] = (left @ right.T).toarray()
        if rows != columns:
            _mirror(gram, rows.start, rows.stop, columns.start, columns.stop)

    # The tiles depend on the size alone, so the rounding is the same for any thread count.
    # The diagonal ones cost half and go last, which evens out the threads' finish.
    tiles = spans(len(gram), _TILE)
    pairs = [(a, b) for i, a in enumerate(tiles) for b in tiles[:i]]
    parallel_map(fill, pairs + [(a, a) for a in tiles], threads)
    return gram


class GramSearch:
    block_size = 256

    def __init__(self, gram: np.ndarray) -> None:
        self.gram = gram
        self.norms = np.sqrt(gram.diagonal())

    def run(self, rows: np.ndarray, enough: np.ndarray, rule: Rule, capacity: int) -> Block:
        block = Block.empty(enough, capacity)
        scratch = np.empty(len(self.gram)), np.empty((capacity + 3, capacity))
        _search(self.gram, self.norms, rows, rule, block, *scratch)
        return block

    def closest(
        self, left: Residuals, count: int, least: Least = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        return _closest(self.gram, self.norms, left, count)

    def grams(self, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        _gather(self.gram, members, sizes, grams := np.empty((*members.shape, members.shape[1])))
        return grams


@kernel
def _closest(
    gram: np.ndarray, norms: np.ndarray, left: Residuals, count: int
) -> tuple[np.ndarray, np.ndarray]:
    shape, scores = (len(left.sizes), count), np.empty(len(gram))
    chosen, best, peaks = np.zeros(shape, np.int64), np.empty(shape), np.empty(lanes(count))
    for b, size in enumerate(left.sizes):
        i, support = left.members[b, 0], left.members[b, 1:size]
        _correlate(gram, i, support, left.weights[b, 1:size], scores)
        thin_out(scores, count, peaks)
        choose(scores, norms, norms[i], best[b], chosen[b])
    return chosen, best


@in_place
def _gather(gram: np.ndarray, members: np.ndarray, sizes: np.ndarray, grams: np.ndarray) -> None:
    for b, size in enumerate(sizes):
        for k in range(size):
            row = gram[members[b, k]]
            for a in range(k + 1):
                grams[b, k, a] = row[members[b, a]]


@kernel
def _mirror(gram: np.ndarray, top: int, bottom: int, left: int, right: int) -> None:
    for start in range(top, bottom, 32):
        stop = min(start + 32, bottom)
        for j in range(left, right):
            for i in range(start, stop):
                gram[j, i] = gram[i, j]


@subroutine
def _correlate(
    gram: np.ndarray, i: int, support: np.ndarray, weights: np.ndarray, scores: np.ndarray
) -> None:
    """Every point's inner product with the residual of point i; NaN for those not eligible."""
    source = gram[i]
    k = len(support)
    if k == 0:
        for j in range(len(scores)):
            scores[j] = source[j]
    for t in range(0, k, 4):
        # Four neighbours a pass. A short last group repeats one of them with weight zero.
        a, b = gram[support[t]], gram[support[min(t + 1, k - 1)]]
        c, d = gram[support[min(t + 2, k - 1)]], gram[support[min(t + 3, k - 1)]]
        wa, wb = weights[t], weights[t + 1] if t + 1 < k else 0.0
        wc, wd = weights[t + 2] if t + 2 < k else 0.0, weights[t + 3] if t + 3 < k else 0.0
        if t == 0:
            for j in range(len(scores)):
                scores[j] = source[j] - (wa * a[j] + wb * b[j] + wc * c[j] + wd * d[j])
        else:
            for j in range(len(scores)):
                scores[j] -= wa * a[j] + wb * b[j] + wc * c[j] + wd * d[j]
    scores[i] = np.nan
    for j in support:
        scores[j] = np.nan


@subroutine
def _extend(
    gram: np.ndarray, i: int, support: np.ndarray, k: int, lower: np.ndarray, z: np.ndarray
) -> bool:
    """Add neighbour k to the factor and to point i's coordinates `z`, unless it is dependent."""
    j = support[k]
    pivot, along = gram[j, j], gram[i, j]
    for a in range(k):
        total = gram[support[a], j]
        for b in range(a):
            total -= lower[a, b] * lower[k, b]
        lower[k, a] = total / lower[a, a]
        pivot -= lower[k, a] ** 2
        along -= lower[k, a] * z[a]
    if not pivot > _MIN_PIVOT * gram[j, j]:
        return False
    lower[k, k] = math.sqrt(pivot)
    z[k] = along / lower[k, k]
    return True


@in_place
def _search(
    gram: np.ndarray,
    norms: np.ndarray,
    rows: np.ndarray,
    rule: Rule,
    out: Block,
    scores: np.ndarray,
    lower: np.ndarray,
) -> None:
    """`scores` and `lower` are scratch space. The latter has three rows beyond its triangle."""
    n_points, capacity = len(gram), out.neighbours.shape[1]
    z, trial, best = lower[capacity], lower[capacity + 1], lower[capacity + 2]
    for b in range(len(rows)):
        i = rows[b]
        if norms[i] == 0:
            continue
        support, weights = out.neighbours[b], out.weights[b]
        k = iteration = int(np.int64(0))  # a literal 0 would compile the callees twice
        before, energy, status = 1.0, gram[i, i], GO_ON
        while status == GO_ON:
            size = min(k + rule.p, n_points - 1)
            if size > capacity:
                status = NEEDS_ROOM
                break
            _correlate(gram, i, support[:k], weights, scores)
            choose(scores, norms, before * norms[i], best[k:size], support[k:size])
            while k < size and _extend(gram, i, support, k, lower, z):
                energy -= z[k] ** 2
                k += 1
            if k < size:
                status = NEEDS_CARE
                break
            back_substitute(lower, z, k, trial)
            terms = norms[i]
            for a in range(k):
                terms += abs(trial[a]) * norms[support[a]]
            error = _ROUNDING * terms**2
            if energy < _TRUSTED * error and energy + error > rule.tol**2 * gram[i, i]:
                status = NEEDS_CARE
                break
            iteration += 1
            now = math.sqrt(max(energy, 0.0)) / norms[i]
            status = decide(rule, iteration, now, before, k >= out.enough[b])
            before = now
            if status != DROP:
                out.kept[b] = k
                for a in range(k):
                    weights[a] = trial[a]
        out.status[b] = status
