"""Data with unknown entries: `missing="complete"`, against filling them in before the same fit."""

import time
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, KNNImputer, SimpleImputer

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp._utils.rows import dense
from ssc_gomp.study.clusterers import agreement, rehearse
from ssc_gomp.study.runtime.rows import Row

from .samples import samples

_WIDEST = 1100  # columns; beyond them KNNImputer takes minutes
_SHORTEST = 3  # frames of a track


def hide(X: np.ndarray, tracks: bool, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Masks by condition. Tracks keep one run of frames, and data with holes gets no more."""
    if np.isnan(X).any():
        return {"own holes": np.isnan(X)}
    if not tracks:
        return {"20% at random": rng.random(X.shape) < 0.2}
    masks, frames = {}, np.arange(X.shape[1]) // 2
    for share in 0.3, 0.5:
        lost = share + rng.uniform(-0.3, 0.3, (len(X), 1))
        length = np.maximum(np.round((1 - lost) * (frames[-1] + 1)), _SHORTEST)
        start = np.floor(rng.random((len(X), 1)) * (frames[-1] + 2 - length))
        masks[f"{share:.0%} in runs"] = (frames < start) | (frames >= start + length)
    return masks


def run(sets: Mapping[str, Any], plan: Mapping[str, Any], tracks: list[str]) -> Iterator[Row]:
    """With one seed. The method "nothing hidden" shows what the holes cost."""
    warnings.filterwarnings("ignore", ".*Early stopping criterion")
    imputers = {
        "complete": None,
        "mean": SimpleImputer(keep_empty_features=True),
        "knn": KNNImputer(keep_empty_features=True),
        "iterative": IterativeImputer(
            max_iter=3, n_nearest_features=20, random_state=0, keep_empty_features=True
        ),
    }
    rehearsed = False
    for setting, X, labels in samples({n: s | {"trials": 1} for n, s in sets.items()}, **plan):
        if setting["condition"] != "given" or X.shape[1] > _WIDEST:
            continue
        X, k, seed = dense(X).astype(float), setting["n_clusters"], setting["seed"]
        masks = hide(X, setting["dataset"] in tracks, np.random.default_rng(seed))
        for condition, mask in masks.items():
            model, holed = (
                AutoSubspaceClustering(k, seed, missing="complete"),
                np.where(mask, np.nan, X),
            )
            if not rehearsed:
                rehearse(model, holed, k)
                rehearsed = True
            whole = {} if np.isnan(X).any() else {"nothing hidden": None}
            for method, imputer in (imputers | whole).items():
                start, given = time.process_time(), X if method in whole else holed
                found = model.fit_predict(
                    filled := imputer.fit_transform(given) if imputer else given
                )
                row = {
                    **setting,
                    "condition": condition,
                    "method": method,
                    **agreement(labels, found),
                }
                row["cpu_seconds"] = time.process_time() - start
                wrong = (
                    (model.complete(filled) - X)[mask]
                    if method == "complete"
                    else (filled - X)[mask]
                )
                yield row | {"error": np.linalg.norm(wrong) / np.linalg.norm((X - X.mean(0))[mask])}
