"""From a grid of cells to points: its header, its last row, and then its columns."""

from dataclasses import replace

import numpy as np

from ..formats.grid import Grid
from ..formats.numbers import Kind
from ..model import InputError, Options, Points, quote
from .columns import split_columns
from .header import has_header
from .table import Table

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}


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

    table = Table(
        grid.values[top:], grid.kinds[top:], names, lambda r, c: grid.text(r + top, c), place
    )
    if whole := grid.texts:
        table.column = lambda column: whole(column)[top : len(grid.values)]
    table.label = grid.label
    return table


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


def points_from_grid(grid: Grid, options: Options, notes: list[str]) -> Points:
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
