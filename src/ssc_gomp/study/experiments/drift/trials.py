"""The genie's pursuit, as it is and with an oracle that stops the residual from drifting."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp.study.data.grid import draws_of, grid_case
from ssc_gomp.study.runtime.rows import Row


def neighbours(
    gram: np.ndarray, scoring: Sequence[np.ndarray], labels: np.ndarray, p: int, count: int
) -> np.ndarray:
    """Each point's first `count` neighbours. Cluster c scores by the products `scoring[c]`."""
    size = len(gram)
    chosen, mix = np.arange(size)[:, None], np.eye(size)  # the residuals are mix @ points
    for _ in range(math.ceil(count / p)):
        scores = np.empty((size, size))
        for label, products in enumerate(scoring):
            scores[labels == label] = np.abs(mix[labels == label] @ products)
        np.put_along_axis(scores, chosen, -1, axis=1)
        chosen = np.hstack([chosen, np.argsort(-scores, axis=1)[:, :p]])
        own = gram[chosen[:, :, None], chosen[:, None, :]]
        ridge = 1e-12 * np.eye(chosen.shape[1] - 1)
        weights = np.linalg.solve(own[:, 1:, 1:] + ridge, own[:, 1:, :1])[:, :, 0]
        np.put_along_axis(mix, chosen[:, 1:], -weights, axis=1)
    return chosen[:, 1 : count + 1]


def with_and_without_drift(
    construction: str, ps: Sequence[int], grid: Mapping[str, Any], seed: int
) -> Iterator[Row]:
    """For the k-th neighbour, how often it is true."""
    for rho in grid["rho"]:
        draws = draws_of(grid, rho, grid["phi"], seed, construction)
        for (trial, parts), sigma in product(enumerate(draws), grid["sigma"]):
            _, X, labels = grid_case(parts, rho, grid["phi"], sigma, trial, seed)
            gram, inside = X @ X.T, X @ parts[0]
            scorings = {"free": [gram] * len(inside), "held": inside @ inside.transpose(0, 2, 1)}
            setting = {"construction": construction, "rho": rho, "phi": grid["phi"], "sigma": sigma}
            for (residual, scoring), p in product(scorings.items(), ps):
                found = neighbours(gram, list(scoring), labels, p, grid["subspace_dim"])
                for k, rate in enumerate((labels[found] == labels[:, None]).mean(axis=0), start=1):
                    yield setting | {
                        "residual": residual,
                        "p": p,
                        "k": k,
                        "trial": trial,
                        "tnr": rate,
                    }
