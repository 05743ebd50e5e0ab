"""One partition from the spectra of several graphs."""

import math
from collections.abc import Sequence

import numpy as np

from .._threads import parallel_map
from ..spectral import kmeans
from .candidates import Candidate
from .coordinates import eigenpairs, to_sphere
from .judge import CLEAN, Verdict, balance, leaks

_SHARPNESS = 4  # a vote weighs as this power of the score
_CLEARLY = 1.2  # the lead that calls a reserve in
_LEAST_SHARE = 0.01
_AS_CLEAN = 0.2  # partitions whose leaks differ by less, in logarithm, are equally good cuts
_EVEN, _EVEN_SLACK = 0.99, 0.7  # sizes this even are rarely chance, and excuse more leak
_PLAIN_BONUS = 0.005  # in balance, for the vote without spare eigenvectors


def share_votes(scores: dict[Candidate, float], seats: int) -> dict[Candidate, float]:
    """The best candidates, best first, and their shares of the vote."""
    regular = {candidate: score for candidate, score in scores.items() if not candidate.reserve}
    if max(scores.values()) <= _CLEARLY * max(regular.values()):
        scores = regular
    best = sorted(scores, key=lambda candidate: -scores[candidate])[:seats]
    weights = np.maximum([scores[candidate] for candidate in best], 1e-12) ** _SHARPNESS
    weights = weights[weights >= _LEAST_SHARE * weights.sum()]
    return dict(zip(best, (weights / weights.sum()).tolist(), strict=False))


def vote(
    verdicts: Sequence[Verdict], shares: Sequence[float], rng: np.random.Generator, threads: int
) -> np.ndarray:
    """Labels from the k directions that the graphs' eigenvectors share most.

    Summing the graphs would let one bad graph's edges spoil the rest. Here a split survives only
    if most of the vote is for it. An island can push a real cluster just past the first k
    eigenvectors, so the vote is taken three times, with different weights on the spare ones. Of
    the cleanest results the most even wins.
    """
    k = verdicts[0].labels.max() + 1
    rngs = np.random.default_rng(rng.integers(2**63)).spawn(3)

    def partition(way: int) -> np.ndarray:
        blocks = []
        for verdict, share in zip(verdicts, shares, strict=True):
            values, vectors = verdict.spectrum
            weights = _weigh(values, k)[way]
            blocks.append(math.sqrt(share) * to_sphere(vectors[:, : len(weights)] * weights))
        joint = np.hstack(blocks)
        energy, axes = eigenpairs(joint.T @ joint)
        return kmeans(to_sphere(joint @ (axes[:, :k] / np.sqrt(energy[:k]))), k, rngs[way], 4)

    options = parallel_map(partition, range(3), threads)
    leaked = np.array([[leaks(v.graph, labels).mean() for v in verdicts] for labels in options])
    costs = np.log(leaked + CLEAN) @ shares
    evenness = [balance(labels) + _PLAIN_BONUS * (way == 0) for way, labels in enumerate(options)]
    slack = np.where(np.array(evenness) > _EVEN, _EVEN_SLACK, _AS_CLEAN)
    best = np.argmax(np.where(costs < costs.min() + slack, evenness, 0))
    return options[best]


def _weigh(values: np.ndarray, k: int) -> list[np.ndarray]:
    """Weights for eigenvectors: the first k alone, spare ones at half, and fading by eigenvalue."""
    return [
        np.ones(k),
        np.where(np.arange(len(values)) < k, 1, 0.5),
        np.exp(-1.5 * (values / (values[k] + 1e-6)) ** 2),
    ]
