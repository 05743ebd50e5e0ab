"""The named arrays of a file, listed without loading them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..model import InputError


@dataclass
class Variable:
    """An array in a file. `kind` is NumPy's letter for the type of its entries."""

    shape: tuple[int, ...]
    kind: str
    loader: Callable[[], Any]
    by_rows: bool = False  # its first axis is known to count the points
    names: Callable[[], list[str]] | None = None  # of the features, along its last axis

    @classmethod
    def of(cls, array: Any, names: list[str] | None = None) -> "Variable":
        return cls(
            array.shape, array.dtype.kind, lambda: array, names=names.copy if names else None
        )

    @property
    def is_matrix(self) -> bool:
        return self.kind in "biufc" and sum(side > 1 for side in self.shape) > 1

    @property
    def is_vector(self) -> bool:
        return self.kind in "biufUS" and sum(side > 1 for side in self.shape) == 1

    @property
    def size(self) -> str:
        return " x ".join(map(str, self.shape)) or "1"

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
    from_matlab: bool = False  # where the first axis runs fastest, and often counts no points
    in_columns: bool = False  # the file has the points in columns, and the reader has turned them
    key: str | None = None  # the variable that --key means, if that is not its name
    axes: tuple[int, ...] | None = None  # those that count the points; empty if one must ask

    def lone_table(self, key: str | None) -> Variable | None:
        """The array of records or of text that `key` names, or that is all there is to read."""
        if key is None and any(variable.is_matrix for variable in self.variables.values()):
            return None
        tables = [
            v
            for name, v in self.variables.items()
            if key in (None, name) and (v.kind, len(v.shape)) in (("V", 1), ("U", 2), ("S", 2))
        ]
        is_real = len(tables) == 1 and (tables[0].kind == "V" or min(tables[0].shape) > 1)
        return tables[0] if is_real and not self.from_matlab else None
