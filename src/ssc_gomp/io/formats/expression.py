"""Tables of gene expression that are known to have a sample in each column."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from ..model import InputError, Options
from ..source import Source
from . import text
from .encoding import as_lines
from .grid import Grid, Row, tabulate


def read(source: Source, options: Options, notes: list[str]) -> Grid:
    if source.format == "featureCounts" or (source.format == "GCT" and options.skip_rows):
        grid = text.read(source, options, notes)
    else:
        rows = text.split(as_lines(source.stream, options.encoding), "\t")
        rows = (row for row in rows if any(map(str.strip, row[1])))
        header, about, body, annotations = (_geo if source.format == "GEO" else _gct)(rows)
        about = [] if options.points_axis == (1,) else about
        grid = tabulate(chain([header], about, body), len(header[1]), options, "\t")
        if len(grid.values) == 1 + len(about):
            raise InputError("its table has no rows; GEO keeps counts in supplementary files")
        grid.header = True
        grid.aside = {0: "ids"} | dict.fromkeys(range(1, 1 + annotations), "annotation")
        grid.aside_rows = dict.fromkeys(range(1, 1 + len(about)), "annotation")
    grid.in_columns = source.format
    return grid


# The header, the rows that describe the samples, the rest, and the columns that describe genes.
Parts = tuple[Row, list[Row], Iterator[Row], int]


def _gct(rows: Iterator[Row]) -> Parts:
    next(rows)
    genes, samples, *more = map(int, " ".join(next(rows)[1]).split())
    annotations, descriptions = more or (1, 0)
    line, header = next(rows)
    while header and not header[-1].strip():
        header.pop()
    if len(header) != 1 + annotations + samples:
        raise InputError(f"it declares {samples} samples, and has {len(header) - 1 - annotations}")

    def body() -> Iterator[Row]:
        count = 0
        for row in rows:
            count += 1
            yield row
        if count != genes:
            raise InputError(f"its second line declares {genes} rows, and {count} follow")

    return (line, header), list(islice(rows, descriptions)), body(), annotations


def _geo(rows: Iterator[Row]) -> Parts:
    """Characteristics such as "tissue: liver" become rows under their own names."""
    traits: dict[str, dict[int, str]] = defaultdict(dict)
    for _, cells in rows:
        if re.fullmatch(r"!(series_matrix|dataset)_table_begin", cells[0].strip()):
            break
        if cells[0].startswith("!Sample_characteristics_ch1"):
            for column, (name, colon, value) in enumerate(cell.partition(":") for cell in cells):
                if column and colon:
                    traits[name.strip()][column] = value
    if (header := next(rows, None)) is None:
        raise InputError("it holds no table of values; give GEO's series matrix file")
    columns = range(1, len(header[1]))
    about = [
        (header[0], [name, *(values.get(column, "") for column in columns)])
        for name, values in traits.items()
    ]

    def body() -> Iterator[Row]:
        for row in rows:
            if row[1][0].strip().endswith("_table_end"):
                return
            yield row
        raise InputError("the file is cut short: its table has no end line")

    return header, about, body(), 0
