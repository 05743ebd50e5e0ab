"""Find the points, and any labels and names, among the arrays of a file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .columns import split_columns
from .model import InputError, Options, Points, listing, quote, row_numbers
from .names import is_id_name, is_label_name
from .source import Source
from .suspects import is_whole
from .table import Table, as_labels
from .variables import Variable, list_variables

Variables = dict[str, Variable]


def read_arrays(source: Source, options: Options, notes: list[str]) -> Points:
    variables = list_variables(source)
    key = _data_key(variables, options.key)
    data = variables.pop(key)
    if key and options.key is None and variables:
        notes.append(f"Read the array {quote(key)} ({_size(data)}).")

    label_key = None
    if options.label_column in variables:
        label_key, options = options.label_column, replace(options, label_column=None)
    elif options.label_column is None:
        fitting = [n for n in label_keys(variables) if _length(variables[n]) in _ends(data)]
        label_key = fitting[0] if len(fitting) == 1 else None
    elif variables and not options.label_column.lstrip("-").isdecimal():
        raise InputError(_unknown("--label-column", options.label_column, variables))
    labels = None if label_key is None else load_labels(variables, label_key)

    transpose = options.transpose
    if labels is not None and not transpose and data.shape[0] != len(labels) == data.shape[-1]:
        transpose = True
        notes.append(f"Points were taken from the columns, as there are {len(labels)} labels.")
    elif labels is not None and not transpose and data.shape == (len(labels),) * 2:
        notes.append("The array is square; points were taken from the rows (see --transpose).")
    X = _as_matrix(_load(data), transpose, notes)
    if labels is not None and len(labels) != X.shape[0]:
        raise InputError(
            f"{quote(label_key)} holds {len(labels)} labels for {X.shape[0]} points "
            "(see --transpose and --label-column)"
        )

    id_key = next((n for n, v in variables.items() if is_id_name(n) and _fits(v, X)), None)
    if options.id_column in variables and _fits(variables[options.id_column], X):
        id_key, options = options.id_column, replace(options, id_column=None)
    if sparse.issparse(X):
        points = _sparse_points(X, options, transpose)
    else:
        table = Table(X, None, None, lambda r, c: _text(X[r, c]), _placer(transpose))
        points = split_columns(table, options, notes, guess=labels is None)
    if labels is not None:
        points.labels, points.label_source = labels, quote(label_key)
    if id_key is not None and options.id_column is None:
        points.ids = _texts(_load(variables[id_key]))
    if unused := [quote(name) for name in variables if name not in (label_key, id_key)]:
        notes.append(f"Not used: {listing(unused)}.")
    return points


def _load(variable: Variable) -> Any:
    array = variable.load()
    if hasattr(array, "indptr"):  # compiled code trusts a sparse matrix's indices
        array.check_format(full_check=True)
        if (np.diff(array.indptr) < 0).any():
            raise InputError("the file is damaged: the sparse matrix's indices are out of order")
    return array.toarray() if variable.is_vector and sparse.issparse(array) else array


def _size(variable: Variable) -> str:
    return " x ".join(map(str, variable.shape)) or "1"


def _ends(variable: Variable) -> tuple[int, int]:
    return variable.shape[0], variable.shape[-1]


def _length(variable: Variable) -> int:
    return max(variable.shape)


def _fits(variable: Variable, X: Any) -> bool:
    return variable.is_vector and _length(variable) == X.shape[0]


def describe(variables: Variables) -> str:
    return listing(
        f"{quote(name)} ({_size(v)})".removeprefix("'' ") for name, v in variables.items()
    )


def _unknown(flag: str, name: str, variables: Variables) -> str:
    return f"{flag} {quote(name)} is none of its arrays: {describe(variables)}"


def _data_key(variables: Variables, key: str | None) -> str:
    if key is not None and key not in variables:
        raise InputError(_unknown("--key", key, variables))
    considered = variables if key is None else {key: variables[key]}
    matrices = {name: variable for name, variable in considered.items() if variable.is_matrix}
    if len(matrices) > 1:
        labels = label_keys(matrices)
        matrices = {name: matrices[name] for name in matrices if name not in labels} or matrices
    if len(matrices) > 1:
        raise InputError(f"it has several arrays, {describe(matrices)}; choose one with --key")
    if not matrices:
        if key is not None and variables[key].kind == "O":
            raise InputError(f"{quote(key)} holds objects (a cell array or pickle), not numbers")
        raise InputError(
            "it holds no array of numbers with at least 2 points and 2 features; "
            f"found: {describe(considered) or 'nothing'}"
        )
    return next(iter(matrices))


def label_keys(variables: Variables) -> list[str]:
    """The variables that are labels by both name and content. Hopkins 155 calls them `s`."""
    named = [n for n in variables if n == "s" or is_label_name(n.replace("/", ".").split(".")[-1])]
    return [name for name in named if _classes(variables[name]) is not None]


def _classes(variable: Variable) -> np.ndarray | None:
    """The entries of a vector of whole numbers or text, or the positions in a one-hot matrix."""
    if not (variable.is_vector or (variable.is_matrix and len(variable.shape) == 2)):
        return None
    array = _load(variable)
    if variable.is_vector:
        array = array.ravel()
        return array if array.dtype.kind != "f" or is_whole(array[np.isfinite(array)]) else None
    if sparse.issparse(array) or variable.kind == "c":
        return None
    array = array if array.shape[0] >= array.shape[1] else array.T
    one_hot = ((array == 1).sum(1) == 1).all() and np.isin(array, (-1, 0, 1)).all()
    return array.argmax(1) if one_hot else None


def load_labels(variables: Variables, key: str) -> np.ndarray:
    if key not in variables:
        raise InputError(_unknown("--labels-key", key, variables))
    if (classes := _classes(variables[key])) is None:
        raise InputError(f"{describe({key: variables[key]})} is no vector of whole numbers or text")
    return as_labels(_texts(classes), lambda row: f"entry {row + 1} of {quote(key or 'labels')}")


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if whole else value).strip()


def _texts(vector: np.ndarray) -> list[str]:
    return [_text(value) for value in vector.ravel().tolist()]


def _placer(transposed: bool) -> Callable[[int, int], str]:
    def place(row: int, column: int) -> str:
        row, column = (column, row) if transposed else (row, column)
        return f"row {row + 1}, column {column + 1} (counting from 1)"

    return place


def _as_matrix(array: Any, transpose: bool, notes: list[str]) -> Any:
    if array.dtype.kind not in "biuf":
        raise InputError("it holds complex numbers; only real ones can be clustered")
    if array.ndim > 2:
        array = np.moveaxis(array, -1, 0) if transpose else array
        notes.append(f"Each point's {' x '.join(map(str, array.shape[1:]))} values were flattened.")
        array = array.reshape(len(array), -1)
    elif transpose:
        array = array.T
    single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return array.astype(np.float32 if single else np.float64, copy=False)


def _sparse_points(matrix: Any, options: Options, transposed: bool) -> Points:
    if options.label_column or options.id_column or options.drop_columns or options.keep_columns:
        raise InputError("columns cannot be picked from a sparse matrix; give labels with --labels")
    X = sparse.csr_array(matrix)
    if (bad := np.flatnonzero(~np.isfinite(X.data))).size:
        row = int(np.searchsorted(X.indptr, bad[0], side="right")) - 1
        fault = "missing" if np.isnan(X.data[bad[0]]) else "infinite"
        raise InputError(f"{_placer(transposed)(row, X.indices[bad[0]])}: the value is {fault}")
    return Points(X, row_numbers(X.shape[0]))
