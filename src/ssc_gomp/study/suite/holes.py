"""Data with unknown entries: `missing="complete"`, against filling them in before the same fit."""

import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, KNNImputer, SimpleImputer

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp._utils.rows import dense

from ..data.catalogue import cases
from ..methods import rehearse
from ..runtime.rows import Row
from ..trial import adopt_noise, score_labels

_WIDEST = 1100  # columns; beyond them KNNImputer takes minutes
_MOST = 1000  # points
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


def fill_and_fit(data: Sequence[Mapping[str, Any]], seed: int, tracks: list[str]) -> Iterator[Row]:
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
    plans = ({**plan, "trials": 1, "max_points": min(_MOST, plan["max_points"])} for plan in data)
    given = (case for plan in plans for case in cases(plan, seed))
    is_rehearsed = False
    for case in given:
        if case.setting["condition"] != "given" or case.X.shape[1] > _WIDEST:
            continue
        X, own_seed = dense(case.X).astype(float), case.setting["seed"]
        model = AutoSubspaceClustering(case.count, own_seed, missing="complete")
        whole = {} if np.isnan(X).any() else {"nothing hidden": None}
        masks = hide(X, case.setting["dataset"] in tracks, np.random.default_rng(own_seed))
        for condition, mask in masks.items():
            holed = np.where(mask, np.nan, X)
            if not is_rehearsed:
                rehearse(model, replace(case, X=holed))
                is_rehearsed = True
            for method, imputer in (imputers | whole).items():
                start, seen = time.process_time(), X if method in whole else holed
                found = model.fit_predict(
                    filled := imputer.fit_transform(seen) if imputer else seen
                )
                row: Row = {"condition": condition, "method": method}
                row |= {"cpu_seconds": time.process_time() - start}
                wrong = ((model.complete(filled) if method == "complete" else filled) - X)[mask]
                error = np.linalg.norm(wrong) / np.linalg.norm((X - X.mean(0))[mask])
                yield (
                    case.setting
                    | row
                    | score_labels(case, adopt_noise(np.nan_to_num(filled), found))
                    | {"error": error}
                )
