"""From a grid of cells to points: its header, its last row, and then its columns."""

from dataclasses import replace

import numpy as np

from ..formats.grid import BESIDE, Grid
from ..formats.numbers import Kind
from ..model import InputError, Options, Points, quote
from .annotations import flip, mark_genes
from .columns import split_columns
from .header import has_header, has_header_like
from .matching import match_columns, share_found
from .table import Table
from .vectors import spread_vectors

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}


def as_table(grid: Grid, header: bool) -> Table:
    top = int(header)
    names = grid.row(0) if header else None
    if names:
        names[0] = names[0].removeprefix("# ")

    def place(row: int, column: int) -> str:
        name = f" ({quote(names[column])})" if names and names[column] else ""
        if grid.flipped:
            return f"row {grid.lines[column]}{name}, column {grid.places[row + top] + 1}"
        return f"row {grid.lines[row + top]}, column {column + 1}{name}"

    table = Table(
        grid.values[top:], grid.kinds[top:], names, lambda r, c: grid.text(r + top, c), place
    )
    if whole := grid.texts:
        table.column = lambda column: whole(column)[top : len(grid.values)]
    table.label, table.aside, table.flipped = grid.label, grid.aside, grid.flipped
    table.counted = grid.counted
    return table


def _without_totals(grid: Grid, notes: list[str]) -> Grid:
    """Drop a last row that sums or averages the others, and is named so."""
    last = len(grid.values) - 1
    words = np.flatnonzero(grid.kinds[last] == Kind.WORD)
    if last < 3 or not len(words) or grid.counted:
        return grid
    name = grid.text(last, int(words[0]))
    if name.lower().strip(" :") not in _TOTALS or name == grid.text(last - 1, int(words[0])):
        return grid
    if not _summarises(grid.values[last], grid.values[:last]):
        notes.append(f"Kept the last row, {quote(name)}: it is no sum or mean of the others.")
        return grid
    notes.append(f"Skipped the last row, {quote(name)}, as a summary of the others.")
    return replace(grid, values=grid.values[:-1], kinds=grid.kinds[:-1])


def _summarises(row: np.ndarray, above: np.ndarray) -> bool:
    """Up to rounding, in most columns. A row with gaps passes, as does a far larger one."""
    columns = np.flatnonzero(np.isfinite(above[-1]))[:50]
    row = row[columns]
    for body in (above[:, columns], above[1:, columns]):  # the first row may be a header
        mean, total, spread = np.nanmean(body, 0), np.nansum(body, 0), np.nanstd(body, 0)
        fits = (np.abs(row - mean) <= 0.05 * spread) | (np.abs(row - total) <= 0.1 * spread)
        fits |= np.abs(row) > 2 * np.nanmax(np.abs(body), 0)
        for digits in (0, 1, 2):
            fits |= np.isclose(row, mean.round(digits)) | np.isclose(row, total.round(digits))
        if np.isnan(row).any() or fits.mean() > 0.5:
            return True
    return False


def _is_in_columns(grid: Grid, options: Options, notes: list[str]) -> bool:
    if options.points_axis and tuple(options.points_axis) not in ((1,), (2,)):
        raise InputError("--points-axis of a table must be 1, for its rows, or 2")
    if options.transpose or options.points_axis:
        return options.transpose or options.points_axis[0] == 2
    if (like := options.like).get("features"):
        worded = np.flatnonzero(grid.kinds[-1] == Kind.WORD)[:8].tolist()
        across = share_found(like, grid.row(0)) > 0.5
        may_be_down = like.get("transposed") or not across
        down = may_be_down and any(share_found(like, grid.column(c)) > 0.5 for c in {0, *worded})
        if across or down:
            return bool(down)
    if grid.in_columns:
        notes.append(
            f"As in {grid.in_columns} files, the points were taken from the columns "
            "(--points-axis 1 takes the rows)."
        )
        return True
    return bool(like.get("transposed")) and (
        "header" in like or len(grid.values) >= like["n_features"] > grid.values.shape[1]
    )


def points_from_grid(grid: Grid, options: Options, notes: list[str]) -> Points:
    grid = _without_totals(spread_vectors(grid, options, notes), notes)
    if in_columns := _is_in_columns(grid, options, notes):
        grid, options = flip(grid, options, notes)
    elif not options.like:
        mark_genes(grid, [] if options.points_axis else notes)
    header = grid.header if options.header is None else options.header
    if header is None and options.like:
        header = has_header_like(grid, options.like)
    elif header is None:
        header = has_header(grid)
        if header and np.isfinite(grid.values[0]).any():
            notes.append(
                f"The first {'column' if in_columns else 'row'} holds numbers, but was taken for "
                "a header (see --no-header)."
            )
    if len(grid.values) <= header:
        raise InputError("it holds no rows of numbers")
    options.recipe.update(transposed=bool(in_columns), header=bool(header))
    table = as_table(grid, header)
    if options.like:
        points = match_columns(table, options, notes)
    else:
        is_plain = not grid.genes and BESIDE not in grid.aside.values()
        points = split_columns(table, options, notes, guess=is_plain)
    points.X = np.ascontiguousarray(points.X)
    return points
