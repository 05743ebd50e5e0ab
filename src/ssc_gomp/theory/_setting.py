"""The parameters of the semi-random model, and Assumption 3."""

import math
from dataclasses import dataclass

from ssc_gomp._utils.checks import check_int, check_real


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The data model, as seen from the one point whose neighbours are sought.

    Parameters
    ----------
    n : int
        Ambient dimension.
    d : int
        Dimension of the point's subspace, below `n`.
    n_points : int
        Points in all clusters, the paper's N.
    cluster_size : int
        Points in the point's cluster, itself included.
    rho : float, default 0
        Largest affinity (3.2) between the point's subspace and another.
    sigma : float, default 0
        Noise level: each point's noise is N(0, sigma**2 / n * I).
    """

    n: int
    d: int
    n_points: int
    cluster_size: int
    rho: float = 0.0
    sigma: float = 0.0

    def __post_init__(self) -> None:
        check_int("n", self.n, 2)
        check_int("d", self.d, 1, self.n - 1)
        check_int("n_points", self.n_points, 2)
        check_int("cluster_size", self.cluster_size, 2, self.n_points)
        check_real("rho", self.rho, 0, 1)
        check_real("sigma", self.sigma, 0)


def smallest_tau(setting: Setting) -> float:
    """The smallest tau that satisfies (3.3).

    Parameters
    ----------
    setting : Setting

    Returns
    -------
    float
        Infinite for ``sigma >= 2/3``, where the denominator of (3.3) is no longer positive.
    """
    s = setting
    if 8 - 12 * s.sigma <= 0:
        return math.inf
    log_n = math.log(s.n_points)
    noise = 9 * math.sqrt(3) * s.d * (1 + s.sigma) / (8 - 12 * s.sigma)
    return 4 * log_n * (s.rho + noise / math.sqrt((s.n - s.d) * log_n))


def assumption_holds(setting: Setting) -> bool:
    """Whether Assumption 3 can hold. Where it cannot, the bounds claim nothing.

    Parameters
    ----------
    setting : Setting

    Returns
    -------
    bool
        True if some tau below 1 satisfies (3.3).
    """
    return smallest_tau(setting) < 1


def full_iterations(d: int, p: int) -> int:
    """ceil(d / p): the iterations it takes to gather d neighbours."""
    return -(-d // p)
