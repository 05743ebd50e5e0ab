"""k-factorization subspace clustering."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from .._utils.checks import Matrix, check_int, check_positive
from .._utils.distinct import unit_rows
from .._utils.jit import in_place, inlined
from .._utils.rows import by_cluster, evenly, squares
from .._utils.threads import parallel_map, spans
from ..graph.spectral import kmeans
from .algebra import leading_axes
from .base import Problem
from .ksubspaces import Direct, alternate, axes_of_best, local_bases, nearest_subspaces

_MOMENTUM = 0.95
_RIDGE = 1e-5  # of the first codes
_STEPS = 5  # on the dictionaries in each round
_UNCODED = 0.1  # the share of points with no code from which `lam` is halved
_SAMPLE = 5000  # points on which the starts are found, or 20 for each atom
_ROWS = 2048  # whose codes are updated together


class _Fit(NamedTuple):
    objective: float
    codes: np.ndarray
    atoms: np.ndarray  # the dictionaries, of shape (k, d, n)
    rounds: int
    converged: bool


class KFSC(Direct):
    """k-factorization subspace clustering (Fan, KDD 2021), whose cost is linear in N.

    It minimises ½‖X − ΣC_jD_j‖² + `lam`·ΣΣ‖row i of C_j‖ over a dictionary D_j for each cluster,
    with `subspace_dim` rows no longer than 1. The penalty leads each point to use one dictionary,
    and it is labelled by the one that fits it best.

    Parameters
    ----------
    subspace_dim : int, optional
        Give it if you know it. None is the points' rank over `n_clusters`, and at most 10.
    lam : float > 0
        For unit rows. As in the author's code, it is halved if a tenth of the points get no code.
    n_init : int
        Starts, of which the one with the lowest objective counts. The first is the author's, from
        cosine k-means, which cuts across a subspace that is filled evenly. The others are from
        K-subspaces. Both see a sample of a few thousand points.
    max_iter : int
    tol : float
        It has converged when a round changes codes and dictionaries by less than this share.
    n_clusters : int
        It cannot be estimated.
    normalize, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    labels_, n_clusters_, subspaces_, outlier_scores_, subspace_dim_, n_iter_
        As in `KSubspaces`. A dictionary that fits no point best gives no cluster.
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        subspace_dim: int | None = None,
        lam: float = 0.5,
        n_init: int = 2,
        max_iter: int = 200,
        tol: float = 1e-4,
        normalize: bool = True,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.lam = lam
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.normalize = normalize
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def _partition(self, X: Matrix, k: int, d: int, problem: Problem) -> np.ndarray:
        lam, some = check_positive("lam", self.lam), evenly(X, max(_SAMPLE, 20 * k * d))
        starts = [_start(some, k, d, problem)]
        for seeds in problem.rng.integers(2**62, size=(check_int("n_init", self.n_init, 1) - 1, 4)):
            tries = [local_bases(some, k, d, seed) for seed in seeds]
            best = min(tries, key=lambda bases: alternate(some, bases, 20, 1e-3).residual)
            starts.append(best.transpose(0, 2, 1))
        while True:
            fits = (self._factorise(X, start.copy(), lam, problem.threads) for start in starts)
            fit = min(fits, key=lambda fit: fit.objective)
            if np.mean(~fit.codes.any(axis=1)) < _UNCODED or lam < 1e-6 * self.lam:
                break
            lam /= 2
        self.n_iter_ = fit.rounds
        if not fit.converged:
            self._unconverged(self.max_iter)
        return nearest_subspaces(X, np.array([leading_axes(own, d) for own in fit.atoms]))[0]

    def _factorise(self, X: Matrix, atoms: np.ndarray, lam: float, threads: int) -> _Fit:
        D, parts = atoms.reshape(-1, X.shape[1]), spans(X.shape[0], _ROWS)
        codes = X @ np.linalg.solve(D @ D.T + _RIDGE * np.eye(len(D)), D).T
        moves = np.zeros_like(codes)
        with self._bar(self.max_iter, "rounds") as advance:
            for rounds in range(1, self.max_iter + 1):  # noqa: B007
                grams = atoms @ atoms.transpose(0, 2, 1)
                rates = 1 / np.maximum(np.linalg.eigvalsh(grams)[:, -1], 1e-12)
                recode = partial(_recode, X, codes, moves, D.T.copy(), D @ D.T, rates, lam)
                inner, outer, moved = (
                    sum(own) for own in zip(*parallel_map(recode, parts, threads), strict=True)
                )
                before, rate = D.copy(), 1 / max(np.linalg.eigvalsh(inner)[-1], 1e-12)
                for _ in range(_STEPS):
                    D -= rate * (inner @ D - outer)
                    D /= np.maximum(np.sqrt(squares(D)), 1)[:, None]
                changes = (moved**0.5, np.trace(inner) ** 0.5), (norm(D - before), norm(D))
                if settled := all(change <= self.tol * whole for change, whole in changes):
                    break
                if advance:
                    advance(1)
        penalty = np.sqrt(squares(codes.reshape(-1, atoms.shape[1]))).sum()
        misfit = squares(X).sum() + np.vdot(D, inner @ D - 2 * outer)
        return _Fit(misfit / 2 + lam * penalty, codes, atoms, rounds, settled)


def _start(X: Matrix, k: int, d: int, problem: Problem) -> np.ndarray:
    """For each centre of cosine k-means, an orthonormal basis of the d points nearest to it."""
    unit = points = unit_rows(X)[0]
    if not isinstance(unit, np.ndarray):  # k-means gets their leading axes
        axes = problem.rng.standard_normal((X.shape[1], min(k * d, X.shape[1])))
        for _ in range(2):
            axes = leading_axes(unit, axes.shape[1], near=axes)
        points = unit @ axes
    groups = by_cluster(kmeans(points, k, problem.rng, threads=problem.threads))
    bases = (axes_of_best(X, unit @ unit[rows].mean(axis=0), d, d) for rows in groups)
    return np.array([basis.T for basis in bases], order="C")


def _recode(
    X: Matrix,
    codes: np.ndarray,
    moves: np.ndarray,
    columns: np.ndarray,
    gram: np.ndarray,
    rates: np.ndarray,
    lam: float,
    rows: slice,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Update these rows' codes C. Then CᵀC, CᵀX and the squared length of the move."""
    C, points, k = codes[rows], X[rows], len(rates)
    uses, trial = np.empty((k, len(C)), bool), np.empty(len(gram) // k)
    moved = _proximal_steps(C, moves[rows], points @ columns, gram, rates, lam, uses, trial)
    inner, outer = np.empty(gram.shape), np.empty(columns.shape[::-1])
    for own, users in zip(spans(len(gram), len(trial)), uses, strict=True):
        some = C[users]  # few, as most points use one dictionary
        inner[own], outer[own] = some[:, own].T @ some, some[:, own].T @ points[users]
    return inner, outer, moved


@in_place
def _proximal_steps(
    codes: np.ndarray,
    moves: np.ndarray,
    pulls: np.ndarray,
    gram: np.ndarray,
    rates: np.ndarray,
    lam: float,
    uses: np.ndarray,
    trial: np.ndarray,
) -> float:
    """For each point, a step with momentum on each dictionary's code in turn.

    `pulls` has the atoms' inner products with the points, and then with their residuals.
    """
    d, moved = len(trial), 0.0
    for i in range(len(codes)):
        code, move, pull = codes[i], moves[i], pulls[i]
        for a in range(len(code)):
            _subtract(pull, code[a], gram[a])
        for j in range(len(rates)):
            first, energy = j * d, 0.0
            for t in range(d):
                trial[t] = pull[first + t]
            for t in range(d):
                _subtract(trial, _MOMENTUM * move[first + t], gram[first + t, first:])
            for t in range(d):
                trial[t] = code[first + t] + _MOMENTUM * move[first + t] + rates[j] * trial[t]
                energy += trial[t] ** 2
            kept = max(1 - lam * rates[j] / energy**0.5, 0.0)
            uses[j, i] = kept > 0
            for t in range(d):
                a = first + t
                code[a], move[a] = kept * trial[t], kept * trial[t] - code[a]
                _subtract(pull[first + d :], move[a], gram[a, first + d :])
                moved += move[a] ** 2
    return moved


@inlined
def _subtract(target: np.ndarray, factor: float, vector: np.ndarray) -> None:
    if factor != 0:
        for t in range(len(target)):
            target[t] -= factor * vector[t]
