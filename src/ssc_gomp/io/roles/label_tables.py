"""The labels in a file of their own, matched to the points."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..._utils.names import canonical
from ..formats.arrays import Arrays, Variable
from ..formats.grid import Grid
from ..model import InputError, listing, quote, row_numbers
from ..names import is_id_name, is_index_name, is_label_name
from .classes import describe, is_map, label_keys, load_labels, texts
from .table import Table

Ids = Sequence[str] | None


def labels_of_arrays(arrays: Arrays, key: str | None, notes: list[str]) -> Callable:
    """A function from the points' ids, or None, to their labels."""
    variables = arrays.variables
    vectors = [name for name, v in variables.items() if v.is_vector and name != arrays.ids]
    keys = [name for name in variables if name == arrays.labels] if key is None else [key]
    if len(keys := keys or label_keys(variables) or vectors or [*variables]) != 1:
        raise InputError(f"choose the labels among {describe(variables)} with --labels-key")
    labels = load_labels(variables, keys[0])
    own = texts(variables[str(arrays.ids)].load()) if arrays.ids in variables else []
    if len(own) != len(labels) or own == row_numbers(len(own)):
        return lambda ids: labels
    values, cells = np.full((len(own), 2), np.nan), (own, labels)
    table = Table(values, None, ["ids", ""], lambda r, c: str(cells[c][r]), lambda r, c: "")
    return lambda ids: labels[_match(table, 1, ids, notes)]


def labels_of_grid(cells: Grid, key: str | None, notes: list[str]) -> Callable:
    """The same for a table. One with many columns and no names can only be a map."""
    is_wide = key is None and min(cells.values.shape) > 4 and np.isfinite(cells.values).all()
    if is_wide and is_map(Variable.of(cells.values)):
        return lambda ids: cells.values.astype(np.int64)

    def find(ids: Ids) -> np.ndarray:
        is_a_row = len(cells.values) == 1 and (ids is None or len(ids) > 1)
        grid = cells.transposed() if is_a_row else cells
        table = Table.of(grid, grid.header or _has_header(grid, key, ids))
        column = _label_column(table) if key is None else table.require(str(key), "--labels-key")
        return table.labels(column, _match(table, column, ids, notes))

    return find


def _has_header(grid: Grid, key: str | None, ids: Ids) -> bool:
    height, width = grid.values.shape
    is_number = np.isfinite(grid.values)
    for column in range(width):
        top, *rest = grid.column(column)
        is_word = not is_number[0, column] and (top == key or is_number[1:, column].all())
        is_role = (is_label_name(top) or is_id_name(top)) and (ids is None or height != len(ids))
        if top not in rest and (is_word or is_role):
            return True
    # One row too many: a header if it is pandas' "0", or a word that no other row has.
    is_spare = ids is not None and height == len(ids) + 1
    return is_spare and (top == "0" or (top not in rest and not is_number[0, -1]))


def _label_column(table: Table) -> int:
    """The format's, the one named so, the only one, or the only one that repeats its values."""
    columns, names = range(table.width), table.names or ["?"] * table.width
    named = [c for c in columns if is_label_name(names[c])]
    found = named if table.label is None else [table.label]
    if not found and len(found := [c for c in columns if any(table.texts(c))]) > 1:
        found = [c for c in found if not is_index_name(names[c]) and table.share_distinct(c) < 1]
    if len(found) != 1:
        titles = listing(map(table.title, found or columns))
        raise InputError(f"choose the labels among {titles} with --labels-key")
    return found[0]


def _match(table: Table, label_column: int, given: Ids, notes: list[str]) -> np.ndarray:
    """The row of each point: by a column that has the points' ids, or else by order."""
    in_order, ids = np.arange(len(table.values)), list(map(canonical, given or ()))
    numbered, strangers, unmatched = ids == row_numbers(len(ids)), [], False
    for column in (c for c in range(table.width) if ids and c != label_column):
        own, values = list(map(canonical, table.texts(column))), table.values[:, column]
        rows = {name: row for row, name in enumerate(own)}
        share = len(rows) / len(own)
        # The command's own output guards names that look like formulas with an apostrophe.
        rows = {name.removeprefix("'"): row for name, row in rows.items()} | rows
        absent = [name for name in ids if name not in rows]
        if own == ids:
            return in_order
        if not absent and (share == 1 or not numbered):
            labels, wanted = table.texts(label_column), set(ids)
            for name in (n for r, n in enumerate(own) if labels[r] != labels[rows[n]]):
                if name in wanted:
                    raise InputError(f"the id {quote(name)} comes twice, with different labels")
            return np.array([rows[name] for name in ids])
        if numbered and np.array_equal(np.sort(values), in_order + 1):
            return np.argsort(values)
        if share <= 0.5 or np.array_equal(values - values[0], in_order):
            continue
        is_text, alike = np.isnan(values).all(), {_loosely(name): name for name in own}
        is_named = is_id_name(table.name(column)) or (column == 0 and share == 1)
        twin = next((name for name in absent if _loosely(name) in alike), None)
        overlaps = twin is not None or len(absent) < len(ids)
        if not numbered and (is_named or (overlaps and (is_text or share == 1))):
            fault = f"{table.title(column)} does not have the id {quote(twin or absent[0])}"
            fault += f", but has {quote(alike[_loosely(twin)])}" if twin else ""
            strangers.append((not overlaps, fault))
        unmatched |= is_text or is_named
    if strangers:
        raise InputError(f"{min(strangers)[1]}; give the same ids, or the labels alone, in order")
    if unmatched:
        notes.append("The labels were matched by order, as their file lacks the points' ids.")
    return in_order


def _loosely(name: str) -> str:
    """The same for S-07, s7 and S07, and for R's X07 and 07."""
    return re.sub(r"^x(?=[0-9])|[\W_]|(?<![0-9])0+(?=[0-9])", "", name.lower()).lstrip("0")
