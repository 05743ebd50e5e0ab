"""A Parquet file as a grid."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from .. import limits
from ..model import InputError, Options, quote
from ..source import Source
from .grid import Grid
from .numbers import Kind, parse

Column = tuple[str, pa.ChunkedArray]
_BATCH_ROWS = 2**16


def read(source: Source, options: Options, notes: list[str]) -> Grid:
    """pandas' stored index comes first, as in a CSV, and a column of lists is spread out."""
    columns = _columns(source)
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

    def text(row: int, column: int) -> str:
        name, array = columns[column]
        value = array[row - 1].as_py() if row else name
        return "" if value is None else str(value)

    return Grid(values, kinds, text, range(shape[0]), header=True)


def _columns(source: Source) -> list[Column]:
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
            if len(steps) == table.num_rows and steps != range(table.num_rows):
                index.append(("__index_level_0__", pa.chunked_array([pa.array(steps)])))
    for name, array in zip(table.column_names, table.columns, strict=True):
        if name in stored:
            index.append((f"__index_level_{len(index)}__", array))
        else:
            rest += _spread(name, array)
    return index + rest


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


def _spread(name: str, array: pa.ChunkedArray) -> list[Column]:
    is_list = isinstance(array.type, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
    if not (is_list and _is_numeric(array.type.value_type) and len(array)):
        return [(name, array)]
    lengths = np.asarray(pc.list_value_length(array).fill_null(0))
    if (uneven := np.flatnonzero(lengths != lengths[0])).size:
        raise InputError(
            f"row {uneven[0] + 1}, column {quote(name)} holds {lengths[uneven[0]]} values "
            f"where row 1 holds {lengths[0]}"
        )
    limits.check_shape((len(array), lengths[0]))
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
