"""True labels kept in a file of their own."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from . import formats
from .formats.arrays import Arrays, Variable
from .model import InputError, Options, row_numbers
from .roles.classes import describe, is_map, label_keys, load_labels, texts
from .roles.label_tables import labels_by_id, labels_from_grid
from .signatures import FORMATS
from .source import named_failures, open_source


def read_labels(
    source: str | os.PathLike[str], *, key: str | None = None, ids: Sequence[str] | None = None
) -> np.ndarray:
    """Read one label for each point.

    Parameters
    ----------
    source : path or "-"
        A table or array file, in any format that `read_points` takes.
    key : str, optional
        The column or array that holds the labels, where there are several.
    ids : list of str, optional
        `Points.ids`. The count is checked, and if the file has ids too, rows are matched by them.

    Returns
    -------
    ndarray of shape (n_points,)
        Integers, or text. A map with two axes is read row by row.

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, or does not fit `ids`.
    """
    return open_labels(source, key, []).of(ids).ravel()


class LabelFile(NamedTuple):
    """Labels read before the points, whose axes they may tell. A table's are matched by id."""

    shape: tuple[int, ...] | None  # None if it cannot be told without the ids
    of: Callable[[Sequence[str] | None], np.ndarray]
    from_matlab: bool


def open_labels(source: str | os.PathLike[str], key: str | None, notes: list[str]) -> LabelFile:
    with open_source(source) as opened:
        if FORMATS[opened.format].module == "images":
            raise InputError("labels must be in a table or array file")
        content = formats.load(opened, Options(for_labels=True), [])
        fixed: np.ndarray | None
        own: list[str] = []
        if isinstance(content, Arrays):
            fixed = load_labels(content.variables, _only_key(content) if key is None else key)
            if content.ids in content.variables:
                own = texts(content.variables[str(content.ids)].load())
        else:  # a table with many columns and no names can only be a map
            whole = Variable.of(content.values)
            is_wide = key is None and min(whole.shape) > 4 and is_map(whole)
            fixed = content.values.astype(np.int64) if is_wide else None

    def of(ids: Sequence[str] | None) -> np.ndarray:
        with named_failures(source):
            if fixed is not None:
                has_ids = (
                    ids is not None and len(own) == len(fixed) and own != row_numbers(len(own))
                )
                labels = labels_by_id(fixed, own, ids or (), notes) if has_ids else fixed
            else:
                assert not isinstance(content, Arrays)
                labels = labels_from_grid(content, key, ids, notes)
            if ids is not None and labels.size != len(ids):
                raise InputError(f"it holds {labels.size} labels for {len(ids)} points")
        return labels

    if fixed is not None:
        return LabelFile(fixed.shape, of, isinstance(content, Arrays) and content.from_matlab)
    try:
        return LabelFile(of(None).shape, of, False)
    except InputError:
        return LabelFile(None, of, False)


def _only_key(arrays: Arrays) -> str:
    variables = arrays.variables
    if arrays.labels in variables:
        return str(arrays.labels)
    vectors = [name for name, variable in variables.items() if variable.is_vector]
    keys = label_keys(variables) or [name for name in vectors if name != arrays.ids] or [*variables]
    if len(keys) != 1:
        raise InputError(f"choose the labels among {describe(variables)} with --labels-key")
    return keys[0]
