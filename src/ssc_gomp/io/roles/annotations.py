"""Tables with the points in columns, where some columns only describe the rows."""

import re
import shlex
from collections import Counter
from dataclasses import replace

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


def flip(grid: Grid, options: Options, notes: list[str]) -> tuple[Grid, Options]:
    """The transpose without the annotations, and the options that are left to apply to it."""
    top, everything = grid.row(0), range(grid.values.shape[1])
    is_named = grid.kinds[0] == Kind.WORD
    heads = {top[c]: c for c in reversed(everything) if is_named[c]}
    asked = {*options.drop_columns, *options.keep_columns, options.id_column or ""} & heads.keys()
    # A name means one of the transpose's columns, if it can.
    told = {name: heads[name] for name in asked - set(grid.column(0)[1:])} if asked else {}
    kept = {told[name] for name in options.keep_columns if name in told}
    dropped = {told[name] for name in options.drop_columns if name in told}
    dropped |= {heads[name] for name in options.like.get("annotations", ()) if name in heads}
    named_by = told.get(options.id_column or "", 0)

    rows = np.arange(1, len(grid.values))[:: max(1, len(grid.values) // _SAMPLE_ROWS)]
    rows = rows[(grid.kinds[rows, 1:] == Kind.NUMBER).any(1)]
    kinds = grid.kinds[rows]
    is_text = (kinds == Kind.WORD).sum(0) > (kinds == Kind.NUMBER).sum(0)
    is_empty = (kinds == Kind.BLANK).all(0) & bool(len(rows))
    repeats = Counter(top)  # names that repeat are the points' classes
    found = {c for name, c in heads.items() if repeats[name] == 1 and is_annotation_name(name)}
    found |= {*np.flatnonzero(is_text | is_empty).tolist(), *grid.aside}
    found = (found | dropped | ({named_by} - {0})) - kept
    is_index = is_index_name(top[0]) and is_counter(grid.values[1:, 0])
    if options.header is False:
        found = dropped
    elif not named_by and (0 in found or is_named[0] or is_index):
        # The rows' names: the earlier file's, or else the first column that is no measurement.
        choices = [c for c in sorted(found - dropped) if is_text[c] or is_gene_name(top[c])]
        if options.like.get("features"):
            choices = sorted(found, key=lambda c: -share_found(options.like, grid.column(c)))
        named_by = choices[0] if choices else 0
        found |= {0} if named_by and is_index else set()
    samples = [c for c in everything if c not in found]
    if not options.like and not grid.in_columns:
        _question(grid.values[rows], top, [c for c in samples if is_named[c]], kept)
    has_names = named_by in found and options.header is not False
    if unused := [c for c in sorted(found) if top[c] and not (has_names and c == named_by)]:
        names = listing(quote(top[c]) for c in unused)
        notes.append(f"Not taken for points: the columns {names} (see --keep-column).")
    options.recipe["annotations"] = [top[c] for c in sorted(found) if is_named[c] and c]

    flipped = grid.transposed([named_by] * has_names + samples)
    flipped.header = has_names or None
    flipped.genes = bool(grid.in_columns) or any(is_gene_name(top[c]) for c in found)
    if flipped.genes and is_named[samples].any():
        flipped.aside = {0: "ids"} | flipped.aside
    if has_names:
        tallies = [row for row, name in enumerate(grid.column(named_by)) if _TALLY.fullmatch(name)]
        flipped.aside = flipped.aside | dict.fromkeys(tallies, "not a gene")
    is_own = options.id_column in told and named_by
    return flipped, replace(
        options,
        id_column=None if is_own else options.id_column,
        drop_columns=[name for name in options.drop_columns if name not in told],
        keep_columns=[name for name in options.keep_columns if name not in told],
    )


def _question(values: np.ndarray, top: list[str], samples: list[int], kept: set[int]) -> None:
    """Ask about an outer column that is unlike the samples, in its name and in its values."""
    if len(values) < _FEWEST_ROWS or len(samples) < 4:
        return
    values = np.abs(np.nan_to_num(values[:, samples]))
    whole, low = (values == np.round(values)).all(0), np.quantile(values, 0.1, axis=0)
    is_high = low > 10 * max(np.median(np.quantile(values, 0.75, axis=0)), np.median(low))
    is_high &= low > 0
    odd = is_high | (
        whole & values.any(0) if whole.mean() <= 0.25 else ~whole & (whole.mean() >= 0.75)
    )
    series = [re.sub(r"\d+", "0", top[c]) for c in samples]
    if 2 * len(set(series)) <= len(series) and len(values) >= 20:
        odd |= _is_unrelated(np.log1p(values))
    usual = {name for name, is_odd in zip(series, odd, strict=True) if not is_odd}
    outer = np.logical_and.accumulate(odd) | np.logical_and.accumulate(odd[::-1])[::-1]
    doubted = [samples[at] for at in np.flatnonzero(outer) if series[at] not in usual]
    if (names := [top[c] for c in doubted if c not in kept]) and len(doubted) < len(samples) / 2:
        flags = " ".join(f"--drop-column {shlex.quote(name)}" for name in names[:6])
        raise InputError(
            f"the numbers under {listing(map(quote, names))} are unlike those of the other "
            f"points, and may describe the rows; give {flags}, or --keep-column for a point"
        )


def _is_unrelated(levels: np.ndarray) -> np.ndarray:
    """The columns that do not follow the rows' typical level, where most follow it closely."""
    centred = levels - levels.mean(axis=0)
    typical = np.median(centred, axis=1)
    likeness = typical @ centred / (np.linalg.norm(typical) * np.linalg.norm(centred, axis=0))
    return (likeness < 0.6) & (np.nanmedian(likeness) > 0.85)


def mark_genes(grid: Grid, notes: list[str]) -> None:
    """If the rows are genes and are to be the points, their lengths and places are no features."""
    if not is_gene_name(grid.text(0, 0)) or (grid.values[1:, 0] % 1 > 0).any():
        return
    genes = grid.column(0)
    if len(set(genes)) > len(genes) / 2:
        notes.append("The rows look like genes; to cluster the samples, give --transpose.")
        grid.aside |= {c: "annotation" for c, n in enumerate(grid.row(0)) if is_annotation_name(n)}
        grid.aside[0] = "ids"
