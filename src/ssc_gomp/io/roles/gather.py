"""Take the features, ids and labels out of a table whose columns have their roles."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..formats.numbers import Kind, complaint, kind_of
from ..model import InputError, Options, Points, quote, row_numbers
from .table import Roles, Table, if_usable

_UNKNOWN = (Kind.BLANK, Kind.MISSING)


def gather(table: Table, roles: Roles, options: Options) -> Points:
    points = replace(table.known)
    take_features(points, table, roles)
    features = roles.features(table)
    if cell := _bad_cell(table, points, features, options.allow_missing):
        raise InputError(_complaint(table, cell[0], features[cell[1]]))
    if options.allow_missing and not (options.like or sparse.issparse(points.X)):
        for at in np.flatnonzero(np.isnan(points.X).all(axis=0))[:1]:
            title, flag = table.title(features[at]), table.argument(features[at])
            raise InputError(f"{title} has no value; give --drop-column {flag}")
    if roles.ids is not None or not points.ids:
        points.ids = row_numbers(points.X.shape[0]) if roles.ids is None else table.texts(roles.ids)
    if roles.labels is not None:
        points.labels = if_usable(options, table.labels, roles.labels)
        points.label_source = None if points.labels is None else table.title(roles.labels)
    return points


def take_features(points: Points, table: Table, roles: Roles) -> None:
    if not len(features := roles.features(table)):
        raise InputError("no column holds numbers to cluster (see --delimiter and --keep-column)")
    points.X, points.feature_names = table.values, table.names
    if not isinstance(features, range):
        X = points.X
        points.X = X[:, features].sorted_indices() if sparse.issparse(X) else X.take(features, 1)
        points.feature_names = table.names and [table.names[c] for c in features.tolist()]
        points.image_shape = None  # a row is no longer a picture
    if table.kinds is not None:
        points.X = np.ascontiguousarray(points.X)


def _bad_cell(table: Table, points: Points, features: Any, holes: bool) -> tuple[int, int] | None:
    """The first that is no finite number. A pixel may always lack all of its bands."""
    if sparse.issparse(X := points.X):
        bad = np.flatnonzero(~np.isfinite(X.data))
        return (X.tocoo().row[bad[0]], X.indices[bad[0]]) if len(bad) else None
    step = max(1, 2**22 // X.shape[1])
    for start in range(0, len(X), step):
        if not (bad := ~np.isfinite(some := X[start : start + step])).any():
            continue
        if holes and table.kinds is not None:
            bad &= ~np.isin(table.kinds[start : start + step][:, features], _UNKNOWN)
        elif holes or points.grid:
            bad &= ~(np.isnan(some) if holes else np.isnan(some).all(axis=1, keepdims=True))
        if bad.any():
            return divmod(start * X.shape[1] + int(bad.argmax()), X.shape[1])
    return None


def _complaint(table: Table, row: int, column: int) -> str:
    text = table.text(row, column)
    kind = kind_of(text) if table.kinds is None else table.kinds[row, column]
    message = f"{table.place(row, column)}: {quote(text) if text else 'the value'} "
    message += complaint(text, kind)
    if sparse.issparse(table.values):
        return message
    if kind == Kind.WORD and row == 0 and not table.names:
        message += "; if this is the header, give --header"
    elif row == 0 and table.names and np.isnan(table.values[0]).all():
        message += "; for a title or a row of units, see --skip-rows and --no-header"
    elif np.isnan(table.values[:, column]).mean() > 0.7 and "--" not in message:
        message += f"; to leave the column out, give --drop-column {table.argument(column)}"
    return message + ("; --missing complete fills in missing values" if kind in _UNKNOWN else "")


def restore_empty_rows(points: Points, table: Table, roles: Roles) -> None:
    """They come back last, as rows of NaN, so that they have no say in the columns' roles."""
    if not len(at := np.array(table.empty_rows)):
        return
    points.X = np.insert(points.X, at, np.nan, axis=0)
    named = np.insert(np.array(points.ids, object), at, "").tolist()
    points.ids = row_numbers(len(named)) if roles.ids is None else named
    if points.labels is not None:
        points.unscored = np.insert(np.zeros(len(points.labels), bool), at, True)
        points.labels = np.insert(points.labels, at, "" if points.labels.dtype == object else -1)
