"""A table whose columns can be named by the user and in messages, and the roles that they get."""

import shlex
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..._utils.names import are_positions, canonical, made_up_number
from ..formats.grid import Grid
from ..formats.numbers import Kind, is_whole, kind_of, parse
from ..model import InputError, Options, Points, listing, quote


@dataclass
class Table:
    """Points by columns, without the header. An array of numbers has no `kinds`."""

    values: Any  # dense, or else CSR
    kinds: np.ndarray | None
    names: list[str] | None
    text: Callable[[int, int], str]
    place: Callable[[int, int], str]  # where a cell is in the file
    column: Callable[[int], list[str]] | None = None  # a column's texts, if that is quicker
    label: int | None = None  # the column that the format says is the class
    aside: dict[int, str] = field(default_factory=dict)  # no features, by the format's word
    flipped: bool = False  # its columns are the file's rows
    counted: int | None = None  # the columns that a number can mean, if not all
    settled: Collection[str | None] = ()  # the flags' arguments that meant something else
    mixed: bool = False  # ids or labels may be among its numbers, with nothing to mark them
    from_matlab: bool = False
    empty_rows: Sequence[int] = ()  # left out so far, each from before the row of this number
    known: Points = field(default_factory=lambda: Points(None, []))  # from outside the columns
    _texts: dict[int, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, grid: Grid, header: bool) -> "Table":
        top, names = int(header), grid.row(0) if header else None
        if names:
            names[0] = names[0].removeprefix("# ")

        def place(row: int, column: int) -> str:
            name = f" ({quote(names[column])})" if names and names[column] else ""
            if grid.flipped:
                return f"row {grid.lines[column]}{name}, column {grid.places[row + top] + 1}"
            return f"row {grid.lines[row + top]}, column {column + 1}{name}"

        values, kinds = grid.values[top:], grid.kinds[top:]
        table = cls(values, kinds, names, lambda r, c: grid.text(r + top, c), place)
        table.column, table.settled = lambda column: grid.column(column)[top:], grid.settled
        table.label, table.aside = grid.label, grid.aside
        table.flipped, table.counted = grid.flipped, grid.counted
        return table

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: column for column, name in reversed(list(enumerate(self.names or ())))}

    def numbers(self, column: int) -> np.ndarray:
        is_sparse = sparse.issparse(self.values)
        return self.values[:, [column]].toarray()[:, 0] if is_sparse else self.values[:, column]

    def texts(self, column: int) -> list[str]:
        if column not in self._texts:
            cells = (self.text(row, column) for row in range(self.values.shape[0]))
            self._texts[column] = self.column(column) if self.column else list(cells)
        return self._texts[column]

    def share_distinct(self, column: int) -> float:
        return len(set(self.texts(column))) / self.values.shape[0]

    def has_positions(self, aside: Collection[int]) -> bool:
        """Whether the features' names only count the columns, with or without those `aside`."""
        names = enumerate(self.names or ())
        return are_positions(n for c, n in names if c not in aside or made_up_number(n) is not None)

    def form(self, column: int) -> str:
        """What the column holds: "fractions", "whole numbers", "flags", "text" or "nothing"."""
        rows = np.flatnonzero(~np.isnan(values := self.numbers(column)))
        if not is_whole(values[rows]):
            return "fractions"
        kinds = np.zeros(1) if self.kinds is None else self.kinds[:, column]
        words, spoilt = (kinds == Kind.WORD).sum(), (kinds == Kind.MALFORMED).sum()
        if len(rows) and self.text(rows[0], column).isalpha():  # True or False
            return "text" if words else "flags"
        if words > len(rows) + spoilt:
            return "text"
        return "whole numbers" if len(rows) + spoilt else "nothing"

    def labels(self, column: int, rows: np.ndarray | None = None) -> np.ndarray:
        at = np.arange(self.values.shape[0]) if rows is None else rows
        values = self.numbers(column)[at]
        if is_whole(values) and np.abs(values).max(initial=0) < 2 / np.finfo(values.dtype).eps:
            return values.astype(np.int64)
        texts = self.texts(column)
        return as_labels([texts[row] for row in at], lambda row: self.place(at[row], column))

    def name(self, column: int, show: Callable[[str], str] = str) -> str:
        name = self.names[column] if self.names else ""
        return show(name) if name and self.find(name) == column else f"column {column + 1}"

    def title(self, column: int) -> str:
        return self.name(column, quote)

    def find(self, wanted: str) -> int | None:
        """The column of this name or else, counting from 1 or back from -1, this number."""
        if wanted in self._positions:
            return self._positions[wanted]
        width = self.counted or self.width
        if wanted.removeprefix("-").isdecimal() and 0 < abs(number := int(wanted)) <= width:
            return number - 1 if number > 0 else width + number
        folded = [name.casefold() for name in self.names or ()]
        return folded.index(wanted.casefold()) if wanted.casefold() in folded else None

    def require(self, wanted: str, flag: str) -> int:
        if (column := self.find(wanted)) is None:
            names = f" or one of {listing(map(quote, self.names))}" if self.names else ""
            numbers = f"a number from 1 to {self.counted or self.width}"
            raise InputError(f"{flag} {quote(wanted)} is no column; give {numbers}{names}")
        return column

    def argument(self, column: int) -> str:
        """What to type to mean this column."""
        name = self.names[column] if self.names else ""
        ways = [name] if name and name.isprintable() else []
        ways += [str(column + 1), str(column - self.width)]
        return shlex.quote(next((way for way in ways if self.find(way) == column), ways[-1]))


@dataclass
class Roles:
    """Why columns are no features. An empty reason marks padding, not worth a mention."""

    aside: dict[int, str]
    kept: set[int]  # features by the user's word
    ids: int | None = None
    labels: int | None = None
    order: np.ndarray | None = None  # of the features, if it is not the file's

    @classmethod
    def as_told(cls, table: Table, options: Options) -> "Roles":
        def columns(names: Sequence[str | None], flag: str) -> list[int]:
            return [table.require(n, flag) for n in names if n and n not in table.settled]

        aside = dict.fromkeys(columns(options.drop_columns, "--drop-column"), "dropped")
        kept = columns(options.keep_columns, "--keep-column")
        roles = cls(aside, {c for c in kept if table.aside.get(c) != ""})  # lists are spread by now
        for column in columns([options.id_column], "--id-column"):
            roles.ids = _without_fractions(table, column, str(options.id_column))
            aside[roles.ids] = "ids"
        for column in columns([options.label_column], "--label-column"):
            roles.labels = _without_fractions(table, column, str(options.label_column))
            aside[roles.labels] = "labels"
        if both := roles.kept & set(aside):
            raise InputError(f"{table.title(min(both))} cannot be both kept and set aside")
        return roles

    def features(self, table: Table) -> Any:
        """Their columns. All of a sparse matrix's, which may be millions, stay a range."""
        if self.order is not None:
            return self.order
        every = range(table.width)
        return np.delete(np.arange(table.width), list(self.aside)) if self.aside else every

    def recorded(self, table: Table) -> dict[str, Any]:
        """For the recipe. `roles` has each other column's position, name, role and form."""
        used, names = {self.ids: "ids", self.labels: "labels"}, table.names
        aside = dict(sorted(self.aside.items()))
        forms = {c: table.form(c) for c in aside if not sparse.issparse(table.values)}
        roles = [[c, names and names[c], used.get(c, "dropped"), forms.get(c, "")] for c in aside]
        return {"roles": roles, "positions": table.has_positions(aside), "kept": bool(self.kept)}


def _without_fractions(table: Table, column: int, wanted: str) -> int:
    """A number may be one column's name and another's position. Fractions rule the first out."""
    position = int(wanted) - 1 if wanted.isdecimal() and 0 < int(wanted) <= table.width else column
    return position if table.form(column) == "fractions" != table.form(position) else column


def if_usable(options: Options, load: Callable[..., np.ndarray], *where: Any) -> np.ndarray | None:
    """The labels. A fault in them is an error only if the user has named them."""
    try:
        return load(*where)
    except InputError as error:
        if options.label_column is not None:
            raise
        if not options.like:  # new points often have the column, and nothing in it
            options.notes.append(f"The labels cannot be used: {error}.")
    return None


def as_labels(texts: list[str], place: Callable[[int], str]) -> np.ndarray:
    """Labels as integers if they all are, else as text."""
    codes: dict[str, int] = {}
    index = np.array([codes.setdefault(text, len(codes)) for text in texts], np.int64)
    distinct = list(map(canonical, codes))
    for code, text in enumerate(distinct):
        if text.lower() in {"", "nan", "na", "<na>", "#n/a"}:
            raise InputError(f"{place(int(np.argmax(index == code)))}: the label is missing")
    if all(kind_of(text) == Kind.NUMBER for text in distinct):
        numbers = parse(pa.chunked_array([distinct], pa.string()), None, comma_likely=False)[0]
        if is_whole(numbers) and np.abs(numbers).max(initial=0) < 2**53:
            return numbers.astype(np.int64)[index]
        fractions = np.flatnonzero(numbers % 1 > 0)
        # A few repeated fractions, such as doses, can be classes. Many are measurements.
        if len(fractions) and len(distinct) > max(2, len(texts) / 10):
            where, value = place(int(np.argmax(index == fractions[0]))), distinct[fractions[0]]
            raise InputError(f"{where}: {quote(value)} is a fraction, and so no label")
    return np.array(distinct, dtype=object)[index]
