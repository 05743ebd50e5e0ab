"""The quick way through a tidy text table. It gives up at the first surprise."""

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from .. import limits
from ..names import is_id_name, is_label_name
from .grid import Grid
from .numbers import FLAGS, PADDING, Kind, are_words

# A block should fit the cache, but Arrow pays for every column in every block.
_BLOCK_BYTES, _BYTES_A_COLUMN = 2**18, 2048


def extend(head: Grid, body: pa.Buffer, delimiter: str) -> Grid | None:
    """`head`'s first row, then all of `body`. The rest of `head` is a sample of `body`."""
    width = head.values.shape[1]
    # Numbers that may turn out to be ids or labels are wanted as they are written, too.
    as_text = {0, width - 1, *np.flatnonzero((head.kinds[1:] != Kind.NUMBER).any(0)).tolist()}
    flags = {column for column, cell in enumerate(head.row(1)) if cell.lower() in FLAGS}
    as_text |= {c for c, name in enumerate(head.row(0)) if is_id_name(name) or is_label_name(name)}
    as_text |= flags

    def read(types: dict[int, pa.DataType]) -> pa.Table:
        names = list(map(str, range(width)))
        block = min(2**30, max(_BLOCK_BYTES, _BYTES_A_COLUMN * width))
        shape = csv.ReadOptions(use_threads=False, block_size=block, column_names=names)
        named = {str(column): kind for column, kind in types.items()}
        wanted = csv.ConvertOptions(column_types=named, include_columns=[*named], null_values=[])
        syntax = csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False)
        return csv.read_csv(pa.BufferReader(body), shape, syntax, wanted)

    words = np.flatnonzero((head.kinds[1:] == Kind.WORD).all(axis=0)).tolist()
    try:
        table = read({c: pa.string() if c in as_text else pa.float64() for c in range(width)})
        written, numbers = {column: table.column(column) for column in as_text}, table.columns
        for column in as_text - {*words}:
            cells = pc.ascii_trim_whitespace(written[column])
            numbers[column] = (cells.cast("bool") if column in flags else cells).cast("double")
    except pa.ArrowInvalid:
        return None
    if not all(_are_plain_words(written[column]) for column in words):
        return None
    for column in words:
        numbers[column] = pa.array(np.zeros(table.num_rows))
    limits.check_shape(shape := (table.num_rows + 1, width))
    values, kinds = np.empty(shape), np.zeros(shape, np.uint8)
    values[0], kinds[0] = head.values[0], head.kinds[0]
    at = 1
    for batch in pa.table(numbers, table.column_names).to_batches():
        if batch.num_rows:
            values[at : at + batch.num_rows] = block = batch.to_tensor().to_numpy()
            if not np.isfinite(block).all():
                return None
            at += batch.num_rows
    values[1:, words], kinds[1:, words] = np.nan, Kind.WORD

    @cache
    def texts(column: int) -> list[str]:
        cells = written[column] if column in written else read({column: pa.string()}).column(0)
        return [head.text(0, column), *pc.utf8_trim(cells, PADDING).to_numpy().tolist()]

    def text(row: int, column: int) -> str:
        if row < len(head.values):
            return head.text(row, column)
        if column in written:
            return str(written[column][row - 1].as_py().strip(PADDING))
        return texts(column)[row]

    lines = range(head.lines[0], head.lines[0] + shape[0])
    return Grid(values, kinds, text, lines, head.header, texts=texts)


def _are_plain_words(cells: pa.ChunkedArray) -> bool:
    """Whether the slow way would split these cells as Arrow did, and find no number among them."""
    letters = (np.frombuffer(chunk.buffers()[2] or b"", np.uint8) for chunk in cells.chunks)
    has_marks = any(((some < 32) | (some == ord('"'))).any() for some in letters)
    return not has_marks and are_words(cells)
