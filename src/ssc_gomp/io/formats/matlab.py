"""MATLAB files of versions 4 to 7. Version 7.3 is HDF5."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabOpaque

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .arrays import Arrays, Variable, spread_cells

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS = {1, 2, 3, 16, 17}  # cell, struct, object, function and opaque classes
_SPARSE, _OPAQUE, _COMPLEX = 5, 17, 0x800
_DAMAGED = "the file is damaged or cut short"


def read(source: Source, options: Options) -> Arrays:
    if 0 not in (data := source.stream.read())[:4]:  # version 5 or later
        order = "<" if data[126:128] == b"IM" else ">"
        _check_variables(memoryview(data)[128:], order, source.packed)
    else:
        for _, shape, kind in whosmat(io.BytesIO(data)):
            limits.check_shape(shape, 0 if kind == "sparse" else None)
    del data
    source.stream.seek(0)
    # For a sparse matrix SciPy 1.15 would otherwise follow its indices before we can check them.
    loaded = loadmat(source.stream, spmatrix=False)
    variables = {n: v for name in loaded for n, v in _flatten(name, loaded[name]).items()}
    variables.pop("__function_workspace__", None)
    objects = any(isinstance(array, MatlabOpaque) for array in loaded.values())
    if objects and not any(variable.is_matrix for variable in variables.values()):
        raise InputError("it holds MATLAB objects, such as a table; save table2array of it instead")
    if objects:
        options.notes.append("Objects such as MATLAB's strings and tables were skipped.")
    return Arrays(variables, from_matlab=True)


def _check_variables(data: memoryview, order: str, packed: int) -> None:
    """SciPy sets no limit on what it inflates, and a wrong tag can crash the process."""
    unpacked = 0
    for element in _elements(data, order):
        kind, body = element
        if kind == _COMPRESSED:
            room = limits.unpack_allowance(packed) - unpacked
            body = memoryview(zlib.decompressobj().decompress(body, room + 1))
            unpacked += len(body)
            limits.check_unpacked(unpacked, packed)
        for inner in _elements(body, order) if kind == _COMPRESSED else [element]:
            _check_matrix(*inner, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element, held within its tag
            yield kind & 0xFFFF, data[at + 4 : at + 8]
            size = 0
        elif at + 8 + size > len(data):
            raise InputError(_DAMAGED)
        else:
            yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(kind: int, body: memoryview, order: str) -> None:
    parts = list(_elements(body, order))
    if kind != _MATRIX or (body and (len(parts) < 3 or len(parts[0][1]) != 8)):
        raise InputError(_DAMAGED)
    if not parts:
        return
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    container = flags & 0xFF in _CONTAINERS
    if flags & 0xFF != _OPAQUE:  # which has no shape
        shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
        limits.check_shape(shape, 0 if flags & 0xFF == _SPARSE else None)
        if flags & 0xFF == 1 and math.prod(shape) > len(parts):  # more cells than are stored
            raise InputError(_DAMAGED)
    # Flags, shape and name; a sparse matrix's two indices; the real part and any imaginary one.
    expected = 4 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _COMPLEX)
    if not container and len(parts) != expected:
        raise InputError(_DAMAGED)
    for part in parts:
        if container and part[0] == _MATRIX:
            _check_matrix(*part, order)
        elif part[0] not in _PLAIN_TYPES:
            raise InputError(_DAMAGED)


def _flatten(name: str, array: Any) -> dict[str, Variable]:
    """Name a struct's fields and a cell array's cells as MATLAB does. Strings become one array."""
    if not hasattr(array, "dtype") or isinstance(array, MatlabOpaque):
        return {}
    found: dict[str, Variable] = {}
    if array.dtype.names and array.size == 1:
        for field in array.dtype.names:
            found |= _flatten(f"{name}.{field}", array[field].item())
    elif array.dtype == object and all(map(_is_string, array.flat)):
        found[name] = Variable.of(np.array([cell.item() for cell in array.flat]))
    elif array.dtype == object:
        cells = [Variable.of(c) if hasattr(c, "dtype") else None for c in array.ravel("F")]
        found = spread_cells(name, cells)
    return found or {name: Variable.of(array)}


def _is_string(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size == 1
