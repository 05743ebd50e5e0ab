"""The one entry to every reader of points."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from .._utils.names import are_positions
from . import formats
from .formats.arrays import Arrays
from .labels import open_labels
from .model import InputError, Options, Points, size_of
from .roles import codes, pixels, suspects
from .roles.columns import find_roles
from .roles.from_arrays import table_from_arrays
from .roles.from_grid import table_from_grid
from .roles.gather import gather, restore_empty_rows
from .roles.matching import match_roles
from .signatures import FORMATS
from .source import named_failures, open_source

_CARRIED = ("skip_rows", "encoding", "exclude", "blur", "allow_missing")  # to the next file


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
    """Read a file in one of the formats of docs/input.md, a folder of images, or "-".

    The keywords are the flags that ``ssc-gomp cluster --help`` describes. A column is a name, or
    a number from 1 (or back from -1), and a flag that may be repeated is a list. Two are Python's:

    allow_missing : bool
        Read empty cells, marks such as NA, and declared no-data as NaN, instead of refusing them.
    features : list of str, optional
        The features to take, by name and in this order, such as another file's `feature_names`.
        Other columns are set aside, a missing one is an error, and one point is enough.

    It raises `InputError` if the input is unreadable, ambiguous, over a limit, or not finite.
    """
    flags = {name: value for name, value in locals().items() if name != "features"}
    if not (names := list(_strings(features))) and features is not None:
        raise InputError("features must name at least one column")
    like = {"features": names, "n_features": len(names), "positions": are_positions(names)}
    return read_alike(like=like if names else {}, **flags)


def read_alike(source: str | os.PathLike[str], like: Mapping[str, Any], **flags: Any) -> Points:
    """Read as an earlier file's `Points.recipe` says, as far as `flags` do not override it."""
    labels, labels_key = flags.pop("labels", None), flags.pop("labels_key", None)
    options, earlier = _options(flags), like.get("flags", {})
    outside = None if labels is None else open_labels(labels, labels_key, options)
    encoding = options.encoding or earlier.get("encoding")
    with open_source(source, replace(options, encoding=encoding)) as opened:
        _check_applicable(options, opened.format)
        apply = FORMATS[opened.format].flags | {"allow_missing"}
        apply -= {"skip_rows"} if like.get("format") != opened.format else set()
        carried = {name: earlier[name] for name in apply & {*_CARRIED} & earlier.keys() - {*flags}}
        options = replace(options, like=like, recipe={"format": opened.format}, **carried)
        if skipped := carried.get("skip_rows"):
            options.notes.append(f"Read with --skip-rows {skipped}, as the earlier file was.")
        if isinstance(content := formats.load(opened, options), Arrays):
            table = table_from_arrays(content, options, outside and outside.shape)
        else:
            table = table_from_grid(content, options)
        roles = match_roles(table, options) if like else find_roles(table, options)
        points = gather(table, roles, options)
    if outside is not None:
        points.labels, points.label_source = outside.of(points.ids), str(labels)
        table.from_matlab = outside.from_matlab
    with named_failures(source):
        pixels.settle_labels(points, table.from_matlab and options.label_axis is None, options)
        if not like:
            codes.set_aside(points, table, roles)
            suspects.question(points, table, roles, options)
        restore_empty_rows(points, table, roles)
        pixels.prepare(points, options, is_asked="blur" not in carried)
        if min(points.X.shape) < (1 if like else 2):
            size = size_of(points.X.shape)
            raise InputError(f"it holds {size}; clustering needs at least 2 points and 2 features")
    points.set_aside = {table.name(c): why for c, why in sorted(roles.aside.items()) if why}
    points.notes, points.files = options.notes, options.files
    points.recipe = options.recipe | roles.recorded(table) | {"n_features": points.X.shape[1]}
    points.recipe["features"] = points.feature_names and list(points.feature_names)
    points.recipe["flags"] = {name: value for name in _CARRIED if (value := getattr(options, name))}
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
    lists = {n: _strings(flags.get(n)) for n in ("drop_columns", "keep_columns", "exclude")}
    columns = {n: str(flags[n]) for n in ("label_column", "id_column") if flags.get(n) is not None}
    plain: Any = {"blur": given.blur and float(given.blur), **lists, **columns}
    return replace(given, points_axis=_axes(flags.get("points_axis")), **plain)


def _axes(given: int | str | Sequence[int] | None) -> tuple[int, ...]:
    if given is None:
        return ()
    parts = str(given).split(",") if isinstance(given, str | int | Integral) else map(str, given)
    axes = tuple(int(part) if part.strip().isdecimal() else 0 for part in parts)
    if min(axes, default=0) < 1 or len(set(axes)) < len(axes):
        raise InputError(f"--points-axis must be axes from 1, such as 3 or 1,2, not {given!r}")
    return axes


def _strings(items: Sequence[str | int] | int | None) -> tuple[str, ...]:
    return () if items is None else tuple(map(str, np.atleast_1d(np.array(items, object))))


def _check_applicable(options: Options, kind: str) -> None:
    apply = FORMATS[kind].flags | {"allow_missing", "like", "recipe", "notes", "files"}
    for option in fields(options):
        if option.name not in apply and getattr(options, option.name) != option.default:
            flag = option.name.replace("_columns", "_column").replace("_", "-")
            raise InputError(f"--{flag} does not apply to {kind} input")
