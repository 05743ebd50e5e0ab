"""Rows with absurd values take no part in the fit, and no cluster unless the count has a spare."""

import numpy as np

from .._utils.distinct import Distinct
from ..graph.cuts.merging import cut
from ..model.extent import Extent
from .extension import Model
from .settings import Job

_NONE = 0.002  # a conductance
_KEPT = 40  # of the broken rows, to model their cluster


def set_aside(job: Job, distinct: Distinct) -> tuple[Job, Distinct]:
    """Move them to `job.broken`, and to the end of `distinct`."""
    sample = job.X[job.rows[:: 1 + len(job.rows) // job.settings.sample]]
    mask = Extent.of(sample).broken(job.X, sample)
    if mask is None or (~mask[job.rows]).sum() < 2 * (job.n_clusters or 1):
        return job, distinct
    mask = mask[job.rows]
    job = job._replace(rows=job.rows[~mask], broken=job.rows[mask])
    return job, distinct.among(np.argsort(mask, kind="stable"))


def has_a_spare(model: Model) -> bool:
    """Whether the other rows fall apart into one cluster fewer, so that the count split one."""
    job, result = model.job, model.result
    if not len(job.broken) or (k := (job.n_clusters or 1) - 1) < 1:
        return False
    cuts = cut(result.graph, k, k, job.rng)
    fewer, given = cuts.quality(cuts.at(k)), cuts.quality(result.labels)
    return fewer.conductances.sum() < _NONE and fewer.separation > given.separation


def with_their_cluster(model: Model) -> Model:
    job, result, last = model.job, model.result, model.result.labels.max() + 1
    core = np.append(result.core, len(job.rows) + np.arange(len(job.broken))[:_KEPT])
    labels = np.append(result.labels, np.full(len(core) - len(result.core), last))
    graph, coef = result.graph.copy(), result.coef.copy()
    for matrix in graph, coef:
        matrix.resize(len(core), len(core))
    whole = job._replace(rows=np.append(job.rows, job.broken), broken=job.broken[:0])
    model = Model(whole, result._replace(core=core, labels=labels, graph=graph, coef=coef), [])
    model.labelled[0][len(job.rows) :] = last
    return model
