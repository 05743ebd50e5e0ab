"""The data sets of the study: made or read once, stored, and handed to the trials."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from ssc_gomp._atomic import atomic_path
from ssc_gomp._checks import Matrix
from ssc_gomp.datasets.subspaces import assemble, draw_parts

from .seeds import seed_for

if TYPE_CHECKING:
    from ssc_gomp.io import Points


class Case(NamedTuple):
    """One trial's data. `setting` identifies it in the tables."""

    setting: dict[str, Any]
    X: Matrix
    labels: np.ndarray

    @classmethod
    def of(cls, X: Matrix, labels: np.ndarray, seed: int, **setting: Any) -> "Case":
        setting["n_clusters"] = len(np.unique(labels[labels >= 0]))
        return cls(setting | {"seed": seed_for(seed, **setting)}, X, labels)


def _save(path: str | Path, **arrays: Any) -> None:
    with atomic_path(path) as scratch:
        np.savez(scratch, **arrays)


def write_draws(
    path: str | Path, model: Mapping[str, int], rho: float, phi: float, seed: int
) -> None:
    """Store the trials of one panel of the grid.

    The noise is stored apart from the signal, so every sigma and every variant sees the same
    draws, and any two of them can be compared in pairs.
    """
    L, n, d = model["n_clusters"], model["ambient_dim"], model["subspace_dim"]
    parts = []
    for trial in range(model["trials"]):
        rng = np.random.default_rng(seed_for(seed, part="draws", rho=rho, phi=phi, trial=trial))
        bases, coordinates, noise = draw_parts(L, n, d, round(phi * d), rho, rng)
        parts.append((bases, coordinates, noise.astype(np.float32)))
    bases, coordinates, noise = map(np.stack, zip(*parts, strict=True))
    _save(path, bases=bases, coordinates=coordinates, noise=noise, rho=rho, phi=phi)


def grid_cases(
    paths: Sequence[str], sigmas: Sequence[float], seed: int, trials: int | None = None
) -> Iterator[Case]:
    """The first `trials` draws of each stored panel, at each sigma."""
    for path in paths:
        with np.load(path) as stored:
            panel = {"dataset": "synthetic", "rho": float(stored["rho"])}
            panel["phi"] = float(stored["phi"])
            parts = [stored[name][:trials] for name in ("bases", "coordinates", "noise")]
        for sigma in sigmas:
            for trial, (bases, coordinates, noise) in enumerate(zip(*parts, strict=True)):
                X, labels = assemble(bases, coordinates, noise, sigma)
                yield Case.of(X, labels, seed, **panel, sigma=float(sigma), trial=trial)


def read_source(source: Mapping[str, Any]) -> "Points":
    """Read a user's file as the command would, and say what was made of it."""
    from ssc_gomp.io import InputError, read_points

    try:
        points = read_points(source["path"], **source.get("read", {}))
    except InputError as error:
        hint = "In the config, a flag such as --label-column is the key read.label_column."
        raise InputError(f"{error}\n{hint}") from error
    size, n = points.X.shape
    aside = [f"set aside {name!r}: {reason}" for name, reason in points.set_aside.items()]
    for line in (f"{size:,} points, {n:,} features", *aside, *points.notes):
        print(f"{source['path']}: {line}", file=sys.stderr)
    return points


def write_labelled(path: str | Path, name: str, source: Mapping[str, Any]) -> None:
    """Read the faces, the digits or a user's data set, and store its raw rows and labels."""
    if name == "digits":
        from sklearn.datasets import load_digits

        X, labels = load_digits(return_X_y=True)
    elif name == "yaleb":
        from ssc_gomp.datasets.faces import read_faces

        X, labels = read_faces(source["path"])
    else:
        from ssc_gomp.io import InputError, read_labels

        points = read_source(source)
        X, labels = points.X, points.labels
        if source.get("labels"):
            labels = read_labels(source["labels"], ids=points.ids)
        if labels is None or len(labels) != X.shape[0]:
            raise InputError(
                f"comparison.datasets.{name} needs a label for each of its {X.shape[0]} points: "
                "name a column as read.label_column, or a file as labels."
            )
    labels = np.unique(labels, return_inverse=True)[1]
    if sparse.issparse(X):
        X = sparse.csr_array(X)
        _save(path, data=X.data, indices=X.indices, indptr=X.indptr, shape=X.shape, labels=labels)
    else:
        _save(path, X=np.ascontiguousarray(X, np.result_type(X, np.float32)), labels=labels)


def read_labelled(path: str | Path) -> tuple[Matrix, np.ndarray]:
    with np.load(path) as stored:
        if "X" in stored:
            return stored["X"], stored["labels"]
        arrays = stored["data"], stored["indices"], stored["indptr"]
        return sparse.csr_array(arrays, shape=tuple(stored["shape"])), stored["labels"]


def subset_cases(path: str | Path, protocol: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """Random sets of classes of each size. The whole set recurs, with other spectral seeds."""
    name = Path(path).stem
    X, labels = read_labelled(path)
    classes = labels.max() + 1
    if max(protocol["n_clusters"]) > classes:
        raise ValueError(f"{name}.n_clusters goes beyond the {classes} classes in the data.")
    for L in protocol["n_clusters"]:
        for trial in range(protocol["whole_set_trials" if classes == L else "trials"]):
            rng = np.random.default_rng(seed_for(seed, part="subset", name=name, L=L, trial=trial))
            rows = np.isin(labels, rng.choice(classes, L, replace=False))
            yield Case.of(X[rows], labels[rows], seed, dataset=name, trial=trial)


def whole_cases(path: str | Path, trials: int, seed: int) -> Iterator[Case]:
    X, labels = read_labelled(path)
    for trial in range(trials):
        yield Case.of(X, labels, seed, dataset=Path(path).stem, trial=trial)


def family_cases(trials: int, seed: int) -> Iterator[Case]:
    """Fresh draws of each synthetic family that departs from the paper's model."""
    from ssc_gomp.datasets.families import FAMILIES

    for name, draw in FAMILIES.items():
        for trial in range(trials):
            rng = np.random.default_rng(seed_for(seed, part="family", name=name, trial=trial))
            yield Case.of(*draw(rng), seed, dataset=f"family:{name}", trial=trial)
