"""What is made of the rows before they are compared. A new kind is one entry in `FEATURES`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._checks import Matrix
from .._rows import dense, density
from .images import Shape, gradient_histograms, local_contrast

RANK = 300  # axes kept by the projection
_IMAGE_RANK = 200
_MIXED_UNITS = 10  # the widest column over the median one, in standard deviation
_DENSE = 0.25  # with fewer entries than this, standardising would blow up the rare columns


class Features(NamedTuple):
    """`make(X, **learn(X, shape))` gives the features of any rows. `learn` returns plain arrays."""

    words: str  # end the phrase "the points are compared"; {how} is the geometry's wording
    whitening: dict[str, tuple[int, ...]]  # for each geometry to try, the axes to whiten
    suits: Callable[[Matrix, Shape | None], bool]
    make: Callable[..., Matrix]
    learn: Callable[[Matrix, Shape | None], dict[str, Any]] = lambda X, shape: {}
    rank: int = RANK


def _column_scales(X: Matrix, shape: Shape | None = None) -> dict[str, Any]:
    X = dense(X) / (size := abs(X).max())
    spread = X.std(axis=0)
    varies = spread > 1e-12 * np.abs(X).max(axis=0)
    return {"size": size, "mean": X.mean(axis=0), "spread": spread[varies], "varies": varies}


def _standardise(
    X: Matrix, size: float, mean: np.ndarray, spread: np.ndarray, varies: np.ndarray
) -> np.ndarray:
    return (dense(X) / size - mean)[:, varies] / spread


def _in_mixed_units(X: Matrix, shape: Shape | None) -> bool:
    if density(X) < _DENSE or not len(spread := _column_scales(X)["spread"]):
        return False
    return bool(spread.max() > _MIXED_UNITS * np.quantile(spread, 0.5, method="lower"))


def _of_images(words: str, whitening: dict[str, tuple[int, ...]], make: Any) -> Features:
    return Features(
        "as {shape[0]}×{shape[1]} images, " + words,
        whitening,
        suits=lambda X, shape: shape is not None,
        make=make,
        learn=lambda X, shape: {"shape": shape},
        rank=_IMAGE_RANK,
    )


FEATURES = {
    "given": Features(
        "{how}",
        {"linear": (0, 2, 4, 8, 16, 32, 64, 128), "affine": (0, 9), "local": (3, 16, 64)},
        suits=lambda X, shape: True,
        make=lambda X: X,
    ),
    "standardised": Features(
        "{how}, with the columns brought to one scale",
        {"affine": (0,)},
        suits=_in_mixed_units,
        make=_standardise,
        learn=_column_scales,
    ),
    "edges": _of_images(
        "by their edges, which tolerates small shifts",
        {"linear": (0, 8, 32, 128), "local": (16, 64)},
        gradient_histograms,
    ),
    "contrast": _of_images(
        "by local contrast, which tolerates changes of light", {"linear": (8, 64)}, local_contrast
    ),
}
