"""Weka's ARFF. The class is the attribute named so, or else the last if that is nominal."""

import re
from typing import Any

import arff
import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, Options
from ..names import is_label_name
from ..source import Source
from .arrays import Arrays, Variable
from .encoding import as_utf8
from .grid import Grid
from .numbers import Kind, kind_of

# The library takes neither dates, nor the ranges that KEEL's files add to a type.
_DATE = re.compile(r"(?im)^([ \t]*@attribute\s+(?:'[^']*'|\"[^\"]*\"|\S+))\s+date\b.*$")
_RANGE = re.compile(r"(?im)^([ \t]*@attribute\s.*\b(?:real|integer|numeric))[ \t]*\[.*$")
_INTEGER = re.compile(r"(?im)^([ \t]*@attribute\s.*\s)integer[ \t]*$")  # which it would truncate


def read(source: Source, options: Options, notes: list[str]) -> Grid | Arrays:
    text = _RANGE.sub(
        r"\1", _DATE.sub(r"\1 string", as_utf8(source.stream, options.encoding).decode())
    )
    text = _INTEGER.sub(r"\1real", text.replace("\t", " "))
    lines = text.split("\n")
    starts = (at for at, line in enumerate(lines, 1) if line.strip().lower().startswith("@data"))
    start = next(starts, len(lines))
    rows = [at for at, line in enumerate(lines, 1) if at > start and line.strip()[:1] not in "%"]
    if not rows:
        raise InputError("it holds no data")
    is_sparse = all(lines[at - 1].lstrip().startswith("{") for at in rows)
    limits.check_shape((len(rows), start), len(text) if is_sparse else None)
    try:
        content = arff.loads(text, return_type=arff.LOD if is_sparse else arff.DENSE)
    except arff.ArffException as error:
        raise InputError(f"it is not valid ARFF: {' '.join(str(error).split())[:200]}") from None
    names, types = zip(*content["attributes"], strict=True)
    nominal = [column for column, kind in enumerate(types) if isinstance(kind, list)]
    classes = [c for c in nominal if is_label_name(names[c])] or {len(names) - 1} & {*nominal}
    label = max(classes, default=None)
    if is_sparse:
        return _sparse(content["data"], names, types, label)
    return _dense(content["data"], names, types, [start, *rows], label)


def _is_numeric(kind: Any) -> bool:
    if isinstance(kind, list):
        return all(kind_of(level or "") == Kind.NUMBER and "," not in level for level in kind)
    return bool(kind != "STRING")


def _dense(data: list, names: tuple, types: tuple, lines: list[int], label: int | None) -> Grid:
    values = np.full((len(data) + 1, len(names)), np.nan)
    kinds = np.full(values.shape, Kind.WORD, np.uint8)
    for column, cells in enumerate(zip(*data, strict=True)):
        if _is_numeric(types[column]):
            values[1:, column] = np.array(cells, float)
            kinds[1:, column] = np.where(np.isnan(values[1:, column]), Kind.MISSING, Kind.NUMBER)

    def text(row: int, column: int) -> str:
        value = data[row - 1][column] if row else names[column]
        if isinstance(value, float):
            return str(value).removesuffix(".0")
        return "" if value is None else value

    return Grid(values, kinds, text, lines, header=True, label=label)


def _sparse(data: list[dict], names: tuple, types: tuple, label: int | None) -> Arrays:
    """A value that is left out is 0, or the first level of a nominal attribute."""
    others = [c for c, kind in enumerate(types) if c == label or not _is_numeric(kind)]
    place = {c: at for at, c in enumerate(sorted({*range(len(names))} - {*others}))}
    if any(isinstance(types[c], list) and float(types[c][0]) for c in place):
        raise InputError("a nominal feature of a sparse file does not start at 0; save it dense")
    entries = [(r, place[c], v) for r, row in enumerate(data) for c, v in row.items() if c in place]
    rows, columns, values = np.array(entries, float).reshape(-1, 3).T
    matrix = sparse.csr_array(
        (values, (rows.astype(int), columns.astype(int))), (len(data), len(place))
    )
    variables = {"": Variable.of(matrix, [names[c] for c in place])}
    for column in others:
        default = types[column][0] if isinstance(types[column], list) else ""
        variables[names[column]] = Variable.of(
            np.array([r.get(column, default) or "" for r in data])
        )
    return Arrays(variables, points="", labels=None if label is None else names[label])
