"""Which arrays of a file are true labels."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from ..formats.arrays import Variable, as_text
from ..formats.numbers import is_whole
from ..model import InputError, listing, quote
from ..names import is_label_name
from .table import as_labels

Variables = dict[str, Variable]


def describe(variables: Variables) -> str:
    return listing(f"{quote(name)} ({v.size})".removeprefix("'' ") for name, v in variables.items())


def unknown(flag: str, name: str, variables: Variables) -> InputError:
    return InputError(f"{flag} {quote(name)} is none of its arrays: {describe(variables)}")


def label_keys(variables: Variables) -> list[str]:
    """The variables that are labels by both name and content, without repeats.

    Hopkins 155 calls them `s`, and files of views may hold a copy for each view.
    """
    found: dict[str, np.ndarray] = {}
    for name, variable in variables.items():
        if name == "s" or is_label_name(re.split(r"[./]", re.sub(r"\{\d+\}", "", name))[-1]):
            classes = _classes(variable)
            if classes is not None and not any(np.array_equal(classes, c) for c in found.values()):
                found[name] = classes
    return list(found)


def _classes(variable: Variable) -> np.ndarray | None:
    """The entries of a vector of whole numbers or text, or the positions in a one-hot matrix."""
    if not (variable.is_vector or (variable.is_matrix and len(variable.shape) == 2)):
        return None
    array = variable.load()
    if variable.is_vector:
        array = array.ravel()
        return array if array.dtype.kind != "f" or is_whole(array[np.isfinite(array)]) else None
    if sparse.issparse(array) or variable.kind == "c":
        return None
    array = array if array.shape[0] >= array.shape[1] else array.T
    one_hot = ((array == 1).sum(1) == 1).all() and np.isin(array, (-1, 0, 1)).all()
    return array.argmax(1) if one_hot else None


def is_map(variable: Variable) -> bool:
    """Whether it can be a map of classes: two axes of whole numbers from 0, often repeated."""
    if not (variable.kind in "biuf" and variable.is_matrix and len(variable.shape) == 2):
        return False
    array = variable.load()
    if sparse.issparse(array) or not is_whole(array := np.nan_to_num(array, posinf=0.5)):
        return False
    return bool(array.min() >= 0 and len(np.unique(array)) <= min(256, array.size / 2))


def load_labels(variables: Variables, key: str) -> np.ndarray:
    """A vector, or a map with two axes."""
    if key not in variables:
        raise unknown("--labels-key", key, variables)
    is_one = variables[key].shape == (1,)
    if (classes := variables[key].load() if is_one else _classes(variables[key])) is not None:
        return as_labels(texts(classes), lambda row: f"entry {row + 1} of {quote(key or 'labels')}")
    if is_map(variables[key]):
        return np.nan_to_num(variables[key].load()).astype(np.int64)  # no data is no class
    raise InputError(f"{describe({key: variables[key]})} is no vector of whole numbers or text")


def text(value: Any) -> str:
    is_integer = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value)) if is_integer else as_text(value).strip()


def texts(vector: np.ndarray) -> list[str]:
    return [text(value) for value in vector.ravel().tolist()]
