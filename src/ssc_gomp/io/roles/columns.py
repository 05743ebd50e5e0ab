"""Give each column of a table its role: feature, id, label, or none."""

import re
from collections import Counter

import numpy as np

from ..formats.grid import BESIDE
from ..formats.numbers import Kind, complaint, kind_of
from ..model import InputError, Options, Points, listing, quote, row_numbers
from ..names import (
    ends_like_a_measure,
    is_count_name,
    is_decisive,
    is_id_name,
    is_index_name,
    is_label_name,
    stem,
)
from .suspects import are_triplets, counters, find_suspects, is_counter
from .table import Table

_UNKNOWN = (Kind.BLANK, Kind.MISSING)


def split_columns(
    table: Table, options: Options, notes: list[str], *, guess: bool = True
) -> Points:
    """Set aside what is no feature, and check the rest. `guess` judges columns by values too."""
    aside, kept, id_column, label_column = as_told(table, options)
    told = set(aside)
    if table.label is not None and table.label not in kept | told:
        aside[table.label] = "labels"
    if table.kinds is not None:
        # A column that is merely beside the data may yet be the ids or the labels.
        stated = {c: why for c, why in table.aside.items() if why not in (BESIDE, "annotation")}
        reasons = table.aside | _by_name_or_text(table) | stated
        aside |= {c: why for c, why in reasons.items() if c not in kept and c not in aside}
    features = np.setdiff1d(np.arange(table.values.shape[1]), list(aside))
    if guess and not kept and len(features) == table.values.shape[1] and are_triplets(table.values):
        raise InputError(
            "its three columns look like the row, column and value of a sparse matrix; save it as "
            "Matrix Market or with scipy.sparse.save_npz. If they are features, give "
            "--keep-column 1"
        )
    if guess:
        aside |= {c: "row numbers" for c in counters(table.values, features) if c not in kept}
        features = np.setdiff1d(features, list(aside))
    if not len(features):
        raise InputError("no column holds numbers to cluster (see --delimiter and --keep-column)")
    whole_table = len(features) == table.values.shape[1]
    X = table.values if whole_table else table.values.take(features, axis=1)
    check_finite(table, X, features, options.allow_missing)
    if options.allow_missing and len(empty := features[np.isnan(X).all(axis=0)]):
        blank = int(empty[0])
        raise InputError(
            f"{table.title(blank)} has no value; give --drop-column {table.argument(blank)}"
        )

    found = {column: why for column, why in aside.items() if column not in told}
    id_column = _pick_ids(table, found) if id_column is None else id_column
    points = Points(X, row_numbers(len(X)) if id_column is None else table.texts(id_column))
    points.feature_names = table.names and [table.names[column] for column in features.tolist()]
    found.pop(-1 if id_column is None else id_column, None)
    column = _pick_labels(table, found) if label_column is None else label_column
    if column is not None:
        try:
            points.labels = table.labels(column)
            points.label_source = table.title(column)
        except InputError as error:
            if label_column is not None:
                raise
            notes.append(f"The labels cannot be used: {error}.")
    if guess:
        _question(table, features, kept, points.labels is not None, notes)
        _remark_on_scale(table, X, features, kept, notes)
    for role, used in (("ids", id_column), ("labels", column)):
        if used is not None and aside[used] == "text":
            aside[used] = role
    points.set_aside = {table.name(c): why for c, why in sorted(aside.items()) if why}
    used_as = {id_column: "ids", column: "labels"}
    options.recipe["roles"] = [
        [c, table.names[c] if table.names else None, used_as.get(c, "dropped")]
        for c in sorted(aside)
    ]
    return points


def as_told(
    table: Table, options: Options
) -> tuple[dict[int, str], set[int], int | None, int | None]:
    aside = {table.require(name, "--drop-column"): "dropped" for name in options.drop_columns}
    kept = {table.require(name, "--keep-column") for name in options.keep_columns}
    kept = {column for column in kept if table.aside.get(column) != ""}  # lists, spread by now
    id_column = label_column = None
    if options.id_column is not None:
        aside[id_column := _whole_column(table, options.id_column, "--id-column")] = "ids"
    if options.label_column is not None:
        aside[label_column := _whole_column(table, options.label_column, "--label-column")] = (
            "labels"
        )
    if both := kept & set(aside):
        raise InputError(f"{table.title(min(both))} cannot be both kept and set aside")
    return aside, kept, id_column, label_column


def _whole_column(table: Table, wanted: str, flag: str) -> int:
    """A number may be one column's name and another's position. Fractions rule the first out."""
    column = table.require(wanted, flag)
    position = int(wanted) - 1 if wanted.isdecimal() else column
    is_other = position != column and 0 <= position < table.values.shape[1]
    swap = is_other and table.has_fractions(column) and not table.has_fractions(position)
    return position if swap else column


def _by_name_or_text(table: Table) -> dict[int, str]:
    """Why columns are no features. An empty reason marks padding, not worth a mention."""
    assert table.kinds is not None
    count = {kind: np.zeros(table.kinds.shape[1], np.int64) for kind in Kind}
    count[Kind.NUMBER] += len(table.kinds)
    mixed = np.flatnonzero(table.kinds.max(0) != Kind.NUMBER)
    for kind in Kind:
        count[kind][mixed] = (table.kinds[:, mixed] == kind).sum(0)
    names = table.names or [""] * table.values.shape[1]
    coordinates = "x" in map(str.lower, names)
    aside = {}
    leading = True  # no feature has been seen yet
    for column, name in enumerate(names):
        numeric = count[Kind.NUMBER][column] + count[Kind.MALFORMED][column]
        words = count[Kind.WORD][column]
        label = is_label_name(name) and not (coordinates and name.lower() == "y" and not words)
        gaps = count[Kind.BLANK][column] + table.flipped * count[Kind.MISSING][column]
        if gaps == len(table.values):
            aside[column] = "empty" if name else ""
        elif table.names and is_index_name(name) and (leading or name.startswith("__")):
            # R repeats row names that are classes.
            repeats = words > numeric and len(set(table.texts(column))) <= len(table.values) / 2
            aside[column] = "text" if repeats else "index"
        elif (
            (label or is_id_name(name))
            and (is_decisive(name) or not table.has_fractions(column))
            and not _is_a_measure(table, column, name)
        ):
            aside[column] = "labels" if label and not _distinct(table, column) else "ids"
        elif words > numeric and not table.has_fractions(column):
            aside[column] = "text"
        else:
            leading = False
    return aside


def _distinct(table: Table, column: int) -> bool:
    top = [table.text(row, column) for row in range(min(50, len(table.values)))]
    if len(set(top)) < len(top):
        return False
    if (np.diff(table.values[:, column]) > 0).all():
        return True
    return len(set(table.texts(column))) == len(table.values)


def _is_a_measure(table: Table, column: int, name: str) -> bool:
    """Whether numbers under a name like "Number" or "uv_index" do not behave as ids do."""
    values = table.values[:, column]
    if np.isnan(values).any():
        return False
    if is_count_name(name):
        return not (is_counter(values) or (np.diff(values) > 0).all())
    return ends_like_a_measure(name) and len(np.unique(values)) <= len(values) / 2


def check_finite(table: Table, X: np.ndarray, features: np.ndarray, allow_missing: bool) -> None:
    step = max(1, 2**22 // X.shape[1])
    for start in range(0, len(X), step):
        bad = ~np.isfinite(X[start : start + step])
        if allow_missing and table.kinds is None:
            bad = np.isinf(X[start : start + step])
        elif allow_missing and table.kinds is not None:
            bad &= ~np.isin(table.kinds[start : start + step][:, features], _UNKNOWN)
        if not bad.any():
            continue
        row, position = divmod(int(bad.argmax()), X.shape[1])
        row, column = row + start, int(features[position])
        text = table.text(row, column)
        kind = kind_of(text) if table.kinds is None else table.kinds[row, column]
        message = f"{table.place(row, column)}: {quote(text) if text else 'the value'} "
        message += complaint(text, kind)
        if kind == Kind.WORD and row == 0 and not table.names:
            message += "; if this is the header, give --header"
        elif row == 0 and table.names and np.isnan(X[0]).all():
            message += "; for a title or a row of units, see --skip-rows and --no-header"
        elif np.isnan(X[:, position]).mean() > 0.7 and "--" not in message:
            message += f"; to leave the column out, give --drop-column {table.argument(column)}"
        if kind in _UNKNOWN:
            message += "; --missing complete fills in missing values"
        raise InputError(message)


def _pick_ids(table: Table, found: dict[int, str]) -> int | None:
    """Prefer a column that tells all points apart, and names to numbers."""
    for why in ("ids", "text", "index", "row numbers"):
        for column in (c for c in found if found[c] == why):
            if _distinct(table, column):
                return column
    for column, why in found.items():
        if why in ("ids", "index") or (why == "text" and column == 0):
            texts = table.texts(column)
            if len(set(texts)) > len(texts) / 2:
                return column
    return None


def _pick_labels(table: Table, found: dict[int, str]) -> int | None:
    for why in ("labels", "text"):
        if candidates := [c for c in found if found[c] == why and not _distinct(table, c)]:
            return candidates[0] if len(candidates) == 1 else None
    return None


def _question(
    table: Table, features: np.ndarray, kept: set[int], labelled: bool, notes: list[str]
) -> None:
    """Refuse, or remark on, each feature that looks like ids or labels."""
    series, questions = Counter(map(stem, table.names or ())), []
    for suspect in find_suspects(table.values, features):
        if (column := suspect.column) in kept:
            continue
        argument = table.argument(column)
        looks = f"{table.title(column)} holds whole numbers that look like {suspect.role}s"
        flags = f"--{suspect.role}-column {argument} or --drop-column {argument}"
        name = stem(table.names[column]) if table.names else None
        explained = (name and series[name] > 2) or (labelled and suspect.role == "label")
        if suspect.strong and not explained:
            questions.append(f"{looks}; give {flags}, or --keep-column {argument} for a feature")
        elif not (name and series[name] > 100):  # one gene among many
            notes.append(f"Used as a feature, though {looks} (see {flags}).")
    if questions:  # all at once, or the first answer would be taken for the whole
        raise InputError(". Also, ".join(questions))


def _remark_on_scale(
    table: Table, X: np.ndarray, features: np.ndarray, kept: set[int], notes: list[str]
) -> None:
    """Name the few columns, such as a score beside e0 to e383, that would outweigh a series."""
    if not table.names or len(X) < 3:
        return
    forms = np.array([re.sub(r"[0-9.]+", "0", table.names[c]) for c in features.tolist()], object)
    form, count = Counter(forms.tolist()).most_common(1)[0]
    if not max(10, 0.8 * len(forms)) <= count < len(forms):
        return
    spread = np.nanstd(X[:: max(1, len(X) // 200)], axis=0)
    heavy = features[(forms != form) & (spread > 5 * spread[forms == form].max())].tolist()
    said = " ".join(notes)
    if titles := [t for c in heavy if c not in kept and (t := table.title(c)) not in said]:
        notes.append(
            "Used as features, though named otherwise and far larger than the rest: "
            f"{listing(titles)} (see --drop-column)."
        )
