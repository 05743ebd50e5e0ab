"""One trial's data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp._utils.checks import Matrix
from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.pursuit.gram import gram_matrix

from ..runtime.seeds import seed_for


@dataclass
class Case:
    """The methods that see one case share what they work out from it, such as its Gram matrix."""

    setting: dict[str, Any]  # its columns in the tables
    X: Matrix
    labels: np.ndarray  # -1 for a point that is not scored
    subspace_dim: int = 0  # what a genie is told
    bases: np.ndarray | None = None  # of the true subspaces, if they are known
    part_of: "tuple[Case, np.ndarray] | None" = None  # a larger set, and these points' rows in it
    hides_count: bool = False
    embeddings: dict[str, tuple[Matrix, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, X: Matrix, labels: np.ndarray, seed: int, **setting: Any) -> "Case":
        """The case's own seed comes from the study's `seed` and from all of `setting`."""
        setting["n_clusters"] = len(np.unique(labels[labels >= 0]))
        return cls(setting | {"seed": seed_for(seed, **setting)}, X, labels)

    @property
    def count(self) -> int | None:
        """The number of clusters that a method is told."""
        return None if self.hides_count else self.setting["n_clusters"]

    @cached_property
    def gram(self) -> np.ndarray:
        if self.part_of is None:
            return gram_matrix(np.asarray(self.X))
        whole, rows = self.part_of
        return whole.gram.take(rows, axis=0).take(rows, axis=1)

    @cached_property
    def scaled(self) -> "Case":
        """The same, with rows of unit length."""
        if self.part_of is None:
            return replace(self, X=unit_rows(self.X)[0])
        whole, rows = self.part_of
        return replace(self, X=whole.scaled.X[rows], part_of=(whole.scaled, rows))


def save(path: str | Path, made_from: Sequence[Path] = (), **arrays: Any) -> None:
    with atomic_path(path, made_from) as scratch:
        np.savez(scratch, **arrays)
