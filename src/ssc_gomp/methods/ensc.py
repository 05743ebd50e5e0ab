"""Elastic-net subspace clustering, by working sets."""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import (
    Matrix,
    check_int,
    check_positive,
    check_real,
    without_empty_columns,
)
from .._utils.jit import kernel
from .._utils.rows import dense, stack, to_csr
from .._utils.threads import spans
from ..graph.coefficients import Affinity
from .base import SelfExpressive

_NEW = 64  # points that join a working set in each round
_ROWS = 64  # whose residuals are compared with all the points in one product
_GRAM = 6000  # points, up to which their Gram matrix is held
_JITTER = 1e-11  # of the diagonal. A dependent point then enters, and pushes another out


class EnSC(SelfExpressive):
    """Elastic-net subspace clustering (You, Li, Robinson and Vidal, CVPR 2016).

    Each point's coefficients minimise τ‖c‖₁ + (1 − τ)/2·‖c‖² + γ_i/2·‖x_i − cX‖², with c_i = 0.
    Here γ_i = `gamma`·τ/μ_i, and μ_i is the largest |x_i·x_j| with j ≠ i. They are the exact
    minimum, whereas the authors' toolbox keeps 50 a row at most. The authors' affinity is
    "unit_rows"; on MNIST they take "nearest".

    Parameters
    ----------
    gamma : float > 1
        Smaller for more noise, and fewer neighbours.
    tau : float in (0, 1]
        1 is the lasso. Less gives more neighbours, and a better connected graph.
    max_iter : int
        Rounds, in each of which up to 64 points join a point's working set.
    tol : float
        The share by which a point outside that set may break the optimality condition.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    n_iter_ : int
    """

    _own_affinity = "unit_rows"
    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        gamma: float = 50.0,
        tau: float = 1.0,
        max_iter: int = 100,
        tol: float = 1e-6,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.gamma = gamma
        self.tau = tau
        self.max_iter = max_iter
        self.tol = tol
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> sparse.csr_array:
        if (gamma := check_positive("gamma", self.gamma)) <= 1:
            raise ValueError(f"gamma must be above 1, or every coefficient is 0; got {gamma!r}.")
        tau = check_real("tau", check_positive("tau", self.tau), 0, 1)
        rounds, tol = check_int("max_iter", self.max_iter, 1), check_real("tol", self.tol, 0)
        X = without_empty_columns(X)
        solve = partial(_solve, _Products(X), gamma, tau, rounds, tol)
        solved = self._map(solve, spans(X.shape[0], _ROWS), "blocks")
        blocks, counts, left = zip(*solved, strict=True)
        self.n_iter_ = max(1, *counts)
        if sum(left):
            self._unconverged(rounds, f" for {sum(left):,} points")
        return stack(blocks)


class _Products:
    """Inner products among the points, from their Gram matrix if that is small."""

    def __init__(self, X: Matrix) -> None:
        self.X, self.columns = X, X.T if isinstance(X, np.ndarray) else X.T.tocsr()
        self.gram = dense(X @ self.columns) if X.shape[0] <= _GRAM else None

    def of_fits(self, coef: sparse.csr_array) -> np.ndarray:
        """Of these combinations of the points, with every point."""
        return dense(coef @ self.X @ self.columns) if self.gram is None else coef @ self.gram

    def among(self, some: np.ndarray) -> np.ndarray:
        if self.gram is None:
            return dense((rows := self.X[some]) @ rows.T)
        return self.gram[some[:, None], some]


def _solve(
    inner: _Products, gamma: float, tau: float, rounds: int, tol: float, rows: slice
) -> tuple[sparse.csr_array, int, int]:
    """These rows of C, the rounds taken, and the number of rows that are not yet optimal."""
    size = inner.X.shape[0]
    own = sparse.eye_array(rows.stop - rows.start, size, k=rows.start, format="csr")
    products, is_self = inner.of_fits(own), own.astype(bool).toarray()
    products[is_self] = 0
    l1 = np.abs(products).max(axis=1) / gamma  # the objective is divided by γ_i
    coef, pulls, open_ = np.zeros_like(products), np.abs(products), np.arange(len(products))
    for done in range(rounds + 1):
        # A point outside the support belongs in it if its product with the residual is over l1.
        pulls *= (pulls > (1 + tol + 1e-9) * l1[open_, None]) & (coef[open_] == 0) & ~is_self[open_]
        open_, pulls = open_[pulls.any(axis=1)], pulls[pulls.any(axis=1)]
        if done == rounds or not len(open_):
            break
        for i, pull in zip(open_, pulls, strict=True):
            working = np.append(coef[i].nonzero(), _largest(pull))
            weights, l2 = coef[i, working], l1[i] * (1 - tau) / tau
            _active_set(inner.among(working), products[i, working], l1[i], l2, weights)
            coef[i, working] = weights
        pulls = np.abs(products[open_] - inner.of_fits(to_csr(coef[open_])))
    return to_csr(coef), done, len(open_)


def _largest(pull: np.ndarray) -> np.ndarray:
    found = pull.nonzero()[0]
    return found if len(found) <= _NEW else found[np.argpartition(pull[found], -_NEW)[-_NEW:]]


@kernel
def _active_set(
    gram: np.ndarray, products: np.ndarray, l1: float, l2: float, c: np.ndarray
) -> None:
    """Minimise ½c·gram·c − products·c + l1‖c‖₁ + l2/2·‖c‖² in place, from the `c` that is given.

    With the signs fixed, the active points' weights solve a linear system. We move towards that
    solution until a weight reaches 0 and leaves, or else arrive and let the worst outsider in.
    """
    size = len(c)
    active, signs = np.empty(size, np.int64), np.empty(size)
    lower, goal, pull = np.empty((size, size)), np.empty(size), np.empty(size)
    count = factored = 0  # of the active points, and of the valid rows of their Cholesky factor
    for j in range(size):
        if c[j] != 0:
            active[count], signs[count] = j, math.copysign(1, c[j])
            count += 1
    for _ in range(50 * size):
        for a in range(factored, count):
            row = gram[active[a]]
            for b in range(a + 1):
                total = row[active[b]]
                for t in range(b):
                    total -= lower[a, t] * lower[b, t]
                least = _JITTER * row[active[a]]
                lower[a, b] = (
                    total / lower[b, b] if b < a else math.sqrt(max(total + l2, 0) + least)
                )
        for a in range(count):
            total = products[active[a]] - l1 * signs[a]
            for t in range(a):
                total -= lower[a, t] * goal[t]
            goal[a] = total / lower[a, a]
        for a in range(count - 1, -1, -1):
            goal[a] /= lower[a, a]
            for t in range(a):
                goal[t] -= lower[a, t] * goal[a]
        step, leaving, factored = 1.0, -1, count
        for a in range(count):
            reach = c[active[a]] / (c[active[a]] - goal[a])
            if goal[a] * signs[a] < 0 and reach < step:
                step, leaving = reach, a
        for a in range(count):
            c[active[a]] += step * (goal[a] - c[active[a]])
        if leaving >= 0:
            c[active[leaving]], count, factored = 0, count - 1, leaving
            for a in range(leaving, count):
                active[a], signs[a] = active[a + 1], signs[a + 1]
            continue
        for j in range(size):
            pull[j] = products[j]
        for a in range(count):
            row, weight = gram[active[a]], c[active[a]]
            for j in range(size):
                pull[j] -= weight * row[j]
        for a in range(count):
            pull[active[a]] = 0
        worst = 0
        for j in range(size):
            worst = j if abs(pull[j]) > abs(pull[worst]) else worst
        if abs(pull[worst]) <= l1 * (1 + 1e-10):
            return
        active[count], signs[count] = worst, math.copysign(1, pull[worst])
        count += 1
