"""What the readers are asked, and what they give back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

_SHORTEST_SIDE = 8  # a shorter axis may be colours or coordinates


class InputError(ValueError):
    """The input is unreadable or ambiguous. The one-line message names the cause."""


@dataclass
class Points:
    """A data set as read.

    Attributes
    ----------
    X : ndarray or scipy.sparse.csr_array of shape (n_points, n_features)
        float32 or float64, finite but for the NaN of `allow_missing`. It may be a read-only map.
        Without `allow_missing`, a pixel with no known band is all zero, and so gets no cluster.
    ids : list of str
        The points' names, or their positions counted from 0.
    labels, label_source : ndarray of shape (n_points,), and str, or None
        True classes, as integers or text, and where they were found. They serve scoring alone.
    set_aside : dict of str to str
        The columns that are not features, each with the reason.
    notes : list of str
        What the reader decided or skipped, which the user should be shown.
    grid, pixels : tuple of int, and ndarray of shape (n_points,), or None
        For a cube, the sides of the axes that count the points, and the points' positions in that
        grid, flattened, if they are not all of it.
    unscored : ndarray of bool of shape (n_points,), or None
        The points without a class: a map's 0, and empty rows.
    image_shape : tuple of two int, or None
        The height and width, if the reader flattened grey pictures with sides of 8 or more and
        kept every pixel. ``X[i].reshape(image_shape)`` is then point i's picture, or its transpose.
    feature_names : list of str, or None
        The names of the columns of `X`, if the file names them.
    files : list of Path
        The files that were read, those of the labels included.
    recipe : dict
        How the file was read, for `read_alike`. It is JSON-safe, and holds no id or value.
    """

    X: Any
    ids: list[str]
    labels: np.ndarray | None = None
    label_source: str | None = None
    set_aside: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    grid: tuple[int, ...] | None = None
    pixels: np.ndarray | None = None
    unscored: np.ndarray | None = None
    image_shape: tuple[int, int] | None = None
    feature_names: list[str] | None = None
    files: list[Path] = field(default_factory=list)
    recipe: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Options:
    """One reading: the keywords of `read_points`, and last what the readers record."""

    key: str | None = None
    transpose: bool = False
    label_column: str | None = None
    id_column: str | None = None
    drop_columns: Sequence[str] = ()
    keep_columns: Sequence[str] = ()
    header: bool | None = None
    skip_rows: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    image_size: str | None = None
    exclude: Sequence[str] = ()
    points_axis: Sequence[int] = ()
    label_axis: int | None = None
    blur: float | None = None
    labelled_only: bool = False
    allow_missing: bool = False
    for_labels: bool = False  # the file holds labels, not points
    like: Mapping[str, Any] = field(default_factory=dict)  # an earlier file's recipe, to follow
    recipe: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


def picture_shape(sides: Iterable[int]) -> tuple[int, int] | None:
    """The height and width, if a point with these sides can be taken for a grey picture."""
    real = [side for side in sides if side > 1]
    return (real[0], real[1]) if len(real) == 2 and min(real) >= _SHORTEST_SIDE else None


def row_numbers(count: int) -> list[str]:
    return list(map(str, range(count)))


def quote(text: object) -> str:
    """A user's text, made short and free of control characters, for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else f"{text[:28]}...{text[-29:]}")


def listing(items: Iterable[str], most: int = 6) -> str:
    items = list(items)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def size_of(shape: Iterable[int]) -> str:
    return " x ".join(map(str, shape)) or "1"
