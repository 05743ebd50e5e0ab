"""Tables whose columns have types: Parquet, and NumPy's and HDF5's arrays of records."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from .. import limits
from ..model import InputError, Options
from ..names import is_index_name, is_label_name, is_vector_name
from ..source import Source
from .arrays import as_text
from .grid import Grid, Lists, build_grid
from .numbers import Kind, parse

Column = tuple[str, pa.ChunkedArray]
_BATCH_ROWS = 2**12


def read(source: Source, options: Options) -> Grid:
    """pandas' stored index comes first, as in a CSV."""
    index, rest = _columns(source)
    grid = grid_of(index + rest, options)
    for column, (name, array) in enumerate(index):
        if not is_index_name(name):
            role = "ids" if len(set(array.to_pylist())) > len(array) / 2 else "text"
            grid.aside[column] = "labels" if is_label_name(name) else role
    return grid


def grid_of_records(array: np.ndarray, options: Options) -> Grid:
    """An array of text is a table too."""
    if "values_block_1" in (names := array.dtype.names or ()):
        raise InputError("it is a pandas store with columns of several types; save it as Parquet")
    if names:
        grid = grid_of([(name, _as_arrow(array[name])) for name in names], options)
    else:
        grid = build_grid(enumerate(([*map(as_text, row)] for row in array), 1), options, None)
    grid.is_keyed = options.key is not None
    return grid


def _as_arrow(cells: np.ndarray) -> pa.ChunkedArray:
    if cells.dtype.kind not in "iuf":
        return pa.chunked_array([[*map(as_text, cells.tolist())]], pa.string())
    flat = pa.array(cells.astype(cells.dtype.newbyteorder("=")).ravel())
    flat = pa.FixedSizeListArray.from_arrays(flat, cells[0].size) if cells.ndim > 1 else flat
    return pa.chunked_array([flat])


def grid_of(columns: list[Column], options: Options) -> Grid:
    """Arrow's columns under their names. A short list beside many numbers is spread among them."""
    scalars = sum(_is_numeric(array.type) for _, array in columns)
    columns = [part for column in columns for part in _spread(*column, scalars, options)]
    if not columns:
        raise InputError("it holds no data")
    limits.check_shape(shape := (len(columns[0][1]) + 1, len(columns)))
    floats = {array.type for _, array in columns if pa.types.is_floating(array.type)}
    exact = (a for _, a in columns if pa.types.is_integer(a.type) or pa.types.is_decimal(a.type))
    single = floats == {pa.float32()} and not any((abs(_parse(a)[0]) > 2**24).any() for a in exact)
    values = np.full(shape, np.nan, np.float32 if single else np.float64, order="F")
    kinds = np.full(shape, Kind.WORD, np.uint8, order="F")
    for position, (_, array) in enumerate(columns):
        values[1:, position], kinds[1:, position] = _parse(array)
    lists = {c: _lists(array) for c, (_, array) in enumerate(columns) if _is_list(array.type)}

    def text(row: int, column: int) -> str:
        name, array = columns[column]
        value = name if not row else None if column in lists else array[row - 1].as_py()
        return "" if value is None else str(value)

    def texts(column: int) -> list[str]:
        name, array = columns[column]
        return [name, *("" if value is None else str(value) for value in array.to_pylist())]

    return Grid(values, kinds, text, range(shape[0]), header=True, texts=texts, lists=lists)


def _columns(source: Source) -> tuple[list[Column], list[Column]]:
    # Arrow's threads can abort the interpreter at exit if they hold a Python file.
    data = pa.memory_map(str(source.path)) if source.path else pa.py_buffer(source.stream.read())
    meta = pq.read_metadata(data)
    stated = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    limits.check_unpacked(max(8 * meta.num_rows * meta.num_columns, stated), source.packed)
    # Repeated text stays a dictionary, as spelled out it could be far larger than the file.
    texts = [c.path for c in meta.schema if c.physical_type == "BYTE_ARRAY" and "." not in c.path]
    file = pq.ParquetFile(data, read_dictionary=texts)
    batches, size = [], 0
    for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):  # lists' sizes show only here
        size += sum(map(_unpacked_size, batch.columns))
        limits.check_unpacked(size, source.packed)
        batches.append(batch)
    table = pa.Table.from_batches(batches, file.schema_arrow)
    table.validate(full=True)
    stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()  # a field is named by its path, as in JSON Lines
    columns = list(zip(table.column_names, table.columns, strict=True))
    index = [column for column in columns if column[0] in stored]
    for entry in (e for e in stored if isinstance(e, dict)):  # a RangeIndex is stored as its bounds
        steps, name = range(entry["start"], entry["stop"], entry["step"]), entry.get("name")
        if len(steps) == table.num_rows and (name or steps != range(table.num_rows)):
            index.append((str(name or "__index_level_0__"), pa.chunked_array([np.array(steps)])))
    return index, [column for column in columns if column[0] not in stored]


def _unpacked_size(array: pa.Array) -> int:
    if not pa.types.is_dictionary(array.type):
        return array.nbytes
    if array.dictionary.type not in (pa.string(), pa.large_string(), pa.binary()):
        return array.indices.nbytes
    return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0


def _is_numeric(kind: pa.DataType) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean
    return any(test(kind) for test in tests)


def _is_list(kind: pa.DataType) -> bool:
    is_list = isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
    return is_list and (_is_numeric(kind.value_type) or _is_list(kind.value_type))


def _lists(array: pa.ChunkedArray) -> Lists:
    """Lists of lists are flattened, as the axes of an array are."""
    ends = np.r_[0, np.cumsum(np.asarray(pc.list_value_length(array).fill_null(0)))]
    flat = pc.list_flatten(array)
    if _is_list(flat.type):
        inner = _lists(flat)
        return Lists(inner.values, np.diff(np.r_[0, np.cumsum(inner.lengths)][ends]))
    is_single = flat.type in (pa.float32(), pa.float16())
    values = flat.cast(pa.float32() if is_single else pa.float64(), safe=False)
    return Lists(np.asarray(values), np.diff(ends))


def _spread(name: str, array: pa.ChunkedArray, scalars: int, options: Options) -> list[Column]:
    if not (_is_list(array.type) and _is_numeric(array.type.value_type) and len(array)):
        return [(name, array)]
    lengths = np.asarray(pc.list_value_length(array).fill_null(0))
    is_vector = is_vector_name(name) or name.endswith(("indices", ".values"))
    is_minor = lengths[0] < scalars and not is_vector and options.key is None
    if np.ptp(lengths) or name in options.drop_columns or not (is_minor or options.transpose):
        return [(name, array)]
    return [(f"{name}[{i}]", pc.list_element(array, i)) for i in range(lengths[0])]


def _parse(array: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    if _is_numeric(array.type):
        values = np.asarray(array.cast(pa.float64(), safe=False))
        return values, np.where(np.isnan(values), Kind.MISSING, Kind.NUMBER)
    if array.type in (pa.string(), pa.large_string()):
        array = array.dictionary_encode()
    if pa.types.is_dictionary(array.type) and len(array):
        coded = array.unify_dictionaries().combine_chunks()
        if coded.dictionary.type in (pa.string(), pa.large_string()):  # may be numbers as text
            entries = pa.chunked_array([coded.dictionary.cast(pa.string()), [""]])
            values, kinds, _ = parse(pc.utf8_trim_whitespace(entries), None, comma_likely=False)
            codes = np.asarray(coded.indices.cast(pa.int64()).fill_null(-1))
            return values[codes], kinds[codes]
    return np.full(len(array), np.nan), np.where(array.is_null(), Kind.BLANK, Kind.WORD)
