"""From a graph to labels."""

import numpy as np
from scipy import sparse

from ..._utils.checks import Matrix
from ..._utils.devices import Device, work_bytes
from ..._utils.rows import renumber
from ..._utils.threads import serial_blas
from .components import components, join_components
from .eigen import leading_eigenpairs
from .kmeans import kmeans

_FIRST_LOOK = 50  # eigenvalues, beyond one for each component
_MAX_LOOK = 400
_DENSE = 30  # links for each point
_MAX_ENTRIES = 10**7  # of the block of eigenvectors, when the look is widened


def spectral_partition(
    graph: sparse.csr_array,
    n_clusters: int | None,
    rng: np.random.Generator,
    points: Matrix | None,
    threads: int = 1,
    cut: str = "unit",
    device: Device | None = None,
) -> np.ndarray:
    """Normalised spectral clustering (Ng, Jordan and Weiss), with labels from `renumber`.

    With as many components as clusters, or more, the leading eigenvectors say nothing but which
    component a point is in. Components then stay whole, and `points` decides which are joined.
    `n_clusters=None` takes the count at the largest eigengap.
    The "degree" `cut` is Shi and Malik's.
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
        k = n_clusters or _estimate_count(graph, count, rng, threads, device)
        if k == count:
            return labels
        if k < count:
            return renumber(join_components(labels, k, points))
        vectors = leading_eigenpairs(graph, k, rng, threads=threads, device=device)[1]
        lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
        if cut == "degree":
            degrees = graph.sum(axis=1)
            lengths = np.sqrt(degrees / degrees.mean() * k / size)  # rows of about unit length
        embedding = vectors / np.maximum(lengths, 1e-300)[:, None]
        restarts = 10 if k < 20 else 20  # many clusters mean many local optima
        return renumber(kmeans(embedding, k, rng, restarts, threads, device))


def check_device_room(device: Device, size: int, n_clusters: int | None) -> None:
    """Before any work. The filter holds a few blocks of vectors, beside some dozens of links."""
    width = 1.15 * (n_clusters or 2 * _FIRST_LOOK) + 12
    work_bytes(device, int(size * (48 * width + 500)), f"The eigenvectors of {size:,} points")


def _estimate_count(
    graph: sparse.csr_array,
    n_components: int,
    rng: np.random.Generator,
    threads: int,
    device: Device | None,
) -> int:
    """The position of the largest gap. The look widens while the eigenvalues stay near 1."""
    size = graph.shape[0]
    most = min(size // 2, _MAX_LOOK, max(2 * _FIRST_LOOK, _MAX_ENTRIES // size))
    if n_components >= most:
        return n_components
    look = n_components + _FIRST_LOOK
    while True:
        look = min(look, most)
        values = leading_eigenpairs(
            graph, look + 1, rng, gaps_only=True, threads=threads, device=device
        )[0]
        if look == most or values[-1] < 0.9:
            count = n_components + int(np.argmax(-np.diff(values[n_components - 1 :])))
            return _after_the_first(values) if count == 1 and graph.nnz > _DENSE * size else count
        look *= 2


def _after_the_first(values: np.ndarray) -> int:
    """In a dense graph, faint links between all points make the first gap the largest. Another
    counts if it is wide for its level, and stands far above the rest."""
    gaps = -np.diff(values[1:])
    if len(gaps) < 2:
        return 1
    second, widest = np.sort(gaps)[-2:]
    return 2 + int(gaps.argmax()) if widest > max(0.2 * values[1], 3 * second) else 1
