"""Lists of numbers that are written into one cell, as pandas, NumPy and databases do."""

import re
from array import array

import numpy as np

from ..model import quote
from .grid import Grid, Lists
from .numbers import Kind

_VALUE = r"(?>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|nan|NaN|null|None)"
_NUMBER = rf"(?:np\.\w+\()?{_VALUE}\)?"
_OPENING = rf"(?:array\(|tensor\(|c(?=\())?[\[({{]{{1,2}}\s*+{_NUMBER}[,;\s]++{_NUMBER}"
_BRACKETED = rf"{_OPENING}(?:np\.\w+\([^()]*\)|[^\[\](){{}}])*+[\])}}]++"
_FRACTION = r"(?>[-+]?[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?|-?[0-9](?:e-[0-9]+)?)"
# Without brackets, whole numbers are as likely a date or a code.
_BARE = rf"(?=.{{0,40}}\.)(?:{_FRACTION}[,;|\s]++){{3}}{_FRACTION}(?![^\W\d])"
is_list = re.compile(f"{_OPENING}|{_BARE}").match
_IN_A_ROW = re.compile(rf'(?m)(^|[\t;|,]) ?"?{_BRACKETED}"?([\t;|,]?)')
_UNQUOTED = re.compile(rf'"[^"]*+"|(?:^|(?<=,)) ?({_BRACKETED})(?=,|$)')
_WRAPPING = re.compile(r"np\.\w+|array|tensor|^c|(?:dtype|device|grad_fn|shape)=.*", re.DOTALL)
_SEPARATORS = str.maketrans("[](){},;|", " " * 9)
_SAMPLE_ROWS = 20


def delimiter_beside_lists(sample: list[str]) -> str | None:
    """The delimiter, if most rows hold a list in brackets. It is "" if they hold no more."""
    found = _IN_A_ROW.findall("".join(sample))
    rows = sum(not line.startswith((" ", "\t")) for line in sample)
    if not found or 2 * len(found) < rows - 1:
        return None
    marks = [before or after for before, after in found]
    return max(marks, key=marks.count)


def quote_lists(line: str) -> str:
    """For a list between commas that its writer left bare."""
    return _UNQUOTED.sub(lambda found: f'"{found[1]}"' if found[1] else found[0], line)


def find_lists(grid: Grid) -> dict[int, Lists]:
    """Each column of such cells, from its second row if the first is not one."""
    top = grid.kinds[:_SAMPLE_ROWS]
    found = {}
    for column in np.flatnonzero((top >= Kind.MALFORMED).sum(0) >= len(top) / 2).tolist():
        lists = [bool(is_list(grid.text(row, column))) for row in range(len(top))]
        if column not in grid.lists and 2 * sum(lists) >= len(top):
            start = int(bool(grid.header) or not lists[0])
            found[column] = _parse(grid, column, start)
    return found


def _parse(grid: Grid, column: int, start: int) -> Lists:
    values, lengths = array("d"), []
    for row in range(start, len(grid.values)):
        cell = grid.text(row, column) if grid.kinds[row, column] != Kind.MISSING else ""
        bare = _WRAPPING.sub("", cell) if "(" in cell else cell
        parts = bare.replace("null", "nan").replace("None", "nan").translate(_SEPARATORS).split()
        try:
            values.extend(map(float, parts))
        except ValueError:
            fault = "is no list of numbers"
            if "..." in parts:
                fault = "was shortened with ... when it was saved; save each vector with tolist()"
            where = f"row {grid.lines[row]}, column {column + 1}"
            sizes = np.full(len(grid.values) - start, len(parts))
            return Lists(np.empty(0), sizes, f"{where}: {quote(cell)} {fault}")
        lengths.append(len(parts))
    return Lists(np.frombuffer(values), np.array(lengths))
