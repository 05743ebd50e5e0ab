"""Open an input, tell its format from its content, and turn any failure into one line."""

import io
import os
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from . import limits
from .model import InputError

_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"PAR1\x15": "parquet",
    b"MATLAB 5.0 MAT": "mat",
    b"MATLAB 7.3 MAT": "hdf5",
    b"\x89HDF": "hdf5",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
}
_PICKLE = "a pickle, which is never loaded as it can run code; save the array with numpy.save"
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): _PICKLE,
    (b"\xd0\xcf\x11\xe0",): "an .xls or password-protected workbook; save it as plain .xlsx",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): (
        "a compressed file; unpack it, or pipe it in with - as the input"
    ),
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*", b"P5\n"): (
        "a single image; give a folder or zip with one image for each point"
    ),
    (b"version https://git-lfs",): "a Git LFS pointer, not the data; run git lfs pull",
    (b"# Created by Octave",): "Octave's text format; save it with save -v7",
}
_BINARY_SUFFIXES = {".npy", ".npz", ".parquet", ".xlsx", ".zip", ".h5", ".hdf5"}


@dataclass
class Source:
    """An opened input. `path` is None for a pipe; a folder's `stream` is empty."""

    format: str
    stream: BinaryIO
    size: int
    path: Path | None


@contextmanager
def open_source(source: str | os.PathLike[str]) -> Iterator[Source]:
    """Open a file, a folder or "-". Whatever fails in the block becomes a named `InputError`."""
    name = "standard input" if source == "-" else os.fspath(source)
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # parsers remark on styles and metadata we do not use
            yield _open(source, stack)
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
        return Source("folder", io.BytesIO(), 0, path)
    stream = stack.enter_context(path.open("rb")) if path else sys.stdin.buffer
    if not (path and path.is_file()):
        path, stream = None, _drain(stream)
    size = stream.seek(0, os.SEEK_END)
    if size == 0:
        raise InputError("it is empty")
    kind = _format(stream, size, path.suffix.lower() if path else "")
    stream.seek(0)
    return Source(kind, stream, size, path)


def _drain(pipe: BinaryIO) -> BinaryIO:
    held = io.BytesIO()
    while block := pipe.read(2**20):
        held.write(block)
        limits.check_stream(held.tell())
    return held


def _format(stream: BinaryIO, size: int, suffix: str) -> str:
    stream.seek(0)
    head = stream.read(520)
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return _archive_format(stream, size) if kind == "zip" else kind
    if head[512:].startswith(b"\x89HDF"):
        return "hdf5"
    for signatures, what in _REFUSED.items():
        if head.startswith(signatures):
            raise InputError(f"it is {what}")
    if suffix in {".pkl", ".pickle", ".joblib"}:
        raise InputError(f"it is {_PICKLE}")
    if suffix == ".mat" and b"\0" in head:  # version 4 has no signature; `save -ascii` is text
        return "mat"
    if suffix in _BINARY_SUFFIXES:
        raise InputError(f"it is damaged, or not a {suffix} file")
    limits.check_stream(size)
    return "text"


def _archive_format(stream: BinaryIO, size: int) -> str:
    with zipfile.ZipFile(stream) as archive:
        limits.check_archive(archive, size)
        names = archive.namelist()
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError("the archive is password-protected; unpack it first")
    if "xl/workbook.xml" in names:
        return "xlsx"
    if any(name.endswith("/data.pkl") for name in names):
        raise InputError(f"it is {_PICKLE}")
    if "content.xml" in names:
        raise InputError("it is an OpenDocument file; save it as .xlsx or .csv")
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"
