"""The rule that `GOMPClustering` and the study's `large` give the pursuit unless told otherwise."""

import numpy as np
from scipy.linalg.lapack import dpstrf

from .._utils.checks import Matrix, as_matrix, without_empty_columns
from .._utils.distinct import Distinct, unit_rows
from .._utils.rows import batches, dense, evenly
from .._utils.threads import serial_blas
from .driver import pursue
from .rule import Rule

_SAMPLE = 512  # rows in which a low rank is looked for
_SKETCH = 8  # random mixtures of the rows, which stand in for a column
_ROUNDING = {4: 1e-10, 8: 1e-12}  # by the bytes of a number: a squared length that is none


def implied_stop(stop: str | None, subspace_dim: int | None, tol: float | None) -> str:
    """`stop`, or else the rule that the other two belong to."""
    if stop is None and subspace_dim is not None and tol is not None:
        raise ValueError("subspace_dim and tol belong to different rules; give stop.")
    implied = "genie" if subspace_dim is not None else "residual" if tol is not None else "ratio"
    return implied if stop is None else stop


def used_dimensions(unit: Matrix) -> int:
    """The rule's n: the number of columns, less those that add nothing.

    That is the rank, if it is low enough for a sample of the rows to show. Otherwise only the
    columns that are zero, or multiples of others, are left out. So it is too for points with no
    noise, whose low rank comes from their subspaces.
    """
    unit = without_empty_columns(unit)
    n = unit.shape[1]
    with serial_blas():
        rank = _rank(rows := evenly(unit, _SAMPLE))
        if rank == n or (rank < 0.9 * rows.shape[0] and _fills_its_span(rows, rank)):
            return rank
        rng, sketch = np.random.default_rng(0), np.zeros((n, _SKETCH))
        for part in batches(unit):
            sketch += unit[part].T @ rng.standard_normal((part.stop - part.start, _SKETCH))
    return len(Distinct.find(*unit_rows(sketch)).keep)


def has_few_dimensions(X: Matrix, most: int) -> bool:
    """Whether `used_dimensions` is at most this. A handful of rows mostly shows that it is not."""
    if X.shape[1] <= most:
        return True
    with serial_blas():
        if _rank(unit_rows(evenly(X, 2 * most + 2))[0]) > most:
            return False
    return used_dimensions(unit_rows(evenly(X, _SAMPLE))[0]) <= most


def _rank(rows: Matrix) -> int:
    share, rows = _ROUNDING[rows.dtype.itemsize], rows.astype(np.float64, copy=False)
    gram = dense(rows @ rows.T if rows.shape[0] <= rows.shape[1] else rows.T @ rows)
    return int(dpstrf(gram, tol=share * gram.diagonal().max())[2])


def _fills_its_span(rows: Matrix, rank: int) -> bool:
    """Whether a point needs most of the dimensions for an exact fit, as it does with noise."""
    rule = Rule.build(2, "residual", rank, max_iter=rank, tol=1e-4)
    tried = evenly(np.arange(rows.shape[0]), 8)
    return bool(
        2 * np.median(pursue(as_matrix(rows), rule, tried, path="gram").n_iter) > 0.7 * rank
    )
