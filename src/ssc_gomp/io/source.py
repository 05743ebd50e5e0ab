"""Open an input, unpack it, and turn any failure into one line."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from . import limits
from .model import InputError
from .signatures import PACKINGS, format_of

RAW_SUFFIXES = ("", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".sli", ".bin", ".cube")


@dataclass
class Source:
    """An opened input, unpacked if it was compressed. A folder's `stream` is empty."""

    format: str
    stream: BinaryIO
    size: int
    path: Path | None  # None unless the stream is a plain file or a folder
    packed: int = 0  # the size as stored, on which the limits of unpacking depend
    suffix: str = ""
    origin: Path | None = None  # None for a pipe


@contextmanager
def open_source(source: str | os.PathLike[str]) -> Iterator[Source]:
    """Open a file, a folder or "-". Whatever fails in the block becomes a named `InputError`."""
    with named_failures(source), ExitStack() as stack:
        yield _open(source, stack)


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
        raise InputError(f"{name}: the file is damaged or cut short ({cause})") from error


def _open(source: str | os.PathLike[str], stack: ExitStack) -> Source:
    path = None if source == "-" else Path(source).expanduser()
    if path and path.is_dir():
        if any((path / name).exists() for name in (".zgroup", ".zarray", "zarr.json")):
            raise InputError("it is a Zarr store, which is not read; save it as .h5ad or .npy")
        if not (matrix := _tenx_matrix(path)):
            return Source("folder", io.BytesIO(), 0, path)
        path = matrix
    if path and path.is_file() and (header := _envi_header(path)):
        size = path.stat().st_size
        return Source("ENVI", stack.enter_context(header.open("rb")), size, path, size, "", header)
    stream = stack.enter_context(path.open("rb")) if path else sys.stdin.buffer
    if not (path and path.is_file()):
        path, stream = None, _drain(stream, limits.check_stream)
    size = stream.seek(0, os.SEEK_END)
    if size == 0:
        raise InputError("it is empty")
    suffixes = ["", "", *(suffix.lower() for suffix in (path.suffixes if path else ()))]
    stream.seek(0)
    kind = format_of(stream, size, size, suffixes[-1])
    stream.seek(0)
    if kind not in PACKINGS:
        return Source(kind, stream, size, path, size, suffixes[-1], path)
    suffix = suffixes[-2 if suffixes[-1] in (".gz", ".bz2", ".xz") else -1]
    with import_module(kind).open(stream) as unpacking:
        stream = _drain(unpacking, lambda unpacked: limits.check_unpacked(unpacked, size))
    if not (unpacked := stream.tell()):
        raise InputError("it is empty")
    stream.seek(0)
    if (kind := format_of(stream, unpacked, size, suffix)) in PACKINGS:
        raise InputError("it is compressed twice; unpack it once")
    stream.seek(0)
    return Source(kind, stream, unpacked, None, size, suffix, path)


def _envi_header(data: Path) -> Path | None:
    """A raw cube has no signature, but a header beside it."""
    plain = data.with_name(data.name.removesuffix(".gz") or data.name)
    if plain.suffix.lower() not in RAW_SUFFIXES:
        return None
    for name in (stem + end for stem in (plain.name, plain.stem) for end in (".hdr", ".HDR")):
        if (header := data.with_name(name)).is_file():
            with header.open("rb") as stream:
                return header if b"ENVI" in stream.read(7) else None
    return None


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
