"""The linear algebra that several methods share."""

import numpy as np

from .._utils.checks import Matrix, without_empty_columns
from .._utils.memory import check_room
from .._utils.rows import dense, eigenpairs

_NARROW = 256  # up to this many rows or columns, an SVD is about as quick as a Gram matrix
_MANY = 1000  # sparse rows
_DIRECT = 5  # dimensions for each axis, up to which all the eigenvectors are as quick to find


def principal(X: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """Q and s of the SVD X = Q·diag(s)·Rᵀ, without its null part. It takes N·n·min(N, n) steps."""
    X = without_empty_columns(X)
    size, n = X.shape
    check_room(32 * size * min(size, n), f"The SVD of {size:,} × {n:,} values", "Project X first.")
    if min(size, n) <= _NARROW and (isinstance(X, np.ndarray) or n <= size):
        Q, s, _ = np.linalg.svd(dense(X), full_matrices=False)
        rank = np.count_nonzero(s > s[0] * max(size, n) * np.finfo(s.dtype).eps)
        return Q[:, :rank], s[:rank]
    energies, vectors = eigenpairs(dense(X @ X.T if size <= n else X.T @ X))
    s = np.sqrt(energies)
    return vectors if size <= n else X @ (vectors / s), s


def coordinates(X: Matrix) -> np.ndarray:
    """Dense rows with the same inner products, in no more columns than there are rows."""
    if X.shape[1] <= X.shape[0] and isinstance(X, np.ndarray):
        return X
    Q, s = principal(X)
    return Q * s


def narrowed(X: Matrix) -> Matrix:
    """The `coordinates`, unless those of many sparse rows would be far larger than the rows."""
    is_large = not isinstance(X, np.ndarray) and min(X.shape) > _NARROW and X.shape[0] > _MANY
    return without_empty_columns(X) if is_large else coordinates(X)


def leading_axes(points: Matrix, count: int, near: np.ndarray | None = None) -> np.ndarray:
    """Uncentred PCA: `count` orthonormal columns, with zeros for those that the points lack.

    If axes `near` them are known, a large problem gets two steps of a block Krylov method from
    there instead. The result fits the points at least as well as those did.
    """
    is_wide = points.shape[0] < points.shape[1]
    tall = points.T if is_wide else points
    if near is None or tall.shape[1] <= _DIRECT * count:
        energies, axes = eigenpairs(dense(tall.T @ tall))
    else:
        first = tall.T @ (tall @ (points @ near if is_wide else near))
        space = np.linalg.qr(np.hstack([first, tall.T @ (tall @ first)]))[0]
        images = tall @ space
        energies, axes = eigenpairs(images.T @ images)
        axes = space @ axes[:, :count]
    energies, axes = energies[:count], axes[:, :count]
    basis = np.zeros((points.shape[1], count))
    basis[:, : len(energies)] = tall @ (axes / np.sqrt(energies)) if is_wide else axes
    return basis
