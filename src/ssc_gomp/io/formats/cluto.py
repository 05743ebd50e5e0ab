"""CLUTO's matrices, with the classes and names that it keeps in files beside them."""

from array import array
from pathlib import Path

import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, Options
from ..source import Source, lines_of
from . import text
from .arrays import Arrays, Variable
from .grid import Grid


def read(source: Source, options: Options) -> Grid | Arrays:
    """In the sparse form a row is pairs of column, from 1, and value. An empty line is a row."""
    if options.skip_rows:  # without its sizes, the dense form is a plain table
        return text.read(source, options)
    lines = enumerate(source.lines(), 1)
    sizes = next(line for _, line in lines if line.strip() and line[0] not in "%#")
    rows, columns, *stored = map(int, sizes.split())
    numbers, ends = array("d"), [0]
    for number, line in lines:
        try:
            numbers.extend(map(float, cells := line.split()))
        except ValueError:
            raise InputError(f"line {number} holds something other than numbers") from None
        if len(cells) % 2 if stored else len(cells) not in (0, columns):
            raise InputError(f"line {number} has a number too many or too few")
        if cells or (stored and len(ends) <= rows):
            ends.append(len(numbers))
    values = np.frombuffer(numbers)
    if len(ends) != rows + 1 or (stored and len(values) != 2 * stored[0]):
        raise InputError("it does not hold the rows and values that its first line declares")
    limits.check_shape((rows, columns), len(values))
    if stored:
        places = values[::2]
        if ((places < 1) | (places > columns) | (places % 1 > 0)).any():
            raise InputError(f"it has a column that is not one of 1 to {columns}")
        parts = values[1::2].copy(), places.astype(np.int32) - 1, np.array(ends) // 2
        matrix = sparse.csr_array(parts, (rows, columns))
    else:
        matrix = values.reshape(rows, columns)
    variables = {"": Variable.of(matrix, _beside(source.origin, "clabel", options))}
    for name in ("rclass", "rlabel"):
        if found := _beside(source.origin, name, options):
            variables[name] = Variable.of(np.array(found))
    return Arrays(variables, points="", ids="rlabel", labels="rclass")


def _beside(matrix: Path | None, ending: str, options: Options) -> list[str]:
    stems = (matrix.name, matrix.stem, matrix.name.partition(".")[0]) if matrix else ()
    names = (f"{stem}.{ending}{end}" for stem in stems for end in ("", ".gz"))
    paths = map(matrix.with_name, names) if matrix else ()
    return next((lines_of(path, options) for path in paths if path.is_file()), [])
