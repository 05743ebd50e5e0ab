"""Labelled data sets as the study stores them, and the trials drawn from them."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp._utils.checks import Matrix
from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.pursuit.gram import gram_matrix

from ..runtime.seeds import seed_for
from .cases import Case, save


def write_labelled(
    path: str | Path, X: Matrix, labels: np.ndarray, made_from: Sequence[Path] = ()
) -> None:
    if sparse.issparse(X):
        X = sparse.csr_array(X)
        arrays = {"data": X.data, "indices": X.indices, "indptr": X.indptr, "shape": X.shape}
    else:
        arrays = {"X": np.ascontiguousarray(X, np.result_type(X, np.float32))}
    save(path, made_from, **arrays, labels=labels)


def read_labelled(path: str | Path) -> tuple[Matrix, np.ndarray]:
    with np.load(path) as stored:
        if "X" in stored:
            return stored["X"], stored["labels"]
        arrays = stored["data"], stored["indices"], stored["indptr"]
        return sparse.csr_array(arrays, shape=tuple(stored["shape"])), stored["labels"]


def subsets(
    name: str, X: Matrix, labels: np.ndarray, protocol: Mapping[str, Any], seed: int
) -> Iterator[tuple[Case, np.ndarray]]:
    """Random sets of classes of each size, with their rows. The whole set recurs with new seeds."""
    classes = labels.max() + 1
    if max(protocol["n_clusters"]) > classes:
        raise ValueError(f"{name}.n_clusters goes beyond the {classes} classes in the data.")
    for L in protocol["n_clusters"]:
        for trial in range(protocol["whole_set_trials" if classes == L else "trials"]):
            rng = np.random.default_rng(seed_for(seed, part="subset", name=name, L=L, trial=trial))
            rows = np.flatnonzero(np.isin(labels, rng.choice(classes, L, replace=False)))
            yield Case.of(X[rows], labels[rows], seed, dataset=name, trial=trial), rows


def subsets_with_grams(
    path: str | Path, protocol: Mapping[str, Any], seed: int, unit: bool = True
) -> Iterator[tuple[Case, np.ndarray]]:
    """The sets overlap, so the points are scaled and multiplied once for all of them."""
    X, labels = read_labelled(path)
    X = unit_rows(X)[0] if unit else X
    gram = gram_matrix(np.asarray(X))
    for case, rows in subsets(Path(path).stem, X, labels, protocol, seed):
        yield case, gram.take(rows, axis=0).take(rows, axis=1)


def whole_cases(path: str | Path, trials: int, seed: int) -> Iterator[Case]:
    X, labels = read_labelled(path)
    for trial in range(trials):
        yield Case.of(X, labels, seed, dataset=Path(path).stem, trial=trial)
