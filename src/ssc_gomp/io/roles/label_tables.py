"""The labels in a table of their own, matched to the points."""

import re
from collections.abc import Sequence

import numpy as np

from ..formats.grid import Grid
from ..model import InputError, canonical, listing, quote, row_numbers
from ..names import is_id_name, is_index_name, is_label_name
from .from_grid import as_table
from .table import Table


def labels_from_grid(
    grid: Grid, key: str | None, ids: Sequence[str] | None, notes: list[str]
) -> np.ndarray:
    if len(grid.values) == 1 and (ids is None or len(ids) > 1):
        grid = grid.transposed()
    table = as_table(grid, grid.header or _has_header(grid, key, ids))
    column = _label_column(table) if key is None else table.require(str(key), "--labels-key")
    rows = None if ids is None else _match(table, column, list(map(canonical, ids)), notes)
    return table.labels(column, rows)


def labels_by_id(
    labels: np.ndarray, own: list[str], ids: Sequence[str], notes: list[str]
) -> np.ndarray:
    """For a file of arrays, in which `own` names each label's point."""
    columns = [own, list(map(str, labels))]
    table = Table(
        np.full((len(own), 2), np.nan), None, ["ids", ""], lambda r, c: "", lambda r, c: ""
    )
    table.column = columns.__getitem__
    rows = _match(table, 1, list(map(canonical, ids)), notes)
    return labels if rows is None else labels[rows]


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


def _match(table: Table, label_column: int, ids: list[str], notes: list[str]) -> np.ndarray | None:
    """The row of each point if the file has the points' ids. None if it has no ids at all."""
    in_order = np.arange(len(table.values))
    numbered, wanted = ids == row_numbers(len(ids)), set(ids)
    strangers, unmatched = [], False
    for column in range(table.values.shape[1]):
        if column == label_column:
            continue
        texts, values = list(map(canonical, table.texts(column))), table.values[:, column]
        rows = {text: row for row, text in enumerate(texts)}
        is_distinct = len(rows) == len(texts)
        # The command's own output guards names that look like formulas with an apostrophe.
        rows = {text.removeprefix("'"): row for text, row in rows.items()} | rows
        absent = [name for name in ids if name not in rows]
        if not absent and (is_distinct or not numbered):
            labels = table.texts(label_column)
            for row, text in enumerate(texts):
                if text in wanted and labels[row] != labels[rows[text]]:
                    if texts == ids:  # the points' own ids repeat
                        return in_order
                    raise InputError(f"the id {quote(text)} comes twice, with different labels")
            return np.array([rows[name] for name in ids])
        if numbered and np.array_equal(np.sort(values), in_order + 1):
            return np.argsort(values)
        if len(rows) <= len(texts) / 2 or np.array_equal(values - values[0], in_order):
            continue
        is_text, name = np.isnan(values).all(), table.names[column] if table.names else ""
        is_named = is_id_name(name) or (column == 0 and is_distinct)
        alike = {_loosely(text): text for text in texts}
        twin = next((name for name in absent if _loosely(name) in alike), None)
        overlaps = twin is not None or len(absent) < len(ids)
        if not numbered and (is_named or (overlaps and (is_text or is_distinct))):
            fault = f"{table.title(column)} does not have the id {quote(twin or absent[0])}"
            fault += f", but has {quote(alike[_loosely(twin)])}" if twin else ""
            strangers.append((not overlaps, fault))
        unmatched |= is_text or is_named
    if strangers:
        raise InputError(
            f"{min(strangers)[1]}; give the same ids, or the labels alone in the points' order"
        )
    if unmatched:
        notes.append("The labels were matched by order, as their file lacks the points' ids.")
    return None


def _loosely(name: str) -> str:
    """The same for S-07, s7 and S07, and for R's X07 and 07."""
    return re.sub(r"^x(?=[0-9])|[\W_]|(?<![0-9])0+(?=[0-9])", "", name.lower()).lstrip("0")
