"""A researcher's own way of choosing neighbours: an entry of `variants.own` in the config."""

from collections.abc import Callable, Mapping
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ssc_gomp._utils.rows import to_csr
from ssc_gomp.graph.coefficients import as_coefficients

from .data.cases import Case
from .runtime.credentials import reveal
from .runtime.rows import Row


class Own(NamedTuple):
    name: str
    function: Callable[..., Any]
    params: Mapping[str, Any]
    subspace_dim: int | None  # None if it is not told

    @classmethod
    def build(cls, name: str, entry: Mapping[str, Any], subspace_dim: int) -> "Own":
        module, _, attribute = entry["function"].rpartition(".")
        try:
            params = reveal(entry.get("params", {}))
            function = getattr(import_module(module), attribute)
            is_told = "subspace_dim" in signature(function).parameters.keys() - params.keys()
        except Exception as error:  # importing a user's file can raise anything
            raise _failure(name, f"cannot load {entry['function']}", error) from error
        return cls(name, function, params, subspace_dim if is_told else None)

    @property
    def stop(self) -> str:
        """The rule beside which it is shown."""
        return "ratio" if self.subspace_dim is None else "genie"

    @property
    def columns(self) -> Row:
        return {"method": self.name, "p": None, "stop": self.stop}

    def weights(self, case: Case) -> sparse.csr_array:
        told = {} if self.subspace_dim is None else {"subspace_dim": self.subspace_dim}
        where = ", ".join(f"{key} = {value}" for key, value in case.setting.items())
        np.random.seed(case.setting["seed"])  # noqa: NPY002  for a function that draws from it
        try:
            returned = self.function(case.X.copy(), **self.params, **told)
        except (Exception, SystemExit) as error:
            raise _failure(self.name, f"failed at {where}", error) from error
        try:
            coef = to_csr(as_coefficients(returned, "what it returns", len(case.labels)))
            if len(own := np.flatnonzero(coef.diagonal())):
                raise ValueError(
                    "what it returns must have a zero diagonal, since no point is its own "
                    f"neighbour; row {own[0]} has {coef[own[0], own[0]]:g} there."
                )
            if not coef.nnz:
                raise ValueError("what it returns has no weight other than 0.")
        except ValueError as error:
            raise ValueError(f"variants.own.{self.name}: {error} That was at {where}.") from None
        return coef


def _failure(name: str, what: str, error: BaseException) -> ValueError:
    return ValueError(f"variants.own.{name}: {what}: {type(error).__name__}: {error}")
