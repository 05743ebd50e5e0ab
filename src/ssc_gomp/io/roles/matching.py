"""Find an earlier file's features among the columns of a new one, by what its recipe recorded."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from ..._utils.names import made_up_number, spelling
from ..model import InputError, Options, listing, quote
from ..names import is_decisive, is_id_name, is_index_name, is_label_name
from .suspects import counters
from .table import Roles, Table

Recipe = Mapping[str, Any]


def share_found(like: Recipe, names: Iterable[str]) -> float:
    """The share of the earlier features that are among `names`."""
    present, wanted = set(map(spelling, names)), like.get("features") or ()
    return sum(spelling(name) in present for name in wanted) / max(1, len(wanted))


def match_roles(table: Table, options: Options) -> Roles:
    """By name if both files have names, and else by position. One row is enough for either."""
    like, roles, names = options.like, Roles.as_told(table, options), table.names or []
    others = _no_features(table, like) | roles.aside
    is_named = bool(names) and not table.has_positions(others)
    was_named = bool(like.get("features")) and not like.get("positions")
    # Names that are positions still tell when the columns were shuffled.
    if (is_named and was_named) or ((is_named or "roles" not in like) and share_found(like, names)):
        roles.order = _by_name(names, roles, options)
        rest = np.delete(np.arange(table.width), roles.order).tolist()
        roles.aside = {column: others.get(column, "not needed") for column in rest}
    else:
        roles.aside = _by_position(table, others, like)
        if is_named != was_named:
            options.notes.append("Features were matched by position, as only one file names them.")
    used = {why: column for column, why in reversed(roles.aside.items())}
    roles.ids = used.get("ids") if roles.ids is None else roles.ids
    roles.labels = used.get("labels") if roles.labels is None else roles.labels
    return roles


def _no_features(table: Table, like: Recipe) -> dict[int, str]:
    """The columns that had another role under their name, or plainly cannot be features."""
    found = table.aside | ({} if table.label is None else {table.label: "labels"})
    if table.kinds is None:
        return found
    before = {n: why for _, n, why, _ in like.get("roles", ()) if n and made_up_number(n) is None}
    has_ids = "ids" in map(before.get, table.names or ())
    wanted, has_text = set(like.get("features") or ()), table.kinds.max(axis=0)
    for column, name in enumerate(table.names or [""] * table.width):
        is_text = has_text[column] and table.form(column) == "text"
        is_index = table.names and is_index_name(name)
        if name in before:
            found[column] = before[name]
        elif name in wanted or found.get(column) in ("", "ids"):
            continue
        elif is_label_name(name) and (is_text or is_decisive(name)):
            found[column] = "labels"
        elif is_text or is_index or is_decisive(name):
            is_id = is_index or is_id_name(name) or (not column and table.share_distinct(0) == 1)
            found[column] = "ids" if is_id and not has_ids else "not needed"
    return found


def _by_name(names: list[str], roles: Roles, options: Options) -> np.ndarray:
    """The column of each feature. Names that repeat, as gene symbols do, keep their order."""
    wanted, earlier = options.like["features"], options.like.get("roles", ())
    # A feature may share its name with a column that was set aside, and is still in its place.
    aside = roles.aside.keys() | {c for c, name, *_ in earlier if names[c : c + 1] == [name]}
    places: dict[str, list[int]] = defaultdict(list)
    for column in (c for c in range(len(names)) if c not in aside):
        places[spelling(names[column])].append(column)
    counts = Counter(keys := list(map(spelling, wanted)))
    if absent := [quote(name) for name, key in zip(wanted, keys, strict=True) if key not in places]:
        raise InputError(f"it lacks {len(absent)} of the {len(keys)} features: {listing(absent)}")
    for key in (key for key, count in counts.items() if len(places[key]) != count):
        fault = f"it has {len(places[key])} features named {quote(key)}, where {counts[key]}"
        raise InputError(f"{fault} must be matched; give them names of their own")
    spare = [quote(n) for n in places if n not in counts and made_up_number(n) is not None]
    if spare and options.like.get("positions"):
        raise InputError(f"its names are only positions, and it has more of them: {listing(spare)}")
    order = np.array([places[key].pop(0) for key in keys])
    if (twice := listing(quote(k) for k in counts if counts[k] > 1)) and (np.diff(order) < 0).any():
        options.notes.append(f"Features that share a name were matched in order: {twice}.")
    return order


def _by_position(table: Table, plain: dict[int, str], like: Recipe) -> dict[int, str]:
    """The columns that are no features: the `plain` ones, or else those of the earlier file."""
    needed, earlier, left = like["n_features"], like.get("roles", ()), table.width - len(plain)
    layouts = [plain] if left == needed else list(_layouts(table, plain, like))
    if len(layouts) != 1:
        besides = f" besides {listing(map(table.title, plain))}" if plain else ""
        fault = f"it has {left} features{besides}, where {needed} are needed"
        had = listing(f"column {c + 1} ({why}: {form})" for c, _, why, form in earlier)
        fault += f". The earlier file also had {had}" if had else ""
        raise InputError(fault + ("; name the others with --drop-column" if left > needed else ""))
    if table.mixed and not like.get("kept"):
        for column in counters(table.values, np.delete(np.arange(table.width), list(layouts[0]))):
            raise InputError(f"{table.title(column)} numbers the rows, where a feature is needed")
    return layouts[0]


def _layouts(table: Table, plain: dict[int, str], like: Recipe) -> Iterator[dict[int, str]]:
    """The earlier file's other columns, less any of their roles, where they hold what they did."""
    earlier = like.get("roles", ())
    kinds = {why for _, _, why, _ in earlier}
    for absent in (some for count in range(len(kinds)) for some in combinations(kinds, count)):
        gone = [column for column, _, why, _ in earlier if why in absent]
        moved = {c - sum(g < c for g in gone): rest for c, _, *rest in earlier if c not in gone}
        is_sized = table.width - len(moved) == like["n_features"] and plain.keys() <= moved.keys()
        alike = (c in plain or table.form(c) in (*moved[c][1].split("|"), "nothing") for c in moved)
        if is_sized and all(alike):
            yield plain | {column: why for column, (why, _) in moved.items()}
