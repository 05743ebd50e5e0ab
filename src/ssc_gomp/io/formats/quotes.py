"""Tell a quote that is only a character from one that opens a cell of several lines."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from .numbers import Kind, kind_of


def guard_stray_quotes(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Escape a quote that would swallow the next rows, if its line is a whole row like them."""
    mark = re.escape(delimiter)
    closed = rf'(?: *+"(?:[^"]++|"")*+"[^{mark}]*+| *+(?!")[^{mark}]*+)'
    is_closed = re.compile(rf"{closed}(?:{mark}{closed})*+").fullmatch
    previous, inside = "", False
    for line, following in pairwise(chain(lines, [""])):
        if '"' not in line:
            pass
        elif inside:
            inside = not is_closed(f'"{line}')
        elif not is_closed(line):
            cells = line.rstrip("\n").split(delimiter)
            other = following if following.strip() else previous
            if _are_alike(cells, other.rstrip("\n").split(delimiter)):
                line = delimiter.join('"' + c.replace('"', '""') + '"' for c in cells) + "\n"
            else:
                inside = True
        previous = line
        yield line


def _are_alike(cells: list[str], others: list[str]) -> bool:
    if len(cells) != len(others):
        return False
    return any(_is_data(one) and _is_data(other) for one, other in zip(cells, others, strict=True))


def _is_data(cell: str) -> bool:
    return kind_of(cell.strip()) == Kind.NUMBER or (cell[:1], cell[-1:]) == ("[", "]")
