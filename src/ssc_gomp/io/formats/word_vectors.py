"""GloVe, word2vec and fastText: a token, which may be any text at all, and then its numbers."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .arrays import Arrays, Variable
from .grid import Grid, Row
from .numbers import Kind, kind_of

_SAMPLE_LINES = 50
_FEWEST_NUMBERS = 5  # a narrower table is read as any other, unless it declares its size


def read(source: Source, options: Options) -> Arrays:
    """word2vec's binary form."""
    count, width = map(int, source.stream.readline().split())
    if count * (4 * width + 2) > source.size:
        raise InputError("the file is cut short: it holds fewer values than it declares")
    limits.check_shape((count, width))
    content, at = source.stream.read(), 0
    X, tokens = np.empty((count, width), np.float32), []
    for row in X:
        end = content.index(b" ", at)
        tokens.append(content[at:end].lstrip(b"\n").decode(errors="replace"))
        row[:], at = np.frombuffer(content, "<f4", width, end + 1), end + 1 + 4 * width
    names = Variable((count,), "U", lambda: np.array(tokens, object))
    return Arrays({"": Variable.of(X), "tokens": names}, points="", ids="tokens")


def from_text(source: Source, options: Options) -> Grid | None:
    """None unless every line is a token and its numbers. Quotes and # are then mere tokens."""
    if options.delimiter not in (None, " ", "space") or options.decimal == ",":
        return None
    numbered = islice(enumerate(source.lines(), 1), options.skip_rows, None)
    rows: Iterator[Row] = ((n, t.rstrip(" \n").split(" ")) for n, t in numbered if t.strip())
    sample = list(islice(rows, _SAMPLE_LINES))
    is_declared = len(sample) > 1 and re.fullmatch(r"[0-9]+ [0-9]+", " ".join(sample[0][1]))
    sizes = list(map(int, sample.pop(0)[1])) if is_declared else None
    if sizes:
        sample, rows = list(map(_untabbed, sample)), map(_untabbed, rows)
    width = Counter(len(cells) - 1 for _, cells in sample).most_common(1)[0][0] if sample else 0
    if not (sizes[1] == width > 1 if sizes else _look_like_vectors([c for _, c in sample], width)):
        return None
    values, tokens, lines = array("d"), [], []
    for number, cells in chain(sample, rows):
        words = cells[:-width]
        try:
            values.extend(map(float, ["nan", *cells[-width:]]))
        except ValueError:
            words = []
        if not words or (len(words) > 1 and kind_of(words[-1]) == Kind.NUMBER):
            if sizes:
                raise InputError(f"row {number} is not a token and {width} numbers, as declared")
            return None
        tokens.append(" ".join(words))
        lines.append(number)
    limits.check_shape((len(lines), width))
    if sizes and sizes[0] != len(lines):
        options.notes.append(f"It declares {sizes[0]} vectors, and {len(lines)} follow.")
    table, first = np.frombuffer(values).reshape(len(lines), -1), sample[0][1][-width:]
    kinds = np.isnan(table) * np.uint8(Kind.MISSING)
    kinds[:, 0] = Kind.WORD

    def text(row: int, column: int) -> str:
        if not column:
            return tokens[row]
        return str(table[row, column]).removesuffix(".0") if row else first[column - 1]

    options.recipe.update(delimiter=" ", decimal=".")
    return Grid(table, kinds, text, lines, False if sizes else None, aside={0: "ids"})


def _untabbed(row: Row) -> Row:
    return row[0], row[1][0].split("\t") + row[1][1:]


def _look_like_vectors(rows: list[list[str]], width: int) -> bool:
    tokens = [" ".join(cells[:-width]) for cells in rows]
    if width < _FEWEST_NUMBERS or len(set(tokens)) < 0.9 * len(tokens):
        return False
    plain = sum(kind_of(t) != Kind.NUMBER and not re.fullmatch(r'".+"|.*\t.*|', t) for t in tokens)
    return 2 * plain > len(rows) and any("." in cells[-1] for cells in rows)
