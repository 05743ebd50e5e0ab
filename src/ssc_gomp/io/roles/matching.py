"""Find an earlier file's features among the columns of a new one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..formats.numbers import Kind, kind_of
from ..model import InputError, Options, Points, canonical, listing, quote, row_numbers
from ..names import is_id_name, is_index_name, is_label_name
from .columns import as_told, check_finite
from .table import Table


def _spelling(name: str) -> str:
    """400 and 400.0 are one wavelength."""
    name = canonical(name)
    return name.rstrip("0").rstrip(".") if "." in name and kind_of(name) == Kind.NUMBER else name


def share_found(like: Mapping[str, Any], names: Iterable[str]) -> float:
    """The share of the earlier features that are among `names`."""
    if not (wanted := like.get("features")):
        return 0.0
    present = set(map(_spelling, names))
    return sum(_spelling(name) in present for name in wanted) / len(wanted)


def by_name(names: Sequence[str], wanted: Sequence[str], notes: list[str]) -> np.ndarray:
    """The position of each wanted name. Those that repeat, as gene symbols do, keep their order."""
    places: dict[str, list[int]] = defaultdict(list)
    for position, name in enumerate(names):
        places[_spelling(name)].append(position)
    keys = list(map(_spelling, wanted))
    if absent := [quote(name) for name, key in zip(wanted, keys, strict=True) if key not in places]:
        raise InputError(f"it lacks {len(absent)} of the {len(keys)} features: {listing(absent)}")
    counts = Counter(keys)
    for key, count in counts.items():
        if len(places[key]) != count:
            raise InputError(
                f"it has {len(places[key])} features named {quote(key)}, where {count} "
                "must be matched; give them names of their own"
            )
    queues = {key: iter(places[key]) for key in counts}
    order = np.array([next(queues[key]) for key in keys])
    repeated = [quote(key) for key, count in counts.items() if count > 1]
    if repeated and (np.diff(order) < 0).any():
        notes.append(f"Features that share a name were matched in order: {listing(repeated)}.")
    return order


def check_width(width: int, is_named: bool, like: Mapping[str, Any], notes: list[str]) -> None:
    """For features that can only be matched by position."""
    if width != like["n_features"]:
        raise InputError(f"it has {width} features, where {like['n_features']} are needed")
    if is_named != bool(like.get("features")):
        which = "earlier" if is_named else "new"
        notes.append(f"Features were matched by position, as the {which} file does not name them.")


def match_columns(table: Table, options: Options, notes: list[str]) -> Points:
    """As `split_columns`, but nothing is judged by its values, of which there may be one row."""
    like, width = options.like, table.values.shape[1]
    aside, _, id_column, label_column = as_told(table, options)
    if table.names and like.get("features"):
        roles = _roles_by_name(table, like)
        features = _as_before(table.names, like)
        if features is None:
            free = np.setdiff1d(np.arange(width), list(aside))
            features = free[by_name([table.names[c] for c in free], like["features"], notes)]
    else:
        roles = _roles_by_position(table, like, aside, notes)
        features = np.setdiff1d(np.arange(width), [*aside, *roles])
        check_width(len(features), bool(table.names), like, notes)
    others = np.setdiff1d(np.arange(width), features).tolist()
    aside = {c: aside.get(c) or roles.get(c) or "not needed" for c in others}
    is_all = np.array_equal(features, np.arange(width))
    X = table.values if is_all else table.values.take(features, axis=1)
    check_finite(table, X, features, options.allow_missing)

    if id_column is None:
        id_column = next((c for c in aside if aside[c] == "ids"), None)
    points = Points(X, row_numbers(len(X)) if id_column is None else table.texts(id_column))
    points.feature_names = table.names and [table.names[c] for c in features.tolist()]
    points.set_aside = {table.name(c): why for c, why in aside.items() if table.aside.get(c) != ""}
    column = label_column
    if column is None:
        column = next((c for c in aside if aside[c] == "labels"), None)
    if column is not None:
        try:
            points.labels, points.label_source = table.labels(column), table.title(column)
        except InputError:  # new points often have the column, and nothing in it
            if label_column is not None:
                raise
    return points


def _as_before(names: list[str], like: Mapping[str, Any]) -> np.ndarray | None:
    """The old positions if they still hold: a feature may share its name with another column."""
    features = np.setdiff1d(np.arange(len(names)), [c for c, *_ in like.get("roles") or ()])
    return features if [names[c] for c in features] == like["features"] else None


def _roles_by_name(table: Table, like: Mapping[str, Any]) -> dict[int, str]:
    """The earlier file's ids and labels or, failing those, the columns that are named so."""
    names, wanted = table.names or [], set(like.get("features") or ())
    others = {column: name for column, name in enumerate(names) if name not in wanted}
    before = {why: name for _, name, why in like.get("roles") or ()}
    named = {
        "ids": [c for c, n in others.items() if is_id_name(n) or table.aside.get(c) == "ids"]
        + [c for c, n in others.items() if is_index_name(n)],
        "labels": [c for c, n in others.items() if c == table.label or is_label_name(n)],
    }
    if table.names and table.flipped and 0 in others:
        named["ids"].append(0)
    if table.kinds is not None and like.get("roles") is None:  # no earlier file says which
        worded = [c for c in others if table.kinds[0, c] == Kind.WORD and c not in named["labels"]]
        named["ids"] += [c for c in worded[:8] if len(set(table.texts(c))) == len(table.values)]
    roles: dict[int, str] = {}
    settled = {name for _, name, _ in like.get("roles") or ()}
    for why, columns in named.items():
        found = [c for c, name in others.items() if name == before.get(why)]
        if found := found or [c for c in columns if names[c] not in settled]:
            roles.setdefault(found[0], why)
    return roles


def _roles_by_position(
    table: Table, like: Mapping[str, Any], told: dict[int, str], notes: list[str]
) -> dict[int, str]:
    """The columns that are no features: those that show it, or else those of the earlier file."""
    width, before = table.values.shape[1], like.get("roles") or []
    spare = width - like["n_features"]
    if spare <= len(told):
        return {}
    if spare == len(before) and not table.aside and told.keys() <= {c for c, *_ in before}:
        return {column: why for column, _, why in before}
    plain = dict.fromkeys(table.aside, "not needed")
    if table.kinds is not None:
        is_text = ~(table.kinds == Kind.NUMBER).any(0) & (table.kinds == Kind.WORD).any(0)
        plain |= dict.fromkeys(np.flatnonzero(is_text).tolist(), "text")
        if 0 in plain and not any(c == 0 and why != "ids" for c, _, why in before):
            plain[0] = "ids"
    named = _roles_by_name(table, like)
    plain = {
        c: why for c, why in plain.items() if why != "ids" or why not in named.values()
    } | named
    if len(plain | told) == spare:
        return plain
    kinds = sorted({why for *_, why in before}, key=lambda why: (why != "labels", why))
    for count in range(1, len(kinds)):
        for absent in combinations(kinds, count):
            gone = [c for c, _, why in before if why in absent]
            left = {c - sum(g < c for g in gone): why for c, _, why in before if why not in absent}
            if len(left) == spare and (plain | told).keys() <= left.keys():
                notes.append(f"Taken to lack the earlier file's {' and '.join(absent)} columns.")
                return left
    raise InputError(
        f"it has {width - len(plain | told)} features, where {like['n_features']} are needed"
        + ("; leave some out with --drop-column" if len(plain | told) < spare else "")
    )
