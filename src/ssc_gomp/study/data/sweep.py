"""Random subspaces, along any of their parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp.datasets.subspaces import assemble, draw_parts

from ..runtime.seeds import seed_for
from .cases import Case


def sweep_cases(data: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """Trials at every combination of the parameters that are lists. Those are their columns."""
    axes = [name for name, value in data.items() if isinstance(value, list)]
    for *values, trial in product(*(data[name] for name in axes), range(data["trials"])):
        setting = {"dataset": data["name"], **dict(zip(axes, values, strict=True)), "trial": trial}
        model = {**data, **setting}
        rng = np.random.default_rng(seed_for(seed, part="sweep", **setting))
        case = Case.of(*_draw(model, rng), seed, **setting)
        yield replace(case, subspace_dim=model["subspace_dim"])


def _draw(model: Mapping[str, Any], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The first cluster has `cluster_size` points, and the last `imbalance` times fewer.

    `outliers` is the share of all the points that lie anywhere on the unit sphere.
    """
    L, n, d, size = (
        model[k] for k in ("n_clusters", "ambient_dim", "subspace_dim", "cluster_size")
    )
    rho = model.get("rho")
    bases, coordinates, noise = draw_parts(L, n, d, size, rho or 0, rng, "random")
    if rho is None:  # no affinity is asked for, so they are independent and uniform
        bases = np.linalg.qr(rng.standard_normal((L, n, d)))[0]
    X, labels = assemble(bases, coordinates, noise, model.get("sigma", 0))
    sizes = np.round(size / np.geomspace(1, model.get("imbalance", 1), L)).clip(min=2)
    kept = np.tile(np.arange(size), L) < sizes[labels]
    share = model.get("outliers", 0)
    strays = rng.standard_normal((round(kept.sum() * share / (1 - share)), n))
    strays /= np.linalg.norm(strays, axis=1, keepdims=True)
    return np.vstack([X[kept], strays]), np.append(labels[kept], np.full(len(strays), -1))
