"""The ways to build a graph that are tried: a view of the points, and a search in it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import spans
from ..graph import affinity_matrix
from ..pursuit import Rule, pursue
from .coordinates import Frame

_WIDTH = 8  # of a single batch
_NARROW = 4  # a batch that follows thin curves, where a wide one jumps between them
_MIN_STEP = 1.2  # two degrees of whitening differ if their energies do by this factor
_MUTUAL = 2.5  # extra weight of an edge that both ends chose
_MODERATE = 8  # axes whitened
_LADDERS = {
    "linear": (0, 2, 4, 8, 16, 32, 64, 128),
    "affine": (0, 9),
    "local": (3, 16, 64),
    "standardised": (0,),
}


class Candidate(NamedTuple):
    """Pursuit with batches of `p` for `depth` iterations, in `Frame.view(whitened)`.

    The geometry "original" has no frame: it is the unit rows with all their features.
    """

    geometry: str
    whitened: int
    p: int
    depth: int
    reserve: bool = False  # votes only if it clearly beats all the others


class Links(NamedTuple):
    coef: sparse.csr_array
    graph: sparse.csr_array


def batch_width(size: int, n_clusters: int | None) -> int:
    """The p of a single batch, which has to fit inside a cluster of average size."""
    return int(np.clip(0.8 * size / (n_clusters or 2), 2, _WIDTH))


def ladder(geometry: str, frame: Frame) -> list[int]:
    """The degrees of whitening that the frame has enough axes for, and that differ."""
    degrees: list[int] = []
    for degree in _LADDERS[geometry]:
        if degree < len(frame.energy) and (
            not degrees or frame.energy[degrees[-1]] > _MIN_STEP * frame.energy[degree]
        ):
            degrees.append(degree)
    return degrees


def pilot(linear: Frame, width: int) -> Candidate:
    """A moderately whitened batch, which is a fair first guess on most data."""
    return Candidate("linear", max(d for d in ladder("linear", linear) if d <= _MODERATE), width, 1)


def propose(frames: dict[str, Frame], width: int) -> list[Candidate]:
    """One wide batch at each degree of whitening, and narrower or deeper searches at a few."""
    candidates = [
        Candidate(geometry, degree, width, 1)
        for geometry, frame in frames.items()
        for degree in ladder(geometry, frame)
    ]
    if len(frames["linear"].energy) > 3:
        deep = [(0, 1, 6), (0, 3, 2), (pilot(frames["linear"], width).whitened, 3, 2)]
        candidates += [Candidate("linear", *search) for search in dict.fromkeys(deep)]
    if width > _NARROW + 1:
        candidates += [Candidate(g, 0, _NARROW, 1, reserve=True) for g in ("linear", "affine")]
    return candidates


def connect(
    points: Matrix,
    candidate: Candidate,
    threads: int = 1,
    advance: Callable[[int], object] | None = None,
) -> Links:
    """The least-squares weights and the graph of a search among `points`, the candidate's view.

    The neighbours of a single batch are nearly parallel, and least squares shares the weight
    among them erratically. Their edges are weighted by rank instead, and fade as the two points
    near a right angle. Among centred points, those near the centre are chosen by many, so edges
    that both ends chose count for more.
    """
    size, p = points.shape[0], candidate.p
    rule = Rule.build(p, "residual", points.shape[1], max_iter=candidate.depth)
    trace = pursue(points, rule, n_jobs=threads, advance=advance)
    coef = trace.to_csr(size)
    if candidate.depth > 1 or not coef.nnz:
        return Links(coef, affinity_matrix(coef))
    owners = np.repeat(np.arange(size), np.diff(trace.indptr))
    cosines = np.empty(len(owners))
    for part in spans(len(owners), 256):
        cosines[part] = np.einsum("ij,ij->i", points[owners[part]], points[trace.indices[part]])
    first, cosines = trace.indptr[owners], np.abs(cosines) + 1e-300
    weights = (p + first - np.arange(len(owners))) * np.minimum(1, 3 * cosines / cosines[first])
    directed = trace._replace(weights=weights).to_csr(size)
    graph = affinity_matrix(directed)
    if candidate.geometry != "linear":
        scale = _MUTUAL / np.linalg.norm(np.arange(p + 1))
        graph = graph + scale * (directed * directed.T).sqrt() * (graph > 0)
    return Links(coef, graph)
