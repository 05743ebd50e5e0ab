"""The steps that cluster a set of points: views, the candidates' graphs, proposals, the choice."""

from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map
from ..cuts.graphs import NARROW, Graph, connect, single_batches
from ..cuts.merging import Cuts, cut
from ..cuts.quality import Quality, agreement, modularity
from ..model.classifier import AXES, ModelViews
from ..model.mixture import Mixture
from ..pursuit.api import progress_bar
from ..views import View, Views, transform_all
from .candidates import Candidate, batch_width, directional, list_candidates, subspace_view
from .copies import without_near_copies
from .count import MOST, Count, estimate_count
from .criteria import CRITERIA, choose
from .proposers import SPARE, Evidence, Proposal, propose
from .settings import Job

_FINALISTS, _FEW_FINALISTS = 5, 3  # the latter where building them again is most of the work
_THREADS_PAY = 300  # points


class Survey(NamedTuple):
    """What the comparison of all the candidates showed."""

    counted: Count
    qualities: dict[Candidate, Quality]  # of each graph's own cut, best first; empty if no choice
    partitions: Sequence[np.ndarray]
    compared: np.ndarray  # positions in the sample
    near_copies: int  # left out of them
    dimensions: int
    modelled: View = View()  # in which the clusters are taken for subspaces
    centred: View = View()  # in which they are taken for round ones
    coarse: Candidate | None = None  # in the features that the values call for


class Shortlist(NamedTuple):
    survey: Survey
    views: Views
    graphs: dict[Candidate, Graph]  # the finalists', on all the points
    points: Callable[[View], Matrix]


class Result(NamedTuple):
    core: np.ndarray  # the points that were clustered, as positions in `Job.rows`
    labels: np.ndarray
    best: Candidate
    graph: sparse.csr_array
    coef: sparse.csr_array
    views: ModelViews
    survey: Survey
    moved: int = 0  # points that the best graph alone would put elsewhere
    support: float = 1.0  # as in `Choice`


def draw(size: int, enough: int, rng: np.random.Generator) -> np.ndarray:
    """Rising positions. A sample of most of the points would save nothing, so then all."""
    return np.sort(rng.permutation(size)[: enough if size > 1.2 * enough else size])


def compare_candidates(job: Job, core: np.ndarray) -> Shortlist:
    """Cut every candidate's graph on some of the points `core`, find the count, keep the best."""
    size, k, settings = len(core), job.n_clusters, job.settings
    job = job._replace(threads=job.threads if size > _THREADS_PAY else 1)
    enough = max(settings.compared, 20 * k) if k else 2 * settings.compared
    rows = drawn = draw(size, enough, job.rng)
    views = Views(job.points(core), job.shape, job.rng, job.threads, rows=rows)
    if k is None and "copies" not in settings.without:
        rows = rows[without_near_copies(views.axes(geometry="affine").scores[rows], job.rng)]
    candidates = list_candidates(views, batch_width(size, k), settings.without)
    survey = Survey(Count(k or 1), {}, [], rows[:0], 0, len(views.axes().directions))
    finalists, graphs = candidates[:1], dict[Candidate, Graph]()
    if k not in (1, size) and (k or size >= 6):
        most = min(max(len(rows) // 4, min(len(rows) // 2, 6)), MOST)
        span = (k, k + SPARE) if k else (1, 2 * most + 8)
        graphs, cuts = _cut_all(job, views, candidates, rows, span)
        count = survey.counted if k else _count(views, cuts, rows, most)
        if count.k > 1:
            survey = _rank(job, views, graphs, cuts, count, rows)
            survey = survey._replace(near_copies=len(drawn) - len(rows))
            if len(rows) < size:
                survey = survey._replace(counted=count._replace(labels=None))
            seats = _FINALISTS if size < 3 * settings.compared else _FEW_FINALISTS
            finalists = [
                *dict.fromkeys(filter(None, [*[*survey.qualities][:seats], survey.coarse]))
            ]
        del cuts
    if len(rows) < size or not graphs:
        graphs = _connect(job, finalists, views.points, size, exact=True)
    return Shortlist(survey, views, {c: graphs[c] for c in finalists}, views.points)


def connect_more(job: Job, result: Result) -> tuple[np.ndarray, Shortlist]:
    """The core with more points after it, and their graphs in the two best views."""
    settings, survey, indexed = job.settings, result.survey, result.best.indexable
    others = job.rng.permutation(np.delete(np.arange(len(job.rows)), result.core))
    core = np.append(result.core, others)[: room(job, result)]
    first, *rest = [c for c in survey.qualities if c.indexable or not indexed]
    finalists = [first, *[c for c in (survey.coarse, *rest) if c and c.view != first.view][:1]]
    wanted = [*dict.fromkeys([*(c.view for c in finalists), survey.modelled, survey.centred])]
    # A sample shows the axes of dense data, but lacks most of the rare columns of sparse data.
    known = core[: max(len(result.core), settings.fitted * sparse.issparse(job.X))]
    features = dict.fromkeys(view.features for view in wanted)
    views = Views(job.points(known), job.shape, job.rng, job.threads, features, survey.compared)
    placed = transform_all([*map(views.fitted, wanted)], job.X, job.threads, job.rows[core])
    points = dict(zip(wanted, placed, strict=True)).__getitem__
    graphs = _connect(job, finalists, points, len(core), settings.exact)
    return core, Shortlist(survey, views, graphs, points)


def room(job: Job, result: Result) -> int:
    """The points that a wider graph may have."""
    return min(len(job.rows), job.settings.graph if result.best.indexable else job.settings.fitted)


def choose_partition(
    job: Job, core: np.ndarray, shortlist: Shortlist, earlier: np.ndarray | None = None
) -> Result:
    """The best that can be made of the finalists' graphs. `earlier` labels compete with theirs."""
    survey, views, graphs, points = shortlist
    job = job._replace(threads=job.threads if len(core) > _THREADS_PAY else 1)
    k, wide = survey.counted.k if earlier is None else int(earlier.max()) + 1, earlier is not None
    labels, best, moved, support = np.arange(len(core)) % k, next(iter(graphs)), 0, 1.0
    if survey.qualities:
        cuts = parallel_map(
            lambda task: cut(task[0].links, k, k + SPARE, task[1], restarts=1 if wide else 2),
            [*zip(graphs.values(), job.spawn(len(graphs)), strict=True)],
            job.threads,
        )
        mixture, without = Mixture(points(survey.modelled)), job.settings.without
        coarse = graphs[survey.coarse].unweighted() if survey.coarse in graphs else None
        centred = points(survey.centred)
        evidence = Evidence(
            k, cuts, mixture, centred, coarse, survey.partitions, survey.compared, without
        )
        if earlier is not None:
            proposals = [Proposal(earlier), *propose(job, evidence, wide)]
        elif survey.counted.labels is not None:
            proposals = [Proposal(survey.counted.labels)]
        else:
            proposals = propose(job, evidence, wide)
        labels, at, support = choose(job, evidence, proposals)
        best, moved = [*graphs][at], round(len(core) * (1 - agreement(labels, cuts[at].at(k))))
    graph, fitted = graphs[best], ModelViews.of(views, best.view)
    coef = graph.weights(points(best.view), job.threads)
    return Result(core, labels, best, graph.links, coef, fitted, survey, moved, support)


def _rank(
    job: Job,
    views: Views,
    graphs: dict[Candidate, Graph],
    cuts: dict[Candidate, Cuts],
    count: Count,
    rows: np.ndarray,
) -> Survey:
    """Order the candidates by how good their own partitions are."""
    coarse = next((c for c in cuts if c.view.geometry == "angular"), None)
    own, links = {c: cuts[c].at(count.k) for c in cuts}, coarse and graphs[coarse].unweighted()
    weight = CRITERIA["modularity"].weight * ("modularity" not in job.settings.without)
    found = dict(parallel_map(lambda c: (c, cuts[c].quality(own[c])), [*cuts], job.threads))
    merit = {
        c: found[c].separation + (weight * modularity(links, own[c]) if coarse else 0) for c in cuts
    }
    ranked = {c: found[c] for c in sorted(cuts, key=lambda c: -merit[c])}
    flat = subspace_view(views, next(iter(ranked)).view)._replace(
        leading=min(4 * count.k + 4, AXES)
    )
    centred = View(views.kind, "affine", 0, min(max(20, count.k + 2), AXES))
    dimensions = len(views.axes().directions)
    return Survey(count, ranked, [*own.values()], rows, 0, dimensions, flat, centred, coarse)


def _connect(
    job: Job, chosen: Sequence[Candidate], points: Callable[[View], Matrix], size: int, exact: bool
) -> dict[Candidate, Graph]:
    with progress_bar(len(chosen) * size, job.progress, "Linking") as advance:
        return {c: connect(points(c.view), *c[1:], job.threads, advance, exact) for c in chosen}


def _cut_all(
    job: Job, views: Views, candidates: list[Candidate], rows: np.ndarray, span: tuple[int, int]
) -> tuple[dict[Candidate, Graph], dict[Candidate, Cuts]]:
    """Each candidate's graph among `rows`, and its cuts into every count in `span`."""
    rngs = dict(zip(candidates, job.spawn(len(candidates)), strict=True))
    tasks: dict[object, list[Candidate]] = {}
    for c in candidates:  # deep searches share nothing, and are tasks of their own
        tasks.setdefault(c.view if c.depth == 1 else c, []).append(c)

    def run(alike: list[Candidate]) -> dict[Candidate, tuple[Graph, Cuts]]:
        points, (_, p, depth) = views.points(alike[0].view, rows), alike[0]
        if depth > 1:
            graphs = [connect(points, p, depth, advance=advance)]
        else:
            graphs = single_batches(points, [c.p for c in alike], advance=advance)
        return {c: (g, cut(g.links, *span, rngs[c])) for c, g in zip(alike, graphs, strict=True)}

    with progress_bar(len(candidates) * len(rows), job.progress) as advance:
        found = ChainMap(*parallel_map(run, [*tasks.values()], job.threads))
    return {c: found[c][0] for c in candidates}, {c: found[c][1] for c in candidates}


def _count(views: Views, cuts: dict[Candidate, Cuts], rows: np.ndarray, most: int) -> Count:
    def mixture(i: int) -> Mixture | None:
        return Mixture.for_counting(views.axes(*subspace_view(views, [*cuts][i].view)[:2]), rows)

    wide = [found.graph for c, found in cuts.items() if c.depth == 1 and c.p > NARROW]
    return estimate_count([*cuts.values()], mixture, most, directional(views), wide)
