"""A candidate's view, in the form that can be turned on new points."""

from functools import partial

import numpy as np

from .._checks import Matrix
from ..model.lens import Lens, Reduction, thinned
from ..subspace.coordinates import Frame
from .images import FEATURES, Shape
from .views import BY_DIRECTION, DERIVED_RANK, Candidate, Scaling, localise


def reduction_for(X: Matrix, kind: str, shape: Shape | None, threads: int) -> Reduction:
    """`kind` names features that are made from pictures, or is "given" or "standardised"."""
    X = thinned(X)
    if shape and kind in FEATURES:
        return Reduction(X, threads, partial(FEATURES[kind], shape=shape, threads=1), DERIVED_RANK)
    return Reduction(X, threads, Scaling.of(X).apply if kind == "standardised" else None)


def lens_for(X: Matrix, best: Candidate, shape: Shape | None, threads: int) -> Lens:
    def adapt(affine: Frame, reduced: np.ndarray) -> Frame:
        return localise(affine, Frame.of(reduced, centred=False), np.arange(len(reduced)), threads)

    return Lens(
        X,
        reduction_for(X, best.kind, shape, threads),
        threads,
        centred=best.geometry not in BY_DIRECTION,
        whitened=best.whitened,
        adapt=adapt if best.geometry == "local" else None,
        whole=best.geometry == "original",
    )
