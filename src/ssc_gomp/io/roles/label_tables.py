"""The labels in a table of their own, matched to the points."""

from collections.abc import Sequence

import numpy as np

from ..formats.grid import Grid
from ..model import InputError, canonical, listing, quote, row_numbers
from ..names import is_id_name, is_index_name, is_label_name
from .from_grid import as_table
from .table import Table


def labels_from_grid(grid: Grid, key: str | None, ids: Sequence[str] | None) -> np.ndarray:
    if len(grid.values) == 1:
        grid = grid.transposed()
    table = as_table(grid, grid.header or _has_header(grid, key, ids))
    column = _label_column(table) if key is None else table.require(str(key), "--labels-key")
    labels = table.labels(column)
    return labels if ids is None else labels[_match(table, column, list(map(canonical, ids)))]


def _has_header(grid: Grid, key: str | None, ids: Sequence[str] | None) -> bool:
    height, width = grid.values.shape
    for column in range(width):
        top, *rest = (grid.text(row, column) for row in range(height))
        number = np.isfinite(grid.values[:, column])
        if top in rest:
            continue
        if not number[0] and (top == key or number[1:].all()):
            return True
        role = is_label_name(top) or is_id_name(top)
        if role and (ids is None or height != len(ids)):
            return True
    if ids is None or height != len(ids) + 1:
        return False
    # One row too many: a header if it is pandas' "0", or a word that no other row has.
    top, *rest = (grid.text(row, width - 1) for row in range(height))
    return top == "0" or (top not in rest and not np.isfinite(grid.values[0, -1]))


def _label_column(table: Table) -> int:
    if table.label is not None:
        return table.label
    columns = range(table.values.shape[1])
    names = table.names or ["?"] * len(columns)
    candidates = [c for c in columns if is_label_name(names[c])]
    if not candidates:
        candidates = [c for c in columns if any(table.texts(c))]
        if len(candidates) > 1:
            candidates = [
                c
                for c in candidates
                if not is_index_name(names[c]) and len(set(table.texts(c))) < len(table.values)
            ]
    if len(candidates) != 1:
        titles = listing(map(table.title, candidates or columns))
        raise InputError(f"choose the labels among {titles} with --labels-key")
    return candidates[0]


def _match(table: Table, label_column: int, ids: list[str]) -> np.ndarray:
    """The row of each point: by id where the file has the points' ids, else by position."""
    in_order = np.arange(len(table.values))
    numbered = ids == row_numbers(len(ids))
    stranger = None
    for column in range(table.values.shape[1]):
        texts = table.texts(column)
        if column == label_column or len(set(texts)) < len(texts):
            continue
        rows = {canonical(text): row for row, text in enumerate(texts)}
        # The command's own output guards names that look like formulas with an apostrophe.
        rows = {text.removeprefix("'"): row for text, row in rows.items()} | rows
        absent = [name for name in ids if name not in rows]
        if not absent:
            return np.array([rows[name] for name in ids])
        counting = np.array_equal(table.values[:, column] - table.values[0, column], in_order)
        if numbered and np.array_equal(np.sort(table.values[:, column]), in_order + 1):
            return np.argsort(table.values[:, column])
        if not numbered and not counting and (column == 0 or len(absent) < len(ids)):
            stranger = f"{table.title(column)} does not have the id {quote(absent[0])}"
    if stranger:
        raise InputError(f"{stranger}; give the same ids, or the labels alone in the points' order")
    return in_order
