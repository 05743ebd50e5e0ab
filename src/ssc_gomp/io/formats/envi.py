"""ENVI: a raw cube, and a header in text that describes it."""

import gzip
import math
import re
from itertools import compress
from pathlib import Path

import numpy as np

from .. import limits
from ..model import InputError, Options, quote
from ..source import RAW_SUFFIXES, Source
from .arrays import Arrays, Variable

_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 6: "c8", 9: "c16"}
_TYPES |= {12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_ORDERS = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}  # of lines, samples and bands
_FIELD = re.compile(r"(?m)^([^=;\n]++)=[ \t]*+(\{[^}]*+|.*+)")


def read(source: Source, options: Options, notes: list[str]) -> Arrays:
    text = source.stream.read().decode(errors="replace")
    header = {" ".join(k.lower().split()): v.strip("{ \t\r\n") for k, v in _FIELD.findall(text)}
    given = source.path if source.path != source.origin else None  # the cube, not its header
    cube = _cube(given or _data_file(source.origin), header)
    if "spectral library" in header.get("file type", "").lower():  # a spectrum on each line
        spectra = Variable.of(cube[..., 0], _entries(header, "wavelength"))
        names = Variable.of(np.array(_entries(header, "spectra names")))
        return Arrays({"": spectra, "names": names}, points="", ids="names")
    if cube.shape[2] == 1 and options.for_labels:
        return Arrays({"": Variable.of(cube[..., 0])})
    bands = _entries(header, "wavelength") or _entries(header, "band names")
    is_good = np.array(_entries(header, "bbl"), float) != 0
    if len(is_good) == cube.shape[2] and not is_good.all():
        notes.append(f"Left out {(~is_good).sum()} bands that the header's bbl marks as bad.")
        cube, bands = cube[..., is_good], list(compress(bands, is_good))
    if "data ignore value" in header:
        note_no_data(cube, header["data ignore value"], notes)
    return Arrays({"": Variable.of(cube, bands)}, points="", axes=(0, 1))


def note_no_data(cube: np.ndarray, fill: str, notes: list[str]) -> None:
    if count := (cube == float(fill)).any(-1).sum():
        notes.append(f"{count} pixels hold {fill}, the mark for no data; it was read as a value.")


def _entries(header: dict[str, str], field: str) -> list[str]:
    return [entry.strip() for entry in header.get(field, "").split(",") if entry.strip()]


def _data_file(header: Path | None) -> Path:
    if header is None:
        raise InputError("it is the header of an ENVI cube; give its path, beside the cube")
    endings = [case(end) for end in RAW_SUFFIXES for case in (str, str.upper)]
    for name in (header.stem + end + packed for packed in ("", ".gz") for end in endings):
        if (path := header.with_name(name)).is_file() and path != header:
            return path
    raise InputError(f"its cube, such as {quote(header.stem + '.img')}, is not beside it")


def _cube(path: Path, header: dict[str, str]) -> np.ndarray:
    """Lines x samples x bands."""
    header = {"header offset": "0", "byte order": "0"} | header
    fields = ("lines", "samples", "bands", "data type", "header offset", "byte order")
    if bad := [field for field in fields if not header.get(field, "").isdecimal()]:
        raise InputError(f"the header gives no number for {quote(bad[0])}")
    *shape, code, offset, is_big = (int(header[field]) for field in fields)
    order = _ORDERS.get(header.get("interleave", "bsq" * (shape[2] == 1)).lower())
    if order is None or code not in _TYPES:
        raise InputError(f"the header gives no known {'data type' if order else 'interleave'}")
    limits.check_shape(shape)
    dtype = np.dtype("<>"[bool(is_big)] + _TYPES[code])
    needed, held = offset + math.prod(shape) * dtype.itemsize, path.stat().st_size
    content: bytes | np.ndarray
    if path.suffix == ".gz" or header.get("file compression") == "1":
        limits.check_unpacked(needed, held)
        with gzip.open(path) as stream:
            content = stream.read(needed + 1)
    else:
        content = np.memmap(path, mode="r") if held else b""
    # A few bytes of padding are common. Half as much again means another type or size.
    if not needed <= len(content) < 1.5 * needed:
        raise InputError(
            f"the header declares {needed:,} bytes, and {quote(path.name)} has {len(content):,}"
        )
    stored = np.frombuffer(content, dtype, math.prod(shape), offset)
    return stored.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))
