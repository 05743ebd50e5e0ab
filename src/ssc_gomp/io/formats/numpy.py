"""NumPy's .npy and .npz, and SciPy's sparse .npz."""

import math
import zipfile
from collections.abc import Callable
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
    if source.format == "npz":
        return Arrays(_npz(source))
    shape, dtype = _header(source.stream, source.size)
    if source.path and math.prod(shape) and not dtype.hasobject:
        return Arrays({"": Variable.of(np.load(source.path, mmap_mode="r"))})
    source.stream.seek(0)
    return Arrays({"": Variable.of(_load(lambda: source.stream, dtype))})


def _header(stream: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    limits.check_shape(shape)
    if not dtype.hasobject and math.prod(shape) * dtype.itemsize > size:
        raise InputError("the file is cut short: it holds fewer values than it declares")
    return shape, dtype


def _load(opener: Callable[[], IO[bytes]], dtype: np.dtype) -> np.ndarray:
    if dtype.hasobject:
        raise InputError(_OBJECTS)
    return npy.read_array(opener(), allow_pickle=False)


def _npz(source: Source) -> dict[str, Variable]:
    archive, found = zipfile.ZipFile(source.stream), {}
    for member in archive.infolist():
        shape, dtype = _header(archive.open(member), member.file_size)
        load = cache(partial(_load, partial(archive.open, member), dtype))
        found[member.filename.removesuffix(".npy")] = Variable(shape, dtype.kind, load)
    if {"format", "shape", "data"} <= found.keys():
        limits.check_shape(found["shape"].load().tolist(), math.prod(found["data"].shape))
        source.stream.seek(0)
        return {"": Variable.of(sparse.load_npz(source.stream))}
    if all(variable.kind == "O" for variable in found.values()):
        raise InputError(_OBJECTS)
    return found
