"""Choose among partitions without labels. A new criterion is an entry in `CRITERIA`.

Each can be fooled alone. A graph is cheap to cut through a large thin cluster, and subspaces fit
the pieces of a curved one better than the whole. They are rarely fooled together, so their
logarithms are added.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import pdist

from .._rows import compact
from .._threads import parallel_map
from ..cuts.quality import agreement, evenness, imbalance, modularity
from .proposers import Evidence, Proposal
from .settings import Job

NO_GAIN = 0.03  # nats for each point and dimension; gains below this are all but equal
_BLIND = 0.002  # a gain that is none at all
_ROUND = 4.5  # standard deviations between centres; halves of one long cluster have 3.5
_CLOSE = 0.3  # a difference in score that another sample of the points could reverse

Values = dict[str, np.ndarray]  # by criterion, for each proposal


class Examined(NamedTuple):
    labels: np.ndarray
    separations: list[float]  # in each finalist's graph


class Criterion(NamedTuple):
    """Higher is better. `applies` sees the values of the criteria before this one."""

    weight: float
    measure: Callable[[Evidence, Examined], float]
    applies: Callable[[Evidence, Values], bool] = lambda e, values: True


class Choice(NamedTuple):
    labels: np.ndarray
    finalist: int  # in whose graph the clusters are set apart best
    support: float  # the agreement of all the proposals with it, weighted by their scores


def _gain(e: Evidence, p: Examined) -> float:
    return float(np.log(np.maximum(e.mixture.gains(p.labels), 0) + NO_GAIN)[p.labels].mean())


def _agreement(e: Evidence, p: Examined) -> float:
    return float(np.log(np.mean([agreement(p.labels[e.compared], other) for other in e.others])))


def compactness(points: np.ndarray, labels: np.ndarray) -> float:
    """The logarithm of the factor by which the clusters' centres shrink the variance."""
    members = sparse.csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    sums, mean = members @ points, points.mean(axis=0)
    between = np.square(sums).sum(axis=1) @ (1 / np.bincount(labels)) / len(points) - mean @ mean
    return -float(np.log(1.01 - np.clip(between / max(1 - mean @ mean, 1e-12), 0, 1)))


def _roundness(e: Evidence, p: Examined) -> float:
    """Above 0 only if the nearest two centres are much further apart than any cluster is long.

    Graphs cannot tell which of many separate groups belong together, but these centres can.
    """
    points, sizes = e.centred[e.compared], np.bincount(labels := compact(p.labels[e.compared]))
    members = sparse.csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    centres = members @ points / sizes[:, None]
    points = points - centres[labels]
    spread = np.sqrt(np.linalg.eigvalsh(points.T @ points)[-1] / len(points) + 1e-12)
    ratio = pdist(centres).min(initial=_ROUND * spread * 2) / spread
    return float(np.log(max(ratio / _ROUND, 1)) * np.exp(-imbalance(labels)))


def _blind(e: Evidence, values: Values) -> bool:
    """Noise in many dimensions blinds graphs and subspaces long before it hides round clusters.

    Only then do the centres count: they mean nothing for subspaces through the origin.
    """
    faint = values["separation"].max() < 0 and values["gain"].max() < np.log(NO_GAIN + _BLIND)
    return e.mixture.points.shape[1] > 3 and faint


CRITERIA = {
    "separation": Criterion(1.0, lambda e, p: max(p.separations)),
    "gain": Criterion(2.5, _gain),
    "agreement": Criterion(2.5, _agreement),
    "evenness": Criterion(1.5, lambda e, p: evenness(p.labels)),
    "modularity": Criterion(
        8.0, lambda e, p: modularity(e.coarse, p.labels), lambda e, values: e.coarse is not None
    ),
    "roundness": Criterion(10.0, _roundness),
    "compactness": Criterion(
        2.5, lambda e, p: np.log(max(compactness(e.mixture.points, p.labels), 0) + NO_GAIN), _blind
    ),
}


def choose(job: Job, e: Evidence, proposals: Sequence[Proposal]) -> Choice:
    def examine(proposal: Proposal) -> Examined:
        labels, clutter = proposal
        apart = labels if clutter is None else np.where(clutter, e.k, labels)
        return Examined(labels, [cuts.quality(apart).first(e.k).separation for cuts in e.cuts])

    examined = parallel_map(examine, proposals, job.threads)
    scores, values = np.zeros(len(examined)), Values()
    for name, (weight, measure, applies) in CRITERIA.items():
        if applies(e, values):
            values[name] = np.array(parallel_map(partial(measure, e), examined, job.threads))
            if name not in e.without:
                scores += job.settings.weights.get(name, weight) * values[name]
    labels, separations = examined[scores.argmax()]
    agreements = [agreement(labels, other.labels) for other in examined]
    support = np.average(agreements, weights=np.exp((scores - scores.max()) / _CLOSE))
    return Choice(labels, int(np.argmax(separations)), float(support))
