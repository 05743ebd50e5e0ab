"""Compare every candidate's graph on some of the points, find the count, and keep the best."""

from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._utils.checks import Matrix
from .._utils.progress import progress_bar
from .._utils.threads import parallel_map
from ..graph.cuts.gaps import beyond_gap, beyond_valley
from ..graph.cuts.graphs import NARROW, WIDE, Graph, connect, single_batches, unweighted
from ..graph.cuts.merging import Cuts, cut, pieces
from ..graph.cuts.quality import Quality, modularity
from ..graph.cuts.spectral import too_many
from ..model.classifier import AXES
from ..model.mixture import Mixture
from ..views import View, Views, transform_all
from .candidates import (
    Candidate,
    batch_width,
    directional,
    list_candidates,
    plainest,
    subspace_view,
)
from .copies import without_near_copies
from .count import MOST, Count, estimate_count
from .criteria import CRITERIA
from .proposers import SPARE
from .settings import Job

_FINALISTS = 5
_CENTRED = 20  # principal axes, at least, on which clusters are taken for round ones


class Survey(NamedTuple):
    counted: Count
    qualities: dict[Candidate, Quality]  # of each graph's own cut, best first; empty if no choice
    partitions: Sequence[np.ndarray]  # those cuts
    compared: np.ndarray  # the points that they are of, as positions in the sample
    near_copies: int  # left out of them
    dimensions: int
    modelled: View  # in which the clusters are taken for subspaces
    centred: View  # and for round ones
    coarse: Candidate | None  # in the features that the values call for, if they call for any
    crowded: View | None  # in which the points fall into more groups than were counted


class Shortlist(NamedTuple):
    survey: Survey
    views: Views
    graphs: dict[Candidate, Graph]  # the finalists', on all the points
    points: Callable[[View], Matrix]


def compare_candidates(job: Job, core: np.ndarray) -> Shortlist:
    size, k, settings = len(core), job.n_clusters, job.settings
    job, enough = job.for_size(size), settings.compared * (1 if k else 2)
    enough = enough if not k or too_many(size, k) else max(enough, 20 * k)
    # The finalists are built again on all the points, so a sample of most of them saves nothing.
    rows = drawn = np.sort(job.rng.permutation(size)[: enough if size > 1.2 * enough else size])
    kinds = "kinds" not in settings.without
    views = Views(job.points(core), job.shape, job.rng, job.threads, rows=rows, kinds=kinds)
    if k is None and "copies" not in settings.without:
        rows = rows[without_near_copies(views.axes(geometry="affine").scores[rows], job.rng)]
    copies, width = len(drawn) - len(rows), batch_width(size, k)
    candidates, plain = list_candidates(views, width, settings.without), plainest(views, width)
    coarse = plain if views.kind != "given" and plain in candidates else None
    known: dict[Candidate, Graph] = {}

    def nearest(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points = views.points(plain.view, rows)
        whole = known if len(rows) == size else {}
        graph = whole[plain] = whole.get(plain) or connect(points, plain.p, threads=job.threads)
        return points, graph.found[:, :WIDE]

    gaps, crowded = "gaps" not in settings.without, None

    def by_gap(k: int | None, rows: np.ndarray) -> np.ndarray | None:
        found = nearest(rows)
        return beyond_gap(*found, k) if gaps else None

    count, ranked, own, among = Count(k or 1), dict[Candidate, Quality](), list[np.ndarray](), k
    if k not in (1, size) and (k or size >= 6):
        if k and (apart := by_gap(k, np.arange(size))) is not None:
            count, candidates = Count(k, labels=apart, gap=True), [plain]
        if k and too_many(size, k):  # random points would leave one or two of each cluster
            guess = pieces(known[plain].links, k, job.rng)
            among = min(k, max(2, k * enough // size))
            rows = np.flatnonzero(job.rng.permutation(k)[guess] < among)
        most = min(max(len(rows) // 4, min(len(rows) // 2, 6)), MOST)
        span = (among, among + SPARE) if among else (1, 2 * most + 8)
        graphs, cuts = _cut_all(
            job, views, candidates, rows, span, known if len(rows) == size else {}
        )
        if k is None:
            count = _count(job, views, cuts, rows, most, coarse, by_gap(None, rows))
            whole = count.gap and len(rows) == len(job.rows)
            if gaps and not whole and beyond_valley(*nearest(rows), MOST // 2) is not None:
                crowded = plain.view
            if len(rows) < size:
                count = count._replace(labels=None, gap=False)
            if not count.gap and (apart := by_gap(count.k, np.arange(size))) is not None:
                count = count._replace(others=(), labels=apart, gap=True)
        if count.k > 1:
            ranked, own = _rank(job, cuts, among or count.k, coarse)
        known |= graphs if len(rows) == size else {}
        del cuts, graphs

    finalists = [*ranked][: 1 if too_many(size, count.k) else _FINALISTS] or candidates[:1]
    finalists += [coarse] if ranked and coarse and coarse not in finalists else []
    known |= link_all(job, [c for c in finalists if c not in known], views.points, size, exact=True)
    modelled = subspace_view(views, finalists[0].view)._replace(leading=min(4 * count.k + 4, AXES))
    centred = View(views.kind, "affine", 0, min(max(_CENTRED, count.k + 2), AXES))
    dimensions = len(views.axes().directions)
    survey = Survey(
        count, ranked, own, rows, copies, dimensions, modelled, centred, coarse, crowded
    )
    return Shortlist(survey, views, {c: known[c] for c in finalists}, views.points)


def count_crowd(job: Job, shortlist: Shortlist) -> int | None:
    """The count of hundreds of tiny clusters. A sample has too few points of each to tell."""
    if (view := shortlist.survey.crowded) is None:
        return None
    rows = job.rng.permutation(job.rows)[: job.settings.graph]
    [points] = transform_all([shortlist.views.fitted(view)], job.X, job.threads, rows)
    found = connect(points, WIDE, threads=job.threads).found[:, :WIDE]
    sizes = beyond_valley(points, found, MOST // 2)
    if sizes is None or np.median(sizes) < 3:
        return None
    count = int((sizes > 1).sum())
    return count if count > 1.02 * shortlist.survey.counted.k else None


def link_all(
    job: Job, chosen: Sequence[Candidate], points: Callable[[View], Matrix], size: int, exact: bool
) -> dict[Candidate, Graph]:
    with progress_bar(len(chosen) * size, job.progress and bool(chosen), "Linking") as advance:
        return {c: connect(points(c.view), *c[1:], job.threads, advance, exact) for c in chosen}


def _cut_all(
    job: Job,
    views: Views,
    candidates: list[Candidate],
    rows: np.ndarray,
    span: tuple[int, int],
    known: dict[Candidate, Graph],
) -> tuple[dict[Candidate, Graph], dict[Candidate, Cuts]]:
    """Each candidate's graph among `rows`, and its cuts into every count in `span`."""
    rngs = dict(zip(candidates, job.spawn(len(candidates)), strict=True))
    tasks: dict[object, list[Candidate]] = {}
    for c in candidates:  # deep searches share nothing, and are tasks of their own
        tasks.setdefault(c.view if c.depth == 1 else c, []).append(c)

    def run(alike: list[Candidate]) -> dict[Candidate, tuple[Graph, Cuts]]:
        points, (_, p, depth) = views.points(alike[0].view, rows), alike[0]
        if len(alike) == 1 and alike[0] in known:
            graphs = [known[alike[0]]]
        elif depth > 1:
            graphs = [connect(points, p, depth, advance=advance)]
        else:
            graphs = single_batches(points, [c.p for c in alike], advance=advance)
        return {c: (g, cut(g.links, *span, rngs[c])) for c, g in zip(alike, graphs, strict=True)}

    with progress_bar(len(candidates) * len(rows), job.progress) as advance:
        found = ChainMap(*parallel_map(run, [*tasks.values()], job.threads))
    return {c: found[c][0] for c in candidates}, {c: found[c][1] for c in candidates}


def _count(
    job: Job,
    views: Views,
    cuts: dict[Candidate, Cuts],
    rows: np.ndarray,
    most: int,
    coarse: Candidate | None,
    apart: np.ndarray | None,
) -> Count:
    def mixture(i: int) -> Mixture | None:
        return Mixture.for_counting(views.axes(*subspace_view(views, [*cuts][i].view)[:2]), rows)

    wide = [found for c, found in cuts.items() if c.depth == 1 and c.p > NARROW]
    centred = views.points(View(views.kind, "affine", 0, _CENTRED), rows)
    nested = len(views.coordinates) > 1
    sharp = mixture, most, directional(views), wide, apart
    return estimate_count(
        [*cuts.values()], *sharp, coarse and cuts[coarse], centred, nested, job.rng
    )


def _rank(
    job: Job, cuts: dict[Candidate, Cuts], k: int, coarse: Candidate | None
) -> tuple[dict[Candidate, Quality], list[np.ndarray]]:
    """The quality of each graph's own cut, best first, and those cuts."""
    own = {c: cuts[c].at(k) for c in cuts}
    found = dict(parallel_map(lambda c: (c, cuts[c].quality(own[c])), [*cuts], job.threads))
    merit = {c: found[c].separation for c in cuts}
    if coarse and "modularity" not in job.settings.without:
        links, weight = unweighted(cuts[coarse].graph), CRITERIA["modularity"].weight
        merit = {c: merit[c] + weight * modularity(links, own[c]) for c in cuts}
    return {c: found[c] for c in sorted(cuts, key=lambda c: -merit[c])}, [*own.values()]
