"""JSON Lines: an object on each line, whose fields are the columns."""

import json
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .. import limits
from ..model import InputError, Options
from ..signatures import ONE_DOCUMENT
from ..source import Source
from .grid import Grid, Lists, tabulate


def read(source: Source, options: Options) -> Grid:
    """A nested field is named by its path, as metadata.label. An absent one is an empty cell."""
    columns: dict[str, int] = {}
    joined: list[str] = []  # a string for each row is far smaller than one for each cell
    values: dict[str, array] = defaultdict(lambda: array("d"))
    lengths: dict[str, dict[int, int]] = defaultdict(dict)
    lines: list[int] = []
    for number, line in enumerate(source.lines(), 1):
        if not line.strip() or line.startswith(("#", "//")):
            continue
        try:
            record = json.loads(line)
        except json.JSONDecodeError as error:
            raise InputError(f"line {number} is not valid JSON: {error.msg}") from None
        if not isinstance(record, dict):
            raise InputError(f"line {number} is no JSON object, as the first is")
        cells = [""] * len(columns)
        for name, value in _fields(record, ""):
            if columns.setdefault(name, len(columns)) == len(cells):
                cells.append("")
            if isinstance(value, list) and (numbers := _numbers(value)):
                values[name] += numbers
                lengths[name][number] = len(numbers)
            elif value is not None:
                cells[columns[name]] = str(value).replace("\0", "")
        lines.append(number)
        joined.append("\0".join(cells))
        limits.check_unpacked(8 * len(lines) * len(columns), source.packed)
    if len(lines) == 1 and not options.like:
        raise InputError(ONE_DOCUMENT)
    width = len(columns)
    padded = ((row.split("\0") + [""] * width)[:width] for row in joined)
    rows = chain([(0, list(columns))], zip(lines, padded, strict=True))
    grid = tabulate(rows, width, replace(options, decimal="."), "")
    grid.header = True
    for name in values:
        counts = np.array([lengths[name].get(line, 0) for line in lines])
        grid.lists[columns[name]] = Lists(np.frombuffer(values[name]), counts)
    return grid


def _fields(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        while isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict | list):
            value = value[0]
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _numbers(items: list[Any]) -> array | None:
    try:
        if items and isinstance(items[0], str) and "." in items[0]:
            return array("d", map(float, items))
        return array("d", [np.nan if item is None else item for item in items])
    except (TypeError, ValueError, OverflowError):
        return None
