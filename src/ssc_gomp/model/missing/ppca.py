"""Probabilistic PCA of rows with unknown entries (Tipping and Bishop, 1999), and mixtures of it.

`X` is zero where the matrix `known` is. All the sums over known entries are then matrix products.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._utils.jit import in_place
from ..._utils.rows import by_cluster, compact, eigenpairs

_FLOOR = 1e-9  # of the noise's variance, for data of unit variance
_DEAD = 0.3  # an axis with less than this share of the noise's variance is dropped


class Factors(NamedTuple):
    """Rows are `mean + axes @ z` plus white `noise`, for a standard normal z."""

    mean: np.ndarray
    axes: np.ndarray
    noise: float

    @classmethod
    def start(cls, filled: np.ndarray, rank: int) -> "Factors":
        """From the principal axes of a first guess at the unknown entries."""
        (size, n), mean = filled.shape, filled.mean(axis=0)
        moved = filled - mean
        energy, vectors = eigenpairs(moved.T @ moved if n < size else moved @ moved.T)
        energy, vectors = energy[:rank], vectors[:, :rank]
        axes = vectors * np.sqrt(energy) if n < size else moved.T @ vectors
        noise = (np.square(moved).sum() - energy.sum()) / moved.size
        return cls(mean, axes / size**0.5, max(noise, 1e-6))

    def infer(
        self, X: np.ndarray, known: np.ndarray, spread: bool = False
    ) -> tuple[np.ndarray, ...]:
        """Each row's z, its log-likelihood, and with `spread` the covariance of z over `noise`."""
        (n, d), moved = self.axes.shape, X - known * self.mean
        grams = known @ (self.axes[:, :, None] * self.axes[:, None]).reshape(n, d * d)
        grams, pulls = grams.reshape(len(X), d, d), moved @ self.axes
        grams[:, range(d), range(d)] += self.noise
        _solve(grams, z := pulls.copy(), volumes := np.empty(len(X)), spread)
        left = np.einsum("ij,ij->i", moved, moved) - np.einsum("ij,ij->i", z, pulls)
        cost = left / self.noise + volumes + (known.sum(axis=1) - d) * math.log(self.noise)
        return z, -cost / 2, grams

    def improved(self, X: np.ndarray, known: np.ndarray) -> "Factors":
        """One step of EM. A prior shrinks each axis by its own length, which finds the rank."""
        z, _, spreads = self.infer(X, known, spread=True)
        (size, d), n = z.shape, X.shape[1]
        z = np.column_stack([z, np.ones(size)])
        moments = z[:, :, None] * z[:, None]
        moments[:, :d, :d] += self.noise * spreads
        grams = (known.T @ moments.reshape(size, -1)).reshape(n, d + 1, d + 1)
        prior = np.append(self.noise * n / (np.square(self.axes).sum(axis=0) + 1e-300), 1e-6)
        grams[:, range(d + 1), range(d + 1)] += prior
        pulls = (X - known * self.mean).T @ z
        _solve(grams, rows := pulls.copy(), np.empty(n), False)
        left = np.square(X - known * self.mean).sum() - (rows * (pulls + rows * prior)).sum()
        noise = max(left / max(known.sum() - n * (d + 1), known.sum() / 2), _FLOOR)
        # Bringing z back to a standard normal saves most of EM's steps (Liu, Rubin and Wu, 1998).
        centre = z[:, :d].mean(axis=0)
        values, vectors = eigenpairs(moments[:, :d, :d].mean(axis=0) - np.outer(centre, centre))
        axes = rows[:, :d] @ (vectors * np.sqrt(values))
        energy, turn = eigenpairs(axes.T @ axes)
        mean = self.mean + rows[:, d] + rows[:, :d] @ centre
        return Factors(mean, axes @ turn[:, energy > _DEAD * noise], noise)

    def guess(self, X: np.ndarray, known: np.ndarray) -> np.ndarray:
        return self.mean + self.infer(X, known)[0] @ self.axes.T


def likelihoods(models: list[Factors], X: np.ndarray, known: np.ndarray) -> np.ndarray:
    return np.column_stack([model.infer(X, known)[1] for model in models])


def assign(models: list[Factors], X: np.ndarray, known: np.ndarray) -> np.ndarray:
    return likelihoods(models, X, known).argmax(axis=1) if models[1:] else np.zeros(len(X), int)


def fill(models: list[Factors], X: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Every entry as the likeliest model has it."""
    labels, filled = assign(models, X, known), np.empty_like(X)
    for model, rows in zip(models, by_cluster(labels, len(models)), strict=True):
        filled[rows] = model.guess(X[rows], known[rows])
    return filled


def fit_mixture(
    X: np.ndarray,
    known: np.ndarray,
    filled: np.ndarray,
    labels: np.ndarray,
    rank: int,
    rounds: int,
    steps: int = 3,
) -> list[Factors]:
    """EM from `labels`, in which each row belongs to its likeliest model alone."""
    groups = by_cluster(compact(labels))
    models = [Factors.start(filled[rows], min(rank, len(rows) // 6 + 1)) for rows in groups]
    for done in range(rounds):
        if done and len(models) > 1:
            groups = by_cluster(assign(models, X, known), len(models))
        parts = [(m, X[g], known[g]) for m, g in zip(models, groups, strict=True) if len(g)]
        for _ in range(steps):
            parts = [(model.improved(rows, mask), rows, mask) for model, rows, mask in parts]
        models = [model for model, *_ in parts]
    return models


def merit(models: list[Factors], X: np.ndarray, known: np.ndarray) -> float:
    """The log-likelihood, less the Bayesian information criterion's price for the parameters."""
    numbers = sum(model.axes.size + model.mean.size for model in models)
    return (
        likelihoods(models, X, known).max(axis=1).sum() - numbers * np.log(len(X) / len(models)) / 2
    )


def shrink(
    models: list[Factors], X: np.ndarray, known: np.ndarray, k: int, rank: int
) -> list[Factors]:
    """Down to k models. Those that their rows miss least go first, and the rest take them over."""
    while (spare := len(models) - k) > 0:
        table, filled = likelihoods(models, X, known), fill(models, X, known)
        for _ in range(-(-spare // 2)):
            second, first = np.partition(table, -2)[:, -2:].T
            missed = np.bincount(table.argmax(axis=1), np.log1p(first - second), table.shape[1])
            table = np.delete(table, missed.argmin(), axis=1)
        models = fit_mixture(X, known, filled, table.argmax(axis=1), rank, rounds=2, steps=2)
    return models


@in_place
def _solve(grams: np.ndarray, sides: np.ndarray, volumes: np.ndarray, invert: bool) -> None:
    """Solve each positive definite system, and note its log-determinant. `invert` the matrices."""
    d = sides.shape[1]
    for i in range(len(sides)):
        A, x, volume = grams[i], sides[i], 0.0
        for a in range(d):  # Cholesky's factor goes below the diagonal, with 1 / pivot on it
            for b in range(a + 1):
                total = A[a, b]
                for c in range(b):
                    total -= A[a, c] * A[b, c]
                if b < a:
                    A[a, b] = total * A[b, b]
                else:
                    total = max(total, 1e-14 * A[a, a], 1e-300)
                    A[a, a], volume = 1 / math.sqrt(total), volume + math.log(total)
            for c in range(a):
                x[a] -= A[a, c] * x[c]
            x[a] *= A[a, a]
        for a in range(d - 1, -1, -1):
            for c in range(a + 1, d):
                x[a] -= A[c, a] * x[c]
            x[a] *= A[a, a]
        volumes[i] = volume
        for a in range(d if invert else 0):  # the factor's inverse, transposed, goes above it
            for b in range(a + 1, d):
                total = 0.0
                for c in range(a, b):
                    total -= A[b, c] * A[a, c]
                A[a, b] = total * A[b, b]
        for a in range(d if invert else 0):
            for b in range(a, d):
                total = 0.0
                for c in range(b, d):
                    total += A[a, c] * A[b, c]
                A[a, b] = A[b, a] = total
