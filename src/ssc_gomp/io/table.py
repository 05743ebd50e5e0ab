"""A table whose columns can be named by the user and in messages."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .cells import Kind, kind_of
from .model import InputError, canonical, listing, quote
from .suspects import is_whole


@dataclass
class Table:
    """Points by columns, without the header. An array of numbers has no `kinds`."""

    values: np.ndarray
    kinds: np.ndarray | None
    names: list[str] | None
    text: Callable[[int, int], str]
    place: Callable[[int, int], str]  # where a cell is in the file

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: column for column, name in reversed(list(enumerate(self.names or ())))}

    def texts(self, column: int) -> list[str]:
        return [self.text(row, column) for row in range(len(self.values))]

    def name(self, column: int, show: Callable[[str], str] = str) -> str:
        name = self.names[column] if self.names else ""
        return show(name) if name and self.find(name) == column else f"column {column + 1}"

    def title(self, column: int) -> str:
        return self.name(column, quote)

    def find(self, wanted: str) -> int | None:
        """The column of this name or else, counting from 1 or back from -1, this number."""
        if wanted in self._positions:
            return self._positions[wanted]
        width = self.values.shape[1]
        if wanted.removeprefix("-").isdecimal() and 0 < abs(number := int(wanted)) <= width:
            return number - 1 if number > 0 else width + number
        folded = [name.casefold() for name in self.names or ()]
        return folded.index(wanted.casefold()) if wanted.casefold() in folded else None

    def require(self, wanted: str, flag: str) -> int:
        if (column := self.find(wanted)) is None:
            names = f" or one of {listing(map(quote, self.names))}" if self.names else ""
            raise InputError(
                f"{flag} {quote(wanted)} is no column; give a number from 1 to "
                f"{self.values.shape[1]}{names}"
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
    texts = list(map(canonical, texts))
    for row, text in enumerate(texts):
        if text.lower() in {"", "nan", "na", "<na>", "#n/a"}:
            raise InputError(f"{place(row)}: the label is missing")
    distinct = set(texts)
    if all(kind_of(text) == Kind.NUMBER and "," not in text for text in distinct):
        try:
            numbers = np.array(texts, dtype=np.float64)
        except ValueError:
            return np.array(texts, dtype=object)
        if is_whole(numbers) and np.abs(numbers).max(initial=0) < 2**53:
            return numbers.astype(np.int64)
    return np.array(texts, dtype=object)
