"""A column with a list of numbers in each cell holds the points."""

import re
import shlex
from dataclasses import replace

import numpy as np

from .. import limits
from ..formats.grid import BESIDE, Grid, Lists
from ..formats.list_cells import find_lists
from ..formats.numbers import Kind
from ..model import InputError, Options, listing, quote
from ..names import is_vector_name
from .suspects import is_whole
from .table import Table


def spread_vectors(grid: Grid, options: Options, notes: list[str]) -> Grid:
    """The grid with the chosen lists' entries as further columns, and its own columns set aside."""
    lists, key = grid.lists | find_lists(grid), None if grid.is_keyed else options.key
    if not lists:
        if key is not None:
            raise InputError("--key does not apply, as no column holds lists of numbers")
        _refuse_encoded(grid, options)
        return grid
    top = len(grid.values) - min(len(each.lengths) for each in lists.values())
    table = Table(grid.values[top:], None, grid.row(0) if top else None, grid.text, lambda r, c: "")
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
        raise InputError(
            f"each list in {table.title(chosen[0])} is a point, so it has no transpose"
        )
    blocks = [_matrix(lists[c], table.title(c), grid) for c in chosen]
    if is_alone and not (key or options.like):
        notes.append(f"The points are the lists in {table.title(chosen[0])} (see --keep-column).")
    names = [
        f"{table.name(c)}[{i}]"
        for c, b in zip(chosen, blocks, strict=True)
        for i in range(b.shape[1])
    ]
    own = grid.values.shape[1]
    is_single = all(block.dtype == np.float32 for block in blocks) and not options.keep_columns
    values = np.full((len(grid.values), own + len(names)), np.nan, "f4" if is_single else "f8")
    values[:, :own] = grid.values
    np.concatenate(blocks, axis=1, out=values[top:, own:])
    kinds = np.isnan(values).view(np.uint8)
    kinds *= np.uint8(Kind.MISSING)
    kinds[:, :own], kinds[:top, own:] = grid.kinds, Kind.WORD
    kinds[top:, list(lists)] = Kind.BLANK
    text_of, texts_of = grid.text, grid.texts

    def text(row: int, column: int) -> str:
        if column < own:
            return text_of(row, column)
        return names[column - own] if row < top else str(values[row, column])

    def texts(column: int) -> list[str]:
        if texts_of and column < own:
            return texts_of(column)
        return [text(row, column) for row in range(len(values))]

    aside = dict.fromkeys(range(own * is_alone), BESIDE) | grid.aside
    aside |= {column: "" if column in chosen else "other lists" for column in lists}
    return Grid(values, kinds, text, grid.lines, bool(top), texts=texts, aside=aside, counted=own)


def _refuse_encoded(grid: Grid, options: Options) -> None:
    """Embeddings as bytes or base64 would be set aside as text, and the rest be clustered."""
    for column in np.flatnonzero(grid.kinds[-1] == Kind.WORD).tolist():
        name, cell = grid.text(0, column), grid.text(len(grid.values) - 1, column)
        is_encoded = len(cell) > 40 and re.fullmatch(r"b['\"].*|[\w+/=]+", cell)
        is_dropped = options.like or {name, str(column + 1)} & {*options.drop_columns}
        if is_encoded and is_vector_name(name) and not is_dropped:
            raise InputError(
                f"{quote(name)} holds encoded vectors; save them as lists of numbers, or give "
                f"--drop-column {shlex.quote(name)} to cluster the other columns"
            )


def _choose(grid: Grid, table: Table, lists: dict[int, Lists], options: Options) -> list[int]:
    """Lists of token ids, or a few numbers beside many columns, are not the points."""
    if wanted := options.like.get("features"):
        found = [column for column in lists if f"{table.name(column)}[0]" in wanted]
        if found or wanted[-1] in (table.names or ()):
            return found
    scalars = (grid.kinds[-1] == Kind.NUMBER).sum()
    named = {column for column in lists if is_vector_name(table.name(column))}
    fractional = {
        c for c, each in lists.items() if each.fault or not is_whole(each.values[: 10**4])
    }
    candidates = {
        column
        for column, (_, lengths, _) in lists.items()
        if np.median(lengths) >= max(2, scalars)
        and (column in fractional or scalars < 2 or np.mean(lengths == np.median(lengths)) > 0.5)
    } | named
    for better in (fractional, named):
        candidates = candidates & better or candidates
    if len(candidates) > 1:
        how = (
            "leave the others out with --drop-column" if grid.is_keyed else "choose one with --key"
        )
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
        raise InputError(
            f"row {line}, column {title} holds {lengths[odd[0]]} values where others hold {usual}"
        )
    return lists.values.reshape(len(lengths), usual)
