"""Choose among partitions without labels.

Each of four witnesses can be fooled alone. A graph is cheap to cut through a large thin cluster,
and subspaces fit the pieces of a curved one better than the whole. They are rarely fooled
together, so their logarithms are added.

Noise in many dimensions blinds both graphs and subspaces long before it hides the centres of round
clusters. Only then do the centres speak: they mean nothing for subspaces through the origin.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._threads import parallel_map
from ..subspace.mixture import Mixture
from .partitions import Proposal, Reading

WEIGHTS = {"separation": 1.0, "gain": 2.5, "agreement": 2.5, "evenness": 1.5}
NO_GAIN = 0.03  # nats for each point and dimension; gains below this are all but equal
_BLIND = 0.002  # a gain that is none at all
_CLOSE = 0.3  # a difference in score that another sample of the points could reverse
_EVEN = 0.02  # half the squared relative spread of sizes that are even by design


class Choice(NamedTuple):
    labels: np.ndarray
    reading: int  # the one in which the clusters are set apart best
    evidence: dict[str, float]
    support: float = 1.0  # the agreement of all the proposals with it, weighted by their scores


def agreement(first: np.ndarray, second: np.ndarray) -> float:
    """The share of points that go with the majority of their cluster, averaged over both ways."""
    width = second.max() + 1
    table = np.bincount(first * width + second, minlength=(first.max() + 1) * width)
    table = table.reshape(-1, width)
    return float(table.max(axis=0).sum() + table.max(axis=1).sum()) / (2 * len(first))


def imbalance(labels: np.ndarray) -> float:
    """The logarithm of the arithmetic over the geometric mean of the sizes: 0 if they are equal."""
    sizes = np.bincount(labels)
    return float(np.log(sizes.mean()) - np.log(sizes).mean())


def evenness(labels: np.ndarray) -> float:
    """Near 1 if many clusters have almost the same size, which is rarely chance. Otherwise 0.

    Among uneven partitions it has no preference, so small clusters are not marked down.
    """
    return float(np.exp(-imbalance(labels) / _EVEN) * (1 - 2 / (labels.max() + 1)) ** 2)


def compactness(points: np.ndarray, labels: np.ndarray) -> float:
    """The logarithm of the factor by which the clusters' centres shrink the variance."""
    members = sparse.csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    sums, mean = members @ points, points.mean(axis=0)
    between = np.square(sums).sum(axis=1) @ (1 / np.bincount(labels)) / len(points) - mean @ mean
    return -float(np.log(1.01 - np.clip(between / max(1 - mean @ mean, 1e-12), 0, 1)))


def choose(
    proposals: Sequence[Proposal],
    readings: Sequence[Reading],
    mixture: Mixture,
    others: Sequence[np.ndarray],
    rows: np.ndarray,
    threads: int,
    without: Collection[str],
) -> Choice:
    """The best proposal. `others` are all the graphs' own partitions, of the points `rows`."""

    def examine(proposal: Proposal) -> Choice:
        labels, k = proposal.labels, proposal.labels.max() + 1
        apart = labels if proposal.clutter is None else np.where(proposal.clutter, k, labels)
        separations = [reading.profile(apart).first(k).separation for reading in readings]
        gains = np.log(np.maximum(mixture.gains(labels), 0) + NO_GAIN)
        evidence = {
            "separation": max(separations),
            "gain": float(gains[labels].mean()),
            "agreement": float(np.log(np.mean([agreement(labels[rows], o) for o in others]))),
            "evenness": evenness(labels),
        }
        return Choice(labels, int(np.argmax(separations)), evidence)

    def score(choice: Choice) -> float:
        total = sum(w * choice.evidence[name] for name, w in WEIGHTS.items() if name not in without)
        if blind and "compactness" not in without:
            shrinking = max(compactness(mixture.points, choice.labels), 0)
            total += WEIGHTS["gain"] * np.log(shrinking + NO_GAIN)
        return total

    choices = parallel_map(examine, proposals, threads)
    blind = mixture.points.shape[1] > 3 and all(
        c.evidence["separation"] < 0 and c.evidence["gain"] < np.log(NO_GAIN + _BLIND)
        for c in choices
    )
    scores = np.array([score(choice) for choice in choices])
    best, weights = choices[scores.argmax()], np.exp((scores - scores.max()) / _CLOSE)
    agreements = [agreement(best.labels, choice.labels) for choice in choices]
    return best._replace(support=float(np.average(agreements, weights=weights)))
