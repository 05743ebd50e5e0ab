"""Read a new file as an earlier one was read, so that a model of that one applies to it."""

import os
from collections.abc import Mapping
from typing import Any

from .model import Points
from .points import follow


def read_alike(source: str | os.PathLike[str], recipe: Mapping[str, Any], **flags: Any) -> Points:
    """Read the same features, in the same order, as those of the file that gave `recipe`.

    They are matched by name if both files have names, and otherwise by position. One point is
    enough. The file may be in another format, and may lack the columns that were no features.

    Parameters
    ----------
    source : path or "-"
        As for `read_points`, or a single image.
    recipe : dict
        `Points.recipe` of the earlier file.
    **flags
        Keywords of `read_points`. Each that is not None overrides the recipe.

    Raises
    ------
    InputError
        If the file is unreadable, or lacks a feature.
    """
    given = {name: value for name, value in flags.items() if value is not None}
    if recipe and "transpose" in given and not given["transpose"]:
        recipe = {**recipe, "transposed": False}
    return follow(recipe, source, **given)
