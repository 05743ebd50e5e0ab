"""What Fig. 7 measures: each class's singular values."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.study.data.labelled import read_labelled
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.runtime.seeds import seed_for

_CLASSES_DRAWN = 7


def knee(values: np.ndarray) -> int:
    """The position, from 1, at which a falling curve lies farthest below its chord."""
    return int(np.argmax(np.linspace(values[0], values[-1], len(values)) - values)) + 1


def singular_values(data: Sequence[str], seed: int) -> Iterator[Row]:
    for path in data:
        yield from _of_classes(path, seed)


def _of_classes(path: str | Path, seed: int) -> Iterator[Row]:
    """Those of each class's unit rows, relative to its largest. `drawn` marks a random few."""
    name = Path(path).stem
    X, labels = read_labelled(path)
    X = unit_rows(X)[0]
    rng = np.random.default_rng(seed_for(seed, part="singular values", name=name))
    drawn = rng.permutation(labels.max() + 1)[:_CLASSES_DRAWN]
    for label in range(labels.max() + 1):
        values = np.linalg.svd(X[labels == label], compute_uv=False)
        about = {"dataset": name, "label": label, "drawn": label in drawn, "knee": knee(values)}
        for index, value in enumerate(values / values[0], start=1):
            yield about | {"index": index, "value": value}
