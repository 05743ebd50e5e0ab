"""A module for each format. Its `read` turns bytes into a grid of cells, or into named arrays."""

from importlib import import_module
from types import ModuleType
from typing import Any

from ..model import InputError, Options
from ..signatures import FORMATS
from ..source import Source
from .arrays import Arrays


def load(source: Source, options: Options) -> Any:
    """A `Grid` or `Arrays`. Only the library of the format at hand is imported."""
    if source.format == "TIFF" and "image_size" in options.like:  # one more of those images
        source.format = "image"
    content = import_module(f".{FORMATS[source.format].module}", __name__).read(source, options)
    if not isinstance(content, Arrays):
        return content
    earlier = options.like.get("array")
    key = earlier if options.key is None and earlier in content.variables else options.key
    if table := content.lone_table(key):
        from .parquet import grid_of_records

        options.recipe["array"] = key
        return grid_of_records(table.load(), options)
    return content


def optional(library: str) -> ModuleType:
    try:
        return import_module(library)
    except ImportError:
        remedy = "in ssc-gomp's folder, run pip install '.[formats]'"
        raise InputError(f"reading it needs {library}; {remedy}") from None
