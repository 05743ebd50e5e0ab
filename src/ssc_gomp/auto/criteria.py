"""Choose among partitions without labels. A new criterion is an entry in `CRITERIA`.

Each can be fooled alone. A graph is cheap to cut through a large thin cluster, and subspaces fit
the pieces of a curved one better than the whole. They are rarely fooled together, so their
logarithms are added.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._utils.threads import parallel_map
from ..graph.cuts.quality import agreement, compactness, evenness, modularity, roundness
from .proposers import Evidence, Proposal

NO_GAIN = 0.03  # nats for each point and dimension; gains below this are all but equal
_BLIND = 0.002  # a gain that is none at all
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


def _blind(e: Evidence, values: Values) -> bool:
    """Noise in many dimensions blinds graphs and subspaces long before it hides round clusters.

    Only then do the centres count: they mean nothing for subspaces through the origin.
    """
    faint = "gain" in values and values["gain"].max() < np.log(NO_GAIN + _BLIND)
    return faint and values["separation"].max() < 0 and e.mixture.points.shape[1] > 3


CRITERIA = {
    "separation": Criterion(1.0, lambda e, p: max(p.separations)),
    "gain": Criterion(2.5, _gain, lambda e, values: e.mixture is not None),
    "agreement": Criterion(2.5, _agreement),
    "evenness": Criterion(1.5, lambda e, p: evenness(p.labels)),
    "modularity": Criterion(
        6.0, lambda e, p: modularity(e.coarse, p.labels), lambda e, values: e.coarse is not None
    ),
    "roundness": Criterion(10.0, lambda e, p: roundness(e.centred, p.labels)),
    "compactness": Criterion(
        2.5, lambda e, p: np.log(max(compactness(e.centred, p.labels), 0) + NO_GAIN), _blind
    ),
}


def choose(
    e: Evidence, proposals: Sequence[Proposal], threads: int = 1, weights: Mapping[str, float] = {}
) -> Choice:
    def examine(proposal: Proposal) -> Examined:
        labels, clutter = proposal
        apart = labels if clutter is None else np.where(clutter, e.k, labels)
        return Examined(labels, [cuts.quality(apart).first(e.k).separation for cuts in e.cuts])

    examined = parallel_map(examine, proposals, threads)
    scores, values = np.zeros(len(examined)), Values()
    for name, (weight, measure, applies) in CRITERIA.items():
        if applies(e, values):
            values[name] = np.array(parallel_map(partial(measure, e), examined, threads))
            if name not in e.without:
                scores += weights.get(name, weight) * values[name]
    labels, separations = examined[scores.argmax()]
    agreements = [agreement(labels, other.labels) for other in examined]
    support = np.average(agreements, weights=np.exp((scores - scores.max()) / _CLOSE))
    return Choice(labels, int(np.argmax(separations)), float(support))
