"""From a grid of cells to a table: its last row, its direction and its header."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..formats.grid import BESIDE, Grid
from ..formats.numbers import Kind
from ..model import InputError, Options, listing, quote
from .annotations import flip, mark_genes
from .header import has_header, has_header_like
from .matching import share_found
from .table import Table
from .vectors import spread_vectors

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}


def table_from_grid(grid: Grid, options: Options) -> Table:
    empty, grid = grid.empty, _without_totals(spread_vectors(grid, options), options)
    if in_columns := _is_in_columns(grid, options):
        grid = flip(grid, options)
    elif not options.like:
        mark_genes(grid, options)
    header = grid.header if options.header is None else options.header
    if header is None:
        header = has_header_like(grid, options.like) if options.like else has_header(grid)
        if header and not options.like and np.isfinite(grid.values[0]).any():
            first = f"The first {'column' if in_columns else 'row'} holds numbers"
            options.notes.append(f"{first}, but was taken for a header (see --no-header).")
    if len(grid.values) <= header:
        raise InputError("it holds no rows of numbers")
    options.recipe.update(transposed=in_columns, header=bool(header))
    options.recipe["no_header"] = options.header is False
    table = Table.of(grid, header)
    table.mixed = not grid.genes and BESIDE not in grid.aside.values()
    if empty and not in_columns:
        table.empty_rows = _between_points(empty, grid.lines[header : len(grid.values)], options)
    return table


def _between_points(empty: list[int], lines: Sequence[int], options: Options) -> list[int]:
    """Where rows of empty cells are points with no known value. Otherwise they are skipped."""
    holes = [line for line in empty if lines[0] < line < lines[-1] and options.allow_missing]
    if skipped := sorted({n for n in empty if lines[0] - 2 < n < lines[-1] + 2} - {*holes}):
        options.notes.append(f"Skipped as empty: row {listing(map(str, skipped))}.")
    return np.searchsorted(lines, holes).tolist()


def _without_totals(grid: Grid, options: Options) -> Grid:
    """Drop a last row that sums or averages the others, and alone is named so."""
    last = len(grid.values) - 1
    words = np.flatnonzero(grid.kinds[last] == Kind.WORD)
    if last < 3 or not len(words) or grid.counted:
        return grid
    name = grid.text(last, int(words[0]))
    if name.lower().strip(" :") not in _TOTALS or name in grid.column(int(words[0]))[1:last]:
        return grid
    if not any(_summarises(grid.values[last], grid.values[top:last]) for top in (0, 1)):
        options.notes.append(f"Kept the last row, {quote(name)}: it is no sum or mean of the rest.")
        return grid
    options.notes.append(f"Skipped the last row, {quote(name)}, as a summary of the others.")
    return replace(grid, values=grid.values[:-1], kinds=grid.kinds[:-1])


def _summarises(row: np.ndarray, above: np.ndarray) -> bool:
    """In most of its cells, up to a rounding that could not hide an ordinary point."""
    columns = np.flatnonzero(np.isfinite(row) & np.isfinite(above).any(axis=0))[:50]
    row, above = row[columns], above[:, columns]
    digits = next((n for n in range(6) if np.allclose(row, row.round(n), rtol=1e-9)), 6)
    spread = np.nanstd(above, axis=0)
    slack = np.clip(0.51 * 10.0**-digits, 0.02 * spread, 0.2 * spread) + 1e-9 * np.abs(row)
    fits = [np.abs(row - summary(above, axis=0)) <= slack for summary in (np.nanmean, np.nansum)]
    return not len(row) or bool(np.mean(fits[0] | fits[1]) > 0.6)


def _is_in_columns(grid: Grid, options: Options) -> bool:
    if options.points_axis and tuple(options.points_axis) not in ((1,), (2,)):
        raise InputError("--points-axis of a table must be 1, for its rows, or 2")
    if options.transpose or options.points_axis:
        return options.transpose or options.points_axis[0] == 2
    if (like := options.like).get("features") and not like.get("positions"):
        worded = {0, *np.flatnonzero(grid.kinds[-1] == Kind.WORD)[:8].tolist()}
        across = share_found(like, grid.row(0)) > 0.5
        may_be_down = like.get("transposed") or not across
        down = may_be_down and any(share_found(like, grid.column(c)) > 0.5 for c in worded)
        if across or down:
            return bool(down)
    if grid.in_columns:
        taken = "the points were taken from the columns (--points-axis 1 takes the rows)"
        options.notes.append(f"As in {grid.in_columns} files, {taken}.")
        return True
    fits = "header" in like or len(grid.values) >= like.get("n_features", 0) > grid.values.shape[1]
    return bool(like.get("transposed")) and fits
