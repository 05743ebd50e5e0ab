"""Small operations on rows and labels, for dense and sparse matrices alike."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .checks import Matrix
from .threads import parallel_map, spans

_ENTRIES = 2**20  # in a batch
_ROWS, _WORK = 256, 2**24  # rows and multiplications in a part of a product, at least
_ROUNDING = 1e-13  # an eigenvalue below this share of the largest is taken for zero


def squares(points: Matrix) -> np.ndarray:
    """The rows' squared lengths."""
    return dots(points, points)


def dots(first: Matrix, second: Matrix) -> np.ndarray:
    """The inner products of matching rows."""
    if isinstance(first, np.ndarray):
        return np.einsum("ij,ij->i", first, second)
    return (first * second).sum(axis=1)


def product(
    left: np.ndarray, right: np.ndarray, threads: int, out: np.ndarray | None = None
) -> np.ndarray:
    """`left @ right`, with the same rounding on any number of threads."""
    result = np.empty((len(left), right.shape[1])) if out is None else out
    parts = spans(len(left), max(_ROWS, _WORK // max(right.size, 1)))
    parallel_map(lambda rows: np.matmul(left[rows], right, out=result[rows]), parts, threads)
    return result


def to_sphere(points: np.ndarray) -> np.ndarray:
    """The rows at unit length. Zero rows stay zero."""
    lengths = np.sqrt(squares(points))
    return points / np.where(lengths > 0, lengths, 1)[:, None]


def eigenpairs(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of a Gram matrix that stand above rounding, falling, and their vectors."""
    values, vectors = np.linalg.eigh(gram)
    keep = np.flatnonzero(values > _ROUNDING * values.max(initial=0))[::-1]
    return values[keep], vectors[:, keep]


def dense(X: Matrix) -> np.ndarray:
    return X if isinstance(X, np.ndarray) else X.toarray()


def to_csr(X: Matrix) -> sparse.csr_array:
    """SciPy's own way from a dense array takes three times the memory."""
    if not isinstance(X, np.ndarray):
        return X if isinstance(X, sparse.csr_array) else sparse.csr_array(X)
    used, index = X != 0, np.int32 if X.size < 2**31 else np.int64
    columns = np.broadcast_to(np.arange(X.shape[1], dtype=index), X.shape)[used]
    starts = np.append(0, np.cumsum(np.count_nonzero(used, axis=1))).astype(index)
    return sparse.csr_array((X[used], columns, starts), X.shape)


def density(X: Matrix) -> float:
    used = np.count_nonzero(X) if isinstance(X, np.ndarray) else np.count_nonzero(X.data)
    return used / X.shape[0] / X.shape[1]


def stack(parts: Sequence[Matrix]) -> Matrix:
    if len(parts) == 1:
        return parts[0]
    return np.vstack(parts) if isinstance(parts[0], np.ndarray) else sparse.vstack(parts, "csr")


def evenly(X: Matrix, most: int) -> Matrix:
    """At most so many rows, evenly spaced."""
    return X[:: -(-X.shape[0] // most)]


def batches(X: Matrix, count: int | None = None) -> list[slice]:
    """Parts of the rows that are small enough to be made dense, whatever the thread count."""
    width = X.shape[1] if isinstance(X, np.ndarray) else min(X.shape[1], 2**11)
    return spans(count or X.shape[0], int(np.clip(_ENTRIES // width, 16, 8192)))


def take_columns(X: Matrix, columns: np.ndarray) -> Matrix:
    """`X[:, columns]` for rising `columns`, in a time that does not grow with the others."""
    if isinstance(X, np.ndarray):
        return X[:, columns]
    place = np.searchsorted(columns, X.indices).clip(max=len(columns) - 1)
    kept = columns[place] == X.indices
    starts = np.append(0, np.cumsum(kept))[X.indptr].astype(X.indptr.dtype)
    parts = X.data[kept], place[kept].astype(starts.dtype), starts
    return sparse.csr_array(parts, (X.shape[0], len(columns)))


def by_cluster(labels: np.ndarray, count: int = 0) -> list[np.ndarray]:
    """The rows of each cluster, for at least `count` clusters."""
    sizes = np.bincount(labels, minlength=count)
    keys = labels.astype(np.uint16) if len(sizes) < 2**16 else labels  # these get a radix sort
    order, ends = np.argsort(keys, kind="stable"), np.cumsum(sizes).tolist()
    return [order[a:b] for a, b in zip([0, *ends], ends, strict=False)]


def compact(labels: np.ndarray) -> np.ndarray:
    """The labels from 0 with no number left out, in the same order."""
    return np.unique(labels, return_inverse=True)[1]


def renumber(labels: np.ndarray) -> np.ndarray:
    """Number the clusters 0, 1, ... in order of first appearance. Labels must not be negative."""
    first = np.full(labels.max() + 1, len(labels))
    np.minimum.at(first, labels, np.arange(len(labels)))
    return first.argsort().argsort()[labels]
