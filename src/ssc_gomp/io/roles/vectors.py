"""A column with a list of numbers in each cell holds the points."""

import re
import shlex
from dataclasses import replace

import numpy as np
from scipy import sparse

from .. import limits
from ..formats.grid import BESIDE, Grid, Lists
from ..formats.list_cells import find_lists
from ..formats.numbers import Kind, is_whole
from ..model import InputError, Options, listing, quote
from ..names import is_vector_name
from .table import Table

_BYTES = r"b['\"].*|[\w+/=]+"
_SPARSE = r"(SparseVector)?\(\d+, ?[\[{]|\{\d+: ?[-.\d]"  # Spark's, and pgvector's or a dict's


def spread_vectors(grid: Grid, options: Options) -> Grid:
    """The grid with the chosen lists' entries as further columns, and its own columns set aside."""
    lists, key = grid.lists | find_lists(grid), None if grid.is_keyed else options.key
    if not lists:
        if key is not None:
            raise InputError("--key does not apply, as no column holds lists of numbers")
        _refuse_encoded(grid, options)
        return grid
    top = len(grid.values) - min(len(each.lengths) for each in lists.values())
    table = Table.of(grid, bool(top))
    lists = _with_sparse_ones(lists, table)
    dropped = {table.find(name) for name in options.drop_columns}
    usable = {column: each for column, each in lists.items() if column not in dropped}
    if key is not None and table.find(key) not in lists:
        titles = listing(map(table.title, lists))
        raise InputError(f"--key {quote(key)} is none of its columns of lists: {titles}")
    chosen = [table.require(key, "--key")] if key else _choose(grid, table, usable, options)
    is_alone = bool(chosen)  # a list that is only kept joins the other columns
    chosen += [c for c in usable if c not in chosen and c in map(table.find, options.keep_columns)]
    if not chosen:
        return replace(grid, aside=grid.aside | dict.fromkeys(lists, "lists; see --key"))
    if options.transpose or options.points_axis:
        raise InputError(f"each list in {table.title(chosen[0])} is a point, and has no transpose")
    blocks = {column: _matrix(lists[column], table.title(column), grid) for column in chosen}
    if is_alone and not (key or options.like):
        title = table.title(chosen[0])
        options.notes.append(f"The points are the lists in {title} (see --keep-column).")
    names = [f"{table.name(c)}[{i}]" for c in chosen for i in range(blocks[c].shape[1])]
    own = grid.values.shape[1]
    is_single = all(b.dtype == np.float32 for b in blocks.values()) and not options.keep_columns
    values = np.full((len(grid.values), own + len(names)), np.nan, "f4" if is_single else "f8")
    values[:, :own] = grid.values
    np.concatenate([*blocks.values()], axis=1, out=values[top:, own:])
    kinds = np.isnan(values).view(np.uint8)
    kinds *= np.uint8(Kind.MISSING)
    kinds[:, :own], kinds[:top, own:] = grid.kinds, Kind.WORD
    kinds[top:, list(lists)] = Kind.BLANK

    def text(row: int, column: int) -> str:
        if column < own:
            return grid.text(row, column)
        return names[column - own] if row < top else str(values[row, column])

    aside = dict.fromkeys(range(own * is_alone), BESIDE) | grid.aside
    aside |= {column: "" if column in chosen else "other lists" for column in lists}
    return Grid(values, kinds, text, grid.lines, bool(top), aside=aside, counted=own)


def _with_sparse_ones(lists: dict[int, Lists], table: Table) -> dict[int, Lists]:
    """Spark keeps a vector v as v.size, v.indices and v.values. A dense one has the last alone."""
    for listed in (c for c in [*lists] if table.name(c).endswith("indices")):
        stem = table.name(listed).removesuffix("indices")
        if (column := table.find(f"{stem}values")) is None or column not in lists:
            continue
        (values, lengths, _), (indices, counts, _) = lists[column], lists[listed]
        if (sizes := table.find(f"{stem}size")) is None:
            fault = f"{table.title(listed)} places values, but there is no {stem}size"
            lists[column] = Lists(values, lengths, f"{fault}; save the vectors as plain lists")
        else:
            width = int(np.fmax(table.values[:, sizes], lengths).max())
            limits.check_shape((len(lengths), width))
            places = np.arange(len(values)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
            places[np.repeat(counts > 0, lengths)] = indices
            rows = np.repeat(np.arange(len(lengths)), lengths)
            whole = sparse.coo_array((values, (rows, places)), (len(lengths), width)).toarray()
            lists[column] = Lists(whole.ravel(), np.full(len(lengths), width))
        lists[listed] = Lists(indices[:0], 0 * counts)  # so that it is never taken for the points
    return lists


def _refuse_encoded(grid: Grid, options: Options) -> None:
    """Vectors as bytes, base64 or sparse text would be set aside, and the rest be clustered."""
    for column in np.flatnonzero(grid.kinds[-1] == Kind.WORD).tolist():
        name, cell = grid.text(0, column), grid.text(len(grid.values) - 1, column)
        is_bytes = len(cell) > 40 and is_vector_name(name) and re.fullmatch(_BYTES, cell)
        is_dropped = options.like or {name, str(column + 1)} & {*options.drop_columns}
        if (is_bytes or re.match(_SPARSE, cell)) and not is_dropped:
            remedy = f"save them as lists of numbers, or give --drop-column {shlex.quote(name)}"
            raise InputError(f"{quote(name)} holds encoded vectors; {remedy}")


def _choose(grid: Grid, table: Table, lists: dict[int, Lists], options: Options) -> list[int]:
    """Lists of token ids, or a few numbers beside many columns, are not the points."""
    if wanted := options.like.get("features"):
        found = [column for column in lists if f"{table.name(column)}[0]" in wanted]
        if found or wanted[-1] in (table.names or ()):
            return found
    scalars = (grid.kinds[-1] == Kind.NUMBER).sum()
    named = {c for c in lists if is_vector_name(table.name(c)) and lists[c].lengths.any()}
    fractional = {c for c in lists if lists[c].fault or not is_whole(lists[c].values[: 10**4])}
    usual = {column: np.median(each.lengths) for column, each in lists.items()}
    regular = {c for c in lists if scalars < 2 or np.mean(lists[c].lengths == usual[c]) > 0.5}
    candidates = {c for c in fractional | regular if usual[c] >= max(2, scalars)} | named
    for better in (fractional, named):
        candidates = candidates & better or candidates
    if len(candidates) > 1:
        how = "drop the others with --drop-column" if grid.is_keyed else "choose one with --key"
        titles = listing(map(table.title, sorted(candidates)))
        raise InputError(f"several columns hold lists of numbers ({titles}); {how}")
    return list(candidates)


def _matrix(lists: Lists, title: str, grid: Grid) -> np.ndarray:
    if lists.fault:
        raise InputError(lists.fault)
    lengths = lists.lengths
    usual = int(np.bincount(lengths[lengths > 0], minlength=1).argmax())
    limits.check_shape((len(lengths), usual))
    if (odd := np.flatnonzero(lengths != usual)).size:
        line = grid.lines[len(grid.values) - len(lengths) + odd[0]]
        sizes = f"{lengths[odd[0]]} values where others hold {usual}"
        raise InputError(f"row {line}, column {title} holds {sizes}")
    return lists.values.reshape(len(lengths), usual)
