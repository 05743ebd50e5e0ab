"""The rows of one sheet of an .xlsx workbook."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL

from .. import limits
from ..model import InputError, Options, listing, quote
from ..source import Source
from .grid import Grid, Row, build_grid

_LAST_ROW = 1_048_576


def read(source: Source, options: Options) -> Grid:
    grid = build_grid(_rows(source, options), options, None)
    grid.is_keyed = True
    return grid


def _rows(source: Source, options: Options) -> Iterator[Row]:
    """Formulas give their saved result, or their own text if none was saved."""
    sheets, earlier = _sheets(source, data_only=True), options.like.get("sheet")
    sheet = _choose(sheets, options.key or (earlier if earlier in sheets else None), options)
    options.recipe["sheet"] = sheet.title
    written, size = cache(lambda: enumerate(_sheets(source, False)[sheet.title].iter_rows(), 1)), 0
    for line, row in islice(enumerate(sheet.iter_rows(), 1), options.skip_rows, _LAST_ROW):
        cells = ["" if cell.value is None else str(cell.value) for cell in row]
        # One far-off cell makes a row of empty ones, and one stored string can fill many cells.
        size += 8 * len(cells) + sum(map(len, cells))
        limits.check_unpacked(size, source.packed)
        if any(cell.value is None and cell is not EMPTY_CELL for cell in row):
            formulas = next(formulas for number, formulas in written() if number == line)
            for column, cell in enumerate(formulas):
                if cell.data_type == "f" and not cells[column] and row[column].data_type == "n":
                    cells[column] = cell.value if isinstance(cell.value, str) else "=..."
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells


def _sheets(source: Source, data_only: bool) -> dict[str, Any]:
    book = load_workbook(source.stream, read_only=True, data_only=data_only, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the stated ones are often wrong
    return {sheet.title: sheet for sheet in book.worksheets}


def _choose(sheets: dict[str, Any], key: str | None, options: Options) -> Any:
    if key is not None and key not in sheets:
        raise InputError(f"--key {quote(key)} is none of {listing(map(quote, sheets))}")
    if key is not None or len(sheets) == 1:
        return sheets[key or next(iter(sheets))]
    if len(tables := [name for name, sheet in sheets.items() if _holds_a_table(sheet)]) != 1:
        names = listing(map(quote, tables or sheets))
        raise InputError(f"it has several sheets ({names}); choose one with --key")
    options.notes.append(f"Read sheet {quote(tables[0])}, the only one with numbers.")
    return sheets[tables[0]]


def _holds_a_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 200)
    return sum(sum(isinstance(cell, int | float) for cell in row) > 1 for row in rows) > 1
