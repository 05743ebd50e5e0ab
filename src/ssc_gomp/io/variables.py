"""The named arrays of NumPy files, listed without loading them."""

import math
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from . import limits
from .model import InputError
from .source import Source

_OBJECTS = (
    "it holds Python objects, which need pickle and are never loaded; save an array of numbers"
)


@dataclass
class Variable:
    """An array in a file. `kind` is NumPy's letter for the type of its entries."""

    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]

    @classmethod
    def of(cls, array: Any) -> "Variable":
        return cls(array.shape, array.dtype.kind, lambda: array)

    @property
    def is_matrix(self) -> bool:
        return self.kind in "biufc" and sum(side > 1 for side in self.shape) > 1

    @property
    def is_vector(self) -> bool:
        return self.kind in "biufUS" and sum(side > 1 for side in self.shape) == 1


def list_variables(source: Source) -> dict[str, Variable]:
    if source.format == "npy":
        return {"": _npy(source)}
    if source.format == "npz":
        return _npz(source)
    from . import matlab

    return matlab.read_hdf5(source) if source.format == "hdf5" else matlab.read_mat(source)


def _header(stream: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    limits.check_shape(shape)
    if not dtype.hasobject and math.prod(shape) * dtype.itemsize > size:
        raise InputError("the file is cut short: it holds fewer values than it declares")
    return shape, dtype


def _npy(source: Source) -> Variable:
    shape, dtype = _header(source.stream, source.size)
    if dtype.hasobject:
        raise InputError(_OBJECTS)
    source.stream.seek(0)
    if source.path and math.prod(shape):
        return Variable.of(np.load(source.path, mmap_mode="r", allow_pickle=False))
    return Variable.of(npy.read_array(source.stream, allow_pickle=False))


def _npz(source: Source) -> dict[str, Variable]:
    archive = zipfile.ZipFile(source.stream)

    def load(member: zipfile.ZipInfo, dtype: np.dtype) -> np.ndarray:
        if dtype.hasobject:
            raise InputError(_OBJECTS)
        with archive.open(member) as stream:
            return npy.read_array(stream, allow_pickle=False)

    found = {}
    for member in archive.infolist():
        with archive.open(member) as stream:
            shape, dtype = _header(stream, member.file_size)
        name = member.filename.removesuffix(".npy")
        found[name] = Variable(shape, dtype.kind, cache(partial(load, member, dtype)))
    if {"format", "shape", "data"} <= found.keys():
        limits.check_shape(found["shape"].load().tolist(), math.prod(found["data"].shape))
        source.stream.seek(0)
        return {"": Variable.of(sparse.load_npz(source.stream))}
    if all(variable.kind == "O" for variable in found.values()):
        raise InputError(_OBJECTS)
    return found
