"""The cropped Extended Yale Face Database B."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

# A person's frontal image under one light. Ambient frames and `.pgm.bad` files do not match.
_USABLE = re.compile(r"(?:^|/)yaleB(\d+)_P00A[+-]\d+E[+-]\d+\.pgm$", re.IGNORECASE)
_SHAPE = (192, 168)
_BLOCK = 4
_MAX_IMAGE_BYTES = 2**20


def usable_images(path: str | os.PathLike[str]) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each usable image in a zip or folder, in byte order of the paths."""
    path = Path(path)
    if path.is_dir():
        names = [file.relative_to(path).as_posix() for file in path.rglob("*")]
        for name in sorted(filter(_USABLE.search, names)):
            yield name, (path / name).read_bytes()
        return
    try:
        with zipfile.ZipFile(path) as archive:
            for name in sorted(filter(_USABLE.search, archive.namelist())):
                with archive.open(name) as member:
                    yield name, member.read(_MAX_IMAGE_BYTES)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} is neither a folder nor a readable zip: {error}.") from error


def read_faces(path: str | os.PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """As `load_yaleb`, with the rows left in grey levels."""
    from PIL import Image

    rows, people = [], []
    for name, content in usable_images(path):
        try:
            pixels = np.asarray(Image.open(io.BytesIO(content), formats=["PPM"]))
        except (OSError, ValueError) as error:
            raise ValueError(f"{name} in {path} is not a readable PGM image.") from error
        if pixels.shape != _SHAPE:
            raise ValueError(f"{name} in {path} has shape {pixels.shape}; expected {_SHAPE}.")
        blocks = pixels.reshape(_SHAPE[0] // _BLOCK, _BLOCK, _SHAPE[1] // _BLOCK, _BLOCK)
        rows.append(blocks.mean(axis=(1, 3)).ravel())
        people.append(int(_USABLE.findall(name)[0]))
    if not rows:
        raise ValueError(f"{path} holds no images named like yaleB01_P00A+000E+00.pgm.")
    return np.array(rows), np.unique(people, return_inverse=True)[1]


def load_yaleb(path: str | os.PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """Load the cropped Extended Yale B faces from `CroppedYale.zip` or its unpacked folder.

    Ambient frames and damaged images are left out. The others are reduced to 48×42 by 4×4 block
    means and scaled to unit length.

    Returns
    -------
    X : ndarray of shape (n_images, 2016)
        2,414 images for the whole database.
    labels : ndarray of shape (n_images,)
        The people, numbered from 0.
    """
    X, labels = read_faces(path)
    norms = np.linalg.norm(X, axis=1, keepdims=True)
    return X / np.where(norms > 0, norms, 1), labels
