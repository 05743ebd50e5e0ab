"""Find the points, and any labels and names, among the arrays of a file."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .. import limits
from ..formats.arrays import Arrays, Variable
from ..model import InputError, Options, Points, listing, picture_shape, quote, row_numbers
from ..names import is_id_name
from . import axes
from .classes import Variables, describe, is_map, label_keys, load_labels, text, texts, unknown
from .columns import split_columns
from .matching import by_name, check_width, match_columns
from .table import Table


def points_from_arrays(
    arrays: Arrays, options: Options, notes: list[str], outside: tuple[int, ...] | None
) -> Points:
    """`outside` is the shape of the labels in another file, which is evidence too."""
    variables = dict(arrays.variables)
    key = _key_like(arrays, options) if options.like else None
    key = _data_key(arrays, arrays.key or options.key) if key is None else key
    data = variables.pop(key)
    if arrays.in_columns:
        options = replace(options, transpose=False)
    if key and options.key is None and variables:
        notes.append(f"Read the array {quote(key)} ({data.size}).")
    label_key = _label_key(variables, data, options.label_column, arrays)
    try:
        labels = None if label_key is None else load_labels(variables, label_key)
    except InputError as error:
        if options.label_column is not None:
            raise
        labels = None
        notes.append(f"The labels cannot be used: {error}.")
    if label_key is not None:
        options = replace(options, label_column=None)

    array = data.load()
    if array.dtype.kind not in "biuf":
        raise InputError("it holds complex numbers; only real ones can be clustered")
    known = arrays.points is not None or data.by_rows
    evidence = outside if labels is None else labels.shape
    if options.like and not (options.points_axis or options.transpose or arrays.axes):
        array, along = _axes_like(array, options.like, known)
    else:
        along = _point_axes(array, options, evidence, known, arrays, notes)
    sides = [side for axis, side in enumerate(array.shape) if axis not in along]
    options.recipe.update(array=key, axes=list(along), sides=sides)
    options.recipe["transposed"] = along == (1,) and array.ndim == 2 and not known
    grid = tuple(array.shape[axis] for axis in along)
    X = _as_matrix(array, along, notes)
    names = data.names() if data.names else None
    turned = names if along == (array.ndim - 1,) else None  # the features have become the points
    if turned and arrays.ids in variables:
        names = texts(variables[str(arrays.ids)].load())
    if names is not None and len(names) != X.shape[1]:
        names = None

    id_key = options.id_column if options.id_column in variables else arrays.ids
    if id_key not in variables or not _fits(variables[id_key], X):
        id_key = next((n for n, v in variables.items() if is_id_name(n) and _fits(v, X)), None)
    if id_key == options.id_column:
        options = replace(options, id_column=None)
    place = _placer(along if array.ndim == 2 else None)
    if sparse.issparse(X):
        points = _sparse_points(X, names, options, place, notes)
    else:
        table = Table(X, None, names, lambda r, c: text(X[r, c]), place)
        guess = labels is None and array.ndim == 2 and not known
        if options.like:
            points = match_columns(table, options, notes)
        else:
            points = split_columns(table, options, notes, guess=guess)
    points.grid = grid if len(grid) > 1 else None
    if points.X.shape[1] == X.shape[1]:  # with a column set aside, a row is no longer a picture
        points.image_shape = picture_shape(sides)
    if options.label_axis is not None:
        labels, points.label_source = _along(options.label_axis, along, grid)
    elif labels is not None:
        if labels.size != X.shape[0]:
            raise InputError(
                f"{quote(label_key)} holds {labels.size} labels for {X.shape[0]} points "
                "(see --label-column)"
            )
        points.label_source = quote(label_key)
    if labels is not None:
        points.labels = labels
    if turned and len(turned) == X.shape[0] and options.id_column is None:
        points.ids = turned
    elif id_key is not None and options.id_column is None:
        points.ids = texts(variables[id_key].load())
    if unused := [quote(name) for name in variables if name not in (label_key, id_key)]:
        notes.append(f"Not used: {listing(unused)}.")
    return points


def _key_like(arrays: Arrays, options: Options) -> str | None:
    """The array to read for an earlier file's recipe. One point may be a mere vector."""
    like, variables = options.like, arrays.variables
    earlier = like.get("array") if like.get("format") == options.recipe["format"] else None
    if options.key is not None:
        key = arrays.key or options.key
        return key if key in variables else None
    if earlier in variables:
        return earlier
    if arrays.points and str(earlier).startswith(("layers/", "obsm/", "raw")):  # no other will do
        raise InputError(f"it lacks {quote(earlier)}, the earlier file's matrix (see --key)")
    if arrays.points in variables:
        return arrays.points
    fitting = [
        name
        for name, v in variables.items()
        if v.kind in "biuf" and like["n_features"] in (*v.shape, math.prod(v.shape))
    ]
    return fitting[0] if len(fitting) == 1 else None


def _axes_like(array: Any, like: Mapping[str, Any], known: bool) -> tuple[Any, axes.Axes]:
    """The earlier file's axes if they fit, or else any that leave points of its shape."""
    shape, count = array.shape, like["n_features"]
    before, sides = tuple(like.get("axes", (int(like.get("transposed", 0)),))), like.get("sides")
    if known and array.ndim == 2:
        return array, (0,)
    rest = [side for axis, side in enumerate(shape) if axis not in before]
    if max(before) < array.ndim and rest == (sides or [count]):
        return array, before
    if array.ndim < 2 or list(shape) == sides:
        return array.reshape(1, *shape), (0,)
    if list(shape[1:]) == sides or shape[1:] == (count,):
        return array, (0,)
    if shape == (count, 1):
        return array, (1,)
    if array.ndim == 2:
        return array, before if before == (1,) and len(sides or [0]) == 1 else (0,)
    if sides and len(sides) > 1:
        needed, held = (" x ".join(map(str, each)) for each in (sides, shape))
        raise InputError(f"the array is {held}, where each point must be {needed}")
    return array, tuple(range(array.ndim - 1)) if shape[-1] == count else (0,)


def _data_key(arrays: Arrays, key: str | None) -> str:
    variables = arrays.variables
    if key is not None and key not in variables:
        raise unknown("--key", key, variables)
    if key is None and arrays.points is not None and arrays.points not in variables:
        others = describe({name: v for name, v in variables.items() if v.is_matrix}) or "none"
        raise InputError(f"it has no {arrays.points}; its other matrices (see --key): {others}")
    key = arrays.points if key is None else key
    considered = variables if key is None else {key: variables[key]}
    matrices = {name: variable for name, variable in considered.items() if variable.is_matrix}
    if len(matrices) > 1:
        matrices = _without_companions(matrices)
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


def _without_companions(matrices: Variables) -> Variables:
    """Leave out labels, a cube's map, and what Hopkins 155 keeps beside its tracks `x`."""
    tracks = {
        name: v
        for name, v in matrices.items()
        if v.shape[0] == 3 and axes.is_motion(v.shape, v.load())
    }
    if tracks and all(name in tracks or v.shape == (3, 3) for name, v in matrices.items()):
        return {"x": tracks["x"]} if tracks.keys() == {"x", "y"} else tracks
    cubes = [variable for variable in matrices.values() if len(variable.shape) == 3]
    labels = label_keys(matrices) + [n for cube in cubes for n in _maps_of(cube, matrices)]
    return {name: matrices[name] for name in matrices if name not in labels} or matrices


def _maps_of(cube: Variable, variables: Variables) -> list[str]:
    flat = {name: v for name, v in variables.items() if len(v.shape) == 2}
    return [name for name, v in flat.items() if axes.fitting(cube.shape, v.shape) and is_map(v)]


def _label_key(
    variables: Variables, data: Variable, named: str | None, arrays: Arrays
) -> str | None:
    if named is not None:
        if named.removeprefix("obs/") in variables and named not in variables:
            return named.removeprefix("obs/")
        if named not in variables and variables and not named.lstrip("-").isdecimal():
            raise unknown("--label-column", named, variables)
        return named if named in variables else None
    if arrays.points is not None:
        return arrays.labels if arrays.labels in variables else None
    fitting = [
        n for n in label_keys(variables) if axes.fitting(data.shape, (max(variables[n].shape),))
    ]
    fitting = fitting or _maps_of(data, variables)
    return fitting[0] if len(fitting) == 1 else None


def _point_axes(
    array: Any,
    options: Options,
    labels: tuple[int, ...] | None,
    known: bool,
    arrays: Arrays,
    notes: list[str],
) -> axes.Axes:
    if options.points_axis:
        if max(options.points_axis) > array.ndim or len(options.points_axis) == array.ndim:
            raise InputError(
                f"--points-axis must name some, but not all, of the array's {array.ndim} axes"
            )
        return tuple(axis - 1 for axis in options.points_axis)
    if arrays.axes and not options.transpose:
        notes.append(f"Each of the {' x '.join(map(str, array.shape[:2]))} pixels is a point.")
        return arrays.axes
    if options.transpose or known:
        return (array.ndim - 1 if options.transpose else 0,)
    if axes.is_motion(array.shape, array) and labels in (None, array.shape[1:2]):
        return (1,)
    fitting = axes.fitting(array.shape, labels) if labels else []
    if array.ndim == 2:
        if fitting == [(1,)]:
            notes.append(
                f"Points were taken from the columns, as there are {array.shape[1]} labels."
            )
        elif len(fitting) == 2:
            notes.append("The array is square; points were taken from the rows (see --transpose).")
        return fitting[0] if fitting else (0,)
    if len(fitting) == 1:
        along, why = fitting[0], "the labels fit that"
    elif arrays.axes is not None:
        raise InputError(axes.question(array.shape))
    else:
        try:
            along, why = axes.infer(array, arrays.from_matlab)
        except InputError:
            if not fitting or fitting[0][0]:
                raise
            along, why = fitting[0], "the labels fit that"
    if along != (0,):
        notes.append(f"Read as with --points-axis {axes.spell(along)}, as {why}.")
    return along


def _as_matrix(array: Any, along: axes.Axes, notes: list[str]) -> Any:
    if along == (1,) and axes.is_motion(array.shape, array):
        notes.append(f"Each point is a track: x and y in each of {array.shape[2]} frames.")
        array = np.moveaxis(array[:2], 0, -1).reshape(array.shape[1], -1)
    elif array.ndim > 2:
        array = np.moveaxis(array, along, range(len(along)))
        if len(sides := array.shape[len(along) :]) > 1:
            notes.append(f"Each point's {' x '.join(map(str, sides))} values were flattened.")
        array = array.reshape(-1, math.prod(sides))
    elif along == (1,):
        array = array.T
    single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    return array.astype(np.float32 if single else np.float64, copy=False)


def _along(axis: int, along: axes.Axes, grid: tuple[int, ...]) -> tuple[np.ndarray, str]:
    """Each point's position along one of the points' axes, as its label."""
    if axis - 1 not in along or len(along) < 2:
        raise InputError("--label-axis must be one of two or more axes in --points-axis")
    return np.indices(grid)[along.index(axis - 1)].ravel(), f"axis {axis}"


def _fits(variable: Variable, X: Any) -> bool:
    is_one = X.shape[0] == 1 and variable.shape == (1,)
    return is_one or (variable.is_vector and max(variable.shape) == X.shape[0])


def _placer(along: axes.Axes | None) -> Callable[[int, int], str]:
    def place(row: int, column: int) -> str:
        if along is None:
            return f"point {row + 1}, feature {column + 1} (counting from 1)"
        row, column = (column, row) if along == (1,) else (row, column)
        return f"row {row + 1}, column {column + 1} (counting from 1)"

    return place


def _sparse_points(
    matrix: Any,
    names: list[str] | None,
    options: Options,
    place: Callable[[int, int], str],
    notes: list[str],
) -> Points:
    if options.label_column or options.id_column or options.drop_columns or options.keep_columns:
        raise InputError("columns cannot be picked from a sparse matrix; give labels with --labels")
    limits.check_filled(matrix.shape, matrix.nnz, wide=bool(options.like))
    X = sparse.csr_array(matrix)
    if (bad := np.flatnonzero(~np.isfinite(X.data))).size:
        row = int(np.searchsorted(X.indptr, bad[0], side="right")) - 1
        fault = "missing" if np.isnan(X.data[bad[0]]) else "infinite"
        raise InputError(f"{place(row, X.indices[bad[0]])}: the value is {fault}")
    if names and (wanted := options.like.get("features")):
        order = by_name(names, wanted, notes)
        if len(order) < len(names):
            notes.append(f"Set aside {len(names) - len(order)} features that are not needed.")
        if not np.array_equal(order, np.arange(len(names))):
            X, names = X[:, order].sorted_indices(), [names[at] for at in order]
    elif options.like:
        check_width(X.shape[1], bool(names), options.like, notes)
    return Points(X, row_numbers(X.shape[0]), feature_names=names)
