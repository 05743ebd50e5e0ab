"""Delimited text: its delimiter and its rows."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

import pyarrow as pa

from ..model import InputError, Options, quote
from ..names import is_label_name
from ..source import Source
from . import word_vectors
from .clean_text import extend
from .grid import Grid, Row, build_grid
from .list_cells import delimiter_beside_lists, find_lists, is_list, quote_lists
from .numbers import Kind, kind_of

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DELIMITERS = "\t;|,"
_UNSPLIT = "\x1f"
_PROSE = re.compile(r"[^\W\d_]{2,}+(?:[,.]? [^\W\d_]++)*+")
_SAMPLE_LINES = 60
_LONGEST_LIST = 2**22  # characters; the default would not hold 8,000 numbers
_HEAD_ROWS = 8
_WORTH_TRYING = 2**14  # bytes


def read(source: Source, options: Options) -> Grid:
    is_large = source.size > _WORTH_TRYING and not options.for_labels
    grid = word_vectors.from_text(source, options)
    if grid := grid or (_read_clean(source, options) if is_large else None):
        return grid
    rows, delimiter = _rows(source, options)
    return build_grid(rows, options, delimiter)


def _read_clean(source: Source, options: Options) -> Grid | None:
    """Only if the first rows are a plain table with decimal points, and the rest turns out so."""
    rows, delimiter = _rows(source, options)
    start, trial = options.skip_rows + 1, replace(options, notes=[])
    try:
        head = build_grid(islice(rows, _HEAD_ROWS), trial, delimiter)
    except InputError:
        return None
    is_plain = list(head.lines) == list(range(start, start + _HEAD_ROWS)) and delimiter.isascii()
    if not is_plain or trial.notes or find_lists(head) or options.recipe["decimal"] == ",":
        return None
    if delimiter == ";" and not any(re.fullmatch(r"-?0\.\d+|.*\.\d{4,}", x) for x in head.row(1)):
        return None  # the decimal mark is still open
    skipped, tail = sum(map(len, islice(io.BytesIO(source.text), start))), source.text[-100:]
    end = len(source.text) - len(tail) + len(tail.rstrip(b"\n"))
    return extend(head, pa.py_buffer(source.text)[skipped:end], delimiter)


def _rows(source: Source, options: Options) -> tuple[Iterator[Row], str]:
    """The rows of a text file, and their delimiter. A file of labels need hold no number."""
    lines: Iterator[str] = islice(source.lines(), options.skip_rows, None)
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
    reader = csv.reader(_guarded(lines, delimiter), delimiter=delimiter, skipinitialspace=True)
    start = offset + 1
    try:
        for cells in reader:
            yield start, cells
            start = offset + reader.line_num + 1
    except csv.Error:
        causes = "an unclosed quote, or the wrong --delimiter"
        raise InputError(f"row {start} has an overlong cell: {causes}") from None


def _guarded(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Escape a quote that would swallow the next rows, if its line is a whole row like them."""
    previous, inside = "", False
    for line, following in pairwise(chain(lines, [""])):
        if '"' in line and line.count('"') % 2:
            cells = line.rstrip("\n").split(delimiter)
            others = (following if following.strip() else previous).rstrip("\n").split(delimiter)
            alike = (_is_data(a) and _is_data(b) for a, b in zip(cells, others, strict=True))
            if inside or len(cells) != len(others) or not any(alike):
                inside = not inside
            else:
                line = delimiter.join('"' + c.replace('"', '""') + '"' for c in cells) + "\n"
        yield (previous := line)


def _is_data(cell: str) -> bool:
    return kind_of(cell.strip()) == Kind.NUMBER or (cell[:1], cell[-1:]) == ("[", "]")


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
    digits = {delimiter: _digits(rows) for delimiter, rows in trials.items()}
    best = max(choices, key=digits.__getitem__)
    # Spaces also occur in names, so they win only where the other choice leaves numbers joined.
    joined = sum(any(map(_holds_numbers, cells)) or len(cells) < 2 for cells in trials[best])
    best = " " if digits[" "] > digits[best] and joined > len(trials[best]) / 2 else best
    # Numbers that are joined in one cell of each row are a list, unless all is white space.
    is_even = best == " " and len({len(line.split()) for line in sample}) == 1
    others = (d for d in choices if d != best and not (is_even and d == "\t"))
    return next((d for d in others if _leaves_lists(sample, d)), best)


def _digits(rows: list[list[str]]) -> int:
    numbers = (c for cells in rows if len(cells) > 1 for c in cells if kind_of(c) == Kind.NUMBER)
    return sum(sum(map(str.isdigit, cell)) or 1 for cell in numbers)  # True has none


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
