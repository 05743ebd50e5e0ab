"""Reading the faces, the digits and users' files."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp._utils.checks import Matrix
from ssc_gomp.datasets.faces import read_faces
from ssc_gomp.io import InputError, Points, read_points

from ..runtime.contents import source_files
from ..runtime.stamps import note_data, note_files
from .labelled import write_labelled


def read_source(source: Mapping[str, Any]) -> Points:
    """Read a user's file as the command would, and say what was made of it."""
    try:
        points = read_points(source["path"], labels=source.get("labels"), **source.get("read", {}))
    except InputError as error:
        hint = "In the config, a flag such as --label-column is the key read.label_column."
        raise InputError(f"{error}\n{hint}") from error
    note_files(points.files)
    size, n = points.X.shape
    aside = [f"set aside {name!r}: {reason}" for name, reason in points.set_aside.items()]
    for line in (f"{size:,} points, {n:,} features", *aside, *points.notes):
        print(f"{source['path']}: {line}", file=sys.stderr)
    return points


def load(dataset: str, source: Mapping[str, Any]) -> tuple[Matrix, np.ndarray]:
    """The raw rows of the faces, the digits or a user's data set, and classes from 0 (-1: none)."""
    scored: Any = slice(None)
    if dataset == "digits":
        from sklearn.datasets import load_digits

        X, labels = load_digits(return_X_y=True)
    elif dataset == "yaleb":
        X, labels = read_faces(source["path"])
    else:
        points = read_source(source)
        X, labels = points.X, points.labels
        scored = scored if points.unscored is None else ~points.unscored
        if labels is None:
            raise InputError(
                f"The data set {dataset} needs a label for each of its {X.shape[0]} points: "
                "name a column as read.label_column, or a file as labels."
            )
    if "scatter" in source:
        from .scattering import scattered

        X, labels = scattered(np.asarray(X), labels, source["scatter"])
    classes = np.full(len(labels), -1)
    classes[scored] = np.unique(labels[scored], return_inverse=True)[1]
    note_data(dataset, X, classes)
    return X.astype(np.result_type(X.dtype, np.float32), copy=False), classes


def store(path: str | Path, dataset: str, source: Mapping[str, Any]) -> None:
    write_labelled(path, *load(dataset, source), made_from=[*map(Path, source_files(source))])
