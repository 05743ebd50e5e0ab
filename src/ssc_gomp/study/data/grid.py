"""The draws of the paper's model."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp.datasets.subspaces import assemble, draw_parts, make_subspaces

from ..runtime.seeds import seed_for
from ..runtime.stamps import note_data
from .cases import Case, save

Parts = tuple[np.ndarray, np.ndarray, np.ndarray]  # bases, coordinates and noise
_NAMES = ("bases", "coordinates", "noise")


def draw(grid: Mapping[str, Any], rho: float, phi: float, trial: int, seed: int) -> Parts:
    """The noise is apart from the signal, so that every sigma and method sees the same draw."""
    L, n, d = grid["n_clusters"], grid["ambient_dim"], grid["subspace_dim"]
    rng = np.random.default_rng(seed_for(seed, part="draws", rho=rho, phi=phi, trial=trial))
    bases, coordinates, noise = draw_parts(L, n, d, round(phi * d), rho, rng, grid["construction"])
    return bases, coordinates, noise.astype(np.float32)


def write_draws(path: str, grid: Mapping[str, Any], seed: int) -> None:
    """Store the trials of a grid that has one panel."""
    (rho,), (phi,) = grid["rho"], grid["phi"]
    draws = [draw(grid, rho, phi, trial, seed) for trial in range(grid["trials"])]
    arrays: Any = dict(zip(_NAMES, map(np.stack, zip(*draws, strict=True)), strict=True))
    for array in arrays.values():
        note_data("synthetic", array)
    save(path, **arrays)


def grid_cases(grid: Mapping[str, Any], seed: int, stored: str | None = None) -> Iterator[Case]:
    """Each draw of each panel, at each sigma. `stored` spares drawing a grid of one panel again."""
    for rho, phi in product(grid["rho"], grid["phi"]):
        draws = _read(stored) if stored else _draws(grid, rho, phi, seed)
        for (trial, (bases, coordinates, noise)), sigma in product(enumerate(draws), grid["sigma"]):
            setting = {"rho": float(rho), "phi": float(phi), "sigma": float(sigma), "trial": trial}
            case = Case.of(
                *assemble(bases, coordinates, noise, sigma), seed, dataset="synthetic", **setting
            )
            yield replace(case, bases=bases)


def _read(path: str) -> list[Parts]:
    with np.load(path) as stored:
        return list(zip(*(stored[name] for name in _NAMES), strict=True))


def _draws(grid: Mapping[str, Any], rho: float, phi: float, seed: int) -> list[Parts]:
    """None, if the construction cannot give these subspaces."""
    try:
        return [draw(grid, rho, phi, trial, seed) for trial in range(grid["trials"])]
    except ValueError as error:
        print(f"{grid['construction']} is left out at rho = {rho}: {error}", file=sys.stderr)
        return []


def deviation_cases(model: Mapping[str, Any], seed: int) -> Iterator[Case]:
    """The draws of Fig. 1, which has one setting."""
    names = ("n_clusters", "ambient_dim", "subspace_dim", "cluster_size", "rho", "sigma")
    sizes = {name: model[name] for name in names}
    for trial in range(model["trials"]):
        own_seed = seed_for(seed, part="deviation", trial=trial)
        X, labels, bases = make_subspaces(**sizes, random_state=own_seed, return_bases=True)
        yield Case({"trial": trial}, X, labels, bases=bases)
