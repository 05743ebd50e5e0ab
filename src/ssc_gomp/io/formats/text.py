"""Delimited text: its delimiter and its rows."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

import pyarrow as pa

from ..model import InputError, Options, quote
from ..names import is_label_name
from ..source import Source
from . import word_vectors
from .clean_text import extend
from .encoding import detect, text_lines
from .grid import Grid, Row, build_grid
from .list_cells import delimiter_beside_lists, find_lists, is_list, quote_lists
from .numbers import Kind, kind_of
from .quotes import guard_stray_quotes

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DELIMITERS = "\t;|,"
_UNSPLIT = "\x1f"
_PROSE = re.compile(r"[^\W\d_]{2,}+(?:[,.]? [^\W\d_]++)*+")
_SAMPLE_LINES = 60
_LONGEST_LIST = 2**22  # characters; the default would not hold 8,000 numbers
_HEAD_ROWS = 8
_WORTH_TRYING = 2**14  # bytes


def read(source: Source, options: Options, notes: list[str]) -> Grid:
    encoding = options.encoding or detect(source.stream, notes)
    if grid := word_vectors.from_text(source, encoding, options, notes):
        return grid
    is_large = source.size > _WORTH_TRYING and not options.for_labels
    if (
        is_large
        and encoding.startswith("utf-8")
        and (grid := _read_clean(source, encoding, options))
    ):
        return grid
    rows, delimiter = _rows(source.stream, encoding, options)
    return build_grid(rows, options, notes, delimiter)


def _read_clean(source: Source, encoding: str, options: Options) -> Grid | None:
    """Only if the first rows are a plain table with decimal points, and the rest turns out so."""
    rows, delimiter = _rows(source.stream, encoding, options)
    first = list(islice(rows, _HEAD_ROWS))
    del rows
    remarks: list[str] = []
    try:
        head = build_grid(iter(first), options, remarks, delimiter)
    except InputError:
        return None
    if find_lists(head):
        return None
    numbers = [head.text(1, c) for c in range(head.values.shape[1])] if len(head.lines) > 2 else []
    is_decided = delimiter != ";" or any(re.fullmatch(r"-?0\.\d+|.*\.\d{4,}", x) for x in numbers)
    start = options.skip_rows + 1
    if remarks or not numbers or not is_decided or options.recipe["decimal"] == ",":
        return None
    if list(head.lines) != list(range(start, start + len(first))) or not delimiter.isascii():
        return None
    source.stream.seek(0)
    skipped = b"".join(islice(source.stream, start))
    if b"\r" in skipped.replace(b"\r\n", b""):
        return None
    if source.path is None:
        body = pa.py_buffer(source.stream.read())
    else:
        body = pa.memory_map(str(source.path)).read_buffer()[len(skipped) :]
    tail = body[-100:].to_pybytes()
    return extend(head, body[: len(body) - len(tail) + len(tail.rstrip(b"\r\n"))], delimiter)


def _rows(stream: BinaryIO, encoding: str, options: Options) -> tuple[Iterator[Row], str]:
    """The rows of a text file, and their delimiter. A file of labels need hold no number."""
    lines: Iterator[str] = islice(
        text_lines(stream, encoding, guessed=not options.encoding), options.skip_rows, None
    )
    sample: list[str] = []
    filled = 0
    for line in lines:
        sample.append(line)
        filled += bool(line.strip()) and not line.startswith("#")
        if filled == _SAMPLE_LINES or len(sample) == 20 * _SAMPLE_LINES:
            break
    delimiter = _NAMED.get(options.delimiter or "", options.delimiter)
    if delimiter and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"--delimiter must be one character, tab or space, not {quote(delimiter)}")
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?\n', sample[0])):  # Excel's own hint
        delimiter, sample[0] = delimiter or declared[1], "\n"
    body = [line for line in sample if line.strip() and not line.startswith("#")]
    body = body if len(body) > 1 else sample  # the points' names may begin with #
    lines = chain(sample, lines)
    if (beside := delimiter_beside_lists(body)) is not None:
        delimiter = delimiter or beside or _UNSPLIT
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LIST))
        lines = map(quote_lists, lines) if delimiter == "," else lines
    if not delimiter and options.for_labels:
        delimiter = _label_delimiter(body)
    delimiter = delimiter or _delimiter(body, options.like.get("delimiter") or "")
    return split(lines, delimiter, options.skip_rows), delimiter


def split(lines: Iterator[str], delimiter: str, offset: int = 0) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(
        guard_stray_quotes(lines, delimiter), delimiter=delimiter, skipinitialspace=True
    )
    start = offset + 1
    try:
        for cells in reader:
            yield start, cells
            start = offset + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"row {start} has an overlong cell: an unclosed quote, or the wrong --delimiter"
        ) from None


def _start(line: str) -> str:
    """Enough of a line to judge a delimiter by, less any prose before its numbers."""
    if len(line) > 400:
        line = _PROSE.sub("x", line[:20_000])
    return line[:400] + '"' * (len(line) > 400 and line[:400].count('"') % 2)


def _trial(sample: list[str], delimiter: str) -> list[list[str]]:
    starts = (_start(line) for line in sample)
    return [[cell.strip() for cell in cells] for _, cells in split(starts, delimiter) if cells]


def _delimiter(sample: list[str], earlier: str) -> str:
    """The delimiter that leaves the most digits in cells that are numbers."""
    choices = earlier.strip(" ") + _DELIMITERS
    trials = {delimiter: _trial(sample, delimiter) for delimiter in choices + " "}
    digits = {
        delimiter: sum(
            sum(map(str.isdigit, cell))
            for cells in rows
            if len(cells) > 1
            for cell in cells
            if kind_of(cell) == Kind.NUMBER
        )
        for delimiter, rows in trials.items()
    }
    best = max(choices, key=digits.__getitem__)
    # Spaces also occur in names, so they win only where the other choice leaves numbers joined.
    joined = sum(any(map(_holds_numbers, cells)) or len(cells) < 2 for cells in trials[best])
    best = " " if digits[" "] > digits[best] and joined > len(trials[best]) / 2 else best
    # Numbers that are joined in one cell of each row are a list, unless all is white space.
    is_even = best == " " and len({len(line.split()) for line in sample}) == 1
    others = (d for d in choices if d != best and not (is_even and d == "\t"))
    return next((d for d in others if _leaves_lists(sample, d)), best)


def _leaves_lists(sample: list[str], delimiter: str) -> bool:
    if 2 * sum(delimiter in line for line in sample) < len(sample):
        return False
    try:
        rows = [cells for _, cells in split(iter(sample), delimiter)]
    except InputError:
        return False
    whole = sum(len(cells) == len(rows[0]) > 1 and any(map(is_list, cells)) for cells in rows)
    return 2 * whole >= len(rows)


def _holds_numbers(cell: str) -> bool:
    several = sum(kind_of(part) == Kind.NUMBER for part in cell.split()) > 1
    return several and kind_of(cell) != Kind.NUMBER


def _label_delimiter(sample: list[str]) -> str:
    for delimiter in _DELIMITERS + " ":
        rows = _trial(sample, delimiter)
        if not rows or sum(len(cells) > 1 for cells in rows) < max(1, 0.8 * len(rows)):
            continue
        numbers = all(kind_of(cell) == Kind.NUMBER for cell in rows[-1])
        if delimiter != " " or numbers or is_label_name(rows[0][-1]) or '"' in sample[-1]:
            return delimiter
    return _UNSPLIT
