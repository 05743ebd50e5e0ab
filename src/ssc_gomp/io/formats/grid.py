"""Turn the rows of a text file or sheet into a rectangle of parsed cells."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.names import are_positions
from .. import limits
from ..model import InputError, Options, listing
from .numbers import PADDING, Kind, kind_of, parse

Row = tuple[int, list[str]]  # the row's number in the file, and its cells

BESIDE = "not in the vector"  # why a column is set aside where another holds whole vectors
_HEAD_ROWS = 200
_CHUNK_CELLS, _CHUNK_ROWS = 2**18, 2**10


class Lists(NamedTuple):
    """A column with a list of numbers in each cell: all of them in a row, and each cell's count."""

    values: np.ndarray
    lengths: np.ndarray
    fault: str | None = None  # why they cannot be used


@dataclass
class Grid:
    """A table, with its header if it has one.

    `text(row, column)` is a cell as written. `lines` numbers the file's rows, which are the
    grid's columns once it is `flipped`. `header` is True if the first row is known to be one.
    """

    values: np.ndarray
    kinds: np.ndarray
    text: Callable[[int, int], str]
    lines: Sequence[int]
    header: bool | None = None
    flipped: bool = False
    label: int | None = None  # the column that the format says is the class
    texts: Callable[[int], list[str]] | None = None  # a whole column, if that is quicker
    aside: dict[int, str] = field(default_factory=dict)  # columns that the format says are no data
    aside_rows: dict[int, str] = field(default_factory=dict)
    in_columns: str | None = None  # the format's name, if it has the points in columns
    genes: bool = False  # its columns are genes, whatever their names and values suggest
    lists: dict[int, Lists] = field(default_factory=dict)  # by column, for the rows of data
    is_keyed: bool = False  # --key chose the table, and so cannot choose a column of lists
    counted: int | None = None  # the file's own columns, if those of a list follow them
    empty: list[int] = field(default_factory=list)  # the file's rows that have only empty cells
    settled: Sequence[str] = ()  # the flags' arguments that named a column before it was `flipped`
    places: Sequence[int] = ()  # once `flipped`, the file's column for each row

    def row(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.values.shape[1])]

    def column(self, column: int) -> list[str]:
        if self.texts:
            return self.texts(column)[: len(self.values)]
        return [self.text(row, column) for row in range(len(self.values))]

    def transposed(self, columns: Sequence[int] | None = None) -> "Grid":
        """With these columns, or all, as its rows."""
        values, kinds = self.values.T, self.kinds.T
        at = range(len(values)) if columns is None else columns
        if list(at) != list(range(len(values))):
            values, kinds = values[list(at)], kinds[list(at)]
        grid = Grid(values, kinds, lambda r, c: self.text(c, at[r]), self.lines, None, True)
        grid.aside, grid.places = self.aside_rows, at
        return grid


def build_grid(every: Iterator[Row], options: Options, delimiter: str | None) -> Grid:
    """Drop empty rows, comments and titles, and parse the rest. A sheet has no `delimiter`."""
    empty: list[int] = []

    def filled() -> Iterator[Row]:
        for line, cells in every:
            if any(map(str.strip, cells)):
                yield line, cells
            elif len(cells) > 1 or delimiter is None:  # and no blank line
                empty.append(line)

    rows = filled()
    head = [(line, [cell.strip() for cell in cells]) for line, cells in islice(rows, _HEAD_ROWS)]
    if not head:
        raise InputError("it holds no data")
    sheet = delimiter is None
    widths = [len(cells) for _, cells in head if not cells[0].startswith("#")] or [len(head[-1][1])]
    width = max(widths) if sheet else Counter(reversed(widths)).most_common(1)[0][0]
    if options.like.get("transposed") and (len(head[0][1]), width) == (1, 2) and not sheet:
        head[0][1].insert(0, "")  # R's header for a single sample, and no title
    head = _drop_preamble(head, width, options)
    short_header = not sheet and _mend_short_header(head, width, options.header)

    grid = tabulate(chain(head, rows), width, options, delimiter)
    grid.header, grid.empty = short_header or None, empty
    return grid


def tabulate(rows: Iterable[Row], width: int, options: Options, delimiter: str | None) -> Grid:
    """Parse rows that are all meant to have `width` cells."""
    sheet = delimiter is None
    lines: list[int] = []
    chunks: list[pa.Array] = []
    pending: list[str] = []
    for line, cells in rows:
        if len(cells) != width:
            if not sheet and cells[0].startswith("#"):
                continue
            cells = _fit(cells, width, line, pad=sheet, at_top=not lines)
        lines.append(line)
        pending += cells
        if len(pending) >= min(_CHUNK_CELLS, _CHUNK_ROWS * width):
            limits.check_shape((len(lines), width))
            chunks.append(pc.utf8_trim(pa.array(pending, pa.string()), PADDING))
            pending = []
    flat = pa.chunked_array([*chunks, pc.utf8_trim(pa.array(pending, pa.string()), PADDING)])
    decimal = options.decimal
    if decimal is None and options.like.get("delimiter") == delimiter:
        decimal = options.like.get("decimal")
    values, kinds, mark = parse(flat, decimal, comma_likely=delimiter == ";")
    options.recipe.update(delimiter=delimiter, decimal=mark)
    if sheet:  # a formula with no saved result
        kinds[np.asarray(pc.starts_with(flat, "="))] = Kind.MALFORMED
    values, kinds = values.reshape(-1, width), kinds.reshape(-1, width)
    grid = Grid(values, kinds, lambda row, column: flat[row * width + column].as_py(), lines)
    # Each chunk holds whole rows.
    grid.texts = lambda c: [t for part in flat.chunks for t in part[c::width].to_pylist()]
    return grid


def _fit(cells: list[str], width: int, line: int, pad: bool, at_top: bool) -> list[str]:
    if len(cells) > width and not any(map(str.strip, cells[width:])):
        return cells[:width]
    if len(cells) < width and pad:
        return cells + [""] * (width - len(cells))
    fault = "is missing" if len(cells) < width else "is one too many"
    # Further down, skipping rows would lose points.
    hint = "; if it is a title, see --skip-rows" if at_top else ""
    sizes = f"the row has {len(cells)} cells where others have {width}"
    raise InputError(f"row {line}, column {min(len(cells), width) + 1} {fault}: {sizes}{hint}")


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _all_words(cells: list[str]) -> bool:
    return all(kind_of(cell) == Kind.WORD for cell in cells if cell)


def _drop_preamble(head: list[Row], width: int, options: Options) -> list[Row]:
    """Remove comments and titles, but never a row that may be a point with cells missing."""
    typical = int(np.median([_filled(cells) for _, cells in head]))
    start = 0
    while start < len(head) - 1 and _may_be_title(head[start][1], head[start + 1][1], typical):
        start += 1
    if start and head[start - 1][1][0] == "#" and not _all_words(head[start][1]):
        line, cells = head[start - 1]  # numpy.savetxt puts "# " before its header
        if len(cells) == width + 1 and _all_words(cells):
            start -= 1
            head[start] = line, cells[1:]
    first = head[start][1]
    others = [cell for cell in first if cell and kind_of(cell) != Kind.WORD]
    # Unless a header follows, the doubtful rows may be data.
    if first[0] and others and not (len(others) > 2 and are_positions(others)):
        named = kind_of(head[-1][1][0]) == Kind.WORD
        for position, (_, cells) in enumerate(head[:start]):
            numbers = sum(kind_of(cell) == Kind.NUMBER for cell in cells)
            like_data = named + bool(numbers) + (len(cells) == width) >= 2
            if not cells[0].startswith("#") and (like_data or 2 * numbers > _filled(cells)):
                start = position
                break
    if start:
        skipped = listing(str(line) for line, _ in head[:start])
        options.notes.append(f"Skipped as a title or comment: row {skipped}.")
    return head[start:]


def _may_be_title(cells: list[str], following: list[str], typical: int) -> bool:
    if cells[0].startswith("#") and (len(cells) != len(following) or _filled(cells) == 1):
        return True
    if kind_of(next(filter(None, cells), "")) != Kind.WORD:
        return _all_words(following) and _filled(cells) < _filled(following) >= typical - 1
    if _filled(cells) <= typical / 2 and _filled(cells) != len(following) - 1:
        return True
    if _filled(cells) == 1 and typical > (1 if cells[0] else 2):
        return True
    if _all_words(following):
        return _filled(cells) != _filled(following) and _filled(following) >= typical - 1 > 0
    # Where spaces delimit, a sentence can be longer than the table is wide.
    return _filled(cells) > len(following) + 1 and _all_words(cells[:2]) and len(following) > 1


def _mend_short_header(head: list[Row], width: int, header: bool | None) -> bool:
    """Complete a header that is one cell short, and say whether it was.

    R names no column of row names, and some programs end only the data rows with a delimiter.
    """
    (_, first), body = head[0], [cells for _, cells in head[1:]]
    if len(first) != width - 1 or not body or header is False:
        return False
    if not any(cells[-1] for cells in body):
        first.append("")
        return False
    names = [cells[0] for cells in body]
    are_names = all(name.isdigit() or kind_of(name) == Kind.WORD for name in names)
    is_header = are_positions(first) or _all_words(first)
    if header or (is_header and are_names and len(set(names)) == len(names)):
        first.insert(0, "")
        return True
    return False
