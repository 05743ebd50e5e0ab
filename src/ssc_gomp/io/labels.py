"""True labels kept in a file of their own."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from . import formats
from .formats.arrays import Arrays
from .model import InputError, Options
from .roles.label_tables import labels_of_arrays, labels_of_grid
from .signatures import FORMATS
from .source import named_failures, open_source


def read_labels(
    source: str | os.PathLike[str], *, key: str | None = None, ids: Sequence[str] | None = None
) -> np.ndarray:
    """One label for each point, as integers or text, from a table or array file.

    `key` is the column or array, where there are several. With `ids`, such as `Points.ids`, the
    count is checked, and rows are matched by them if the file has ids too. A map is read row by
    row. It raises `InputError` if the file is unreadable or ambiguous, or does not fit `ids`.
    """
    return open_labels(source, key, Options()).of(ids).ravel()


class LabelFile(NamedTuple):
    """Labels read before the points, whose axes they may tell. A table's are matched by id."""

    shape: tuple[int, ...] | None  # None if it cannot be told without the ids
    of: Callable[[Sequence[str] | None], np.ndarray]
    from_matlab: bool


def open_labels(source: str | os.PathLike[str], key: str | None, options: Options) -> LabelFile:
    own = Options(for_labels=True, files=options.files)
    with open_source(source, own) as opened:
        if FORMATS[opened.format].module == "images":
            raise InputError("labels must be in a table or array file")
        content: Any = formats.load(opened, own)
        is_arrays = isinstance(content, Arrays)
        find = (labels_of_arrays if is_arrays else labels_of_grid)(content, key, options.notes)

    def of(ids: Sequence[str] | None) -> np.ndarray:
        with named_failures(source):
            labels = find(ids)
            if ids is not None and labels.size != len(ids):
                raise InputError(f"it holds {labels.size} labels for {len(ids)} points")
        return labels

    shape = None
    with suppress(InputError):
        shape = of(None).shape
    return LabelFile(shape, of, is_arrays and content.from_matlab)
