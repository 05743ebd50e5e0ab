"""The bounds (3.4) to (3.9). Each is 1 minus a sum of terms, which are held as logarithms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ssc_gomp._utils.checks import check_int, check_real
from ssc_gomp.theory._setting import Setting, full_iterations, smallest_tau


@dataclass(frozen=True)
class Bound:
    """A lower bound on a probability: 1 minus the sum of its terms.

    Attributes
    ----------
    log_terms : dict of str to float
        Natural logarithm of each term, summed over the iterations.

    Notes
    -----
    Y is the cluster size, M the number of iterations, and v(u) the volume of the unit ball in R^u.
    Sums run over the iterations that demand k > 0 true neighbours. Each term pays for one way to
    fail:

    noise
        N·exp(-n/8): a noise vector is longer than 1.5σ.
    small_residual
        v(u)·(σ/√π)^u with u = d - p(M-1): too little signal is left in the residual.
    false_neighbors
        Σ (2e(N-Y) / (j·N^(8 log N/d)))^j with j = p-k+1: other clusters match the residual.
    true_neighbors
        Σ (√(2/π)·τ)^(Y-d-k) · (e(Y-1)/(k-1))^(k-1): too few true candidates match it.
    concentration
        Σ (4+2c)/N²: noise matches it by chance.
    late_stop
        2p·exp(-√(n/p)), in (3.9) only: the ratio rule does not fire in iteration M+1.
    """

    log_terms: dict[str, float]

    @property
    def terms(self) -> dict[str, float]:
        """Each term by name; 0 or infinite where it is beyond the range of a float."""
        with np.errstate(over="ignore", under="ignore"):
            return {name: float(np.exp(log)) for name, log in self.log_terms.items()}

    @property
    def value(self) -> float:
        """The bound. It is not clipped: at or below 0 it says nothing."""
        return 1 - sum(self.terms.values())

    @property
    def dominant(self) -> str:
        """The name of the largest term."""
        return max(self.log_terms, key=self.log_terms.__getitem__)


def iteration_bound(setting: Setting, p: int, k: Sequence[int], c: float = 1.0) -> Bound:
    """Theorem 3.1, (3.4): iteration m finds at least ``k[m]`` true neighbours, for every m.

    Parameters
    ----------
    setting : Setting
    p : int
        Neighbours chosen in each iteration.
    k : sequence of int
        From 1 to ceil(d / p) counts, each from 0 to `p`.
    c : float, default 1
        The paper's unspecified constant.

    Returns
    -------
    Bound
        At ``tau = smallest_tau(setting)``. It claims nothing unless ``assumption_holds(setting)``.
    """
    if np.ndim(k) != 1:
        raise ValueError(f"k must be a sequence with one count for each iteration, not {k!r}")
    _check_iterations(setting, p, "the length of k", len(k))
    for count in k:
        check_int("each entry of k", count, 0, p)
    check_real("c", c, 0)
    demands = [count for count in k if count > 0]
    return Bound(
        {
            "noise": log_noise_term(setting),
            "small_residual": _log_small_residual(setting, setting.d - p * (len(k) - 1)),
            "false_neighbors": log_sum(_log_false(setting, p - count + 1) for count in demands),
            "true_neighbors": log_sum(_log_true(setting, count) for count in demands),
            "concentration": _log(len(demands) * (4 + 2 * c)) - 2 * math.log(setting.n_points),
        }
    )


def omp_bound(setting: Setting, n_iter: int, c: float = 1.0) -> Bound:
    """(3.5): the first `n_iter` neighbours that OMP chooses are all true.

    Parameters
    ----------
    setting : Setting
    n_iter : int
        The paper's M, from 1 to d.
    c : float, default 1

    Returns
    -------
    Bound
    """
    _check_iterations(setting, 1, "n_iter", n_iter)
    return iteration_bound(setting, 1, [1] * n_iter, c)


def global_bound(setting: Setting, p: int, n_iter: int, k_total: int, c: float = 1.0) -> Bound:
    """Corollary 3.2, (3.6): `n_iter` iterations find at least `k_total` true neighbours in all.

    Parameters
    ----------
    setting : Setting
    p : int
    n_iter : int
        The paper's M, from 1 to ceil(d / p).
    k_total : int
        From 0 to ``p * n_iter``.
    c : float, default 1

    Returns
    -------
    Bound
        (3.4) with `k_total` split as evenly as possible over the iterations.
    """
    _check_iterations(setting, p, "n_iter", n_iter)
    check_int("k_total", k_total, 0, p * n_iter)
    return iteration_bound(setting, p, even_split(k_total, n_iter), c)


def comparison_bounds(
    setting: Setting, p: int, n_iter: int, k: int, c: float = 1.0
) -> tuple[Bound, Bound]:
    """(3.7) and (3.8): at least ``k * n_iter`` of the first ``p * n_iter`` neighbours are true.

    Parameters
    ----------
    setting : Setting
    p : int
        From 1 to d.
    n_iter : int
        GOMP's iterations, from 1 to ``d // p``. OMP takes `p` times as many.
    k : int
        From 1 to `p`.
    c : float, default 1

    Returns
    -------
    gomp, omp : Bound
    """
    check_int("p", p, 1, setting.d)
    check_int("n_iter", n_iter, 1, setting.d // p)
    check_int("k", k, 1, p)
    return (
        global_bound(setting, p, n_iter, k * n_iter, c),
        global_bound(setting, 1, p * n_iter, k * n_iter, c),
    )


def stopping_bound(setting: Setting, p: int, c: float = 1.0) -> Bound:
    """Theorem 3.3, (3.9): the ratio rule keeps exactly ceil(d / p) iterations.

    Simulation contradicts this bound, so do not rely on it.

    Parameters
    ----------
    setting : Setting
    p : int
    c : float, default 1

    Returns
    -------
    Bound
    """
    check_int("p", p, 1)
    all_true = iteration_bound(setting, p, [p] * full_iterations(setting.d, p), c)
    return Bound(all_true.log_terms | {"late_stop": math.log(2 * p) - math.sqrt(setting.n / p)})


def even_split(k_total: int, n_iter: int) -> tuple[int, ...]:
    """The sequence (5.44)."""
    quotient, remainder = divmod(k_total, n_iter)
    return (quotient + 1,) * remainder + (quotient,) * (n_iter - remainder)


def log_sum(logs: Iterable[float]) -> float:
    return float(np.logaddexp.reduce([-math.inf, *logs]))


def log_noise_term(s: Setting) -> float:
    return math.log(s.n_points) - s.n / 8


def log_affinity_tail(s: Setting) -> float:
    """The right-hand side of (5.4)."""
    return math.log(2) - 8 * math.log(s.n_points) ** 2 / s.d


def _log_small_residual(s: Setting, dim: int) -> float:
    # The powers of pi in v(dim) and in (sigma / sqrt(pi))**dim cancel.
    return dim * _log(s.sigma) - math.lgamma(dim / 2 + 1)


def _log_false(s: Setting, count: int) -> float:
    return count * (1 + _log((s.n_points - s.cluster_size) / count) + log_affinity_tail(s))


def _log_true(s: Setting, k: int) -> float:
    exponent = s.cluster_size - s.d - k
    weak = exponent * math.log(math.sqrt(2 / math.pi) * smallest_tau(s)) if exponent else 0.0
    subsets = (k - 1) * (1 + math.log((s.cluster_size - 1) / (k - 1))) if k > 1 else 0.0
    return weak + subsets


def _log(x: float) -> float:
    return math.log(x) if x > 0 else -math.inf


def _check_iterations(setting: Setting, p: int, name: str, n_iter: int) -> None:
    check_int("p", p, 1)
    check_int(name, n_iter, 1, full_iterations(setting.d, p))
