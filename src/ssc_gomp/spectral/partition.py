"""From a graph to labels."""

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import serial_blas
from .components import components, join_components
from .eigen import leading_eigenpairs
from .kmeans import kmeans

_FIRST_LOOK = 50  # eigenvalues, beyond one for each component
_MAX_LOOK = 400
_MAX_ENTRIES = 10**7  # of the block of eigenvectors, when the look is widened


def spectral_partition(
    graph: sparse.csr_array,
    n_clusters: int | None,
    rng: np.random.Generator,
    points: Matrix | None,
    threads: int = 1,
) -> np.ndarray:
    """Normalised spectral clustering (Ng, Jordan and Weiss), with labels from `renumber`.

    With as many components as clusters, or more, the leading eigenvectors say nothing but which
    component a point is in. Components then stay whole, and `points` decides which are joined.
    `n_clusters=None` takes the count at the largest eigengap.
    """
    size = graph.shape[0]
    count, labels = components(graph)
    if n_clusters == count:
        return labels
    if n_clusters == size:
        return np.arange(size)
    lone = graph.indptr[1:] == graph.indptr[:-1]
    if lone.any():  # a loop gives a lone point the eigenvalue 1 that every other component has
        graph = graph + sparse.diags_array(lone.astype(float), format="csr")
    with serial_blas():
        k = n_clusters or _estimate_count(graph, count, rng, threads)
        if k == count:
            return labels
        if k < count:
            return renumber(join_components(labels, k, points))
        vectors = leading_eigenpairs(graph, k, rng, threads=threads)[1]
        lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
        embedding = vectors / np.maximum(lengths, 1e-300)[:, None]
        restarts = 10 if k < 20 else 20  # many clusters mean many local optima
        return renumber(kmeans(embedding, k, rng, restarts, threads))


def _estimate_count(
    graph: sparse.csr_array, n_components: int, rng: np.random.Generator, threads: int
) -> int:
    """The position of the largest gap. The look widens while the eigenvalues stay near 1."""
    size = graph.shape[0]
    most = min(size // 2, _MAX_LOOK, max(2 * _FIRST_LOOK, _MAX_ENTRIES // size))
    if n_components >= most:
        return n_components
    look = n_components + _FIRST_LOOK
    while True:
        look = min(look, most)
        values = leading_eigenpairs(graph, look + 1, rng, gaps_only=True, threads=threads)[0]
        if look == most or values[-1] < 0.9:
            return n_components + int(np.argmax(-np.diff(values[n_components - 1 :])))
        look *= 2


def renumber(labels: np.ndarray) -> np.ndarray:
    """Number the clusters 0, 1, ... in order of first appearance. Labels must not be negative."""
    first = np.full(labels.max() + 1, len(labels))
    np.minimum.at(first, labels, np.arange(len(labels)))
    return first.argsort().argsort()[labels]
