"""Find numeric columns whose values, with no telling name, look like ids or labels."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._utils.names import made_up_number
from ..formats.numbers import is_whole
from ..model import InputError, Options, Points, listing
from .table import Roles, Table

_SAMPLE_ROWS = 2000
_FEWEST_ROWS = 6  # in fewer, any column may look like anything
_MOST_STRAYS = 3  # more whole-number columns than this are the data's own kind


def is_counter(values: np.ndarray) -> bool:
    """Whether the values are consecutive integers: in order or, given enough, shuffled."""
    ordered = np.sort(values) if len(values) >= 12 else values
    return len(values) >= 3 and is_whole(values) and bool((np.diff(ordered) == 1).all())


def counters(values: np.ndarray, columns: Any) -> list[int]:
    """Those of `columns` that number the rows, unless most do."""
    if len(values) < _FEWEST_ROWS or len(columns := np.array(columns)) < 2:
        return []
    top = np.sort(values[:50, columns], axis=0)
    candidates = columns[(top == np.round(top)).all(0) & (top[1:] > top[:-1]).all(0)]
    found = [int(c) for c in candidates if is_counter(values[:, c].astype(np.float64))]
    return found if len(found) <= len(columns) / 2 else []


def ask_about(table: Table, column: int, role: str, doubt: str) -> str:
    flag = f"-column {table.argument(column)}"
    answers = f"give --{role}{flag} or --drop{flag}, or --keep{flag} for a feature"
    return f"{table.title(column)} {doubt}; {answers}"


def question(points: Points, table: Table, roles: Roles, options: Options) -> None:
    """Refuse, or remark on, each feature that is unlike the rest."""
    if not table.mixed or len(points.X) < _FEWEST_ROWS or points.X.shape[1] < 3:
        return
    X, features, questions = points.X, np.array(roles.features(table)), []
    if not (roles.kept or roles.aside) and _are_triplets(X):
        doubt = "its three columns look like the row, column and value of a sparse matrix"
        raise InputError(f"{doubt}; save it as Matrix Market, or give --keep-column 1 if not")
    sample = X[:: max(1, len(X) // min(_SAMPLE_ROWS, max(50, 4_000_000 // X.shape[1])))]
    series = [_series(name) for name in points.feature_names or [""] * X.shape[1]]
    sizes = Counter(filter(None, series))
    for at, role, is_strong in _suspects(X, sample.astype(np.float64)):
        if (column := int(features[at])) in roles.kept or table.form(column) == "flags":
            continue
        asked = ask_about(table, column, role, f"holds whole numbers that look like {role}s")
        is_explained = sizes[series[at]] > 2 or (points.labels is not None and role == "label")
        if is_strong and not is_explained:
            questions.append(asked)
        elif sizes[series[at]] <= 100:  # or it is one gene among many
            options.notes.append(f"Used as a feature, though {asked.partition(', or --keep')[0]}.")
    if questions:  # all at once, or the first answer would be taken for the whole
        raise InputError(". Also, ".join(questions))
    for name, count in sizes.most_common(1):  # a price beside e0 to e383 would outweigh them all
        spread = np.nanstd(sample, axis=0) * (count >= max(10, 0.8 * len(series)))
        heavy = features[spread > 5 * spread[np.array(series) == name].max()].tolist()
        if titles := listing(table.title(column) for column in heavy if column not in roles.kept):
            options.notes.append(f"Far larger than the rest: {titles} (see --drop-column).")


def _series(name: str) -> str:
    """The same for pixel1 and pixel12. Empty for a name with no number, or one that is made up."""
    form = re.sub(r"[0-9.]+", "0", name)
    return form if "0" in form and made_up_number(name) is None else ""


def _suspects(X: np.ndarray, sample: np.ndarray) -> Iterator[tuple[int, str, bool]]:
    """Each one's position, its role, and whether the user must say what it is."""
    varies = (sample != sample[0]).any(0)
    whole = (sample == np.round(sample)).all(0) & varies
    are_strays = whole.sum() <= _MOST_STRAYS and whole.sum() < (varies & ~whole).sum()
    edges = (0, X.shape[1] - 1)
    for at in np.flatnonzero(whole).tolist() if are_strays else filter(whole.__getitem__, edges):
        column, others = X[:, at].astype(float), sample[:, varies & (np.arange(len(varies)) != at)]
        if not (is_whole(column) and others.size):
            continue
        share = len(np.unique(column)) / len(column)
        role = "id" if share == 1 else "label" if share <= 0.5 else None
        if share > 0.5 and column.min() >= max(10_000, 10 * np.abs(others).max()):
            yield at, "id", at in edges  # long numbers far above the features, with some repeats
        elif role and are_strays:
            yield at, role, at in edges
        elif role and (is_strong := _among_integers(column, role, others)) is not None:
            yield at, role, is_strong


def _among_integers(column: np.ndarray, role: str, others: np.ndarray) -> bool | None:
    """How sure the role of an outer column is, among pixels or counts. None if it is like them."""
    is_rare = role == "label" and np.mean(column == np.median(column)) >= 0.95
    if is_rare and np.mean(others == np.median(others, axis=0)) > 0.5:  # as all sparse features are
        return None
    if (np.diff(column) >= 0).all() and (np.diff(others, axis=0) >= 0).all(0).mean() < 0.5:
        return len(column) >= 12
    if role == "id":
        distinct = 1 + (np.diff(np.sort(others, axis=0), axis=0) != 0).sum(0)
        return bool(column.min() > others.max() or np.median(distinct) < 0.85 * len(others)) or None
    (classes, counts), tops = np.unique(column, return_counts=True), others.max(0)
    numbered = classes[0] in (0, 1) and classes[-1] - classes[0] == len(classes) - 1
    if not (numbered or list(classes) == [-1, 1]) or np.mean(tops == classes[-1]) >= 0.25:
        return None
    is_narrow = 4 * classes[-1] < np.median(tops) and counts.max() < 0.8 * len(column)
    return bool(counts.min() >= 0.4 * counts.mean() or is_narrow or is_rare)


def _are_triplets(X: np.ndarray) -> bool:
    """Whether the rows may be the entries of a sparse matrix, listed by row or by column."""
    if X.shape[1] != 3 or len(X) < 20 or not is_whole(places := X[:, :2]) or places.min() < 0:
        return False
    sides = np.array([len(np.unique(column)) for column in places.T])
    # An index is sorted and counts up without long gaps, and no place comes twice.
    counts_up = (np.diff(places, axis=0) >= 0).all(0).any() and (places.max(0) <= 2 * sides).any()
    is_matrix = counts_up and 4 <= sides.min() <= len(X) / 2
    return bool(is_matrix) and len(np.unique(places, axis=0)) == len(X)
