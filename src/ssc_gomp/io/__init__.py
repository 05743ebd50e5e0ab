"""Read points and labels from the files that people keep them in. See docs/input.md."""

from .labels import read_labels
from .model import InputError, Points
from .points import read_points

__all__ = ["InputError", "Points", "read_labels", "read_points"]
