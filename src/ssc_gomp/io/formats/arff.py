"""Weka's ARFF. The class is the attribute named so, or else the last if that is nominal."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, Options, quote
from ..names import is_label_name
from ..source import Source
from .arrays import Arrays, Variable
from .grid import Grid, tabulate
from .numbers import FLAGS, Kind, kind_of

Line = tuple[int, str]
Rows = Iterator[tuple[int, Any]]  # a line's number, and its cells: by column if it is sparse
_QUOTED = "|".join(rf"{mark}(?:[^{mark}\\]++|\\.)*+{mark}" for mark in "'\"")
_BEFORE_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{_QUOTED})|[^%])*+")
_CELL = re.compile(rf"(?:^|,)((?:(?<![^\s,])(?:{_QUOTED})|[^,])*+)")
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s++({_QUOTED}|[^\s{{]++)\s*+(.+)")
_WEIGHT = re.compile(r",\s*+\{[^{}]*+\}$")


class Attribute(NamedTuple):
    name: str
    levels: list[str] | None
    is_numeric: bool


def read(source: Source, options: Options) -> Grid | Arrays:
    lines = _lines(source)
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
    named = [c for c, each in enumerate(attributes) if each.name.lower() in ("class", "label")]
    label = max(classes or {len(attributes) - 1} & {*nominal} or named, default=None)
    rows = _rows(chain([first], lines), len(attributes), options)
    if first[1].startswith("{"):
        return _sparse(rows, attributes, label, options)
    header = (start, [each.name for each in attributes])
    defaults = dict(enumerate(map(_default, attributes)))
    cells = ((n, [*(defaults | row).values()] if isinstance(row, dict) else row) for n, row in rows)
    grid = tabulate(chain([header], cells), len(attributes), replace(options, decimal="."), "")
    words = [column for column, each in enumerate(attributes) if not each.is_numeric]
    grid.values[:, words], grid.kinds[:, words] = np.nan, Kind.WORD
    grid.header, grid.label = True, label
    return grid


def _lines(source: Source) -> Iterator[Line]:
    """Those that are not empty, without their comments."""
    for number, line in enumerate(source.lines(), 1):
        if "%" in line:
            line = _BEFORE_COMMENT.findall(line)[0]
        if line := line.strip():
            yield number, line


def _split(line: str) -> list[str]:
    return _CELL.findall(line) if "'" in line or '"' in line else line.split(",")


def _cells(line: str) -> list[str]:
    """Commas separate them, or else white space."""
    return cells if len(cells := _split(line)) > 1 else re.findall(rf"{_QUOTED}|\S+", line)


def _bare(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"":
        return re.sub(r"\\(.)", r"\1", cell[1:-1])
    return "" if cell == "?" else cell


def _attribute(number: int, line: str) -> Attribute:
    if found := _ATTRIBUTE.match(line):
        name, kind = _bare(found[1]), found[2]
        if kind.startswith("{"):
            levels = list(map(_bare, _cells(kind[1:].removesuffix("}"))))
            is_numeric = all(kind_of(level) == Kind.NUMBER and "," not in level for level in levels)
            return Attribute(name, levels, is_numeric)
        if known := re.match(r"(?i)(real|integer|numeric)|string|date", kind):
            return Attribute(name, None, bool(known[1]))
    raise InputError(f"line {number} is no numeric, nominal, string or date attribute of ARFF")


def _pairs(number: int, line: str, width: int) -> dict[int, str]:
    try:
        parts = (cell.split(None, 1) for cell in _split(line[1:-1]) if cell.strip())
        pairs = {int(column): _bare(value) for column, value in parts}
    except ValueError:
        pairs = {-1: ""}
    if not line.endswith("}") or not 0 <= min(pairs, default=0) <= max(pairs, default=0) < width:
        raise InputError(f"line {number} is no sparse row of {width} attributes, counted from 0")
    return pairs


def _default(attribute: Attribute) -> str:
    """What a sparse row leaves out."""
    return attribute.levels[0] if attribute.levels else "0" * attribute.is_numeric


def _rows(lines: Iterator[Line], width: int, options: Options) -> Rows:
    weights = 0
    for number, weighted in lines:
        line, found = _WEIGHT.subn("", weighted)
        weights += found
        if line.startswith("{"):
            yield number, _pairs(number, line, width)
        else:
            yield number, [*map(_bare, _cells(line))] if re.search("['\"?]", line) else _cells(line)
    if weights:
        options.notes.append(f"{weights} rows have a weight, but each counts as one point.")


def _sparse(rows: Rows, about: list[Attribute], label: int | None, options: Options) -> Arrays:
    """The class and any text are arrays of their own."""
    others = {c: list[str]() for c, each in enumerate(about) if c == label or not each.is_numeric}
    place = {c: at for at, c in enumerate(c for c in range(len(about)) if c not in others)}
    if any(_number(_default(about[column])) for column in place):
        raise InputError("a nominal feature of a sparse file does not start at 0; save it dense")
    nominal = [about[c].name for c in place if about[c].levels and not options.label_column]
    if len(nominal) == 1:
        options.notes.append(f"{quote(nominal[0])} was used as a feature (see --label-column).")
    values, columns, ends = array("d"), array("i"), [0]
    for number, row in rows:
        if isinstance(row, list) and len(row := dict(enumerate(row))) != len(about):
            raise InputError(f"line {number} does not have {len(about)} values")
        for column, texts in others.items():
            texts.append(row.pop(column, _default(about[column])).strip())
        try:
            values.extend(map(_number, row.values()))
        except ValueError as error:
            raise InputError(f"line {number}: {error}") from None
        columns.extend(map(place.__getitem__, row))
        ends.append(len(values))
    limits.check_shape(shape := (len(ends) - 1, len(place)), len(values))
    parts = np.frombuffer(values), np.frombuffer(columns, "i"), np.array(ends, np.int32)
    matrix = sparse.csr_array(parts, shape).sorted_indices()
    variables = {about[c].name: Variable.of(np.array(texts)) for c, texts in others.items()}
    variables[""] = Variable.of(matrix, [about[column].name for column in place])
    return Arrays(variables, points="", labels=None if label is None else about[label].name)


def _number(text: str) -> float:
    return float(FLAGS.get(text.strip().lower(), text or "nan"))
