"""The draws of the synthetic grid."""

import struct
import sys
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp.datasets.subspaces import assemble, draw_parts

from ..runtime.seeds import seed_for
from ..runtime.stamps import note_data
from .cases import Case, save

Parts = tuple[np.ndarray, np.ndarray, np.ndarray]  # bases, coordinates and noise


def draw(
    model: Mapping[str, Any], rho: float, phi: float, trial: int, seed: int, construction: str
) -> Parts:
    """The noise is apart from the signal, so that every sigma and variant sees the same draw."""
    L, n, d = model["n_clusters"], model["ambient_dim"], model["subspace_dim"]
    rng = np.random.default_rng(seed_for(seed, part="draws", rho=rho, phi=phi, trial=trial))
    bases, coordinates, noise = draw_parts(L, n, d, round(phi * d), rho, rng, construction)
    return bases, coordinates, noise.astype(np.float32)


def draws_of(
    model: Mapping[str, Any], rho: float, phi: float, seed: int, construction: str
) -> list[Parts]:
    """A panel's trials, or none if the construction cannot give these subspaces."""
    try:
        return [draw(model, rho, phi, t, seed, construction) for t in range(model["trials"])]
    except ValueError as error:
        print(f"{construction} is left out at rho = {rho}: {error}", file=sys.stderr)
        return []


def grid_case(parts: Parts, rho: float, phi: float, sigma: float, trial: int, seed: int) -> Case:
    setting = {"rho": float(rho), "phi": float(phi), "sigma": float(sigma), "trial": trial}
    X, labels = assemble(*parts, sigma)
    return Case.of(X, labels, seed, dataset="synthetic", **setting)


def write_draws(
    path: str | Path, model: Mapping[str, Any], rho: float, phi: float, seed: int
) -> None:
    """Store the trials of one panel of the grid."""
    construction = model.get("construction", "equal")
    parts = [draw(model, rho, phi, trial, seed, construction) for trial in range(model["trials"])]
    bases, coordinates, noise = map(np.stack, zip(*parts, strict=True))
    for part in (bases, coordinates, noise):
        note_data("synthetic", part)
    save(path, bases=bases, coordinates=coordinates, noise=noise, rho=rho, phi=phi)


def _mapped(path: str, name: str) -> np.ndarray:
    """An array of an uncompressed .npz. Every job of the grid would else copy and checksum it."""
    with zipfile.ZipFile(path) as archive, Path(path).open("rb") as file:
        file.seek(archive.getinfo(f"{name}.npy").header_offset + 26)
        file.seek(sum(struct.unpack("<HH", file.read(4))), 1)  # the member's name and extra field
        np.lib.format.read_magic(file)
        shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
        return np.asarray(np.memmap(path, dtype, "r", file.tell(), shape, "F" if fortran else "C"))


def grid_cases(
    paths: Sequence[str], sigmas: Sequence[float], seed: int, trials: int | None = None
) -> Iterator[Case]:
    """The first `trials` draws of each stored panel, at each sigma."""
    for path in paths:
        with np.load(path) as stored:
            rho, phi = float(stored["rho"]), float(stored["phi"])
        arrays = [_mapped(path, name)[:trials] for name in ("bases", "coordinates", "noise")]
        for sigma in sigmas:
            for trial, parts in enumerate(zip(*arrays, strict=True)):
                yield grid_case(parts, rho, phi, sigma, trial, seed)
