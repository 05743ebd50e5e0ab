"""Two other greedy ways of choosing neighbours, as worked examples of a `function`.

Each treats all the points at once, through their inner products. Row i of the result holds the
weights of point i.
"""

import numpy as np

_EXACT = 1e-12  # a squared length, relative to the point's, that counts as 0


def matching_pursuit(X: np.ndarray, subspace_dim: int) -> np.ndarray:
    """SSC-MP (Tschannen and Bölcskei, 2018), for `subspace_dim` iterations.

    An iteration takes the point with the largest absolute inner product with the residual, and
    subtracts the residual's projection on it. Nothing is refitted, and a point may recur.
    """
    gram, points = X @ X.T, np.arange(len(X))
    squares = gram.diagonal().clip(min=1e-300)
    weights, products = np.zeros_like(gram), gram.copy()  # of each residual with each point
    for _ in range(subspace_dim):
        products[points, points] = 0
        best = np.abs(products).argmax(axis=1)
        step = products[points, best] / squares[best]
        weights[points, best] += step
        products -= step[:, None] * gram[best]
    return weights


def orthogonal_least_squares(X: np.ndarray, subspace_dim: int) -> np.ndarray:
    """Up to `subspace_dim` neighbours, each the one that leaves the least residual once refitted.

    That is the one with the largest inner product with the residual, after its own part in the
    span of the earlier ones is removed and the rest scaled to unit length.
    """
    gram = X @ X.T
    weights = np.zeros_like(gram)
    for start in range(0, len(X), 64):  # blocks that stay in the processor's cache
        rows = np.arange(start, min(start + 64, len(X)))
        _fill(weights, gram, rows, subspace_dim)
    return weights


def _fill(weights: np.ndarray, gram: np.ndarray, rows: np.ndarray, count: int) -> None:
    at, squares = np.arange(len(rows)), gram.diagonal()
    products, left = gram[rows], squares[rows]  # of the residuals: with each point, and itself
    outside = np.tile(squares, (len(rows), 1))  # each candidate's squared length beyond the span
    outside[at, rows] = 0
    coordinates = np.zeros((len(rows), count, len(gram)))  # of every point, in the span's basis
    chosen, taken = np.zeros((len(rows), count), int), np.zeros((len(rows), count), bool)
    for k in range(count):
        gains = products**2 / np.where(outside > _EXACT * squares, outside, np.inf)
        chosen[:, k] = best = gains.argmax(axis=1)
        taken[:, k] = (gains[at, best] > 0) & (left > _EXACT * squares[rows])
        known = (coordinates[at, :k, best][:, None] @ coordinates[:, :k])[:, 0]
        length = np.sqrt(np.where(taken[:, k], outside[at, best], np.inf))
        coordinates[:, k] = new = (gram[best] - known) / length[:, None]
        products -= new[at, rows][:, None] * new
        left -= new[at, rows] ** 2
        outside -= new**2
    factor = np.take_along_axis(coordinates, chosen[:, None], axis=2) * taken[:, None]
    factor += np.eye(count) * ~taken[:, None]
    found = np.linalg.solve(factor, coordinates[at, :, rows][:, :, None])[:, :, 0]
    np.add.at(weights, (rows[:, None], chosen), found)
