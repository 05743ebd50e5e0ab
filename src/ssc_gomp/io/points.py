"""The one entry to every reader of points."""

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from numbers import Integral, Real

from . import formats
from .formats.arrays import Arrays
from .labels import open_labels
from .model import InputError, Options, Points
from .roles import pixels
from .roles.from_arrays import points_from_arrays
from .roles.from_grid import points_from_grid
from .source import Source, named_failures, open_source

_COLUMNS = {"transpose", "label_column", "id_column", "drop_columns", "keep_columns"}
_AXES = _COLUMNS | {"points_axis", "label_axis", "blur", "labelled_only"}
_APPLICABLE = {
    "text": _COLUMNS | {"header", "skip_rows", "decimal", "delimiter", "encoding"},
    "xlsx": _COLUMNS | {"header", "skip_rows", "decimal", "key"},
    "parquet": _COLUMNS | {"header"},
    **{kind: _COLUMNS - {"transpose"} | {"encoding"} for kind in ("arff", "libsvm")},
    **dict.fromkeys(("npy", "idx"), _AXES),
    "mtx": _AXES | {"encoding"},
    **{kind: _AXES | {"key"} for kind in ("npz", "mat", "hdf5")},
    **{kind: {"image_size", "exclude"} for kind in ("folder", "zip")},
}


def read_points(
    source: str | os.PathLike[str],
    *,
    key: str | None = None,
    transpose: bool = False,
    label_column: str | int | None = None,
    id_column: str | int | None = None,
    drop_columns: Sequence[str | int] = (),
    keep_columns: Sequence[str | int] = (),
    header: bool | None = None,
    skip_rows: int = 0,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    image_size: str | None = None,
    exclude: Sequence[str] = (),
    points_axis: int | str | Sequence[int] | None = None,
    label_axis: int | None = None,
    blur: float | None = None,
    labelled_only: bool = False,
    labels: str | os.PathLike[str] | None = None,
    labels_key: str | None = None,
    allow_missing: bool = False,
) -> Points:
    """Read a data set. The keywords mirror the flags of ``ssc-gomp cluster``.

    A column is given by name, or by number counting from 1 (or back from -1).

    Parameters
    ----------
    source : path or "-"
        A file in one of the formats of docs/input.md, a folder or zip of images, or "-" for
        standard input.
    key : str, optional
        The array or sheet, where the file has several.
    transpose : bool
        Whether the points are the file's columns. The other keywords then apply to the transpose.
    label_column, id_column : str or int, optional
        The column, or the array, that holds the true labels or the points' names.
    drop_columns, keep_columns : list of str or int
        Columns to leave out, and columns that are features whatever they look like.
    header : bool, optional
        Whether the first row names the columns. Detected by default.
    skip_rows : int
        Rows to skip at the top of a text file or sheet.
    delimiter, decimal, encoding : str, optional
        The cell separator (a character, "tab" or "space"), the decimal mark ("." or ",") and the
        text encoding. Detected by default.
    image_size : str, optional
        "WIDTHxHEIGHT" to scale every image to.
    exclude : list of str
        Shell-style patterns of images to leave out.
    points_axis : int, list of int, or text such as "1,2", optional
        The axes of an array that count the points, from 1. Found from evidence by default.
    label_axis : int, optional
        One of those axes, along which a point's position is its true label.
    blur : float, optional
        Blur a cube over neighbouring pixels, with a Gaussian of this deviation in pixels.
    labelled_only : bool
        Keep only the pixels that the map of labels gives a class.
    labels, labels_key : optional
        A file of true labels, and the column or array in it, as for `read_labels`.
    allow_missing : bool
        Read empty cells and marks such as NA and ? as NaN, instead of refusing them.

    Returns
    -------
    Points

    Raises
    ------
    InputError
        If the input is unreadable, ambiguous or over a limit, or a value is not a finite number.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , and not {decimal!r}")
    if not isinstance(skip_rows, int) or skip_rows < 0:
        raise InputError(f"--skip-rows must be a whole number from 0, not {skip_rows!r}")
    if blur is not None and not (isinstance(blur, Real) and blur >= 0):
        raise InputError(f"--blur must be a number of pixels from 0, not {blur!r}")
    if transpose and points_axis is not None:
        raise InputError("give --points-axis or --transpose, not both")
    options = Options(
        key=key,
        transpose=transpose,
        label_column=None if label_column is None else str(label_column),
        id_column=None if id_column is None else str(id_column),
        drop_columns=_strings(drop_columns),
        keep_columns=_strings(keep_columns),
        header=header,
        skip_rows=skip_rows,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        image_size=image_size,
        exclude=_strings(exclude),
        points_axis=_axes(points_axis),
        label_axis=label_axis,
        blur=blur,
        labelled_only=labelled_only,
    )
    notes: list[str] = []
    outside = None if labels is None else open_labels(labels, labels_key)
    with open_source(source) as opened:
        _check_applicable(options, opened.format)
        options = replace(options, allow_missing=bool(allow_missing))
        points, from_matlab = _read(opened, options, notes, outside and outside.shape)
    if outside is not None:
        points.labels, points.label_source = outside.of(points.ids), str(labels)
        from_matlab = outside.from_matlab
    with named_failures(source):
        pixels.settle_labels(points, from_matlab and label_axis is None, notes)
        pixels.prepare(points, options, notes)
        if min(points.X.shape) < 2:
            raise InputError(
                "clustering needs at least 2 points and 2 features, and it holds "
                f"{points.X.shape[0]} x {points.X.shape[1]}"
            )
    points.notes = notes
    return points


def _axes(given: int | str | Sequence[int] | None) -> tuple[int, ...]:
    if given is None:
        return ()
    parts = str(given).split(",") if isinstance(given, str | int | Integral) else map(str, given)
    axes = tuple(int(part) if part.strip().isdecimal() else 0 for part in parts)
    if min(axes, default=0) < 1 or len(set(axes)) < len(axes):
        raise InputError(f"--points-axis must be axes from 1, such as 3 or 1,2, not {given!r}")
    return axes


def _strings(items: Sequence[str | int] | int | None) -> tuple[str, ...]:
    return tuple(map(str, [items] if isinstance(items, str | int) else items or ()))


def _check_applicable(options: Options, kind: str) -> None:
    for option in fields(options):
        if option.name not in _APPLICABLE[kind] and getattr(options, option.name) != option.default:
            flag = option.name.replace("_columns", "_column").replace("_", "-")
            raise InputError(f"--{flag} does not apply to {kind} input")


def _read(
    source: Source, options: Options, notes: list[str], labels: tuple[int, ...] | None
) -> tuple[Points, bool]:
    """The points, and whether they come from MATLAB. `labels` is the shape of those outside."""
    if source.format in ("folder", "zip"):
        from .formats.images import read_images

        return read_images(source, options, notes), False
    content = formats.load(source, options, notes)
    if isinstance(content, Arrays):
        return points_from_arrays(content, options, notes, labels), content.from_matlab
    return points_from_grid(content, options, notes), False
