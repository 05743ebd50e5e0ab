"""Open an input, unpack it, and turn any failure into one line."""

import codecs
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from .._utils.text import WINDOWS, encoding_of
from . import limits
from .model import InputError, Options
from .signatures import HEAD, PACKINGS, binary_format, text_format

RAW_SUFFIXES = ("", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".sli", ".bin", ".cube")
_CONTROLS = re.compile(rb"[\x01-\x06]")  # bytes that no text has


@dataclass
class Source:
    """An opened input, unpacked if it was compressed. A folder's `stream` is empty."""

    format: str
    stream: BinaryIO
    size: int
    path: Path | None  # None unless the stream is a plain file or a folder
    origin: Path | None  # None for a pipe
    packed: int = 0  # the size as stored, on which the limits of unpacking depend
    suffix: str = ""
    text: bytes = b""  # of a text format: in UTF-8, with line feeds

    def lines(self) -> Iterator[str]:
        return map(bytes.decode, io.BytesIO(self.text))


@contextmanager
def open_source(source: str | os.PathLike[str], options: Options) -> Iterator[Source]:
    """Open a file, a folder or "-". Whatever fails in the block becomes a named `InputError`."""
    with named_failures(source), ExitStack() as stack:
        yield _open(None if source == "-" else Path(source).expanduser(), options, stack)


def lines_of(path: Path, options: Options) -> list[str]:
    """The lines that are not blank, of a list that comes with a data file."""
    with open_source(path, options) as source:
        return [line.rstrip() for line in source.lines() if line.strip()]


@contextmanager
def named_failures(source: str | os.PathLike[str]) -> Iterator[None]:
    name = "standard input" if source == "-" else os.fspath(source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # parsers remark on styles and metadata we do not use
            yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: not enough memory to read it") from None
    except (FileNotFoundError, PermissionError, NotADirectoryError) as error:
        raise InputError(f"{error.filename or name}: {error.strerror}") from None
    except Exception as error:  # on damaged bytes, the parsers raise nearly every type there is
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        is_sound = isinstance(error, NotImplementedError | ImportError)
        fault = "uses a feature that is not read" if is_sound else "is damaged or cut short"
        raise InputError(f"{name}: the file {fault} ({cause})") from error


def _open(path: Path | None, options: Options, stack: ExitStack) -> Source:
    if path and path.is_dir():
        if any((path / name).exists() for name in (".zgroup", ".zarray", "zarr.json")):
            raise InputError("it is a Zarr store, which is not read; save it as .h5ad or .npy")
        if not (matrix := _tenx_matrix(path)):
            return Source("folder", io.BytesIO(), 0, path, path)
        path = matrix
    if path and path.is_file() and (header := _envi_header(path)):
        return replace(_open(header, options, stack), path=path)
    options.files.extend([path] if path else [])
    stream = stack.enter_context(path.open("rb")) if path else sys.stdin.buffer
    if not (path and path.is_file()):
        path, stream = None, _drain(stream, limits.check_stream)
    suffixes = ["", "", *(suffix.lower() for suffix in (path.suffixes if path else ()))]
    suffix = suffixes[-2 if suffixes[-1] in (".gz", ".bz2", ".xz") else -1]
    origin, size = path, (packed := stream.seek(0, os.SEEK_END))
    if (kind := binary_format(stream, size, packed, suffix)) in PACKINGS:
        stream.seek(0)
        with import_module(str(kind)).open(stream) as unpacking:
            stream = _drain(unpacking, lambda unpacked: limits.check_unpacked(unpacked, packed))
        path, size = None, stream.tell()
        if (kind := binary_format(stream, size, packed, suffix)) in PACKINGS:
            raise InputError("it is compressed twice; unpack it once")
    stream.seek(0)
    if kind:
        return Source(kind, stream, size, path, origin, packed, suffix)
    limits.check_stream(size)
    text = _as_utf8(stream.read(), options)
    kind = text_format(text[:HEAD].decode(errors="ignore"), suffix)
    return Source(kind, stream, size, path, origin, packed, suffix, text)


def _as_utf8(raw: bytes, options: Options) -> bytes:
    try:
        encoding = options.encoding or encoding_of(raw)
        text = raw if encoding == "utf_8" else raw.decode(encoding).encode()
    except LookupError:
        raise InputError(f"--encoding {options.encoding!r} is not a known encoding") from None
    except UnicodeError as error:
        raise InputError(f"it is no known format; if text, give --encoding ({error})") from None
    if b"\0" in text or _CONTROLS.search(text[:4096]):
        raise InputError("it is no known format, nor text (it has control characters)")
    if encoding == WINDOWS and not options.encoding:
        options.notes.append(f"Text that is not UTF-8 was read as {WINDOWS} (see --encoding).")
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")


def _envi_header(data: Path) -> Path | None:
    """A raw cube has no signature, but a header beside it."""
    plain = data.with_name(data.name.removesuffix(".gz") or data.name)
    for name in (stem + end for stem in (plain.name, plain.stem) for end in (".hdr", ".HDR")):
        if (header := data.with_name(name)).is_file() and is_raw(data):
            with header.open("rb") as stream:
                return header if b"ENVI" in stream.read(7) else None
    return None


def is_raw(path: Path) -> bool:
    """Whether it can be a cube: by its suffix, or else by being neither text nor another format."""
    if Path(path.name.removesuffix(".gz")).suffix.lower() in RAW_SUFFIXES:
        return True
    with path.open("rb") as stream, suppress(InputError):
        if not binary_format(stream, size := path.stat().st_size, size, path.suffix.lower()):
            stream.seek(size // 2)  # past any margin of zeros
            return bool(_CONTROLS.search(stream.read(HEAD)))
    return False


def _tenx_matrix(folder: Path) -> Path | None:
    """The one Matrix Market file of a folder, or of its subfolder as Cell Ranger 2 has it."""
    for pattern in ("[!.]*.mtx*", "*/matrix.mtx*"):
        found = [path for path in folder.glob(pattern) if any(path.parent.glob("*barcodes*"))]
        if len(found) == 1:
            return found[0]
    return None


def _drain(pipe: BinaryIO, check: Callable[[int], None]) -> BinaryIO:
    held = io.BytesIO()
    while block := pipe.read(2**20):
        held.write(block)
        check(held.tell())
    return held
