"""Cluster many more points than the sample had, by approximate graphs in its best views."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map, spans
from ..pursuit.api import progress_bar
from ..subspace.cells import Cells
from .graphs import link, reach
from .images import Shape
from .lens import reduction_for
from .partitions import Proposal
from .search import FEW_FINALISTS, Outcome, decide
from .views import Candidate, Views, frames_of


def can_widen(outcome: Outcome) -> bool:
    return bool(outcome.profiles) and _indexable(outcome.best)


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
    finalists = [*filter(_indexable, sampled.profiles)][:FEW_FINALISTS]
    frames = {}
    for kind in dict.fromkeys([finalists[0].features, *(c.kind for c in finalists)]):
        reduction = reduction_for(X[sample], kind, shape, threads)
        frames |= frames_of(kind, *reduction(X, threads), sample, threads)
    views = Views(X, frames, np.ones(len(rows)), sampled.dimensions)

    found, own = [], np.arange(len(rows))
    with progress_bar(len(finalists) * len(rows), progress) as advance:
        for c in finalists:
            points = views.points(c)
            found.append(Cells(points, threads).nearest(points, reach(c.p), own, threads, advance))
    graphs = parallel_map(link, found, threads)
    outcome = decide(sampled, views, finalists, graphs, [Proposal(labels)], rng, threads, without)
    neighbours = found[finalists.index(outcome.best)][:, : outcome.best.p]
    return outcome._replace(coef=_weights(views.points(outcome.best), neighbours, threads))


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
