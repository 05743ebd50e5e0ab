"""NumPy's .npy and .npz, and SciPy's sparse .npz."""

import math
import zipfile
from functools import cache, partial
from typing import IO

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .arrays import Arrays, Variable

_OBJECTS = "it holds Python objects, which need pickle and are never loaded; save plain numbers"


def read(source: Source, options: Options) -> Arrays:
    return Arrays({"": _npy(source)} if source.format == "npy" else _npz(source))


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
