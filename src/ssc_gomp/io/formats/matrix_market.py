"""Matrix Market, also as 10x writes it: genes by cells, with the cells' names in a file beside."""

import io

import numpy as np
from scipy.io import mminfo, mmread

from .. import limits
from ..model import InputError, Options
from ..source import Source, open_source
from .arrays import Arrays, Variable, one_array
from .encoding import as_utf8


def read(source: Source, options: Options, notes: list[str]) -> Arrays:
    content = as_utf8(source.stream, options.encoding).rstrip() + b"\n"
    if b"\0" in content:  # SciPy's compiled reader would run past it
        raise InputError("the file is damaged: it has a NUL byte")
    rows, columns, entries, layout, *_ = mminfo(io.BytesIO(content))
    limits.check_shape((rows, columns), entries if layout == "coordinate" else None)
    if entries > len(content) or not rows * columns:
        raise InputError("the file is cut short: it holds fewer values than it declares")
    matrix = mmread(io.BytesIO(content), spmatrix=False)
    barcodes = _barcodes(source)
    if len(barcodes) != columns and b'"software_version": "cellranger' not in content[:500].lower():
        return one_array(matrix)
    notes.append("As in 10x's files, the points were taken from the columns.")
    variables = {"": Variable.of(matrix if options.transpose else matrix.T)}
    if len(barcodes) == columns:
        variables["barcodes"] = Variable.of(np.array(barcodes))
    return Arrays(variables, points="", ids="barcodes")


def _barcodes(source: Source) -> list[str]:
    if source.origin is None or "matrix.mtx" not in source.origin.name:
        return []
    stem = source.origin.name.partition("matrix.mtx")[0] + "barcodes.tsv"
    for path in (source.origin.with_name(stem + ending) for ending in ("", ".gz")):
        if path.is_file():
            with open_source(path) as names:
                return [row.split("\t")[0] for row in as_utf8(names.stream).decode().splitlines()]
    return []
