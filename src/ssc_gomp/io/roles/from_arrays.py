"""Find the points, and any labels and names, among the arrays of a file."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from .. import limits
from ..formats.arrays import Arrays, Variable
from ..model import InputError, Options, listing, picture_shape, quote, size_of
from ..names import is_id_name
from . import axes
from .classes import Variables, describe, is_map, label_keys, load_labels, text, texts, unknown
from .table import Table, if_usable


def table_from_arrays(arrays: Arrays, options: Options, outside: axes.Axes | None) -> Table:
    """`outside` is the shape of the labels in another file, which is evidence of the axes too."""
    key = _key_like(arrays, options) if options.like else None
    key = _data_key(arrays, arrays.key or options.key) if key is None else key
    data, others = arrays.variables[key], {n: v for n, v in arrays.variables.items() if n != key}
    if key and options.key is None and others:
        options.notes.append(f"Read the array {quote(key)} ({data.size}).")
    label_key = _label_key(others, data, options.label_column, arrays)
    labels = None if label_key is None else if_usable(options, load_labels, others, label_key)
    array, by_rows = _values(data, options), arrays.points is not None or data.by_rows
    turn = options.transpose and not arrays.in_columns
    if options.like and not (options.points_axis or turn or arrays.axes):
        array, along = _axes_like(array, options.like, by_rows)
    elif turn or (by_rows and not (options.points_axis or arrays.axes)):
        along = (array.ndim - 1 if turn else 0,)
    else:
        along = _point_axes(array, arrays, options, outside if labels is None else labels.shape)
    options.recipe.update(array=key, transposed=along == (1,) and array.ndim == 2 and not by_rows)
    table = _as_table(array, along, options)
    (size, width), known = table.values.shape, table.known
    if labels is not None and known.labels is None:
        known.labels, known.label_source = labels, arrays.label_source or quote(label_key)
        if labels.size != size:
            raise InputError(f"{quote(label_key)} holds {labels.size} labels for {size} points")

    named = [options.id_column, arrays.ids, *filter(is_id_name, others)]
    id_key = next((n for n in named if n and n in others and _fits(others[n], size)), None)
    known.ids = [] if id_key is None else texts(others[id_key].load())
    names, table.aside = data.names() if data.names else [], data.aside
    if names and along == (array.ndim - 1,):  # the features have become the points
        own = texts(others[str(arrays.ids)].load()) if arrays.ids in others else []
        known.ids, names, table.aside = names if len(names) == size else known.ids, own, {}
    if unused := [quote(name) for name in others if name not in (label_key, id_key)]:
        options.notes.append(f"Not used: {listing(unused)}.")
    table.names, table.from_matlab = names if len(names) == width else None, arrays.from_matlab
    table.settled = {id_key, label_key and options.label_column}
    table.mixed = labels is None and array.ndim == 2 and not (by_rows or sparse.issparse(array))
    return table


def _values(data: Variable, options: Options) -> Any:
    if (array := data.load()).dtype.kind not in "biuf":
        raise InputError("it holds complex numbers; only real ones can be clustered")
    if data.scale is None or options.like.get("unscaled"):
        return array
    options.notes.append("The values were scaled by the gains and offsets that the file declares.")
    return array * data.scale[0] + data.scale[1]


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
    sizes = {n: (*v.shape, math.prod(v.shape)) for n, v in variables.items() if v.kind in "biuf"}
    fitting = [name for name in sizes if like["n_features"] in sizes[name]]
    return fitting[0] if len(fitting) == 1 else None


def _axes_like(array: Any, like: Mapping[str, Any], by_rows: bool) -> tuple[Any, axes.Axes]:
    """The earlier file's axes, or else the first or the leading ones, if they leave its points."""
    shape, sides = array.shape, like.get("sides") or [like["n_features"]]
    before = tuple(like.get("axes", [int(like.get("transposed", 0))]))
    if by_rows and array.ndim == 2:
        return array, (0,)
    for along in before, (0,), tuple(range(array.ndim - 1)):
        rest = [side for axis, side in enumerate(shape) if axis not in along]
        if 0 <= max(along, default=-1) < array.ndim and rest in (sides, [like["n_features"]]):
            return array, along
    if list(shape) == sides:  # one point
        return array.reshape(1, *sides), (0,)
    if array.ndim > 2 and len(sides) > 1:
        raise InputError(f"it is {size_of(shape)}, where each point must be {size_of(sides)}")
    return array.reshape(1, -1) if array.ndim < 2 or shape[1:] == (1,) else array, (0,)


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
        found = f"found: {describe(considered) or 'nothing'}"
        raise InputError(f"it holds no array of at least 2 points and 2 features; {found}")
    return next(iter(matrices))


def _without_companions(matrices: Variables) -> Variables:
    """Leave out labels, a cube's map, and what Hopkins 155 keeps beside its tracks `x`."""
    tracks = {n: v for n, v in matrices.items() if v.shape[0] == 3 and axes.is_motion(v.load())}
    if tracks and all(name in tracks or v.shape == (3, 3) for name, v in matrices.items()):
        return {"x": tracks["x"]} if tracks.keys() == {"x", "y"} else tracks
    cubes = [variable for variable in matrices.values() if len(variable.shape) == 3]
    labels = label_keys(matrices) + [n for cube in cubes for n in _maps_of(cube, matrices)]
    return {name: matrices[name] for name in matrices if name not in labels} or matrices


def _maps_of(cube: Variable, variables: Variables) -> list[str]:
    flat = {name: v for name, v in variables.items() if len(v.shape) == 2}
    return [name for name, v in flat.items() if axes.fitting(cube.shape, v.shape) and is_map(v)]


def _label_key(others: Variables, data: Variable, named: str | None, arrays: Arrays) -> str | None:
    """None if there are no labels, or if `named` can only be a column of the data."""
    if named is not None:
        found = next((name for name in (named, named.removeprefix("obs/")) if name in others), None)
        is_column = named.lstrip("-").isdecimal() or (data.names and named in data.names())
        if found is None and others and not is_column:
            raise unknown("--label-column", named, others)
        return found
    if arrays.points is not None:
        return arrays.labels if arrays.labels in others else None
    fitting = [n for n in label_keys(others) if axes.fitting(data.shape, (max(others[n].shape),))]
    return fitting[0] if len(fitting := fitting or _maps_of(data, others)) == 1 else None


def _point_axes(array: Any, arrays: Arrays, options: Options, labels: Any) -> axes.Axes:
    """By the user's word, the format's, the shape of the `labels`, or the look of the values."""
    say = options.notes.append
    if options.points_axis:
        if max(options.points_axis) > array.ndim or len(options.points_axis) == array.ndim:
            raise InputError(f"--points-axis must name some, but not all, of the {array.ndim} axes")
        return tuple(axis - 1 for axis in options.points_axis)
    if arrays.axes:
        say(f"Each of the {size_of(array.shape[:2])} pixels is a point.")
        return arrays.axes
    if axes.is_motion(array) and labels in (None, array.shape[1:2]):
        return (1,)
    fitting = axes.fitting(array.shape, labels) if labels else []
    if array.ndim == 2:
        if fitting == [(1,)]:
            say(f"Points were taken from the columns, as there are {array.shape[1]} labels.")
        elif len(fitting) == 2:
            say("The array is square; points were taken from the rows (see --transpose).")
        return fitting[0] if fitting else (0,)
    is_open = len(fitting) != 1 and arrays.axes is None
    found = axes.infer(array, arrays.from_matlab) if is_open else None
    if found is None and not (len(fitting) == 1 or (fitting and fitting[0][0] == 0)):
        raise InputError(axes.question(array.shape))
    along, why = found or (fitting[0], "the labels fit that")
    if along != (0,):
        say(f"Read as with --points-axis {axes.spell(along)}, as {why}.")
    return along


def _as_table(array: Any, along: axes.Axes, options: Options) -> Table:
    """With a row for each place `along` these axes."""
    grid = tuple(array.shape[axis] for axis in along)
    sides = [side for axis, side in enumerate(array.shape) if axis not in along]
    options.recipe.update(axes=list(along), sides=sides)
    if along == (1,) and axes.is_motion(array):
        options.notes.append(f"Each point is a track: x and y in each of {array.shape[2]} frames.")
        X = np.moveaxis(array[:2], 0, -1).reshape(array.shape[1], -1)
    elif sparse.issparse(array):
        limits.check_filled((*grid, *sides), array.nnz, wide=bool(options.like))
        X = sparse.csr_array(array.T if along == (1,) else array)
    else:
        X = np.moveaxis(array, along, range(len(along))).reshape(math.prod(grid), -1)
        if len(sides) > 1:
            options.notes.append(f"Each point's {size_of(sides)} values were flattened.")
    X = X.astype("f4" if X.dtype.kind == "f" and X.dtype.itemsize <= 4 else "f8", copy=False)

    def place(row: int, column: int) -> str:
        row, column = (column, row) if along == (1,) and array.ndim == 2 else (row, column)
        words = ("row", "column") if array.ndim == 2 else ("point", "feature")
        return f"{words[0]} {row + 1}, {words[1]} {column + 1} (counting from 1)"

    table = Table(X, None, None, lambda row, column: text(X[row, column]), place)
    table.known.grid, table.known.image_shape = grid if grid[1:] else None, picture_shape(sides)
    if (axis := options.label_axis) is not None:
        if axis - 1 not in along or len(along) < 2:
            raise InputError("--label-axis must be one of two or more axes in --points-axis")
        table.known.labels = np.indices(grid)[along.index(axis - 1)].ravel()
        table.known.label_source = f"axis {axis}"
    return table


def _fits(variable: Variable, size: int) -> bool:
    return variable.kind in "biufUS" and math.prod(variable.shape) == size in variable.shape
