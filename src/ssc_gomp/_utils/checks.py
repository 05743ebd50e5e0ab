"""Checks of arguments. Each refuses a bad value by name."""

import datetime
import math
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from .devices import from_tensor

# Points as rows, float32 or float64: a C-contiguous array or a canonical CSR array.
Matrix: TypeAlias = np.ndarray | sparse.csr_array

_BATCH = 2**18  # values checked at a time
_DATES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
_COMPLETE = ' AutoSubspaceClustering(missing="complete") fills in unknown entries.'


def check_int(name: str, value: Any, low: int, high: int | None = None) -> int:
    """`value` as an int in [low, high]."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or value < low or (high is not None and value > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be an integer {span}; got {value!r}.")
    return int(value)


def check_real(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and low <= number <= high):
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a finite number {span}; got {value!r}.")
    return number


def check_positive(name: str, value: Any) -> float:
    if (number := check_real(name, value, 0)) == 0:
        raise ValueError(f"{name} must be above 0.")
    return number


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def check_seed(random_state: Any) -> np.random.Generator:
    """A generator from None, a seed, or either of NumPy's kinds of generator."""
    if random_state is None:  # as in scikit-learn, np.random.seed then decides
        random_state = np.random.randint(2**31)  # noqa: NPY002
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    if not isinstance(random_state, np.random.Generator):
        check_int("random_state", random_state, 0)
    return np.random.default_rng(random_state)


def check_unmasked(X: Any, name: str = "X") -> None:
    """Conversion to an array would drop the mask, and leave whatever lies under it."""
    if np.ma.is_masked(X) or (isinstance(X, list | tuple) and any(map(np.ma.is_masked, X))):
        hint = _COMPLETE * (name == "X")
        raise ValueError(f"{name} has masked values; fill them or leave their rows out.{hint}")


def check_numeric(X: Any) -> None:
    """Name the first column of a table that holds text or dates."""
    if fields := getattr(getattr(X, "dtype", None), "names", None):
        columns = [(repr(name), X[name]) for name in fields]
    elif hasattr(X, "iloc") and X.ndim == 2:
        odd = [at for at, dtype in enumerate(X.dtypes) if dtype.kind not in "biufc"]
        columns = [(repr(X.columns[at]), X.iloc[:, at]) for at in odd]
    elif isinstance(X, np.ndarray) and X.ndim == 2 and X.dtype.kind in "OUSMm":
        columns = [(f"{at} (counted from 0)", column) for at, column in enumerate(X.T)]
    else:
        return
    for name, column in columns:
        for value in column if column.dtype.kind in "OUSMm" else ():
            if isinstance(value, _DATES) or (isinstance(value, str | bytes) and not _parses(value)):
                what = "dates or times" if isinstance(value, _DATES) else "text"
                raise ValueError(
                    f"Column {name} of X holds {what}, such as {str(value)[:40]!r}. Drop it, or "
                    "turn it into numbers."
                )


def _parses(text: str | bytes) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def as_matrix(X: Any) -> Matrix:
    """`X` as a `Matrix`, copied only if its type or layout needs it. Values are not checked."""
    check_unmasked(X := from_tensor(X))
    check_numeric(X)
    if not sparse.issparse(X):
        X = np.asarray(X)
    if X.ndim != 2 or 0 in X.shape:
        raise ValueError(f"X must be a non-empty 2-D array, a point in each row; got {X.shape}.")
    if X.dtype.kind not in "biufO":
        raise ValueError(f"X must hold real numbers; got dtype {X.dtype}.")
    dtype = np.float32 if X.dtype.kind == "f" and X.dtype.itemsize <= 4 else np.float64
    if sparse.issparse(X):
        X = sparse.csr_array(X, dtype=dtype)
        if not X.has_canonical_format:
            X = X.copy()
            X.sum_duplicates()
        return X
    try:
        return np.require(X, dtype, ["C", "A"])
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must hold real numbers: {error}") from error


def with_nan(X: Any) -> Any:
    """`X` with NaN for masked entries, None and pandas' NA."""
    if isinstance(X, list | tuple) and any(map(np.ma.isMaskedArray, X)):
        X = np.ma.array(X)
    if np.ma.isMaskedArray(X):
        return np.ma.filled(X if X.dtype.kind in "fc" else X.astype(np.float64), np.nan)
    if hasattr(X, "isna") and hasattr(X, "where") and "object" in set(map(str, np.ravel(X.dtypes))):
        return X.where(~X.isna(), np.nan)
    return X


def check_finite(X: Matrix, holes: bool = False, name: str = "X") -> None:
    """Name the first entry of `X` that is infinite, or NaN unless `holes` are allowed."""
    values = X.data if sparse.issparse(X) else X.reshape(-1)
    for start in range(0, len(values), _BATCH):
        some = values[start : start + _BATCH]
        if not (finite := ~np.isinf(some) if holes else np.isfinite(some)).all():
            break
    else:
        return
    at = start + int(finite.argmin())
    if isinstance(X, np.ndarray):
        row, column = divmod(at, X.shape[1])
    else:
        row, column = int(np.searchsorted(X.indptr, at, side="right")) - 1, X.indices[at]
    what = "NaN" if np.isnan(values[at]) else "infinity"
    hint = (
        _COMPLETE
        if isinstance(X, np.ndarray)
        else " To have it filled in, make X dense." + _COMPLETE
    )
    where = f"at row {row}, column {column} (counted from 0)"
    raise ValueError(f"{name} contains {what} {where}.{hint * (what == 'NaN' and name == 'X')}")


def without_empty_columns(X: Matrix) -> Matrix:
    """`X`, less its empty columns if it is sparse and wider than its entries are many (hashed)."""
    if isinstance(X, np.ndarray) or not X.shape[1] > X.nnz > 0:
        return X
    used, indices = np.unique(X.indices, return_inverse=True)
    return sparse.csr_array((X.data, indices, X.indptr), shape=(X.shape[0], len(used)))
