"""Lemmas 5.1 to 5.3 and the noise event (5.32), each as an event and a bound on its probability.

Where the paper bounds a bad event from above, its complement is bounded from below here.
"""

import math

import numpy as np

from ssc_gomp.theory._bounds import Bound, log_affinity_tail, log_noise_term
from ssc_gomp.theory._setting import Setting

from .sampling import Array, Sample


def sphere_bounds(threshold: float) -> dict[str, Bound]:
    """Lemma 5.1: |a.b| is at most (a), or at least (b), ``threshold * |b| / sqrt(m)``."""
    return {
        "5.1a": Bound({"tail": math.log(2) - threshold**2 / 2}),
        "5.1b": Bound({"centre": math.log(math.sqrt(2 / math.pi) * threshold)}),
    }


def sphere_successes(
    m: int, threshold: float, trials: int, rng: np.random.Generator
) -> dict[str, int]:
    """Counts of Lemma 5.1's events, for a random b that is far from isotropic."""
    counts = {"5.1a": 0, "5.1b": 0}
    chunk = max(1, 2**20 // m)
    for start in range(0, trials, chunk):
        shape = (min(chunk, trials - start), m)
        a, b = rng.standard_normal(shape), rng.exponential(size=shape)
        cosines = np.abs(np.vecdot(a, b)) / np.sqrt(np.vecdot(a, a) * np.vecdot(b, b))
        counts["5.1a"] += int(np.sum(cosines <= threshold / math.sqrt(m)))
        counts["5.1b"] += int(np.sum(cosines >= threshold / math.sqrt(m)))
    return counts


def noise_bound(setting: Setting) -> Bound:
    return Bound({"noise": log_noise_term(setting)})


def noise_is_small(setting: Setting, sample: Sample) -> bool:
    """The event (5.32)."""
    return bool(np.vecdot(sample.noise, sample.noise).max() <= (1.5 * setting.sigma) ** 2)


def residual_bound(lemma: str, setting: Setting, c: float) -> Bound:
    """Lemma 5.2 or 5.3."""
    if lemma == "5.2":
        return Bound({"false_neighbors": log_affinity_tail(setting)})
    return Bound({"concentration": math.log(2 * c) - 3 * math.log(setting.n_points)})


def inside_limit(s: Setting) -> float:
    """The threshold in (5.4). Here ``|U_l' U_L|_F = rho * sqrt(d)``."""
    return 4 * math.log(s.n_points) * s.rho / math.sqrt(s.d)


def outside_limit(s: Setting) -> float:
    """The threshold in (5.5)."""
    return math.sqrt(6 * math.log(s.n_points) / (s.n - s.d))


def residual_events(setting: Setting, sample: Sample, residual: Array) -> dict[str, bool]:
    """The events of Lemmas 5.2 and 5.3, for one fixed point of another cluster."""
    stranger = sample.signals[-1]
    inside = sample.basis @ residual @ sample.basis
    outside = residual - inside
    return {
        "5.2": bool(abs(stranger @ inside) <= inside_limit(setting) * np.linalg.norm(inside)),
        "5.3": bool(abs(stranger @ outside) <= outside_limit(setting) * np.linalg.norm(outside)),
    }
