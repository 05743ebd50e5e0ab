"""One trial's data."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp._utils.checks import Matrix

from ..runtime.seeds import seed_for


class Case(NamedTuple):
    """One trial's data. `setting` identifies it in the tables."""

    setting: dict[str, Any]
    X: Matrix
    labels: np.ndarray

    @classmethod
    def of(cls, X: Matrix, labels: np.ndarray, seed: int, **setting: Any) -> "Case":
        setting["n_clusters"] = len(np.unique(labels[labels >= 0]))
        return cls(setting | {"seed": seed_for(seed, **setting)}, X, labels)


def save(path: str | Path, made_from: Sequence[Path] = (), **arrays: Any) -> None:
    with atomic_path(path, made_from) as scratch:
        np.savez(scratch, **arrays)
