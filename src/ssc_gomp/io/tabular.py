"""Read text, workbooks and Parquet as grids, and grids as points."""

from dataclasses import replace

import numpy as np

from .cells import Kind
from .columns import split_columns
from .grid import Grid, build_grid
from .header import has_header
from .model import InputError, Options, Points, quote
from .source import Source
from .table import Table
from .text import read_rows

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}


def load_grid(source: Source, options: Options, notes: list[str], *, labels: bool = False) -> Grid:
    if source.format == "parquet":
        from .parquet import read_parquet

        return read_parquet(source)
    if source.format == "xlsx":
        from .excel import read_sheet

        return build_grid(read_sheet(source, options, notes), options, notes, None)
    rows, delimiter = read_rows(source.stream, options, notes, labels=labels)
    return build_grid(rows, options, notes, delimiter)


def as_table(grid: Grid, header: bool) -> Table:
    top = int(header)
    names = [grid.text(0, column) for column in range(grid.kinds.shape[1])] if header else None
    if names:
        names[0] = names[0].removeprefix("# ")

    def place(row: int, column: int) -> str:
        name = f" ({quote(names[column])})" if names and names[column] else ""
        if grid.flipped:
            return f"row {grid.lines[column]}{name}, column {row + top + 1}"
        return f"row {grid.lines[row + top]}, column {column + 1}{name}"

    return Table(
        grid.values[top:], grid.kinds[top:], names, lambda r, c: grid.text(r + top, c), place
    )


def _without_totals(grid: Grid, notes: list[str]) -> Grid:
    """Drop a last row that sums or averages the others, and is named so."""
    last = len(grid.values) - 1
    words = np.flatnonzero(grid.kinds[last] == Kind.WORD)
    if last < 3 or not len(words):
        return grid
    name = grid.text(last, int(words[0]))
    if name.lower().strip(" :") not in _TOTALS or name == grid.text(last - 1, int(words[0])):
        return grid
    notes.append(f"Skipped the last row, {quote(name)}, as a summary of the others.")
    return replace(grid, values=grid.values[:-1], kinds=grid.kinds[:-1])


def read_table(source: Source, options: Options, notes: list[str]) -> Points:
    grid = load_grid(source, options, notes)
    grid = _without_totals(grid, notes)
    if options.transpose:
        grid = grid.transposed()
    header = options.header
    if header is None:
        header = grid.header or has_header(grid)
        if header and not grid.header and np.isfinite(grid.values[0]).any():
            notes.append(
                "The first row holds numbers, but was taken for a header (see --no-header)."
            )
    if len(grid.values) <= header:
        raise InputError("it holds no rows of numbers")
    points = split_columns(as_table(grid, header), options, notes)
    points.X = np.ascontiguousarray(points.X)
    return points
