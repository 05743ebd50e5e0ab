"""Features that are the true labels under another name, and would give the answer away."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from ..model import Points
from .gather import take_features
from .table import Roles, Table

_FIRST_ROWS = 64  # rule out nearly every column, at next to no cost


def set_aside(points: Points, table: Table, roles: Roles) -> None:
    """A one-to-one code, or a complete one-hot set. Other columns may be constant in each class."""
    if points.labels is None or points.image_shape:
        return
    seen: dict[Any, int] = {}
    classes = np.array([seen.setdefault(label, len(seen)) for label in points.labels.tolist()])
    if not 2 <= len(seen) <= len(classes) / 2:
        return
    features, found = roles.features(table), {}
    marks: list[list[int]] = [[] for _ in seen]  # for each class, the columns that single it out
    for at in _constant_in_classes(points.X, classes):
        column, levels = int(features[at]), np.full(len(seen), np.nan)
        np.fmax.at(levels, classes, values := table.numbers(column))
        if column in roles.kept or np.isnan(levels).any() or (values < levels[classes]).any():
            continue
        if len(np.unique(levels)) == len(seen):
            found[column] = "a code of the labels"
        elif (levels > levels.min()).sum() == 1:
            marks[levels.argmax()].append(column)
    while all(marks):  # a real feature may mark a class too, so take the columns that lie closest
        middle = np.median([own[0] for own in marks if len(own) == min(map(len, marks))])
        chosen = [own.pop(np.abs(own - middle).argmin()) for own in marks]
        if not _are_traits(table, chosen, seen):
            found |= dict.fromkeys(chosen, "one-hot labels")
    if found:
        roles.aside |= found
        take_features(points, table, roles)


def _are_traits(table: Table, marks: list[int], classes: Iterable) -> bool:
    """Milk, feathers and gills mark three classes too, but stand among other yes-or-no columns."""
    names = [table.name(column).lower() for column in marks] if table.names else []
    if names and all(str(own).lower() in name for own, name in zip(classes, names, strict=True)):
        return False
    between = (c for c in range(min(marks), max(marks)) if c not in marks)
    return any(len(np.unique(table.numbers(column))) == 2 for column in between)


def _constant_in_classes(X: Any, classes: np.ndarray) -> np.ndarray:
    """The features that may be, as far as they are known, without being one value throughout."""
    leaders = np.unique(classes, return_index=True)[1]
    top = X[leaders]
    if sparse.issparse(X):
        used, counts = np.unique(X.indices, return_counts=True)
        filled = np.bincount(classes)[top.tocoo().row]  # the rows that such a feature would fill
        return used[np.bincount(used.searchsorted(top.indices), filled, len(used)) == counts]
    left = np.flatnonzero(~(top == top[0]).all(axis=0))
    for rows in (slice(None, None, 1 + len(X) // _FIRST_ROWS), slice(None)):
        left = left[~(np.abs(X[rows][:, left] - top[:, left][classes[rows]]) > 0).any(0)]
    return left
