"""The one entry to every reader of points."""

import os
from collections.abc import Sequence
from dataclasses import fields

from .model import InputError, Options, Points
from .source import Source, open_source

_COLUMNS = {"transpose", "label_column", "id_column", "drop_columns", "keep_columns"}
_APPLICABLE = {
    "text": _COLUMNS | {"header", "skip_rows", "decimal", "delimiter", "encoding"},
    "xlsx": _COLUMNS | {"header", "skip_rows", "decimal", "key"},
    "parquet": _COLUMNS | {"header"},
    "npy": _COLUMNS,
    **{kind: _COLUMNS | {"key"} for kind in ("npz", "mat", "hdf5")},
    **{kind: {"image_size", "exclude"} for kind in ("folder", "zip")},
}
TABLE_FORMATS = ("text", "xlsx", "parquet")
IMAGE_FORMATS = ("folder", "zip")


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
) -> Points:
    """Read a data set. The keywords mirror the flags of ``ssc-gomp cluster``.

    A column is given by name, or by number counting from 1 (or back from -1).

    Parameters
    ----------
    source : path or "-"
        A .npy, .npz, .mat, HDF5, Parquet, .xlsx or text file, a folder or zip of images, or "-"
        for standard input.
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
    )
    notes: list[str] = []
    with open_source(source) as opened:
        _check_applicable(options, opened.format)
        points = _read(opened, options, notes)
        if min(points.X.shape) < 2:
            raise InputError(
                "clustering needs at least 2 points and 2 features, and it holds "
                f"{points.X.shape[0]} x {points.X.shape[1]}"
            )
    points.notes = notes
    return points


def _strings(items: Sequence[str | int] | int | None) -> tuple[str, ...]:
    return tuple(map(str, [items] if isinstance(items, str | int) else items or ()))


def _check_applicable(options: Options, kind: str) -> None:
    for option in fields(options):
        if option.name not in _APPLICABLE[kind] and getattr(options, option.name) != option.default:
            flag = option.name.replace("_columns", "_column").replace("_", "-")
            raise InputError(f"--{flag} does not apply to {kind} input")


def _read(source: Source, options: Options, notes: list[str]) -> Points:
    if source.format in TABLE_FORMATS:
        from .tabular import read_table

        return read_table(source, options, notes)
    if source.format in IMAGE_FORMATS:
        from .images import read_images

        return read_images(source, options, notes)
    from .arrays import read_arrays

    return read_arrays(source, options, notes)
