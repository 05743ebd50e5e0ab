"""The automatic method, from distinct points to labels: views, graphs, partitions, choice."""

from collections import ChainMap
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map
from ..pursuit.api import progress_bar
from ..subspace.coordinates import Frame
from ..subspace.mixture import Mixture
from .choice import Choice, agreement, choose
from .copies import without_near_copies
from .count import MOST, Count, estimate_count
from .graphs import NARROW, Advance, connect, connect_all, represent
from .images import Shape
from .partitions import SPARE, Proposal, Reading, propose, spawn
from .separation import Profile
from .views import Candidate, Views, batch_width, build_views, list_candidates

_SAMPLE = 2500  # points on which the candidates are compared; twice as many to find the count
_FINALISTS, _FEW_FINALISTS = 5, 3  # the latter where building them again is most of the work
_AXES = 128  # at most, for the subspace models
_THREADS_PAY = 300  # points


class Survey(NamedTuple):
    """What the comparison of all the candidates showed."""

    profiles: dict[Candidate, Profile]  # of each graph's own cut, best first; empty if no choice
    cuts: Sequence[np.ndarray]
    rows: np.ndarray  # the points that were compared
    near_copies: int = 0  # left out of them
    other_counts: tuple[int, ...] = ()


class Outcome(NamedTuple):
    labels: np.ndarray
    best: Candidate
    coef: sparse.csr_array
    graph: sparse.csr_array
    dimensions: int
    survey: Survey
    moved: int = 0  # points that the best graph alone would put elsewhere
    support: float = 1.0  # as in `Choice`
    absorbed: int = 0  # small clusters that a sample missed, and that the count had no room for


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
        graphs = [readings[c].graph for c in finalists]
        del readings
        if len(rows) < size:
            graphs = [connect(views.points(c), c.p, c.depth, threads, advance) for c in finalists]

    rngs = spawn(rng, len(graphs))
    final = parallel_map(
        lambda i: Reading.of(graphs[i], k, k + SPARE, rngs[i], restarts=2),
        range(len(graphs)),
        threads,
    )
    mixture = mixture_for(views.for_subspaces(finalists[0]), k)
    if count.labels is not None and len(rows) == size:
        proposals = [Proposal(count.labels)]
    else:
        proposals = propose(final, mixture, k, rng, threads, without)
    survey = Survey(profiles, [*cuts.values()], rows, len(drawn) - len(rows), count.others)
    choice, moved = decide(survey, final, proposals, mixture, threads, without)
    best, graph = finalists[choice.reading], final[choice.reading].graph
    coef = represent(views.points(best), best.p, best.depth, threads)
    return Outcome(
        choice.labels, best, coef, graph, views.dimensions, survey, moved, choice.support
    )


def mixture_for(frame: Frame, k: int) -> Mixture:
    """On the leading axes. The weaker ones hold more noise than structure."""
    return Mixture(frame.leading(min(4 * k + 4, _AXES)).view(0))


def decide(
    survey: Survey,
    final: Sequence[Reading],
    proposals: Sequence[Proposal],
    mixture: Mixture,
    threads: int,
    without: Collection[str],
) -> tuple[Choice, int]:
    """The best proposal, and how many points its best graph alone would put elsewhere."""
    choice = choose(proposals, final, mixture, survey.cuts, survey.rows, threads, without)
    alone = final[choice.reading].levels.at(choice.labels.max() + 1)
    return choice, round(len(alone) * (1 - agreement(choice.labels, alone)))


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

    def read(alike: list[Candidate]) -> dict[Candidate, Reading]:
        graphs = connect_all(views.points(alike[0], rows), [c[-2:] for c in alike], advance)
        return {c: Reading.of(g, *span, rngs[c]) for c, g in zip(alike, graphs, strict=True)}

    by_view: dict[tuple[object, ...], list[Candidate]] = {}
    for c in candidates:  # deep searches share nothing, and are tasks of their own
        by_view.setdefault(c[:3] if c.depth == 1 else c, []).append(c)
    readings = ChainMap(*parallel_map(read, [*by_view.values()], threads))
    return {c: readings[c] for c in candidates}


def _count(views: Views, readings: dict[Candidate, Reading], rows: np.ndarray, most: int) -> Count:
    candidates = [*readings]
    return estimate_count(
        [*readings.values()],
        lambda i: Mixture.for_counting(views.for_subspaces(candidates[i]), rows),
        most,
        views.directional(),
        [reading.graph for c, reading in readings.items() if c.depth == 1 and c.p > NARROW],
    )


def _rank(
    readings: dict[Candidate, Reading], cuts: dict[Candidate, np.ndarray], threads: int
) -> dict[Candidate, Profile]:
    found = parallel_map(lambda c: (c, readings[c].profile(cuts[c])), [*readings], threads)
    return dict(sorted(found, key=lambda item: -item[1].separation))


def _outcome(labels: np.ndarray, views: Views, best: Candidate, threads: int) -> Outcome:
    points = views.points(best)
    graph = connect(points, best.p, best.depth, threads)
    coef = represent(points, best.p, best.depth, threads)
    return Outcome(labels, best, coef, graph, views.dimensions, Survey({}, [], labels[:0]))
