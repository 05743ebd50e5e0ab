"""NumPy's and HDF5's arrays of records, or of text, which are tables."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..model import InputError, Options
from .grid import Grid, build_grid
from .parquet import Column, grid_of


def as_grid(array: np.ndarray, options: Options, notes: list[str]) -> Grid:
    if "values_block_1" in (array.dtype.names or ()):
        raise InputError("it is a pandas store with columns of several types; save it as Parquet")
    if not array.dtype.names:
        rows = enumerate((_texts(row) for row in array), 1)
        grid = build_grid(rows, options, notes, None)
    else:
        grid = grid_of([_column(name, array[name]) for name in array.dtype.names], options)
    return replace(grid, is_keyed=options.key is not None)


def _texts(cells: np.ndarray) -> list[str]:
    return [c.decode(errors="replace") if isinstance(c, bytes) else str(c) for c in cells.tolist()]


def _column(name: str, cells: np.ndarray) -> Column:
    if cells.dtype.kind not in "iuf":
        return name, pa.chunked_array([pa.array(_texts(cells), pa.string()).dictionary_encode()])
    flat = pa.array(cells.astype(cells.dtype.newbyteorder("=")).ravel())
    if cells.ndim > 1:
        flat = pa.FixedSizeListArray.from_arrays(flat, cells[0].size)
    return name, pa.chunked_array([flat])
