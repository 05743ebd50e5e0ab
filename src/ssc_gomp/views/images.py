"""Rows that are pictures: finding their grid, and features that tolerate shifts or lighting."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils.checks import Matrix, check_int
from .._utils.jit import kernel
from .._utils.rows import dense
from .._utils.threads import spans

Shape = tuple[int, int]

_SHORTEST, _LONGEST = 8, 48  # sides; longer ones are averaged down
_PROBES = 200
_ALIKE = 0.7  # adjacent pixels differ by at most this share of what distant ones do
_DIRECTIONS, _CELLS = 12, 7
_CHUNK = 2**17  # pixels at a time


def check_shape(image_shape: Any, n_features: int) -> Shape | str | None:
    """The argument `image_shape`, with its sides as plain integers."""
    if image_shape is None or (isinstance(image_shape, str) and image_shape == "auto"):
        return image_shape
    if not isinstance(image_shape, tuple | list | np.ndarray) or len(image_shape) != 2:
        raise ValueError(
            f"image_shape must be 'auto', (height, width) or None; got {image_shape!r}."
        )
    height, width = (check_int("A side of image_shape", side, 2) for side in image_shape)
    if height * width != n_features:
        raise ValueError(
            f"image_shape=({height}, {width}) has {height * width} pixels, but X has "
            f"{n_features} features."
        )
    return height, width


def find_shape(X: Matrix) -> Shape | None:
    """The grid on which features resemble their neighbours both along and across the rows.

    In a picture, features a whole row apart are more alike than those half a row apart. In a
    spectrum or a time series they are less so, and in a table there is no such order.
    """
    size, n = X.shape
    sides = [w for w in range(_SHORTEST, math.isqrt(8 * n) + 1) if n % w == 0]
    widths = [w for w in sides if _SHORTEST <= n // w <= 8 * w]
    probes = X[:: -(-size // max(8, min(_PROBES, 2**22 // n)))]
    if not isinstance(probes, np.ndarray):
        if not widths or probes.nnz < 0.02 * n * probes.shape[0]:
            return None
        probes = probes.toarray()
    if not widths or size < 3:
        return None
    probes = probes.astype(np.float64) / (np.abs(probes).max() or 1)
    probes = probes - probes.mean(axis=0)
    probes = probes - probes.mean(axis=1, keepdims=True)

    def unlike(lag: int) -> float:
        left, right = probes[:, lag:], probes[:, :-lag]
        return float(np.square(left - right).sum() / (np.square(left) + np.square(right)).sum())

    with np.errstate(invalid="ignore", divide="ignore"):
        half = np.array([unlike(w // 2) for w in widths])
        across, along = np.array([unlike(w) for w in widths]) / half, unlike(1) / half
    best = int(np.argmin(across))
    return (n // widths[best], widths[best]) if max(across[best], along[best]) < _ALIKE else None


def gradient_histograms(X: Matrix, shape: Shape) -> np.ndarray:
    """How strongly each part of a picture changes in each direction. Small shifts keep this."""
    blur = [_smooth(side, _smaller(side), 0.6) for side in shape]
    pool = [_smooth(len(b), min(_CELLS, len(b) // 2 + 1), 0.5) for b in blur]

    def describe(pictures: np.ndarray) -> np.ndarray:
        down, right = np.gradient(blur[0] @ pictures @ blur[1].T, axis=(1, 2))
        sizes, turns = np.sqrt(down**2 + right**2), np.arctan2(down, right) / (2 * np.pi)
        return np.sqrt(_pool(sizes, turns, *pool))

    return _each_picture(describe, X, shape)


def local_contrast(X: Matrix, shape: Shape) -> np.ndarray:
    """Each pixel against its surroundings, over the usual difference there. Lighting keeps this."""
    shrink = [_smooth(side, _smaller(side), 0.3) for side in shape]
    rows, columns = (_smooth(len(s), len(s), 1) for s in shrink)

    def describe(pictures: np.ndarray) -> np.ndarray:
        if max(shape) > _LONGEST:
            pictures = shrink[0] @ pictures @ shrink[1].T
        detail = pictures - rows @ pictures @ columns.T
        usual = rows @ np.abs(detail) @ columns.T
        return detail / (usual + 0.05 * usual.mean(axis=(1, 2), keepdims=True) + 1e-6)

    return _each_picture(describe, X, shape)


def _smaller(side: int) -> int:
    return min(side, _LONGEST)


def _smooth(side: int, cells: int, width: float) -> np.ndarray:
    """The matrix that averages `side` pixels into `cells`, by Gaussians `width` cells wide."""
    places = (np.arange(side) + 0.5) * cells / side - 0.5
    weights = np.exp(-0.5 * ((places - np.arange(cells)[:, None]) / width) ** 2)
    weights[weights < 1e-4] = 0  # products of tiny weights would be slow subnormal numbers
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def _each_picture(
    describe: Callable[[np.ndarray], np.ndarray], X: Matrix, shape: Shape
) -> np.ndarray:
    def run(part: slice) -> np.ndarray:
        rows = dense(X[part])
        rows = rows - rows.mean(axis=1, keepdims=True)
        rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-30)
        return describe(rows.astype(np.float32).reshape(-1, *shape)).reshape(len(rows), -1)

    return np.vstack([*map(run, spans(X.shape[0], 1 + _CHUNK // X.shape[1]))])


@kernel
def _pool(
    sizes: np.ndarray, turns: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """Share each gradient between the two nearest directions, and average over the cells."""
    count, height, width = sizes.shape
    pooled = np.zeros((count, len(rows), _DIRECTIONS * len(columns)), np.float32)
    line = np.empty(_DIRECTIONS * len(columns), np.float32)
    for i in range(count):
        for y in range(height):
            line[:] = 0
            for x in range(width):
                place = (turns[i, y, x] + 1) * _DIRECTIONS
                upper = sizes[i, y, x] * (place - int(place))
                first = int(place) % _DIRECTIONS * len(columns)
                second = (int(place) + 1) % _DIRECTIONS * len(columns)
                for c in range(len(columns)):
                    line[first + c] += (sizes[i, y, x] - upper) * columns[c, x]
                    line[second + c] += upper * columns[c, x]
            for r in range(len(rows)):
                out, weight = pooled[i, r], rows[r, y]
                for t in range(len(line)):
                    out[t] += weight * line[t]
    return pooled
