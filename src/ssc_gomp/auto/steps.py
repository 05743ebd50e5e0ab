"""From the finalists' graphs to one partition, on the sample or on more points."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._utils.threads import parallel_map
from ..graph.cuts.graphs import unweighted
from ..graph.cuts.merging import cut
from ..graph.cuts.quality import agreement
from ..model.classifier import ModelViews
from ..model.mixture import Mixture
from ..views import Views, transform_all
from .candidates import Candidate
from .criteria import choose
from .proposers import SPARE, Evidence, Proposal, propose
from .settings import Job
from .survey import Shortlist, Survey, link_all


class Result(NamedTuple):
    core: np.ndarray  # the points that were clustered, as positions in `Job.rows`
    labels: np.ndarray
    best: Candidate
    graph: sparse.csr_array
    coef: sparse.csr_array
    views: ModelViews
    survey: Survey
    moved: int  # points that the best graph alone would put elsewhere
    support: float  # as in `Choice`
    rivals: list[np.ndarray]  # all the partitions that were proposed
    remains: dict[str, Any]  # the arguments of `Alternatives`


def choose_partition(
    job: Job, core: np.ndarray, shortlist: Shortlist, earlier: np.ndarray | None = None
) -> Result:
    """The best that can be made of the finalists' graphs. `earlier` labels compete with theirs."""
    (survey, views, graphs, points), job = shortlist, job.for_size(len(core))
    k, wide = survey.counted.k if earlier is None else int(earlier.max()) + 1, earlier is not None
    coarse = unweighted(graphs[survey.coarse].links) if survey.coarse in graphs else None
    labels, centred = None if wide else survey.counted.labels, points(survey.centred)
    best, moved, support, proposals = next(iter(graphs)), 0, 1.0, list[Proposal]()
    if not survey.qualities:
        labels = np.arange(len(core)) % k
    elif labels is None:
        cuts = parallel_map(
            lambda task: cut(task[0].links, k - 1, k + SPARE, task[1], restarts=1 if wide else 2),
            [*zip(graphs.values(), job.spawn(len(graphs)), strict=True)],
            job.threads,
        )
        mixture, others = Mixture(points(survey.modelled)), (survey.partitions, survey.compared)
        evidence = Evidence(k, cuts, mixture, centred, coarse, *others, job.settings.without)
        proposals += [] if earlier is None else [Proposal(earlier)]
        proposals += propose(job, evidence, wide)
        labels, at, support = choose(evidence, proposals, job.threads, job.settings.weights)
        best, moved = [*graphs][at], round(len(core) * (1 - agreement(labels, cuts[at].at(k))))
    graph, fitted = graphs[best], ModelViews.of(views, best.view)
    coef = graph.weights(points(best.view), job.threads)
    links = [graphs[c].links for c in dict.fromkeys([best, *graphs])][:3]
    remains = {"graphs": links, "coarse": coarse, "centred": centred.astype(np.float32)}
    found = core, labels, best, graph.links, coef, fitted, survey
    return Result(*found, moved, support, [p.labels for p in proposals], remains)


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
    graphs = link_all(job, finalists, points, len(core), settings.exact)
    return core, Shortlist(survey, views, graphs, points)


def room(job: Job, result: Result) -> int:
    """The points that a wider graph may have."""
    return min(len(job.rows), job.settings.graph if result.best.indexable else job.settings.fitted)
