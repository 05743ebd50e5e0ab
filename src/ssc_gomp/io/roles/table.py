"""A table whose columns can be named by the user and in messages."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from ..formats.numbers import Kind, kind_of, parse
from ..model import InputError, canonical, listing, quote
from .suspects import is_whole


@dataclass
class Table:
    """Points by columns, without the header. An array of numbers has no `kinds`."""

    values: np.ndarray
    kinds: np.ndarray | None
    names: list[str] | None
    text: Callable[[int, int], str]
    place: Callable[[int, int], str]  # where a cell is in the file
    column: Callable[[int], list[str]] | None = None  # a column's texts, if that is quicker
    label: int | None = None  # the column that the format says is the class
    aside: dict[int, str] = field(default_factory=dict)  # no features, by the format's word
    flipped: bool = False  # its columns are the file's rows
    counted: int | None = None  # the columns that a number can mean, if not all
    _texts: dict[int, list[str]] = field(default_factory=dict)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: column for column, name in reversed(list(enumerate(self.names or ())))}

    def texts(self, column: int) -> list[str]:
        if column not in self._texts:
            cells = (self.text(row, column) for row in range(len(self.values)))
            self._texts[column] = self.column(column) if self.column else list(cells)
        return self._texts[column]

    def labels(self, column: int, rows: np.ndarray | None = None) -> np.ndarray:
        at = np.arange(len(self.values)) if rows is None else rows
        values = self.values[at, column]
        if is_whole(values) and np.abs(values).max(initial=0) < 2 / np.finfo(values.dtype).eps:
            return values.astype(np.int64)
        texts = self.texts(column)
        return as_labels([texts[row] for row in at], lambda row: self.place(at[row], column))

    def has_fractions(self, column: int) -> bool:
        values = self.values[:, column]
        return not is_whole(values[~np.isnan(values)])

    def name(self, column: int, show: Callable[[str], str] = str) -> str:
        name = self.names[column] if self.names else ""
        return show(name) if name and self.find(name) == column else f"column {column + 1}"

    def title(self, column: int) -> str:
        return self.name(column, quote)

    def find(self, wanted: str) -> int | None:
        """The column of this name or else, counting from 1 or back from -1, this number."""
        if wanted in self._positions:
            return self._positions[wanted]
        width = self.counted or self.values.shape[1]
        if wanted.removeprefix("-").isdecimal() and 0 < abs(number := int(wanted)) <= width:
            return number - 1 if number > 0 else width + number
        folded = [name.casefold() for name in self.names or ()]
        return folded.index(wanted.casefold()) if wanted.casefold() in folded else None

    def require(self, wanted: str, flag: str) -> int:
        if (column := self.find(wanted)) is None:
            names = f" or one of {listing(map(quote, self.names))}" if self.names else ""
            raise InputError(
                f"{flag} {quote(wanted)} is no column; give a number from 1 to "
                f"{self.counted or self.values.shape[1]}{names}"
            )
        return column

    def argument(self, column: int) -> str:
        """What to type to mean this column."""
        name = self.names[column] if self.names else ""
        ways = [name] if name and name.isprintable() else []
        ways += [str(column + 1), str(column - self.values.shape[1])]
        return shlex.quote(next((way for way in ways if self.find(way) == column), ways[-1]))


def as_labels(texts: list[str], place: Callable[[int], str]) -> np.ndarray:
    """Labels as integers if they all are, else as text."""
    codes: dict[str, int] = {}
    index = np.fromiter(
        (codes.setdefault(text, len(codes)) for text in texts), np.int64, len(texts)
    )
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
