"""Find numeric columns whose values, with no telling name, look like ids or labels."""

from dataclasses import dataclass

import numpy as np

_SAMPLE_ROWS = 2000
_FEWEST_ROWS = 6  # in fewer, any column may look like anything
_MOST_STRAYS = 3  # more whole-number columns than this are the data's own kind


@dataclass(frozen=True)
class Suspect:
    """A column that may be no feature. A `strong` one is not used without the user's word."""

    column: int
    role: str  # "id" or "label"
    strong: bool


def is_whole(values: np.ndarray) -> bool:
    return bool((values == np.round(values)).all())


def is_counter(values: np.ndarray) -> bool:
    """Whether the values are consecutive integers: in order or, given enough, shuffled."""
    ordered = np.sort(values) if len(values) >= 12 else values
    return len(values) >= 3 and is_whole(values) and bool((np.diff(ordered) == 1).all())


def _sample(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    rows = min(_SAMPLE_ROWS, max(50, 4_000_000 // len(columns)))
    return values[:: max(1, len(values) // rows)][:, columns].astype(np.float64)


def counters(values: np.ndarray, columns: np.ndarray) -> list[int]:
    """Those of `columns` that number the rows, unless most do."""
    if len(values) < _FEWEST_ROWS or len(columns) < 2:
        return []
    top = values[:50, columns]
    ordered = np.sort(top, axis=0)
    candidates = columns[(top == np.round(top)).all(0) & (ordered[1:] > ordered[:-1]).all(0)]
    found = [int(c) for c in candidates if is_counter(values[:, c].astype(np.float64))]
    return found if len(found) <= len(columns) / 2 else []


def find_suspects(values: np.ndarray, columns: np.ndarray) -> list[Suspect]:
    """Compare `columns` with one another: a column is suspect only if it is unlike the rest."""
    if len(values) < _FEWEST_ROWS or len(columns) < 3:
        return []
    sample = _sample(values, columns)
    varies = (sample != sample[0]).any(0)
    whole = (sample == np.round(sample)).all(0) & varies
    strays = whole.sum() <= _MOST_STRAYS and whole.sum() < (varies & ~whole).sum()
    edges = (0, len(columns) - 1)
    found = []
    role: str | None
    for position in np.flatnonzero(whole) if strays else filter(whole.__getitem__, edges):
        column = values[:, columns[position]].astype(np.float64)
        if not is_whole(column):
            continue
        others = sample[:, varies & (np.arange(len(columns)) != position)]
        if _towers(column, others):
            role, strong = "id", position in edges
        elif strays:
            role, strong = _role(column), position in edges
        else:
            role, strong = _among_integers(column, sample[:, position], others)
        if role:
            found.append(Suspect(int(columns[position]), role, strong))
    return found


def _role(column: np.ndarray) -> str | None:
    counts = np.unique(column, return_counts=True)[1]
    if len(counts) == len(column):
        return "id"
    return "label" if len(counts) <= len(column) / 2 else None


def _towers(column: np.ndarray, others: np.ndarray) -> bool:
    """Whether these can be ids with some repeats: long numbers, far above all the features."""
    floor = max(10_000, 10 * np.abs(others).max(initial=0))
    return bool(column.min() >= floor and len(np.unique(column)) > len(column) / 2)


def are_triplets(values: np.ndarray) -> bool:
    """Whether the rows may be the entries of a sparse matrix, listed by row or by column."""
    if values.shape[1] != 3 or len(values) < 20 or not is_whole(places := values[:, :2]):
        return False
    if places.min() < 0 or not (np.diff(places, axis=0) >= 0).all(0).any():
        return False
    sides = [len(np.unique(column)) for column in places.T]
    # The sorted index counts up without long gaps, and no place comes twice.
    if (
        min(sides) < 4
        or min(sides) > len(values) / 2
        or (places.max(0) > 2 * np.array(sides)).all()
    ):
        return False
    return len(np.unique(places, axis=0)) == len(values)


def _among_integers(
    column: np.ndarray, sampled: np.ndarray, others: np.ndarray
) -> tuple[str | None, bool]:
    """The role of an outer column where whole numbers are usual, as with pixels and counts."""
    role = _role(column)
    if role is None or not others.size:
        return None, False
    is_rare = role == "label" and np.mean(column == np.median(column)) >= 0.95
    if is_rare and np.mean(others == np.median(others, axis=0)) > 0.5:  # as all sparse features are
        return None, False
    ordered = bool((np.diff(column) >= 0).all())
    if ordered and (np.diff(others, axis=0) >= 0).all(0).mean() < 0.5:
        return role, len(column) >= 12
    if role == "id":
        distinct = 1 + (np.diff(np.sort(others, axis=0), axis=0) != 0).sum(0)
        unlike = column.min() > others.max() or np.median(distinct) < 0.85 * len(sampled)
        return (role if unlike else None), True
    classes, counts = np.unique(column, return_counts=True)
    numbered = classes[0] in (0, 1) and classes[-1] - classes[0] == len(classes) - 1
    tops = others.max(0)
    if not (numbered or list(classes) == [-1, 1]) or np.mean(tops == classes[-1]) >= 0.25:
        return None, False
    balanced = counts.min() >= 0.4 * counts.mean()
    narrow = 4 * classes[-1] < np.median(tops) and counts.max() < 0.8 * len(column)
    return role, bool(balanced or narrow or is_rare)
