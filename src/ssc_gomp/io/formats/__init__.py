"""A module for each format. Its `read` turns bytes into a grid of cells, or into named arrays."""

from importlib import import_module
from typing import TYPE_CHECKING

from ..model import Options
from ..signatures import FORMATS
from ..source import Source
from .arrays import Arrays

if TYPE_CHECKING:
    from .grid import Grid


def load(source: Source, options: Options, notes: list[str]) -> "Grid | Arrays":
    """Only the library of the format at hand is imported."""
    module = import_module(f".{FORMATS[source.format].module}", __name__)
    return module.read(source, options, notes)
