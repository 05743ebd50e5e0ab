"""Decide whether a table's first row names its columns."""

import numpy as np

from ..._utils.names import are_positions
from ..formats.grid import Grid
from ..formats.numbers import Kind, is_whole, kind_of
from ..model import InputError
from ..names import is_id_name, is_index_name, is_label_name
from .matching import Recipe, share_found
from .suspects import is_counter

_SAMPLE_ROWS = 200


def has_header(grid: Grid) -> bool:
    """A row of numbers with a gap or a typo is data, so that the bad cell gets reported."""
    first, body = grid.kinds[0], grid.kinds[1:_SAMPLE_ROWS]
    if not len(body):
        return bool((first == Kind.WORD).all())
    numeric = np.isin(body, (Kind.NUMBER, Kind.MALFORMED)).sum(0) > (body == Kind.WORD).sum(0)
    words, numbers = numeric & (first == Kind.WORD), numeric & (first == Kind.NUMBER)
    if not (numeric & np.isin(first, (Kind.NUMBER, Kind.MALFORMED))).any():
        return bool(words.any() or not numeric.any())
    # From here the row has numbers: a point, or pandas' 0, 1, 2, or years or wavelengths.
    top, below = grid.values[0, numbers], grid.values[1:_SAMPLE_ROWS, numbers]
    written = [grid.text(0, column) for column in np.flatnonzero(numbers).tolist()]
    is_counting, is_ordered = len(top) > 1 and are_positions(written), _ordered(top) == 1
    is_axis, fractions = _is_an_axis(top, below), np.mean(below % 1 > 0) > 0.5
    has_role = any(_names_a_role(grid, c) for c in np.flatnonzero(first == Kind.WORD).tolist())
    if (is_whole(top) and (has_role or words.sum() > numbers.sum())) or (has_role and is_ordered):
        return True
    is_indexed = not numeric[0] or is_counter(np.sort(grid.values[1:, 0]))
    if is_index_name(grid.text(0, 0)) and (is_counting or (is_indexed and (is_ordered or is_axis))):
        return True
    if is_counting and (fractions or len(top) >= 8):
        return True
    if is_axis or (is_counting and np.mean((np.diff(below) > 0).all(axis=1)) < 0.9):
        start = f"the first {'column' if grid.flipped else 'row'} ({', '.join(written[:3])}, ...)"
        raise InputError(f"{start} may be a header or a point; give --header or --no-header")
    return False


def has_header_like(grid: Grid, like: Recipe) -> bool:
    """For a file that should hold an earlier one's features, perhaps in a single row."""
    words, numbers = ((grid.kinds[0] == kind).sum() for kind in (Kind.WORD, Kind.NUMBER))
    found, names = share_found(like, grid.row(0)), like.get("features") or [""]
    if found == 1 or (words > numbers and numbers < like["n_features"]):
        return True
    if not like.get("positions") and (found > 0.5 or kind_of(names[-1]) == Kind.NUMBER):
        return True  # numbers that are not the earlier header's may be other wavelengths
    return len(grid.values) > 1 and not like.get("no_header") and has_header(grid)


def _is_an_axis(top: np.ndarray, below: np.ndarray) -> bool:
    """Whether a row is unlike the rest as wavenumbers, masses or codes are, in any order."""
    if len(np.unique(top)) < max(2, 0.7 * len(top)):
        return False
    low, high = np.nanmin(below, axis=0), np.nanmax(below, axis=0)
    reach = 3 * np.maximum(high - low, np.nanmedian(high - low))
    is_apart = len(below) > 2 and np.mean((top > high + reach) | (top < low - reach)) > 0.8
    is_other_kind = is_whole(top) and np.mean(below % 1 > 0) > 0.5
    is_ordered = len(top) > 2 and _ordered(top) > 0.9
    is_alone = len(top) >= 10 and np.mean(_ordered(below) == 1) < 0.3
    if _ordered(top) == 1 and (is_alone or (is_other_kind and len(top) > 2)):
        return True
    return bool(is_apart and top.min() >= 0 and (is_other_kind or is_ordered))


def _ordered(rows: np.ndarray) -> np.ndarray:
    """For each row, the share of its steps that go its main way, up or down."""
    steps = np.diff(rows)
    return np.maximum((steps > 0).mean(axis=-1), (steps < 0).mean(axis=-1))


def _names_a_role(grid: Grid, column: int) -> bool:
    """Whether the top cell is a name like "id", rather than one more value like "first class"."""
    top, *rest = (grid.text(row, column) for row in range(min(len(grid.kinds), _SAMPLE_ROWS)))
    is_role = is_id_name(top) or is_label_name(top) or is_index_name(top)
    return is_role and not any(is_id_name(other) or is_label_name(other) for other in rest)
