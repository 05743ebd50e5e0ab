"""Decide whether a table's first row names its columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..formats.grid import Grid
from ..formats.numbers import Kind, kind_of
from ..model import InputError
from ..names import is_id_name, is_index_name, is_label_name
from .matching import share_found
from .suspects import is_counter, is_whole

_SAMPLE_ROWS = 200


def has_header(grid: Grid) -> bool:
    """A row of numbers with a gap or a typo is data, so that the bad cell gets reported."""
    first, body = grid.kinds[0], grid.kinds[1:_SAMPLE_ROWS]
    if not len(body):
        return bool((first == Kind.WORD).all())
    numeric = np.isin(body, (Kind.NUMBER, Kind.MALFORMED)).sum(0) > (body == Kind.WORD).sum(0)
    words = numeric & (first == Kind.WORD)
    numbers = numeric & (first == Kind.NUMBER)
    if not (numeric & np.isin(first, (Kind.NUMBER, Kind.MALFORMED))).any():
        return bool(words.any() or not numeric.any())

    top, below = grid.values[0, numbers], grid.values[1:_SAMPLE_ROWS, numbers]
    if words.sum() > numbers.sum() and is_whole(top):
        return True
    # From here the row is mostly numbers: a point, or pandas' 0, 1, 2, or years or wavelengths.
    corner = grid.text(0, 0)
    indexed = not numeric[0] or is_counter(np.sort(grid.values[1:, 0]))
    if any(_names_a_role(grid, int(c)) for c in np.flatnonzero(first == Kind.WORD)):
        return True
    is_axis = _is_an_axis(top, below)
    counting = len(top) > 1 and top[0] in (0, 1) and bool((np.diff(top) == 1).all())
    if is_index_name(corner) and (
        counting or (indexed and len(top) > 1 and (_rises(top) or is_axis))
    ):
        return True
    fractions = np.mean(below != np.round(below)) > 0.5 if below.size else False
    if counting:
        written_whole = all(grid.text(0, int(c)).isdigit() for c in np.flatnonzero(numbers))
        if not written_whole or np.mean([_rises(row) for row in below]) > 0.9 > fractions:
            return False
        if (len(top) > 2 and fractions) or len(top) >= 8 or (top[0] == 0 and fractions):
            return True
    elif not is_axis and (not _rises(top) or np.mean([_rises(row) for row in below]) > 0.3):
        return False
    if counting or is_axis or len(top) >= 10 or (len(top) > 2 and fractions and is_whole(top)):
        start = ", ".join(grid.text(0, int(c)) for c in np.flatnonzero(numbers)[:3])
        raise InputError(
            f"the first {'column' if grid.flipped else 'row'} ({start}, ...) may be a header or "
            "a point; give --header or --no-header"
        )
    return False


def has_header_like(grid: Grid, like: Mapping[str, Any]) -> bool:
    """For a file that should hold an earlier one's features, perhaps in a single row."""
    words, numbers = ((grid.kinds[0] == kind).sum() for kind in (Kind.WORD, Kind.NUMBER))
    names = like.get("features")
    if share_found(like, grid.row(0)) > 0.5 or (words > numbers and numbers < like["n_features"]):
        return True
    if "header" in like:  # numbers that are not the earlier header's may be other wavelengths
        return bool(like["header"] and names and kind_of(names[-1]) == Kind.NUMBER)
    return len(grid.values) > 1 and has_header(grid)


def _is_an_axis(top: np.ndarray, below: np.ndarray) -> bool:
    """Whether a row is unlike the rest as wavenumbers, masses or codes are, in any order."""
    if len(top) < 3 or len(below) < 2 or len(np.unique(top)) < 0.7 * len(top):
        return False
    steps = np.diff(top)
    low, high = np.nanmin(below, axis=0), np.nanmax(below, axis=0)
    reach = 3 * np.maximum(high - low, np.nanmedian(high - low))
    is_apart = len(below) > 3 and np.mean((top > high + reach) | (top < low - reach)) > 0.8
    is_even = np.ptp(steps) < 0.05 * np.abs(steps).max()
    is_ordered = max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9
    is_other_kind = is_whole(top) and np.mean(below != np.round(below)) > 0.5
    others = np.diff(below)
    if is_even and len(top) > 4 and (np.ptp(others, axis=1) > 0.2 * np.abs(others).max(1)).all():
        return bool(is_apart or is_other_kind or len(top) >= 10)
    if is_ordered and len(top) >= 10 and np.mean([_rises(r) or _rises(-r) for r in below]) < 0.3:
        return bool(is_apart or is_other_kind or _rises(-top))
    return bool(is_apart and top.min() >= 0 and (is_other_kind or (is_ordered and len(top) > 4)))


def _rises(row: np.ndarray) -> bool:
    return bool((np.diff(row) > 0).all())


def _names_a_role(grid: Grid, column: int) -> bool:
    """Whether the top cell is a name like "id", rather than one more value like "first class"."""
    top = grid.text(0, column)
    if not (is_id_name(top) or is_label_name(top) or is_index_name(top)):
        return False
    others = (grid.text(row, column) for row in range(1, min(len(grid.kinds), _SAMPLE_ROWS)))
    unlike = not any(is_id_name(other) or is_label_name(other) for other in others)
    numbers = grid.values[0][grid.kinds[0] == Kind.NUMBER]
    return unlike and (is_whole(numbers) or _rises(numbers) or _rises(-numbers))
