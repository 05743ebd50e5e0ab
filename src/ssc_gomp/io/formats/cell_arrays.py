"""MATLAB's cell arrays of numbers."""

from collections.abc import Sequence

import numpy as np

from .. import limits
from .arrays import Variable

_MOST_VIEWS = 12


def spread_cells(name: str, cells: Sequence[Variable | None]) -> dict[str, Variable]:
    """A few cells are views, named as MATLAB does. Many of one shape are a point each."""
    numeric = [cell for cell in cells if cell and cell.kind in "biuf"]
    if len(numeric) == len(cells) > _MOST_VIEWS and len({cell.shape for cell in numeric}) == 1:
        shape = (len(cells), *(side for side in numeric[0].shape if side > 1))
        limits.check_shape(shape)

        def stack() -> np.ndarray:
            return np.array([cell.load() for cell in numeric]).reshape(shape)

        return {name: Variable(shape, "f", stack, by_rows=True)}
    return {f"{name}{{{at}}}": cell for at, cell in enumerate(cells, 1) if cell}
