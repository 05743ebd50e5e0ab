"""A Parquet file as a grid."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from .. import limits
from ..model import InputError, Options
from ..names import is_index_name, is_label_name, is_vector_name
from ..source import Source
from .grid import Grid, Lists
from .numbers import Kind, parse

Column = tuple[str, pa.ChunkedArray]
_BATCH_ROWS = 2**12


def read(source: Source, options: Options, notes: list[str]) -> Grid:
    """pandas' stored index comes first, as in a CSV."""
    index, rest = _columns(source)
    grid = grid_of(index + rest, options)
    for column, (name, array) in enumerate(index):
        if is_label_name(name):
            grid.aside[column] = "labels"
        elif not is_index_name(name):
            distinct = len(set(array.to_pylist())) > len(array) / 2
            grid.aside[column] = "ids" if distinct else "text"
    return grid


def grid_of(columns: list[Column], options: Options) -> Grid:
    """Arrow's columns under their names. A short list beside many numbers is spread among them."""
    scalars = sum(_is_numeric(array.type) for _, array in columns)
    columns = [part for column in columns for part in _spread(*column, scalars, options)]
    if not columns:
        raise InputError("it holds no data")
    shape = (len(columns[0][1]) + 1, len(columns))
    limits.check_shape(shape)
    floats = {array.type for _, array in columns if pa.types.is_floating(array.type)}
    single = floats == {pa.float32()} and all(map(_fits_float32, columns))
    values = np.full(shape, np.nan, np.float32 if single else np.float64, order="F")
    kinds = np.full(shape, Kind.WORD, np.uint8, order="F")
    for position, (_, array) in enumerate(columns):
        values[1:, position], kinds[1:, position] = _parse(array)

    lists = {c: _lists(array) for c, (_, array) in enumerate(columns) if _is_list(array.type)}

    def text(row: int, column: int) -> str:
        name, array = columns[column]
        value = name if not row else None if column in lists else array[row - 1].as_py()
        return "" if value is None else str(value)

    return Grid(values, kinds, text, range(shape[0]), header=True, lists=lists)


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
    index: list[Column] = []
    rest: list[Column] = []
    for entry in stored:
        if isinstance(entry, dict):  # a RangeIndex is stored as its bounds
            steps = range(entry["start"], entry["stop"], entry["step"])
            name = entry.get("name")
            if len(steps) == table.num_rows and (name or steps != range(table.num_rows)):
                index.append(
                    (str(name or "__index_level_0__"), pa.chunked_array([np.array(steps)]))
                )
    for name, array in zip(table.column_names, table.columns, strict=True):
        (index if name in stored else rest).append((name, array))
        if pa.types.is_struct(array.type):
            fields = zip(array.type, array.flatten(), strict=True)
            rest += [
                (f"{name}.{field.name}", part) for field, part in fields if _is_list(field.type)
            ]
    return index, rest


def _unpacked_size(array: pa.Array) -> int:
    if not pa.types.is_dictionary(array.type):
        return array.nbytes
    if array.dictionary.type not in (pa.string(), pa.large_string(), pa.binary()):
        return array.indices.nbytes
    return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0


def _is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _fits_float32(column: Column) -> bool:
    array = column[1]
    if pa.types.is_floating(array.type) or not _is_numeric(array.type):
        return True
    return pa.types.is_integer(array.type) and not (np.abs(np.asarray(array)) > 2**24).any()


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
    is_minor = lengths[0] < scalars and not is_vector_name(name) and options.key is None
    if np.ptp(lengths) or name in options.drop_columns or not (is_minor or options.transpose):
        return [(name, array)]
    return [(f"{name}[{i}]", pc.list_element(array, i)) for i in range(lengths[0])]


def _parse(array: pa.ChunkedArray) -> tuple[np.ndarray, np.ndarray]:
    if _is_numeric(array.type):
        values = np.asarray(array.cast(pa.float64(), safe=False))
        return values, np.where(np.isnan(values), Kind.MISSING, Kind.NUMBER)
    if pa.types.is_dictionary(array.type) and len(array):
        coded = array.unify_dictionaries().combine_chunks()
        if coded.dictionary.type in (pa.string(), pa.large_string()):  # may be numbers as text
            entries = pa.chunked_array([coded.dictionary.cast(pa.string()), [""]])
            values, kinds, _ = parse(pc.utf8_trim_whitespace(entries), None, comma_likely=False)
            codes = np.asarray(coded.indices.cast(pa.int64()).fill_null(-1))
            return values[codes], kinds[codes]
    return np.full(len(array), np.nan), np.where(array.is_null(), Kind.BLANK, Kind.WORD)
