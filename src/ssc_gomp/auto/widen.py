"""Cluster many more points than the sample had, by approximate graphs in its two best views."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map, spans
from ..pursuit.api import progress_bar
from ..subspace.cells import Cells
from ..subspace.coordinates import Frame
from .graphs import link, reach
from .images import Shape
from .lens import reduction_for
from .partitions import SPARE, Proposal, Reading, from_graphs, spawn
from .search import Outcome, decide, mixture_for
from .views import Candidate, Frames, frames_of, subspace_frame


def can_widen(outcome: Outcome) -> bool:
    return bool(outcome.survey.profiles) and _indexable(outcome.best)


def widen(
    X: Matrix,
    rows: np.ndarray,
    sampled: Outcome,
    labels: np.ndarray,
    shape: Shape | None,
    rng: np.random.Generator,
    threads: int,
    progress: bool,
    without: Collection[str],
) -> Outcome:
    """The outcome for `rows`, the first of which gave the outcome `sampled`.

    `labels` are those that the sample's model gives them. They compete with the graphs' own.
    """
    X, sample = X[rows], np.arange(len(sampled.labels))
    first, *rest = filter(_indexable, sampled.survey.profiles)
    finalists = [first, *[c for c in rest if c[:3] != first[:3]][:1]]
    frames: Frames = {}
    coordinates = {}
    for kind in dict.fromkeys([finalists[0].features, *(c.kind for c in finalists)]):
        coordinates[kind] = reduced, lengths = reduction_for(X[sample], kind, shape, threads)(
            X, threads
        )
        frames |= frames_of(kind, reduced[sample], lengths[sample], sample, threads)

    def on_all(features: str, geometry: str) -> Frame:
        reduced, lengths = coordinates[geometry if geometry == "standardised" else features]
        frame = frames[features, geometry]
        return frame.moved(reduced * lengths[:, None] if frame.centred else reduced)

    views = parallel_map(lambda c: on_all(*c[:2]).view(c.whitened), finalists, threads)
    own = np.arange(len(rows))
    with progress_bar(len(finalists) * len(rows), progress) as advance:
        found = [
            Cells(points, threads).nearest(points, reach(c.p), own, threads, advance)
            for c, points in zip(finalists, views, strict=True)
        ]
    k, rngs = int(labels.max()) + 1, spawn(rng, len(found))
    readings = parallel_map(
        lambda i: Reading.of(link(found[i]), k, k + SPARE, rngs[i]), range(len(found)), threads
    )
    proposals = [Proposal(labels), *from_graphs(readings, k, rng, threads)]
    mixture = mixture_for(on_all(*subspace_frame(frames, finalists[0])), k)
    choice, moved = decide(sampled.survey, readings, proposals, mixture, threads, without)
    best, graph = finalists[at := choice.reading], readings[at].graph
    coef = _weights(views[at], found[at][:, : best.p], threads)
    return Outcome(
        choice.labels, best, coef, graph, sampled.dimensions, sampled.survey, moved, choice.support
    )


def _indexable(candidate: Candidate) -> bool:
    return candidate.depth == 1 and candidate.geometry != "original"


def _weights(points: np.ndarray, neighbours: np.ndarray, threads: int) -> sparse.csr_array:
    """Least-squares weights on the `neighbours`. A faint ridge settles dependent ones."""
    size, p = neighbours.shape

    def solve(part: slice) -> np.ndarray:
        atoms = points[neighbours[part]] * (neighbours[part] >= 0)[:, :, None]
        gram = atoms @ atoms.transpose(0, 2, 1) + 1e-12 * np.eye(p)
        return np.linalg.solve(gram, atoms @ points[part][:, :, None])[:, :, 0]

    weights = np.vstack(parallel_map(solve, spans(size, 256), threads))
    first, rank = np.nonzero(neighbours >= 0)
    return sparse.csr_array((weights[first, rank], (first, neighbours[first, rank])), (size, size))
