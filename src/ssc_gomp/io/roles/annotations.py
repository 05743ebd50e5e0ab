"""Tables with the points in columns, where some columns only describe the rows."""

import re
import shlex
from collections import Counter

import numpy as np

from ..formats.grid import Grid
from ..formats.numbers import Kind
from ..model import InputError, Options, listing, quote
from ..names import is_annotation_name, is_gene_name, is_index_name
from .matching import share_found
from .suspects import is_counter

_SAMPLE_ROWS = 2000
_FEWEST_ROWS = 6
# HTSeq and STAR count the reads that belong to no gene in rows of their own.
_TALLY = re.compile(
    r"__(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)


def flip(grid: Grid, options: Options) -> Grid:
    """The transpose, without the annotations. A flag's argument may name one of those."""
    top = grid.row(0)
    is_header = bool(grid.header) or is_annotation_name(top[0])  # then numbers are names too
    heads = {n: c for c, n in [*enumerate(top)][::-1] if is_header or grid.kinds[0, c] == Kind.WORD}
    asked = {*options.drop_columns, *options.keep_columns, options.id_column} & heads.keys()
    told = {n: heads[n] for n in asked - {*grid.column(0)[1:]} if n}  # a row's name comes first
    kept = {told[name] for name in options.keep_columns if name in told}
    dropped = {told[name] for name in options.drop_columns if name in told}
    dropped |= {heads[name] for name in options.like.get("annotations", ()) if name in heads}
    rows = np.arange(1, len(grid.values))[:: max(1, len(grid.values) // _SAMPLE_ROWS)]
    rows = rows[(grid.kinds[rows, 1:] == Kind.NUMBER).any(1)]

    found, named_by = dropped, None
    if options.header is not False:
        kinds, repeats = grid.kinds[rows], Counter(top)  # names that repeat are the points' classes
        is_text = (kinds == Kind.WORD).sum(0) > (kinds == Kind.NUMBER).sum(0)
        is_empty = (kinds == Kind.BLANK).all(0) & bool(len(rows))
        found = {c for name, c in heads.items() if repeats[name] == 1 and is_annotation_name(name)}
        found = found.union(np.flatnonzero(is_text | is_empty).tolist(), grid.aside, dropped) - kept
        named_by = told.get(options.id_column or "")
        named_by = named_by or _naming(grid, found - dropped, is_text, options)
        is_index = is_index_name(top[0]) and is_counter(grid.values[1:, 0])
        found |= {named_by, 0 if is_index else named_by} if named_by else set()
    samples = [column for column in range(len(top)) if column not in found]
    named = [c for c in samples if top[c] in heads]
    if not options.like and not grid.in_columns:
        _question(grid.values[rows], top, named, kept)
    if unused := listing(quote(top[c]) for c in sorted(found) if top[c] and c != named_by):
        options.notes.append(f"Not taken for points: the columns {unused} (see --keep-column).")
    options.recipe["annotations"] = [top[c] for c in sorted(found) if c and top[c] in heads]

    flipped = grid.transposed(samples if named_by is None else [named_by, *samples])
    flipped.genes = bool(grid.in_columns) or any(is_gene_name(top[c]) for c in found)
    flipped.settled = [name for name in told if told[name] or name != options.id_column]
    flipped.aside = ({0: "ids"} if flipped.genes and named else {}) | flipped.aside
    if named_by is not None:
        tallies = [row for row, name in enumerate(grid.column(named_by)) if _TALLY.fullmatch(name)]
        flipped.header, flipped.aside = True, flipped.aside | dict.fromkeys(tallies, "not a gene")
    return flipped


def _naming(grid: Grid, found: set[int], is_text: np.ndarray, options: Options) -> int | None:
    """The annotation that names the rows: the earlier file's, or the first that is no measure."""
    corner = grid.text(0, 0)
    is_index = is_index_name(corner) and is_counter(grid.values[1:, 0])
    if not found or not (0 in found or grid.kinds[0, 0] == Kind.WORD or is_index):
        return None
    if options.like.get("features"):
        return max(sorted(found), key=lambda column: share_found(options.like, grid.column(column)))
    names = (c for c in sorted(found) if is_text[c] or is_gene_name(grid.text(0, c)))
    return 0 if grid.aside.get(0) == "ids" else next(names, 0 if 0 in found else None)


def _question(values: np.ndarray, top: list[str], samples: list[int], kept: set[int]) -> None:
    """Ask about an outer column that is unlike the samples, in its name and in its values."""
    if len(values) < _FEWEST_ROWS or len(samples) < 4:
        return
    values = np.abs(np.nan_to_num(values[:, samples]))
    whole, low = (values == np.round(values)).all(0), np.quantile(values, 0.1, axis=0)
    odd = (low > 0) & (low > 10 * max(np.median(np.quantile(values, 0.75, axis=0)), np.median(low)))
    odd |= whole & values.any(0) if whole.mean() <= 0.25 else ~whole & (whole.mean() >= 0.75)
    series = [re.sub(r"\d+", "0", top[c]) for c in samples]
    if 2 * len(set(series)) <= len(series) and len(values) >= 20:
        levels = np.log1p(values) - np.log1p(values).mean(axis=0)
        typical = np.median(levels, axis=1)  # samples follow the rows' typical level, if it varies
        likeness = typical @ levels / (np.linalg.norm(typical) * np.linalg.norm(levels, axis=0))
        odd |= (likeness < 0.6) & (np.nanmedian(likeness) > 0.85)
    usual = {name for name, is_odd in zip(series, odd, strict=True) if not is_odd}
    outer = np.logical_and.accumulate(odd) | np.logical_and.accumulate(odd[::-1])[::-1]
    doubted = [samples[at] for at in np.flatnonzero(outer) if series[at] not in usual]
    if (names := [top[c] for c in doubted if c not in kept]) and len(doubted) < len(samples) / 2:
        flags = " ".join(f"--drop-column {shlex.quote(name)}" for name in names[:6])
        doubt = f"the numbers under {listing(map(quote, names))} are unlike the other points'"
        raise InputError(f"{doubt}; give {flags}, or --keep-column for a point")


def mark_genes(grid: Grid, options: Options) -> None:
    """If the rows are genes and are to be the points, their lengths and places are no features."""
    if not is_gene_name(grid.text(0, 0)) or (grid.values[1:, 0] % 1 > 0).any():
        return
    genes = grid.column(0)
    if len(set(genes)) > len(genes) / 2:
        if not options.points_axis:
            options.notes.append("The rows look like genes; for the samples, give --transpose.")
        grid.aside |= {c: "annotation" for c, n in enumerate(grid.row(0)) if is_annotation_name(n)}
        grid.aside[0] = "ids"
