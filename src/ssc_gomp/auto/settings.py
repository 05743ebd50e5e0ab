"""What the study may vary in the automatic method, and what one fit has to go on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._utils.checks import Matrix
from ..views.images import Shape

_THREADS_PAY = 300  # points


@dataclass(frozen=True)
class Settings:
    without: frozenset[str] = frozenset()  # parts that the ablation switches off
    weights: Mapping[str, float] = field(default_factory=dict)  # replace those in `CRITERIA`
    compared: int = 2500  # points on which the candidates are compared; twice that for the count
    sample: int = 5000  # points that are clustered first
    fitted: int = 20_000  # points that a wider graph's views are fitted on, or that it compares
    graph: int = 100_000  # points in a wider graph that has an inverted-file index
    exact: bool = False  # compare every pair even there


class Job(NamedTuple):
    X: Matrix
    rows: np.ndarray  # the distinct, non-zero ones
    n_clusters: int | None
    shape: Shape | None
    rng: np.random.Generator
    threads: int
    progress: bool
    settings: Settings
    broken: np.ndarray = np.zeros(0, int)  # further distinct rows, which take no part in the fit

    def points(self, positions: np.ndarray) -> Matrix:
        return self.X[self.rows[positions]]

    def for_size(self, size: int) -> "Job":
        return self._replace(threads=self.threads if size > _THREADS_PAY else 1)

    def spawn(self, count: int) -> list[np.random.Generator]:
        """A generator for each task, so that the threads' order changes nothing."""
        return np.random.default_rng(self.rng.integers(2**63)).spawn(count)
