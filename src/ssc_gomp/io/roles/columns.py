"""Give each column of a table its role: feature, id, label, or none."""

import numpy as np

from ..formats.grid import BESIDE
from ..formats.numbers import Kind
from ..model import InputError, Options
from ..names import is_decisive, is_id_name, is_index_name, is_label_name, may_be_a_measure
from .suspects import ask_about, counters, is_counter
from .table import Roles, Table

_FEW_CLASSES = 12  # may have any numbers; more are classes only if they are numbered from 0 or 1


def find_roles(table: Table, options: Options) -> Roles:
    """By the user's word, then the format's, then a column's name, and last by what it holds."""
    roles = Roles.as_told(table, options)
    settled = roles.kept | roles.aside.keys()
    named = {} if table.kinds is None else _by_name_or_text(table, settled | {table.label})
    # A column that is merely beside the data may yet be the ids or the labels.
    stated = {c: why for c, why in table.aside.items() if why not in (BESIDE, "annotation")}
    stated |= {} if table.label is None else {table.label: "labels"}
    found = {c: why for c, why in (table.aside | named | stated).items() if c not in settled}
    roles.aside |= found
    if table.mixed:
        numbering = set(counters(table.values, roles.features(table))) - roles.kept
        found |= dict.fromkeys(sorted(numbering), "row numbers")
    if roles.ids is None and not table.known.ids:
        roles.ids = _pick_ids(table, found)
    if roles.labels is None and table.known.labels is None:
        roles.labels = _pick_labels(table, {c: why for c, why in found.items() if c != roles.ids})
    used = {roles.ids: "ids", roles.labels: "labels"}
    roles.aside |= {c: used.get(c, why) if why == "text" else why for c, why in found.items()}
    return roles


def _by_name_or_text(table: Table, settled: set[int | None] | set[int]) -> dict[int, str]:
    assert table.kinds is not None
    has_gaps, aside = table.kinds.max(0) != Kind.NUMBER, dict[int, str]()
    gaps = (Kind.BLANK, Kind.MISSING) if table.flipped else (Kind.BLANK,)
    for column, name in enumerate(table.names or [""] * table.width):
        is_leading = len(aside) == column or name.startswith("__")
        if has_gaps[column] and np.isin(table.kinds[:, column], gaps).all():
            aside[column] = "empty" if name else ""
        elif table.names and is_leading and is_index_name(name):
            # R repeats row names that are classes.
            repeats = table.form(column) == "text" and table.share_distinct(column) <= 0.5
            aside[column] = "text" if repeats else "index"
        elif is_label_name(name) and (column in settled or _holds_labels(table, column, name)):
            aside[column] = "ids" if _all_differ(table, column) else "labels"
        elif is_id_name(name) and (column in settled or _holds_ids(table, column, name)):
            aside[column] = "ids"
        elif has_gaps[column] and table.form(column) == "text":
            aside[column] = "text"
    return aside


def _holds_labels(table: Table, column: int, name: str) -> bool:
    """A name such as Y or GT may be yttrium's, a colour's or an amino acid's."""
    form, names = table.form(column), table.names or []
    if is_decisive(name) or form != "whole numbers" or len(name) > 2 or column in table.aside:
        return is_decisive(name) or form != "fractions"
    if name.lower() == "y" and "x" in map(str.lower, names):
        return False
    classes = np.unique(table.values[:, column])
    is_numbered = abs(classes[0]) <= 1 and classes[-1] < 1.2 * len(classes)
    are_classes = len(classes) <= min(_FEW_CLASSES, max(2, len(table.values) / 2)) or is_numbered
    symbols = [c for c, other in enumerate(names) if other.isalpha() and len(other) <= 2]
    if not are_classes or sum(table.form(c) == form for c in symbols) > 2:
        raise InputError(ask_about(table, column, "label", "may be labels or a measurement"))
    return True


def _holds_ids(table: Table, column: int, name: str) -> bool:
    form, values = table.form(column), table.values[:, column]
    if is_decisive(name) or form != "whole numbers" or not may_be_a_measure(name):
        return is_decisive(name) or form not in ("fractions", "flags")
    is_ordered = is_counter(values) or bool((np.diff(values) > 0).all())
    return is_ordered or (len(name) > len("number") and _all_differ(table, column))


def _all_differ(table: Table, column: int) -> bool:
    top = [table.text(row, column) for row in range(min(50, table.values.shape[0]))]
    if len(set(top)) < len(top):
        return False
    return bool((np.diff(table.numbers(column)) > 0).all()) or table.share_distinct(column) == 1


def _pick_ids(table: Table, found: dict[int, str]) -> int | None:
    """Prefer a column that tells all points apart, and names to numbers."""
    for why in ("ids", "text", "index", "row numbers"):
        for column in (c for c in found if found[c] == why and _all_differ(table, c)):
            return column
    likely = (c for c, why in found.items() if why in ("ids", "index") or (why, c) == ("text", 0))
    return next((column for column in likely if table.share_distinct(column) > 0.5), None)


def _pick_labels(table: Table, found: dict[int, str]) -> int | None:
    for why in ("labels", "text"):
        if candidates := [c for c in found if found[c] == why and not _all_differ(table, c)]:
            return candidates[0] if len(candidates) == 1 else None
    return None
