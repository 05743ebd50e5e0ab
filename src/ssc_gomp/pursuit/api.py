"""The public function."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import as_matrix, check_flag
from .._utils.devices import from_tensor, open_device
from .._utils.progress import progress_bar
from .driver import Trace, pursue
from .rule import Rule


@dataclass(frozen=True)
class GOMPResult:
    """What `gomp` returns, with a row or an entry for each point that was fitted.

    Attributes
    ----------
    coef : scipy.sparse.csr_array of shape (n_rows, n_points)
        Least-squares weights, with a stored entry for each neighbour kept.
    n_iter : ndarray of shape (n_rows,)
        Iterations kept; 0 for an all-zero point.
    rescued : ndarray of bool of shape (n_rows,)
        True where the ratio rule as printed in the paper would have kept no neighbour. The
        first batch is always kept.
    """

    coef: sparse.csr_array
    n_iter: np.ndarray
    rescued: np.ndarray


def gomp(
    X: Any,
    p: int = 2,
    stop: str = "ratio",
    subspace_dim: int | None = None,
    max_iter: int | None = None,
    tol: float | None = None,
    ambient_dim: int | None = None,
    rows: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
    *,
    device: Any = None,
) -> GOMPResult:
    """Write each point as a combination of a few others, by generalized OMP.

    An iteration takes the `p` unused points with the largest absolute inner product with the
    residual, then refits by least squares. Ties go to the lowest index, and dependent neighbours
    get minimum-norm weights. A residual of at most 1e-6 times the point's norm ends the search
    under every rule.

    Parameters
    ----------
    X : array-like, tensor or sparse matrix of shape (n_points, n_features)
        The points, taken as given: rows are not rescaled.
    p : int >= 1
        Neighbours per iteration. 1 is OMP.
    stop : {"ratio", "genie", "residual", "noise"}
        "ratio" ends when an iteration shrinks the residual by less than the share
        sqrt(p / ambient_dim), and drops that batch unless it is the first. "genie" runs
        ceil(subspace_dim / p) iterations. "residual" ends at `tol` or `max_iter`. "noise",
        which is not in the paper, estimates the level of white noise and from it each point's
        dimension d, and runs ceil(d / p) iterations. Where it finds no white noise it warns, and
        "ratio" decides.
    subspace_dim : int >= 1, optional
        Needed by "genie", and unused by the other rules.
    max_iter : int >= 1, optional
        A limit on the iterations, under any rule.
    tol : float in [0, 1], optional
        For "residual": the residual's norm to reach, relative to the point's.
    ambient_dim : int >= 1, optional
        The dimension in the ratio and noise rules, where X is a reduced form of the data. By
        default n_features.
    rows : slice, sequence of indices or boolean mask, optional
        Fit only these points, against all of X. The result has their rows, in the order given.
    n_jobs : int, optional
        Threads. None or -1 uses all the cores this process is allowed, -2 all but one.
    progress : bool
        Show a progress bar on standard error.
    device : str or torch.device, optional
        A PyTorch device, such as "cuda", for the search and the least squares. It chooses the
        same neighbours, and needs dense points and the extra `gpu`. None runs compiled code on
        the CPU, which is far quicker than "cpu".

    Returns
    -------
    GOMPResult
    """
    X, device = as_matrix(X), open_device(device)
    n_points, n_features = X.shape
    n = n_features if ambient_dim is None else ambient_dim
    rule = Rule.build(p, stop, n, subspace_dim, max_iter, tol)
    rows = _check_rows(rows, n_points)
    with progress_bar(len(rows), check_flag("progress", progress)) as advance:
        trace = pursue(X, rule, rows, n_jobs, advance, device=device)
    check_noise(rule, trace)
    return GOMPResult(trace.to_csr(n_points), trace.n_iter, trace.rescued)


def check_noise(rule: Rule, trace: Trace) -> None:
    """Warn the caller's caller if the noise rule had to give way."""
    if rule.noise_dim and math.isnan(trace.noise) and len(trace.indices):
        warnings.warn(
            "The noise rule does not apply: the points do not look like low-dimensional subspaces "
            "under white noise of one level, or are too few to tell. The ratio rule was used.",
            UserWarning,
            stacklevel=3,
        )


def _check_rows(rows: Any, n_points: int) -> np.ndarray:
    everything = np.arange(n_points)
    if rows is None:
        return everything
    try:
        if isinstance(rows, slice):
            return everything[rows].copy()
        index = np.asarray(from_tensor(rows))
        if index.ndim != 1:
            raise IndexError(f"got {index.ndim} dimensions")
        return everything[index] if index.size else everything[:0]
    except (IndexError, TypeError, ValueError) as error:
        raise ValueError(
            f"rows must be a slice, a boolean mask or a sequence of indices into the {n_points} "
            f"points: {error}."
        ) from error
