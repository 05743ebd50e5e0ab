"""What is made of the rows before they are compared. A new kind is one entry in `FEATURES`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._utils.checks import Matrix
from . import values
from .images import Shape, gradient_histograms, local_contrast

RANK = 300  # axes kept by the projection
_IMAGE_RANK = 200


class Features(NamedTuple):
    """`make(X, **learn(X, shape))` gives the features of any rows. `learn` returns plain arrays."""

    words: str  # end the phrase "the points are compared"; {how} is the geometry's wording
    whitening: dict[str, tuple[int, ...]]  # for each geometry to try, the axes to whiten
    suits: Callable[[Matrix, Shape | None], bool] | None  # None: if `values.kind_of` names it
    make: Callable[..., Matrix]
    learn: Callable[[Matrix, Shape | None], dict[str, Any]] = lambda X, shape: {}
    rank: int = RANK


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
        {"affine": (0,), "local": (3,)},
        suits=None,
        make=values.standardise,
        learn=lambda X, shape: values.column_scales(X),
    ),
    "roots": Features(
        "{how}, as counts or shares: by their square roots, with rare words weighing more",
        {"linear": (0, 8), "local": (3, 16)},
        suits=None,
        make=values.roots,
        learn=lambda X, shape: values.rarities(X),
        rank=100,
    ),
    "frequencies": Features(
        "{how}, as series: by the strengths of their frequencies, which tolerates shifts",
        {"linear": (0,)},
        suits=None,
        make=values.frequencies,
        rank=100,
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
