"""From bytes to lines of text."""

import codecs
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ..model import InputError, quote
from ..source import open_source

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def as_lines(stream: BinaryIO, encoding: str | None = None) -> Iterator[str]:
    stream.seek(0)
    return text_lines(stream, encoding or detect(stream, []), guessed=not encoding)


def as_utf8(stream: BinaryIO, encoding: str | None = None) -> bytes:
    """The whole text, with line feeds."""
    lines, whole = as_lines(stream, encoding), io.BytesIO()
    while block := list(islice(lines, 4096)):
        whole.write("".join(block).encode())
    return whole.getvalue()


def lines_of(path: Path) -> list[str]:
    """The lines that are not blank, of a list that comes with a data file."""
    with open_source(path) as source:
        return [line.rstrip() for line in as_lines(source.stream) if line.strip()]


def detect(stream: BinaryIO, notes: list[str]) -> str:
    head = stream.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and head.count(0) < 1.1 * zeros.count(0):
            return encoding
    if b"\0" in head:
        raise InputError("it is no known format, nor text (it has NUL bytes)")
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


def text_lines(stream: BinaryIO, encoding: str, guessed: bool) -> Iterator[str]:
    """The lines, each ending in a line feed whatever the file's own endings are."""
    stream.seek(0)
    errors = "ssc_gomp.cp1252" if guessed and encoding == "utf-8" else "strict"
    wrapper = None
    try:
        wrapper = io.TextIOWrapper(stream, encoding, errors)
        for number, line in enumerate(wrapper, 1):
            if "\0" in line:
                raise InputError(f"it is no known format, nor text (row {number} has a NUL byte)")
            yield line.lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f"--encoding {quote(encoding)} is not a known encoding") from None
    except UnicodeError:
        raise InputError(f"it is not {encoding} text; if it is text, give --encoding") from None
    finally:
        if wrapper is not None and not stream.closed:
            wrapper.detach()  # or it would close the stream
