"""Labelled data sets as the study stores them, and the trials drawn from them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp._utils.checks import Matrix

from ..runtime.seeds import seed_for
from .cases import Case, save

_LEAST_SHARE, _FEWEST = 0.1, 2  # of a thinned class, and its points


def write_labelled(
    path: str | Path, X: Matrix, labels: np.ndarray, made_from: Sequence[Path] = ()
) -> None:
    if sparse.issparse(X):
        X = sparse.csr_array(X)
        arrays = {"data": X.data, "indices": X.indices, "indptr": X.indptr, "shape": X.shape}
    else:
        arrays = {"X": np.ascontiguousarray(X)}
    save(path, made_from, **arrays, labels=labels)


def read_labelled(path: str | Path) -> tuple[Matrix, np.ndarray]:
    with np.load(path) as stored:
        if "X" in stored:
            return stored["X"], stored["labels"]
        arrays = stored["data"], stored["indices"], stored["indptr"]
        return sparse.csr_array(arrays, shape=tuple(stored["shape"])), stored["labels"]


def subsets(whole: Case, protocol: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """Random sets of classes of each size. The whole set recurs with new seeds."""
    name, classes = protocol["name"], whole.labels.max() + 1
    if max(protocol["n_clusters"]) > classes:
        raise ValueError(f"{name}.n_clusters goes beyond the {classes} classes in the data.")
    for L in protocol["n_clusters"]:
        for trial in range(protocol["whole_set_trials" if classes == L else "trials"]):
            rng = np.random.default_rng(seed_for(seed, part="subset", name=name, L=L, trial=trial))
            rows = np.flatnonzero(np.isin(whole.labels, rng.choice(classes, L, replace=False)))
            case = Case.of(whole.X[rows], whole.labels[rows], seed, dataset=name, trial=trial)
            yield replace(case, part_of=(whole, rows))


def groups(whole: Case, plan: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """Every subset of each size within each `group`, or `most` of them at even steps."""
    classes = range(whole.labels.max() + 1)
    tens = [classes[start : start + 10] for start in classes[::10]]
    for L in plan["n_clusters"]:
        listed = [subset for ten in tens for subset in combinations(ten, L)]
        count = min(len(listed), plan["most"].get(str(L), len(listed)))
        for at in np.linspace(0, len(listed) - 1, count).round().astype(int).tolist():
            rows = np.flatnonzero(np.isin(whole.labels, listed[at]))
            member = "+".join(str(label + 1) for label in listed[at])
            setting = {"dataset": plan["name"], "member": member, "trial": 0}
            case = Case.of(whole.X[rows], whole.labels[rows], seed, **setting)
            case.setting["group"] = f"from {listed[at][0] // 10 * 10 + 1}"
            yield replace(case, part_of=(whole, rows))


def sequence(whole: Case, name: str, member: str, seed: int) -> Case:
    """Hopkins155 cuts sequences such as cars2_06_g12 from one video, which is their `group`."""
    case = Case.of(whole.X, whole.labels, seed, dataset=name, member=member, trial=0)
    case.setting["group"] = re.sub(r"^(cars\d+)(B|_0\d).*|_g\d\d$", r"\1", Path(member).name)
    return case


def repeats(whole: Case, plan: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """All the points, with a new seed for the method each time."""
    for trial in range(plan["trials"]):
        yield Case.of(whole.X, whole.labels, seed, dataset=plan["name"], trial=trial)


def samples(whole: Case, plan: Mapping[str, Any], seed: int, member: str) -> Iterator[Case]:
    """For each trial, shuffled rows: as given, with their count hidden, and thinned."""
    for trial in range(plan["trials"]):
        setting = {"dataset": plan["name"], "member": member, "trial": trial}
        rng = np.random.default_rng(seed_for(seed, part="benchmark", **setting))
        rows = rng.permutation(len(whole.labels))[: plan["max_points"]]
        given = Case.of(whole.X[rows], whole.labels[rows], seed, **setting, condition="given")
        yield given
        yield replace(given, setting=given.setting | {"condition": "no_count"}, hides_count=True)
        rows = rows[thin(given.labels, rng)]
        yield Case.of(whole.X[rows], whole.labels[rows], seed, **setting, condition="thinned")


def thin(labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The rows to keep, so that the classes' shares fall linearly in a random order of classes.

    The rows must be shuffled already. Those without a class all stay.
    """
    classes = rng.permutation(np.unique(labels[labels >= 0]))
    keep = np.ones(len(labels), bool)
    for label, share in zip(classes, np.linspace(1, _LEAST_SHARE, len(classes)), strict=True):
        rows = np.flatnonzero(labels == label)
        keep[rows[max(_FEWEST, round(share * len(rows))) :]] = False
    return np.flatnonzero(keep)
