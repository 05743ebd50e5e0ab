"""Kinds of values that call for features of their own, recognised from the values alone."""

from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix
from .._utils.distinct import unit_rows
from .._utils.rows import dense, density, take_columns

_SPARSE = 0.2  # of the entries; with fewer, a row is a bag of words
_TABLE = 100  # columns; more are rarely each in a unit of its own
_MIXED = 10  # the widest column over a usual one, in standard deviation
_SERIES = 20  # steps, at least


def kind_of(X: Matrix) -> str:
    """The name of the features that the values call for, or "given"."""
    X = X[:: 1 + X.shape[0] // 1000].astype(np.float64)
    X = X / abs(X).max()
    if (words := density(X) < _SPARSE) and X.shape[1] > _TABLE:
        return "roots" if X.min() >= 0 else "given"
    X = dense(X)
    spread, moved = column_scales(X)["spread"], X - X.mean()
    usual = 0.5 if (wide := X.shape[1] > _TABLE) else 0.25
    mixed = len(spread) and spread.max() > _MIXED * np.quantile(spread, usual, method="lower")
    long_tail = np.mean(moved**2 * moved) > np.mean(moved**2) ** 1.5  # a skewness above 1
    amounts = X.min() >= 0 and X.shape[1] > 3 and (words or long_tail)
    if X.min() < -0.1 and _unaligned_series(X):
        return "frequencies"
    if mixed and not (amounts and wide):
        return "standardised"
    return "roots" if amounts else "given"


def _unaligned_series(X: np.ndarray) -> bool:
    """Neighbouring columns vary together, and one mean curve does not fit all the rows."""
    X = X - X.mean(axis=1, keepdims=True)
    rest = X - X.mean(axis=0)
    together, energy = (rest[:, 1:] * rest[:, :-1]).sum(), np.square(rest).sum()
    return X.shape[1] >= _SERIES and together > energy / 2 and energy > np.square(X).sum() / 10


def frequencies(X: Matrix) -> np.ndarray:
    """The roots of the Fourier amplitudes, which a shift along the series keeps."""
    X = unit_rows(dense(X))[0]
    return np.sqrt(np.abs(np.fft.rfft(X)))


def rarities(X: Matrix) -> dict[str, Any]:
    """The columns in use and, for words, their inverse document frequencies."""
    if isinstance(X, np.ndarray):
        columns, rows = np.arange(X.shape[1]), np.count_nonzero(X, axis=0)
    else:
        columns, rows = np.unique(X.indices[X.data != 0], return_counts=True)
    weights = (
        np.log(X.shape[0] / rows.clip(1)) + 0.5 if density(X) < _SPARSE else np.ones(len(rows))
    )
    return {"columns": columns[rows > 0], "weights": weights[rows > 0]}


def roots(X: Matrix, columns: np.ndarray, weights: np.ndarray) -> Matrix:
    """Square roots even out the noise of counts. At unit length, distance is Hellinger's."""
    X = abs(take_columns(X, columns)) ** 0.5 * weights
    return unit_rows(X if isinstance(X, np.ndarray) else sparse.csr_array(X))[0]


def column_scales(X: Matrix) -> dict[str, Any]:
    """A column of two values gets a step of 1, however rare one of them is.

    One-hot columns get half of that, or a graph would fall apart into their categories.
    """
    X = dense(X) / (size := abs(X).max())
    low, high, spread = X.min(axis=0), X.max(axis=0), X.std(axis=0)
    varies = spread > 1e-12 * np.maximum(-low, high)
    binary, on = ((low == X) | (high == X)).all(axis=0), low < X
    exclusive = binary[1:] & binary[:-1] & ~(on[:, 1:] & on[:, :-1]).any(axis=0)
    one_hot = np.append(exclusive, False) | np.append(False, exclusive)
    spread = np.where(binary, (high - low) * (1 + one_hot), spread)
    return {"size": size, "mean": X.mean(axis=0), "spread": spread[varies], "varies": varies}


def standardise(
    X: Matrix, size: float, mean: np.ndarray, spread: np.ndarray, varies: np.ndarray
) -> np.ndarray:
    """Values far from the mean are drawn in, so that a long tail does not drown its column."""
    return 2 * np.arcsinh((dense(X) / size - mean)[:, varies] / spread / 2)
