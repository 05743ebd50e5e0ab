"""The named arrays of a file, listed without loading them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, size_of


@dataclass
class Variable:
    """An array in a file. `kind` is NumPy's letter for the type of its entries."""

    shape: tuple[int, ...]
    kind: str
    loader: Callable[[], Any]
    by_rows: bool = False  # its first axis is known to count the points
    names: Callable[[], list[str]] | None = None  # of the features, along its last axis
    aside: dict[int, str] = field(default_factory=dict)  # those of them that are of another kind
    scale: tuple[Any, Any] | None = None  # the gain and offset that give the values' meaning

    @classmethod
    def of(cls, array: Any, names: list[str] | None = None) -> "Variable":
        own = names.copy if names else None
        return cls(array.shape, array.dtype.kind, lambda: array, names=own)

    @property
    def is_matrix(self) -> bool:
        return self.kind in "biufc" and sum(side > 1 for side in self.shape) > 1

    @property
    def is_vector(self) -> bool:
        return self.kind in "biufUS" and sum(side > 1 for side in self.shape) == 1

    @property
    def size(self) -> str:
        return size_of(self.shape)

    def load(self) -> Any:
        array = self.loader()
        if hasattr(array, "indptr"):  # compiled code trusts a sparse matrix's indices
            array.check_format(full_check=True)
            if (np.diff(array.indptr) < 0).any():
                raise InputError("the file is damaged: the sparse matrix's indices are disordered")
        return array.toarray() if self.is_vector and sparse.issparse(array) else array


@dataclass
class Arrays:
    """A file's variables, and what its format says of their roles."""

    variables: dict[str, Variable]
    points: str | None = None  # with a point for each entry of the first axis
    ids: str | None = None
    labels: str | None = None
    label_source: str | None = None  # what to call them, if not by their name
    from_matlab: bool = False  # where the first axis runs fastest, and often counts no points
    in_columns: bool = False  # the file has the points in columns, and the reader has turned them
    key: str | None = None  # the variable that --key means, if that is not its name
    axes: tuple[int, ...] | None = None  # those that count the points; empty if one must ask

    def lone_table(self, key: str | None) -> Variable | None:
        """The array of records or of text that `key` names, or that is all there is to read."""
        if key is None and any(variable.is_matrix for variable in self.variables.values()):
            return None
        named = [v for name, v in self.variables.items() if key in (None, name)]
        tables = [v for v in named if (v.kind, len(v.shape)) in (("V", 1), ("U", 2), ("S", 2))]
        is_real = len(tables) == 1 and (tables[0].kind == "V" or min(tables[0].shape) > 1)
        return tables[0] if is_real and not self.from_matlab else None


def spread_cells(name: str, cells: Sequence[Variable | None]) -> dict[str, Variable]:
    """MATLAB's cell arrays: a dozen cells at most are views, and more of one shape are points."""
    numeric = [cell for cell in cells if cell and cell.kind in "biuf"]
    if len(numeric) == len(cells) > 12 and len({cell.shape for cell in numeric}) == 1:
        limits.check_shape(shape := (len(cells), *(side for side in numeric[0].shape if side > 1)))
        stack = Variable(shape, "f", lambda: np.reshape([c.load() for c in numeric], shape), True)
        return {name: stack}
    return {f"{name}{{{at}}}": cell for at, cell in enumerate(cells, 1) if cell}


def as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def without_fill(values: np.ndarray, fills: Any) -> np.ndarray:
    """With NaN for the values that a file declares to be no data."""
    fills = np.asarray(fills, values.dtype if values.dtype.kind == "f" else float)
    is_fill = not np.isnan(fills).all() and np.isin(values, fills)
    return np.where(is_fill, np.nan, values) if np.any(is_fill) else values


def other_assays(kinds: list[str]) -> dict[int, str]:
    """10x lists antibodies, peaks and guides among the genes, though their counts are unlike."""
    others = {column: kind for column, kind in enumerate(kinds) if kind != "Gene Expression"}
    return others if len(others) < len(kinds) else {}
