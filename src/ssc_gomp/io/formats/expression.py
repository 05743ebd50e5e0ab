"""Tables of gene expression that are known to have a sample in each column."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice, takewhile

from ..model import InputError, Options
from ..source import Source
from . import text
from .grid import Grid, Row, tabulate

_BEGIN = r"!(series_matrix|dataset)_table_begin"


def read(source: Source, options: Options) -> Grid:
    if source.format == "featureCounts" or (source.format == "GCT" and options.skip_rows):
        grid = text.read(source, options)
    else:
        rows = (row for row in text.split(source.lines(), "\t") if any(map(str.strip, row[1])))
        grid = _gct(rows, options) if source.format == "GCT" else _geo(rows, source, options)
    grid.in_columns = source.format
    return grid


def _table(header: Row, about: list[Row], body: Iterator[Row], options: Options) -> Grid:
    """`about` are the rows that describe the samples."""
    about = [] if options.points_axis == (1,) else about
    grid = tabulate(chain([header], about, body), len(header[1]), options, "\t")
    if len(grid.values) == 1 + len(about):
        raise InputError("its table has no rows; GEO keeps counts in supplementary files")
    grid.header, grid.aside = True, {0: "ids"}
    grid.aside_rows = dict.fromkeys(range(1, 1 + len(about)), "annotation")
    return grid


def _gct(rows: Iterator[Row], options: Options) -> Grid:
    _, (_, sizes), (line, header) = islice(rows, 3)
    genes, samples, *more = map(int, " ".join(sizes).split())
    annotations, descriptions = more or (1, 0)
    header = "\t".join(header).rstrip().split("\t")
    if len(header) != 1 + annotations + samples:
        raise InputError(f"it declares {samples} samples, and has {len(header) - 1 - annotations}")
    grid = _table((line, header), list(islice(rows, descriptions)), rows, options)
    if (count := len(grid.values) - 1 - len(grid.aside_rows)) != genes:
        raise InputError(f"its second line declares {genes} rows, and {count} follow")
    grid.aside |= dict.fromkeys(range(1, 1 + annotations), "annotation")
    return grid


def _geo(rows: Iterator[Row], source: Source, options: Options) -> Grid:
    """Characteristics such as "tissue: liver" become rows under their own names."""
    traits: dict[str, dict[int, str]] = defaultdict(dict)
    for _, cells in takewhile(lambda row: not re.fullmatch(_BEGIN, row[1][0].strip()), rows):
        if cells[0].startswith("!Sample_characteristics_ch1"):
            for column, (name, colon, value) in enumerate(cell.partition(":") for cell in cells):
                if column and colon:
                    traits[name.strip()][column] = value
    if (header := next(rows, None)) is None:
        raise InputError("it holds no table of values; give GEO's series matrix file")
    if b"_table_end" not in source.text:
        raise InputError("the file is cut short: its table has no end line")
    line, columns = header[0], range(1, len(header[1]))
    about = [(line, [name, *(own.get(c, "") for c in columns)]) for name, own in traits.items()]
    grid = _table(header, about, takewhile(lambda r: "_table_end" not in r[1][0], rows), options)
    if samples := {c for c in columns if re.fullmatch(r"GSM\d+", grid.text(0, c))}:
        grid.aside |= {column: "annotation" for column in columns if column not in samples}
    return grid
