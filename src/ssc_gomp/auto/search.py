"""The automatic method, from distinct points to labels: views, graphs, partitions, choice."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map
from ..pursuit.api import progress_bar
from ..subspace.mixture import Mixture
from .choice import agreement, choose
from .copies import without_near_copies
from .count import MOST, Count, estimate_count
from .graphs import Advance, connect, represent
from .images import Shape
from .partitions import SPARE, Proposal, Reading, propose, spawn
from .separation import Profile
from .views import Candidate, Views, batch_width, build_views, list_candidates

_SAMPLE = 2500  # points on which the candidates are compared; twice as many to find the count
_FINALISTS, _FEW_FINALISTS = 5, 3  # the latter where building them again is most of the work
_AXES = 128  # at most, for the subspace models
_THREADS_PAY = 300  # points


class Outcome(NamedTuple):
    labels: np.ndarray
    best: Candidate
    coef: sparse.csr_array
    graph: sparse.csr_array
    dimensions: int
    profiles: dict[Candidate, Profile]  # of each graph's own cut, best first; empty if no choice
    compared_on: int = 0
    near_copies: int = 0  # left out of the comparison
    moved: int = 0  # points that the best graph alone would put elsewhere
    support: float = 1.0  # as in `Choice`
    other_counts: tuple[int, ...] = ()


def search(
    X: Matrix,
    n_clusters: int | None,
    shape: Shape | None,
    rng: np.random.Generator,
    threads: int,
    progress: bool,
    without: Collection[str] = (),
) -> Outcome:
    """Cluster distinct, non-zero rows. `without` names parts that the ablation switches off."""
    size = X.shape[0]
    threads = threads if size > _THREADS_PAY else 1
    rows = drawn = _sample(size, n_clusters, rng)
    views = build_views(X, shape, rows, rng, threads)
    if n_clusters is None and "copies" not in without:
        rows = rows[without_near_copies(views.frames["given", "affine"].scores[rows], rng)]
    candidates = list_candidates(views, batch_width(size, n_clusters), without)
    if n_clusters in (1, size) or (n_clusters is None and size < 6):
        return _outcome(np.arange(size) % (n_clusters or 1), views, candidates[0], threads)

    seats = _FINALISTS if size < 3 * _SAMPLE else _FEW_FINALISTS
    work = len(candidates) * len(rows) + (seats * size if len(rows) < size else 0)
    with progress_bar(work, progress) as advance:
        most = min(max(len(rows) // 4, min(len(rows) // 2, 6)), MOST)
        span = (n_clusters, n_clusters + SPARE) if n_clusters else (1, 2 * most + 8)
        readings = _read(views, candidates, rows, span, rng, threads, advance)
        count = Count(n_clusters) if n_clusters else _count(views, readings, rows, most)
        if (k := count.k) == 1:
            return _outcome(np.zeros(size, np.int64), views, candidates[0], threads)
        cuts = {c: reading.levels.at(k) for c, reading in readings.items()}
        profiles = _rank(readings, cuts, threads)
        finalists = list(profiles)[:seats]
        final = _read_again(views, finalists, readings, k, rng, threads, advance)

    # The weaker axes hold more noise than structure.
    mixture = Mixture(views.for_subspaces(finalists[0]).leading(min(4 * k + 4, _AXES)).view(0))
    if count.labels is not None and len(rows) == size:
        proposals = [Proposal(count.labels)]
    else:
        proposals = propose(final, mixture, k, rng, threads, without)
    choice = choose(proposals, final, mixture, [*cuts.values()], rows, threads, without)
    labels, best = choice.labels, final[choice.reading]
    return _outcome(labels, views, finalists[choice.reading], threads, best.graph)._replace(
        profiles=profiles,
        compared_on=len(rows),
        near_copies=len(drawn) - len(rows),
        moved=round(size * (1 - agreement(labels, best.levels.at(k)))),
        support=choice.support,
        other_counts=count.others,
    )


def _sample(size: int, n_clusters: int | None, rng: np.random.Generator) -> np.ndarray:
    enough = max(_SAMPLE, 20 * n_clusters) if n_clusters else 2 * _SAMPLE
    # The finalists are built again on all the points, so a sample of most of them saves nothing.
    return np.sort(rng.permutation(size)[: enough if size > 1.2 * enough else size])


def _read(
    views: Views,
    candidates: Sequence[Candidate],
    rows: np.ndarray,
    span: tuple[int, int],
    rng: np.random.Generator,
    threads: int,
    advance: Advance,
) -> dict[Candidate, Reading]:
    """Each candidate's graph among `rows`, cut into every count in `span`."""
    rngs = dict(zip(candidates, spawn(rng, len(candidates)), strict=True))

    def read(c: Candidate) -> Reading:
        graph = connect(views.points(c, rows), c.p, c.depth, advance=advance)
        return Reading.of(graph, *span, rngs[c])

    return dict(zip(candidates, parallel_map(read, candidates, threads), strict=True))


def _count(views: Views, readings: dict[Candidate, Reading], rows: np.ndarray, most: int) -> Count:
    candidates = [*readings]
    return estimate_count(
        [*readings.values()],
        lambda i: Mixture.for_counting(views.for_subspaces(candidates[i]), rows),
        most,
        views.directional(),
    )


def _rank(
    readings: dict[Candidate, Reading], cuts: dict[Candidate, np.ndarray], threads: int
) -> dict[Candidate, Profile]:
    found = parallel_map(lambda c: (c, readings[c].profile(cuts[c])), [*readings], threads)
    return dict(sorted(found, key=lambda item: -item[1].separation))


def _read_again(
    views: Views,
    finalists: Sequence[Candidate],
    readings: dict[Candidate, Reading],
    k: int,
    rng: np.random.Generator,
    threads: int,
    advance: Advance,
) -> list[Reading]:
    """The finalists' graphs among all the points, cut with more care."""
    graphs = [readings[c].graph for c in finalists]
    if graphs[0].shape[0] < views.unit.shape[0]:
        graphs = [connect(views.points(c), c.p, c.depth, threads, advance) for c in finalists]
    rngs = spawn(rng, len(graphs))
    return parallel_map(
        lambda i: Reading.of(graphs[i], k, k + SPARE, rngs[i], restarts=2),
        range(len(graphs)),
        threads,
    )


def _outcome(
    labels: np.ndarray,
    views: Views,
    best: Candidate,
    threads: int,
    graph: sparse.csr_array | None = None,
) -> Outcome:
    points = views.points(best)
    graph = connect(points, best.p, best.depth, threads) if graph is None else graph
    coef = represent(points, best.p, best.depth, threads)
    return Outcome(labels, best, coef, graph, views.dimensions, {})
