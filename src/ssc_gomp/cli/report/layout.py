"""Place the points of a graph in the plane, so that linked ones lie close. No label is used.

The forces are those of LargeVis (Tang et al., 2016) and UMAP: a point is drawn to one of its
neighbours, and pushed away from a few random points.
"""

import numpy as np
from scipy import sparse

from ..._utils.jit import in_place

_EPOCHS = 300
_DIFFUSION = 100  # steps that smooth the random start, so that a cluster begins in one piece
_STRANGERS = 4


def lay_out(graph: sparse.csr_array, rng: np.random.Generator) -> np.ndarray:
    """Coordinates from 0 to 1, on one scale."""
    size, degrees = graph.shape[0], graph.sum(axis=1)[:, None]
    places = rng.standard_normal((size, 2))
    for _ in range(_DIFFUSION):
        places = (graph @ places + degrees * places) / (2 * degrees + 1e-300)
    if size > 2:
        places = np.linalg.qr(places - places.mean(axis=0))[0]  # or both axes would show the same
    places = 20 * (places.argsort(axis=0).argsort(axis=0) + rng.random((size, 2))) / size
    # The roots of the weights give the later neighbours a say, which keeps a cluster together.
    chances = np.append(0, np.cumsum(np.sqrt(graph.data)))
    starts, ends = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    for epoch in range(_EPOCHS):
        draws, strangers = rng.random(size), rng.integers(size, size=size + _STRANGERS)
        _step(places, starts, ends, chances, draws, strangers, 1 - epoch / _EPOCHS)
    places -= places.min(axis=0)
    places /= places.max() or 1
    return places + (1 - places.max(axis=0)) / 2


@in_place
def _step(
    places: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    chances: np.ndarray,
    draws: np.ndarray,
    strangers: np.ndarray,
    rate: float,
) -> None:
    for i in range(len(places)):
        at, last = starts[i], starts[i + 1] - 1
        if at > last:
            continue
        level = chances[at] + draws[i] * (chances[last + 1] - chances[at])
        while at < last and chances[at + 1] < level:
            at += 1
        j = ends[at]
        x, y = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1]
        # Early on the pull does not fade with distance, which gathers a cluster's parts.
        pull = 0.4 if rate > 0.75 else rate / (1 + x * x + y * y)
        places[i, 0], places[i, 1] = places[i, 0] - pull * x, places[i, 1] - pull * y
        places[j, 0], places[j, 1] = places[j, 0] + pull * x, places[j, 1] + pull * y
        for t in range(_STRANGERS):
            j = strangers[i + t]
            x, y = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1]
            push = rate / ((0.05 + x * x + y * y) * (1 + x * x + y * y))
            places[i, 0], places[i, 1] = places[i, 0] + push * x, places[i, 1] + push * y
