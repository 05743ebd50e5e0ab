"""The points that the methods see. Every method gets the same ones, in the same order."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.sources import load
from ssc_gomp.study.runtime.seeds import seed_for

_LEAST_SHARE = 0.1
_FEWEST = 2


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


def samples(sets: Mapping[str, Any], max_points: int, seed: int) -> Iterator[Case]:
    """For each member of each set and each trial, the sample as given and then thinned."""
    for dataset, plan in sets.items():
        for member, source in plan["members"].items():
            X, labels = load(dataset, source, "benchmark")
            for trial in range(plan["trials"]):
                setting = {"dataset": dataset, "member": member, "trial": trial}
                rng = np.random.default_rng(seed_for(seed, part="benchmark", **setting))
                given = rng.permutation(len(labels))[:max_points][: plan.get("max_points")]
                thinned = given[thin(labels[given], rng)]
                for condition, rows in (("given", given), ("thinned", thinned)):
                    yield Case.of(X[rows], labels[rows], seed, **setting, condition=condition)
