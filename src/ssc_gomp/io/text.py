"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

from .cells import Kind, kind_of
from .model import InputError, Options, quote
from .names import is_label_name

Row = tuple[int, list[str]]  # the row's number in the file, and its cells

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DELIMITERS = "\t;|,"
_UNSPLIT = "\x1f"
_SAMPLE_LINES = 60


def read_rows(
    stream: BinaryIO, options: Options, notes: list[str], *, labels: bool = False
) -> tuple[Iterator[Row], str]:
    """The rows of a text file, and their delimiter. A file of `labels` need hold no number."""
    encoding = options.encoding or _encoding(stream, notes)
    lines = islice(_lines(stream, encoding, guessed=not options.encoding), options.skip_rows, None)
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
    delimiter = delimiter or (_label_delimiter(body) if labels else _delimiter(body))
    return _split(chain(sample, lines), delimiter, options.skip_rows), delimiter


def _encoding(stream: BinaryIO, notes: list[str]) -> str:
    head = stream.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and head.count(0) < 1.1 * zeros.count(0):
            return encoding
    stream.seek(0)
    try:
        for _ in codecs.iterdecode(iter(lambda: stream.read(2**20), b""), "utf-8"):
            pass
    except UnicodeDecodeError:
        notes.append("Text that is not UTF-8 was read as cp1252 (see --encoding).")
    return "utf-8"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("ssc_gomp.cp1252", _as_cp1252)


def _lines(stream: BinaryIO, encoding: str, guessed: bool) -> Iterator[str]:
    """The lines, each ending in a line feed whatever the file's own endings are."""
    stream.seek(0)
    errors = "ssc_gomp.cp1252" if guessed and encoding == "utf-8" else "strict"
    try:
        for number, line in enumerate(io.TextIOWrapper(stream, encoding, errors), 1):
            if "\0" in line:
                raise InputError(f"it is no known format, nor text (row {number} has a NUL byte)")
            yield line.lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f"--encoding {quote(encoding)} is not a known encoding") from None
    except UnicodeError:
        raise InputError(f"it is not {encoding} text; if it is text, give --encoding") from None


def _split(lines: Iterator[str], delimiter: str, offset: int = 0) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = offset + 1
    try:
        for cells in reader:
            yield start, cells
            start = offset + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"row {start} has an overlong cell: an unclosed quote, or the wrong --delimiter"
        ) from None


def _trial(sample: list[str], delimiter: str) -> list[list[str]]:
    starts = (line[:2000] for line in sample)
    return [[cell.strip() for cell in cells] for _, cells in _split(starts, delimiter) if cells]


def _delimiter(sample: list[str]) -> str:
    """The delimiter that leaves the most digits in cells that are numbers."""
    trials = {delimiter: _trial(sample, delimiter) for delimiter in _DELIMITERS + " "}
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
    best = max(_DELIMITERS, key=digits.__getitem__)
    # Spaces also occur in names, so they win only where the other choice leaves numbers joined.
    joined = sum(any(map(_holds_numbers, cells)) or len(cells) < 2 for cells in trials[best])
    return " " if digits[" "] > digits[best] and joined > len(trials[best]) / 2 else best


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
