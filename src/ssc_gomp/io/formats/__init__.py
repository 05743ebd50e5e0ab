"""A module for each format. Its `read` turns bytes into a grid of cells, or into named arrays."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from ..model import InputError, Options
from ..signatures import FORMATS
from ..source import Source
from .arrays import Arrays

if TYPE_CHECKING:
    from .grid import Grid


def load(source: Source, options: Options, notes: list[str]) -> "Grid | Arrays":
    """Only the library of the format at hand is imported."""
    module = import_module(f".{FORMATS[source.format].module}", __name__)
    content = module.read(source, options, notes)
    if not isinstance(content, Arrays):
        return content
    earlier = options.like.get("array")
    key = earlier if options.key is None and earlier in content.variables else options.key
    if table := content.lone_table(key):
        from .records import as_grid

        options.recipe["array"] = key
        return as_grid(table.load(), options, notes)
    return content


def optional(library: str) -> ModuleType:
    try:
        return import_module(library)
    except ImportError:
        raise InputError(
            f"reading it needs {library}; in ssc-gomp's folder, run pip install '.[formats]'"
        ) from None
