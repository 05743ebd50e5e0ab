"""Read a new file as an earlier one was read, so that a model of that one applies to it."""

import os
from collections.abc import Mapping
from typing import Any

from .model import Points
from .points import follow


def read_alike(source: str | os.PathLike[str], recipe: Mapping[str, Any], **flags: Any) -> Points:
    """The features of the file that gave `Points.recipe`. Each flag but None overrides that."""
    return follow(recipe, source, **{name: v for name, v in flags.items() if v is not None})
