"""Weka's ARFF. The class is the attribute named so, or else the last if that is nominal."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, Options, quote
from ..names import is_label_name
from ..source import Source
from .arrays import Arrays, Variable
from .encoding import as_lines
from .grid import Grid, Row, tabulate
from .numbers import Kind, kind_of

Line = tuple[int, str]
_QUOTED = "|".join(rf"{mark}(?:[^{mark}\\]++|\\.)*+{mark}" for mark in "'\"")
_BEFORE_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{_QUOTED})|[^%])*+")
_CELL = re.compile(rf"(?:^|,)((?:(?<![^\s,])(?:{_QUOTED})|[^,])*+)")
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s++({_QUOTED}|[^\s{{]++)\s*+(.+)")
_WEIGHT = re.compile(r",\s*+\{[^{}]*+\}$")


class Attribute(NamedTuple):
    name: str
    levels: list[str] | None
    is_numeric: bool


def read(source: Source, options: Options, notes: list[str]) -> Grid | Arrays:
    lines = _lines(source, options)
    attributes, start = [], 0
    for start, line in lines:
        if line.lower().startswith("@data"):
            break
        if line.lower().startswith("@attribute"):
            attributes.append(_attribute(start, line))
    if not attributes or (first := next(lines, None)) is None:
        raise InputError("it holds no data")
    nominal = [column for column, each in enumerate(attributes) if each.levels is not None]
    classes = [c for c in nominal if is_label_name(attributes[c].name)]
    label = max(classes or {len(attributes) - 1} & {*nominal}, default=None)
    rows = ((number, _WEIGHT.sub("", line)) for number, line in chain([first], lines))
    if first[1].startswith("{"):
        return _sparse(rows, attributes, label)
    header = (start, [each.name for each in attributes])
    cells = chain([header], _dense_rows(rows, attributes))
    grid = tabulate(cells, len(attributes), replace(options, decimal="."), "")
    words = [column for column, each in enumerate(attributes) if not each.is_numeric]
    grid.values[:, words], grid.kinds[:, words] = np.nan, Kind.WORD
    grid.header, grid.label = True, label
    return grid


def _lines(source: Source, options: Options) -> Iterator[Line]:
    """Those that are not empty, without their comments."""
    for number, line in enumerate(as_lines(source.stream, options.encoding), 1):
        if "%" in line:
            line = _BEFORE_COMMENT.findall(line)[0]
        if line := line.strip():
            yield number, line


def _split(line: str) -> list[str]:
    return _CELL.findall(line) if "'" in line or '"' in line else line.split(",")


def _bare(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", cell[1:-1])
    return "" if cell == "?" else cell


def _attribute(number: int, line: str) -> Attribute:
    if found := _ATTRIBUTE.match(line):
        name, kind = _bare(found[1]), found[2]
        if kind.startswith("{"):
            levels = list(map(_bare, _split(kind[1:].removesuffix("}"))))
            is_numeric = all(kind_of(level) == Kind.NUMBER and "," not in level for level in levels)
            return Attribute(name, levels, is_numeric)
        if known := re.match(r"(?i)(real|integer|numeric)|string|date", kind):
            return Attribute(name, None, bool(known[1]))
    raise InputError(f"line {number} is no numeric, nominal, string or date attribute of ARFF")


def _pairs(number: int, line: str, width: int) -> dict[int, str]:
    try:
        parts = (cell.split(None, 1) for cell in _split(line[1:-1]) if cell.strip())
        pairs = {int(column): value for column, value in parts}
    except ValueError:
        pairs = {-1: ""}
    if not line.endswith("}") or not 0 <= min(pairs, default=0) <= max(pairs, default=0) < width:
        raise InputError(f"line {number} is no sparse row of {width} attributes, counted from 0")
    return pairs


def _default(attribute: Attribute) -> str:
    """What a sparse row leaves out."""
    return attribute.levels[0] if attribute.levels else "0" * attribute.is_numeric


def _dense_rows(rows: Iterator[Line], attributes: list[Attribute]) -> Iterator[Row]:
    for number, line in rows:
        if line.startswith("{"):
            pairs = _pairs(number, line, len(attributes))
            cells = [pairs.get(column, _default(each)) for column, each in enumerate(attributes)]
        elif len(cells := _split(line)) == 1:
            cells = re.findall(rf"{_QUOTED}|\S+", line)
        yield number, list(map(_bare, cells)) if re.search("['\"?]", line) else cells


def _sparse(rows: Iterator[Line], attributes: list[Attribute], label: int | None) -> Arrays:
    others: dict[int, list[str]] = {
        c: [] for c, each in enumerate(attributes) if c == label or not each.is_numeric
    }
    features = [column for column in range(len(attributes)) if column not in others]
    if any(float(_default(attributes[column])) for column in features):
        raise InputError("a nominal feature of a sparse file does not start at 0; save it dense")
    place = {column: at for at, column in enumerate(features)}
    values, columns, ends = array("d"), array("i"), [0]
    for number, line in rows:
        is_sparse = line.startswith("{")
        pairs = (
            _pairs(number, line, len(attributes)) if is_sparse else dict(enumerate(_split(line)))
        )
        if not is_sparse and len(pairs) != len(attributes):
            raise InputError(f"line {number} does not have {len(attributes)} values")
        for column, texts in others.items():
            texts.append(_bare(pairs.pop(column, _default(attributes[column]))))
        try:
            values.extend(float(_bare(value) or "nan") for value in pairs.values())
        except ValueError as error:
            value = str(error).partition(": ")[2].strip("'")
            raise InputError(f"line {number}: {quote(value)} is not a number") from None
        columns.extend(map(place.__getitem__, pairs))
        ends.append(len(values))
    shape = (len(ends) - 1, len(features))
    limits.check_shape(shape, len(values))
    starts = np.array(ends, np.int32)
    matrix = sparse.csr_array((np.frombuffer(values), np.frombuffer(columns, "i"), starts), shape)
    matrix.sort_indices()
    variables = {"": Variable.of(matrix, [attributes[column].name for column in features])}
    variables |= {attributes[c].name: Variable.of(np.array(texts)) for c, texts in others.items()}
    return Arrays(variables, points="", labels=None if label is None else attributes[label].name)
