"""A module for each format. Its `read` turns bytes into a grid of cells, or into named arrays."""

from importlib import import_module
from typing import TYPE_CHECKING

from ..model import Options
from ..source import Source
from .arrays import Arrays

if TYPE_CHECKING:
    from .grid import Grid

_MODULES = {
    "text": "text",
    "xlsx": "excel",
    "parquet": "parquet",
    "arff": "arff",
    "npy": "numpy",
    "npz": "numpy",
    "mat": "matlab",
    "hdf5": "hdf5",
    "mtx": "matrix_market",
    "libsvm": "libsvm",
    "idx": "idx",
}


def load(source: Source, options: Options, notes: list[str]) -> "Grid | Arrays":
    """Only the library of the format at hand is imported."""
    return import_module(f".{_MODULES[source.format]}", __name__).read(source, options, notes)
