"""Subspace clustering by generalized orthogonal matching pursuit.

Names load on first use, so that the command and short jobs pay only for what they call.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import datasets, methods, metrics, theory
    from .auto import AutoSubspaceClustering, doubts
    from .estimators import GOMPClustering
    from .graph.coefficients import cluster_coefficients
    from .pursuit import gomp

__version__ = "0.1.0"
__all__ = [
    "AutoSubspaceClustering",
    "GOMPClustering",
    "cluster_coefficients",
    "datasets",
    "doubts",
    "gomp",
    "methods",
    "metrics",
    "theory",
]

_HOMES = {
    "AutoSubspaceClustering": "auto",
    "cluster_coefficients": "graph.coefficients",
    "doubts": "auto",
    "GOMPClustering": "estimators",
    "gomp": "pursuit",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
