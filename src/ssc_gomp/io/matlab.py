"""The variables of MATLAB files: versions 4 to 7, and 7.3, which is HDF5."""

import struct
import zlib
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from . import limits
from .model import InputError
from .source import Source
from .variables import Variable

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS = {1, 2, 3, 16, 17}  # cell, struct, object, function and opaque classes
_SPARSE, _COMPLEX = 5, 0x800
_DAMAGED = "the file is damaged or cut short"


def read_mat(source: Source) -> dict[str, Variable]:
    from scipy.io import loadmat, whosmat

    data = source.stream.read()
    if 0 not in data[:4]:  # version 5 or later
        order = "<" if data[126:128] == b"IM" else ">"
        _check_variables(memoryview(data)[128:], order, source.size)
    del data
    source.stream.seek(0)
    for _, shape, kind in whosmat(source.stream):
        limits.check_shape(shape, 0 if kind in ("sparse", "logical") else None)
    source.stream.seek(0)
    content = {k: v for k, v in loadmat(source.stream).items() if not k.startswith("__")}
    return {name: Variable.of(array) for name, array in _flatten(content)}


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
    # Flags, shape and name; a sparse matrix's two indices; the real part and any imaginary one.
    expected = 4 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _COMPLEX)
    if not container and len(parts) != expected:
        raise InputError(_DAMAGED)
    for part in parts:
        if container and part[0] == _MATRIX:
            _check_matrix(*part, order)
        elif part[0] not in _PLAIN_TYPES:
            raise InputError(_DAMAGED)


def _flatten(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Name a struct's fields as MATLAB does, and turn a cell array of strings into strings."""
    for name, array in content.items():
        if not hasattr(array, "dtype"):
            continue
        if array.dtype.names and array.size == 1:
            yield from _flatten({f"{name}.{f}": array[f].item() for f in array.dtype.names})
        elif array.dtype.hasobject and all(map(_is_string, array.flat)):
            yield name, np.array([cell.item() for cell in array.flat])
        else:
            yield name, array


def _is_string(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size == 1


def read_hdf5(source: Source) -> dict[str, Variable]:
    """MATLAB stores the transpose of each array. Other HDF5 files are taken as they are."""
    import h5py

    matlab = source.stream.read(6) == b"MATLAB"
    matlab |= bool(source.path and source.path.suffix.lower() == ".mat")
    found = {}

    def load(dataset: Any) -> np.ndarray:
        if dataset.external or dataset.is_virtual:
            raise InputError("its values are kept in other files, which are not followed")
        limits.check_shape(dataset.shape)
        limits.check_unpacked(dataset.nbytes, source.size)
        return dataset[()].T if matlab else dataset[()]

    def load_sparse(group: Any, shape: tuple[int, int]) -> sparse.csc_array:
        limits.check_shape(shape, 0)
        if "data" not in group:
            return sparse.csc_array(shape)
        rows, starts = (load(group[part]).ravel().astype(np.int64) for part in ("ir", "jc"))
        return sparse.csc_array((load(group["data"]).ravel(), rows, starts), shape=shape)

    def visit(path: str, node: Any) -> None:
        name = path.replace("/", ".") if matlab else path
        if path.startswith("#") or "MATLAB_sparse" in node.parent.attrs:
            return
        if "MATLAB_sparse" in node.attrs:
            shape = (int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1)
            found[name] = Variable(shape, "f", cache(partial(load_sparse, node, shape)))
        elif isinstance(node, h5py.Dataset) and node.shape:
            opaque = {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs)
            if not opaque and node.attrs.get("MATLAB_class") not in (b"char", "char"):
                kind = "c" if node.dtype.names == ("real", "imag") else node.dtype.kind
                sides = node.shape[::-1] if matlab else node.shape
                found[name] = Variable(sides, kind, cache(partial(load, node)))

    h5py.File(source.stream, "r").visititems(visit)
    return found
