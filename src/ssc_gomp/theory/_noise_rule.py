"""Our guarantee for the noise rule. docs/noise.md has the proof."""

import math

from scipy.special import bdtr, betaincc

from ssc_gomp.pursuit.patches import SPARE, ceiling
from ssc_gomp.theory._bounds import Bound, log_noise_term
from ssc_gomp.theory._setting import Setting

TARGET = 0.95  # for keeping exactly ceil(d/p) iterations. It is simulated, not proved.
LOW_NOISE = 0.25  # up to this sigma a patch has `SPARE` spare points, at such an estimate
_UNDERESTIMATE = 0.95
_Z = 6.0


def late_bound(s: Setting) -> Bound:
    """On the rows as given, the rule keeps at most ceil(d/p) iterations.

    Excepted are the fallback to the ratio rule, and an estimate outside 0.95 to 1.4 times sigma².
    """
    others = s.d + SPARE - 1
    if s.cluster_size <= others:
        return Bound({"few_neighbors": 0.0})
    # A true point with a cosine above this outscores every false one.
    cosine = s.rho * math.sqrt(s.d) + 2 * _Z * s.sigma * (2 + 1.5 * s.sigma) / math.sqrt(s.n)
    chance = 0.0 if cosine >= 1 else 1.0 if s.d == 1 else betaincc(0.5, (s.d - 1) / 2, cosine**2)
    room = math.sqrt(s.n) * (math.sqrt(_UNDERESTIMATE * ceiling(s.n)) - 1) - math.sqrt(SPARE)
    patches = math.log(math.comb(s.cluster_size - 1, others))
    return Bound(
        {
            "noise": log_noise_term(s),
            "concentration": math.log(4 * s.n_points) - _Z**2 / 2,
            "few_neighbors": math.log(max(bdtr(others - 1, s.cluster_size - 1, chance), 1e-300)),
            "loud_patch": patches - max(room, 0) ** 2 / 2,
        }
    )
