"""The draws of the synthetic grid."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ssc_gomp.datasets.subspaces import assemble, draw_parts

from ..runtime.seeds import seed_for
from .cases import Case, save


def write_draws(
    path: str | Path, model: Mapping[str, int], rho: float, phi: float, seed: int
) -> None:
    """Store the trials of one panel of the grid.

    The noise is stored apart from the signal, so every sigma and every variant sees the same
    draws, and any two of them can be compared in pairs.
    """
    L, n, d = model["n_clusters"], model["ambient_dim"], model["subspace_dim"]
    parts = []
    for trial in range(model["trials"]):
        rng = np.random.default_rng(seed_for(seed, part="draws", rho=rho, phi=phi, trial=trial))
        bases, coordinates, noise = draw_parts(L, n, d, round(phi * d), rho, rng)
        parts.append((bases, coordinates, noise.astype(np.float32)))
    bases, coordinates, noise = map(np.stack, zip(*parts, strict=True))
    save(path, bases=bases, coordinates=coordinates, noise=noise, rho=rho, phi=phi)


def grid_cases(
    paths: Sequence[str], sigmas: Sequence[float], seed: int, trials: int | None = None
) -> Iterator[Case]:
    """The first `trials` draws of each stored panel, at each sigma."""
    for path in paths:
        with np.load(path) as stored:
            panel = {"dataset": "synthetic", "rho": float(stored["rho"])}
            panel["phi"] = float(stored["phi"])
            parts = [stored[name][:trials] for name in ("bases", "coordinates", "noise")]
        for sigma in sigmas:
            for trial, (bases, coordinates, noise) in enumerate(zip(*parts, strict=True)):
                X, labels = assemble(bases, coordinates, noise, sigma)
                yield Case.of(X, labels, seed, **panel, sigma=float(sigma), trial=trial)
