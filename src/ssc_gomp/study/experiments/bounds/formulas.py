"""The tables that need the formulas alone, and no simulation."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from itertools import product
from statistics import mode

import numpy as np
import pandas as pd

from ssc_gomp.theory import (
    Setting,
    assumption_holds,
    comparison_bounds,
    global_bound,
    iteration_bound,
    smallest_tau,
)
from ssc_gomp.theory._bounds import even_split, log_sum
from ssc_gomp.theory._setting import full_iterations

from .plan import SETTING
from .simulation.noise_rule import LOW_NOISE, late_bound
from .simulation.split import PROOF_TERMS, best_split


def spell(k: Iterable[int]) -> str:
    return " ".join(map(str, k))


def even_splits(settings: Sequence[Setting], ps: Sequence[int], c: float) -> pd.DataFrame:
    """Corollary 3.2's split against the best one, wherever there is a choice."""
    rows = []
    for s, p in product(filter(assumption_holds, settings), ps):
        n_iter = full_iterations(s.d, p)
        if p == 1 or n_iter == 1:
            continue
        for k_total in range(2, p * n_iter - 1):
            even, best = even_split(k_total, n_iter), best_split(s, p, n_iter, k_total, c)
            for_proof = best_split(s, p, n_iter, k_total, c, PROOF_TERMS)
            splits = map(spell, (even, best, for_proof))
            values = (iteration_bound(s, p, k, c).value for k in (even, best))
            flags = (even == best, even == for_proof)
            rows.append((*asdict(s).values(), p, k_total, *splits, *values, *flags))
    columns = "p k_total even best best_543 even_bound best_bound even_is_best even_is_best_543"
    return pd.DataFrame(rows, columns=[*SETTING, *columns.split()])


def comparison(settings: Sequence[Setting], ps: Sequence[int], c: float) -> pd.DataFrame:
    """(3.7) against (3.8), for each M and each 1 < k <= p."""
    rows = []
    for s, p in product(filter(assumption_holds, settings), ps):
        for n_iter, k in product(range(1, s.d // p + 1), range(2, p + 1)):
            gomp, omp = comparison_bounds(s, p, n_iter, k, c)
            # Compared by their terms, since two bounds near 1 can round to the same float.
            higher = log_sum(gomp.log_terms.values()) < log_sum(omp.log_terms.values())
            values = (gomp.value, omp.value, higher, gomp.dominant)
            rows.append((*asdict(s).values(), p, n_iter, k, *values))
    columns = "p n_iter k_each gomp_bound omp_bound gomp_is_higher gomp_dominant"
    return pd.DataFrame(rows, columns=[*SETTING, *columns.split()])


def practical(settings: Sequence[Setting], ps: Sequence[int], c: float) -> pd.DataFrame:
    """(3.4), which equals (3.6), for ceil(d/p) batches of true neighbours; and our bound."""
    rows = []
    for s, p in product(settings, ps):
        n_iter = full_iterations(s.d, p)
        bound = global_bound(s, p, n_iter, p * n_iter, c)
        ours = late_bound(s).value if s.sigma <= LOW_NOISE else np.nan
        rows.append((*asdict(s).values(), p, smallest_tau(s), bound.value, bound.dominant, ours))
    return pd.DataFrame(rows, columns=[*SETTING, "p", "tau", "bound", "dominant", "noise_bound"])


def assumption_map(settings: Sequence[Setting]) -> pd.DataFrame:
    """The smallest tau on planes of n and one other parameter, through the most favourable case.

    d and N are the commonest among `settings`; rho and sigma are 0 unless they are varied.
    """
    d, n_points = mode((s.d, s.n_points) for s in settings)
    axes = {
        "d": np.unique(np.geomspace(1, 50, 30).round().astype(int)),
        "sigma": np.linspace(0, 0.65, 27),
        "rho": np.geomspace(1e-3, 1, 31),
    }
    rows = []
    for n in np.geomspace(max(100, 2 * d), 1e8, 37).round().astype(int).tolist():
        centre = Setting(n=n, d=d, n_points=n_points, cluster_size=2)
        for varied, values in axes.items():
            for value in values.tolist():
                s = replace(centre, **{varied: value})
                rows.append((varied, n, s.d, n_points, s.rho, s.sigma, smallest_tau(s)))
    return pd.DataFrame(rows, columns=["varied", "n", "d", "n_points", "rho", "sigma", "tau"])
