"""The least squares of `pursuit.least_squares`, for many points side by side."""

from typing import NamedTuple

import torch
from torch import Tensor

from ..least_squares import DEPENDENT
from .screen import length


class Fits(NamedTuple):
    """A fit in each place of the first axis. A dependent neighbour has a zero row in the basis."""

    basis: Tensor  # orthonormal rows that span the neighbours
    factor: Tensor  # row k: neighbour k in that basis
    target: Tensor  # the point in that basis
    residual: Tensor

    @classmethod
    def of(cls, points: Tensor) -> "Fits":
        """With no neighbours yet."""
        count, n = points.shape
        shapes = (count, 0, n), (count, 0, 0), (count, 0)
        basis, factor, target = map(points.new_zeros, shapes)
        return cls(basis, factor, target, points)

    def take(self, rows: Tensor) -> "Fits":
        return Fits(*(part[rows] for part in self))

    def plus(self, neighbours: Tensor) -> "Fits":
        known, more = self.basis.shape[1], neighbours.shape[1]
        basis = torch.cat([self.basis, neighbours], 1)
        factor = torch.nn.functional.pad(self.factor, (0, more, 0, more))
        _orthogonalise(basis, factor, known, DEPENDENT)
        along = (basis[:, known:] @ self.residual[:, :, None]).mT
        residual = self.residual - (along @ basis[:, known:])[:, 0]
        return Fits(basis, factor, torch.cat([self.target, along[:, 0]], 1), residual)

    def weights(self, count: int) -> Tensor:
        """Of the first `count` neighbours. Where those are dependent, the shortest that fit."""
        upper, target = self.factor[:, :count, :count].mT, self.target[:, :count]
        weights = _solve(upper, target, upper=True)
        dependent = (upper.diagonal(0, 1, 2) == 0).any(1).nonzero()[:, 0]
        if len(dependent):
            rows = upper[dependent].contiguous()
            _orthogonalise(rows, lower := torch.zeros_like(rows), 0, 0.0)  # an LQ factorisation
            weights[dependent] = (_solve(lower, target[dependent], upper=False)[:, None] @ rows)[
                :, 0
            ]
        return weights


def _orthogonalise(rows: Tensor, factor: Tensor, first: int, dependent: float) -> None:
    """Gram-Schmidt, twice over, on the rows from `first`. Their coordinates go to `factor`."""
    for k in range(first, rows.shape[1]):
        above, vector = rows[:, :k], rows[:, k : k + 1]
        original = length(vector)
        for _ in range(2 if k else 0):
            along = vector @ above.mT
            factor[:, k : k + 1, :k] += along
            vector -= along @ above
        norm = length(vector)
        is_new = norm > dependent * original
        factor[:, k, k] = (norm * is_new)[:, 0]
        vector *= torch.where(is_new, 1 / norm, 0)[:, :, None]


def _solve(triangle: Tensor, right: Tensor, upper: bool) -> Tensor:
    """An equation whose row is zero gives the unknown 0."""
    triangle = triangle + torch.diag_embed(triangle.diagonal(0, 1, 2) == 0)
    return torch.linalg.solve_triangular(triangle, right[:, :, None], upper=upper)[:, :, 0]
