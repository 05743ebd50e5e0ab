"""Least squares on the vectors themselves, one neighbour at a time.

Gram-Schmidt with reorthogonalisation keeps the residual accurate however nearly dependent the
neighbours are. This solver serves the searches that have no Gram matrix.
"""

import math
from typing import NamedTuple

import numpy as np

from .._utils.jit import kernel, subroutine
from .block import Block, back_substitute, dot, subtract
from .rule import DROP, GO_ON, NEEDS_ROOM, Rule, decide

DEPENDENT = 1e-11  # sine of the angle below which a neighbour lies in the span of the others


class Fits(NamedTuple):
    """The fits in progress, a slot on the first axis for each."""

    basis: np.ndarray  # orthonormal rows that span the neighbours
    factor: np.ndarray  # row k: neighbour k in that basis
    target: np.ndarray  # the point in that basis
    residual: np.ndarray
    rank: np.ndarray
    before: np.ndarray  # relative norm of the residual after the last iteration

    @classmethod
    def empty(cls, slots: int, capacity: int, width: int) -> "Fits":
        rank = min(capacity, width) + 1  # the spare row holds a neighbour while it is examined
        return cls(
            np.empty((slots, rank, width)),
            np.empty((slots, capacity, rank)),
            np.empty((slots, rank)),
            np.empty((slots, width)),
            np.zeros(slots, np.int64),
            np.ones(slots),
        )


@subroutine
def _orthogonalise(basis: np.ndarray, rank: int, width: int, coordinates: np.ndarray) -> float:
    """Make row `rank` orthonormal to those above it. Return the share of its norm that was new."""
    vector = basis[rank, :width]
    original = norm = math.sqrt(dot(vector, vector))
    coordinates[:] = 0.0
    for _ in range(2):
        for a in range(rank):
            along = dot(vector, basis[a])
            coordinates[a] += along
            subtract(vector, along, basis[a])
        previous, norm = norm, math.sqrt(dot(vector, vector))
        if norm >= 0.5 * previous:  # little cancelled, so a second pass would change nothing
            break
    if norm == 0:
        return 0.0
    coordinates[rank] = norm
    inverse = 1.0 / norm
    for i in range(width):
        vector[i] *= inverse
    return norm / original


@subroutine
def add_neighbour(fits: Fits, slot: int, k: int, width: int) -> None:
    """Take in neighbour k, which the caller has put in the first free row of the basis."""
    rank, basis = fits.rank[slot], fits.basis[slot]
    new = _orthogonalise(basis, rank, width, fits.factor[slot, k])
    if new <= DEPENDENT or rank == width:
        fits.factor[slot, k, rank] = 0.0
        return
    residual = fits.residual[slot, :width]
    fits.target[slot, rank] = dot(residual, basis[rank])
    subtract(residual, fits.target[slot, rank], basis[rank])
    fits.rank[slot] = rank + 1


@kernel
def _minimum_norm(
    factor: np.ndarray, target: np.ndarray, k: int, rank: int, weights: np.ndarray
) -> None:
    """The shortest `weights` with factorᵀ·weights = target, by an LQ factorisation."""
    rows, lower, solved = np.empty((rank, k)), np.empty(rank), np.empty(rank)
    weights[:k] = 0.0
    for a in range(rank):
        for j in range(k):
            rows[a, j] = factor[j, a]
        _orthogonalise(rows, a, k, lower)
        solved[a] = (target[a] - dot(lower[:a], solved)) / lower[a]
        subtract(weights[:k], -solved[a], rows[a])


@kernel
def conclude(
    fits: Fits, slot: int, width: int, norm: float, rule: Rule, n_points: int, out: Block, b: int
) -> int:
    """End an iteration of point b of the block: apply the rule, and store the weights if final."""
    k = min(out.kept[b] + rule.p, n_points - 1)
    residual = fits.residual[slot, :width]
    now = math.sqrt(dot(residual, residual)) / norm
    status = decide(rule, (k - 1) // rule.p + 1, now, fits.before[slot], k >= out.enough[b])
    fits.before[slot] = now
    if status != DROP:
        out.kept[b] = k
    if status != GO_ON:
        # The fit before a dropped batch is a prefix of the fit after it.
        k, rank, factor = out.kept[b], 0, fits.factor[slot]
        for j in range(k):
            rank += factor[j, rank] != 0
        if rank == k:
            back_substitute(factor, fits.target[slot], k, out.weights[b])
        else:
            _minimum_norm(factor, fits.target[slot], k, rank, out.weights[b])
    elif min(k + rule.p, n_points - 1) > out.neighbours.shape[1]:
        status = NEEDS_ROOM
    out.status[b] = status
    return status
