"""The one entry to every reader of points."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any

from . import formats
from .formats.arrays import Arrays
from .labels import open_labels
from .model import InputError, Options, Points
from .roles import pixels
from .roles.from_arrays import points_from_arrays
from .roles.from_grid import points_from_grid
from .signatures import FORMATS
from .source import Source, named_failures, open_source

# The flags that a recipe carries to the next file. The first two describe one format's layout.
_OF_THE_FORMAT = ("skip_rows", "encoding")
_CARRIED = (*_OF_THE_FORMAT, "exclude", "blur", "allow_missing")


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
    features: Sequence[str] | None = None,
) -> Points:
    """Read a data set. The keywords mirror the flags of ``ssc-gomp cluster``.

    A column is given by name, or by number counting from 1 (or back from -1).

    Parameters
    ----------
    source : path or "-"
        A file in one of the formats of docs/input.md, a folder or zip of images, or "-" for
        standard input.
    key : str, optional
        The array, sheet, modality or column of lists, where the file has several.
    transpose : bool
        Whether the points are the file's columns. The other keywords then apply to the transpose,
        but may also name a column of annotations, such as a gene's length.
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
    features : list of str, optional
        The features to take, by name and in this order, such as another file's `feature_names`.
        Other columns are set aside, a missing one is an error, and one point is enough.

    Returns
    -------
    Points

    Raises
    ------
    InputError
        If the input is unreadable, ambiguous or over a limit, or a value is not a finite number.
    """
    return follow({}, **locals())


def follow(
    like: Mapping[str, Any],
    source: str | os.PathLike[str],
    labels: str | os.PathLike[str] | None = None,
    labels_key: str | None = None,
    features: Sequence[str] | None = None,
    **flags: Any,
) -> Points:
    """Read as the recipe `like` says, as far as `flags` do not. An empty one leaves all open."""
    if features is not None:
        names = list(map(str, [features] if isinstance(features, str) else features))
        if not names:
            raise InputError("features must name at least one column")
        like = {**like, "features": names, "n_features": len(names), "roles": None}
    options = _options(flags)
    notes: list[str] = []
    outside = None if labels is None else open_labels(labels, labels_key, notes)
    with open_source(source) as opened:
        _check_applicable(options, opened.format)
        carried = {k: v for k, v in _carried(like, opened.format).items() if k not in flags}
        options = replace(options, like=like, recipe={"format": opened.format}, **carried)
        if "skip_rows" in carried:
            notes.append(f"Read with --skip-rows {options.skip_rows}, as the earlier file was.")
        points, from_matlab = _read(opened, options, notes, outside and outside.shape)
    if outside is not None:
        points.labels, points.label_source = outside.of(points.ids), str(labels)
        from_matlab = outside.from_matlab
    if "blur" in carried and points.grid is None:
        notes.append("The points were not blurred as the earlier ones were, being no cube.")
        options = replace(options, blur=None)
    with named_failures(source):
        pixels.settle_labels(points, from_matlab and options.label_axis is None, notes)
        pixels.prepare(points, options, notes)
        if min(points.X.shape) < (1 if like else 2):
            raise InputError(
                "clustering needs at least 2 points and 2 features, and it holds "
                f"{points.X.shape[0]} x {points.X.shape[1]}"
            )
    points.notes = notes
    given = {name: value for name in _CARRIED if (value := getattr(options, name))}
    points.recipe = options.recipe | {
        "flags": {name: list(v) if isinstance(v, tuple) else v for name, v in given.items()},
        "features": points.feature_names and list(points.feature_names),
        "n_features": points.X.shape[1],
    }
    return points


def _options(flags: dict[str, Any]) -> Options:
    given = Options(**flags)
    if given.decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be . or , and not {given.decimal!r}")
    if not isinstance(given.skip_rows, int) or given.skip_rows < 0:
        raise InputError(f"--skip-rows must be a whole number from 0, not {given.skip_rows!r}")
    if given.blur is not None and not (isinstance(given.blur, Real) and given.blur >= 0):
        raise InputError(f"--blur must be a number of pixels from 0, not {given.blur!r}")
    if given.transpose and flags.get("points_axis") is not None:
        raise InputError("give --points-axis or --transpose, not both")
    return replace(
        given,
        label_column=None if given.label_column is None else str(given.label_column),
        id_column=None if given.id_column is None else str(given.id_column),
        drop_columns=_strings(given.drop_columns),
        keep_columns=_strings(given.keep_columns),
        exclude=_strings(given.exclude),
        points_axis=_axes(flags.get("points_axis")),
        blur=None if given.blur is None else float(given.blur),
        allow_missing=bool(given.allow_missing),
    )


def _carried(like: Mapping[str, Any], kind: str) -> dict[str, Any]:
    apply = FORMATS[kind].flags | {"allow_missing"}
    if like.get("format") != kind:
        apply -= set(_OF_THE_FORMAT)
    return {name: v for name, v in like.get("flags", {}).items() if name in apply & {*_CARRIED}}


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
    apply = FORMATS[kind].flags | {"allow_missing", "like", "recipe"}
    for option in fields(options):
        if option.name not in apply and getattr(options, option.name) != option.default:
            flag = option.name.replace("_columns", "_column").replace("_", "-")
            raise InputError(f"--{flag} does not apply to {kind} input")


def _read(
    source: Source, options: Options, notes: list[str], labels: tuple[int, ...] | None
) -> tuple[Points, bool]:
    """The points, and whether they come from MATLAB. `labels` is the shape of those outside."""
    is_picture = source.format == "TIFF" and "image_size" in options.like
    if is_picture or FORMATS[source.format].module == "images":
        from .formats.images import read_images

        return read_images(source, options, notes), False
    content = formats.load(source, options, notes)
    if isinstance(content, Arrays):
        return points_from_arrays(content, options, notes, labels), content.from_matlab
    return points_from_grid(content, options, notes), False
