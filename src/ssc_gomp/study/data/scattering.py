"""The features that You, Robinson and Vidal (2016) cluster MNIST by. They need kymatio."""

import numpy as np

_SIDE, _AXES = 28, 500


def scattered(X: np.ndarray, labels: np.ndarray, each: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Of the first `each` images of each digit, or of all."""
    # kymatio.numpy imports the 3-D front end too, which today's SciPy breaks.
    from kymatio.scattering2d.frontend.numpy_frontend import ScatteringNumPy2D

    from ssc_gomp.methods import PrincipalAxes

    rows = np.concatenate([np.flatnonzero(labels == label)[:each] for label in np.unique(labels)])
    images = np.pad(X[rows].reshape(-1, _SIDE, _SIDE), ((0, 0), (2, 2), (2, 2))).astype(np.float32)
    transform = ScatteringNumPy2D(J=3, shape=images.shape[1:], L=8)
    maps = np.vstack([transform(images[at : at + 100]) for at in range(0, len(images), 100)])
    maps /= np.abs(maps).max(axis=(2, 3), keepdims=True).clip(min=1e-30)
    return PrincipalAxes(_AXES).fit_transform(maps.reshape(len(maps), -1)), labels[rows]
