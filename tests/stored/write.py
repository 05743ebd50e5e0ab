"""Write the pickles of a release: `PYTHONPATH=ITS_SRC python tests/stored/write.py COMMIT`.

The points come from NumPy's legacy generator, whose stream never changes, so the tests draw them
again. Each file is compressed, and holds the models by name.
"""

import lzma
import pickle
import sys
from pathlib import Path

import numpy as np


def planes(size, seed=0):
    """Three planes of R⁸ with little noise."""
    bases = np.linalg.qr(np.random.RandomState(0).standard_normal((3, 8, 2)))[0]
    rng, truth = np.random.RandomState(seed + 1), np.arange(size) % 3
    angles = rng.uniform(0, 2 * np.pi, size)
    X = np.einsum("ijk,ki->ij", bases[truth], [np.cos(angles), np.sin(angles)])
    return X + 0.01 * rng.standard_normal(X.shape), truth


def stripes(size, seed=0):
    """Pictures of 12 × 12 pixels, striped in one of three directions, at any phase."""
    rng, truth = np.random.RandomState(seed), np.arange(size) % 3
    y, x = np.mgrid[:12, :12]
    waves = np.array([y, x, (x + y) / 2**0.5])[truth] * rng.uniform(0.4, 1.2, (size, 1, 1))
    X = np.sin(waves + rng.uniform(0, 2 * np.pi, (size, 1, 1))) + 0.2 * rng.randn(size, 12, 12)
    return np.round(4 * X + 8).reshape(size, -1), truth


def many(size, seed=0):
    X, truth = planes(size, seed)
    return np.round(96 * X).astype(np.float32), truth


def holed(size, seed=0):
    X, truth = planes(size, seed)
    return np.where(np.random.RandomState(seed).rand(*X.shape) < 0.1, np.nan, X), truth


CASES = {"small": (planes, 90), "image": (stripes, 60), "many": (many, 20_400)}


def _lighten(model):
    """Empty the matrices after their first rows, which keeps the file small."""
    for matrix in model.representation_matrix_, model.affinity_matrix_:
        matrix.data[matrix.indptr[100] :] = 0
        matrix.eliminate_zeros()
    if (scores := getattr(model, "_kept", {}).get("scores")) is not None:
        scores[:] = scores.astype(np.float16)


if __name__ == "__main__":
    from ssc_gomp import AutoSubspaceClustering, GOMPClustering

    models = {}
    for name, (draw, size) in CASES.items():
        for estimator in AutoSubspaceClustering, GOMPClustering:
            model = estimator(3, random_state=0).fit(draw(size)[0])
            if size > 1000:
                _lighten(model)
            models[f"{estimator.__name__}-{name}"] = model
            if hasattr(model, "subspaces_"):
                models["subspaces"] = model.subspaces_
    if "missing" in AutoSubspaceClustering().get_params():
        models["holes"] = AutoSubspaceClustering(3, 0, missing="complete").fit(holed(150)[0])
    Path(__file__).with_name(f"{sys.argv[1]}.pickle.xz").write_bytes(
        lzma.compress(pickle.dumps(models))
    )
