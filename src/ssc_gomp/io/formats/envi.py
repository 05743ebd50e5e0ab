"""ENVI: a raw cube, and a header in text that describes it."""

import glob
import gzip
import math
import re
from itertools import compress
from pathlib import Path

import numpy as np

from .. import limits
from ..model import InputError, Options, listing, quote
from ..source import RAW_SUFFIXES, Source, is_raw
from .arrays import Arrays, Variable, without_fill

Header = dict[str, list[str]]  # a field is a list in braces, or one value
_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 6: "c8", 9: "c16"}
_TYPES |= {12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_ORDERS = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}  # of lines, samples and bands
_FIELD = re.compile(r"(?m)^([^=;\n]++)=[ \t]*+(\{[^}]*+|.*+)")


def read(source: Source, options: Options) -> Arrays:
    header: Header = {"header offset": ["0"], "byte order": ["0"]}
    for field, value in _FIELD.findall(source.text.decode()):
        if entries := [entry.strip() for entry in value.strip("{").split(",") if entry.strip()]:
            header[" ".join(field.lower().split())] = entries
    given = source.path if source.path != source.origin else None  # the cube, not its header
    options.files.append(path := given or _data_file(source.origin))
    cube = without_fill(_cube(path, header), _numbers(header, "data ignore value", 1, np.nan))
    if cube.shape[2] == 1 and options.for_labels:
        return Arrays({"": Variable.of(cube[..., 0])})
    is_library = "spectral library" in str(header.get("file type")).lower()
    cube = cube[..., 0] if is_library else cube  # which has a spectrum on each line
    is_good = _numbers(header, "bbl", cube.shape[-1], 1) != 0
    bands = list(compress(header.get("wavelength") or header.get("band names", ()), is_good))
    if not is_good.all():
        options.notes.append(f"Left out {(~is_good).sum()} bands that the header's bbl calls bad.")
    data = Variable.of(cube if is_good.all() else cube[..., is_good], bands)
    kind = "data" if {"data gain values", "data offset values"} & {*header} else "data reflectance"
    factor = _numbers(header, "reflectance scale factor", 1, 1)
    gain = _numbers(header, f"{kind} gain values", len(is_good), 1)[is_good] / factor
    offset = _numbers(header, f"{kind} offset values", len(is_good), 0)[is_good] / factor
    data.scale = (gain, offset) if (gain != 1).any() or offset.any() else None
    if is_library:
        names = Variable.of(np.array(header.get("spectra names", ())))
        return Arrays({"": data, "names": names}, points="", ids="names")
    return Arrays({"": data}, points="", axes=(0, 1))


def _numbers(header: Header, field: str, count: int, default: float) -> np.ndarray:
    try:
        return np.broadcast_to(np.array(header.get(field, default), float), count)
    except ValueError:
        raise InputError(f"the header's {quote(field)} must be {count} number(s)") from None


def _data_file(header: Path | None) -> Path:
    """The raw file of the same stem. The usual suffixes come first."""
    if header is None:
        raise InputError("it is the header of an ENVI cube; give its path, beside the cube")
    endings = [case(end) for end in RAW_SUFFIXES for case in (str, str.upper)]
    for name in (header.stem + end + packed for packed in ("", ".gz") for end in endings):
        if (path := header.with_name(name)).is_file() and path != header:
            return path
    others = header.parent.glob(f"{glob.escape(header.stem)}.*")
    if len(found := [path for path in others if path.is_file() and is_raw(path)]) > 1:
        raise InputError(f"give its cube, which may be {listing(quote(p.name) for p in found)}")
    if not found:
        raise InputError(f"its cube, such as {quote(header.stem + '.img')}, is not beside it")
    return found[0]


def _cube(path: Path, header: Header) -> np.ndarray:
    """Lines x samples x bands."""
    fields = ("lines", "samples", "bands", "data type", "header offset", "byte order")
    if bad := [field for field in fields if not header.get(field, [""])[0].isdecimal()]:
        raise InputError(f"the header gives no number for {quote(bad[0])}")
    for field in ("major frame offsets", "minor frame offsets"):
        if _numbers(header, field, 2, 0).any():
            raise InputError(f"its {quote(field)} are not read; save the cube without padding")
    *shape, code, offset, is_big = (int(header[field][0]) for field in fields)
    order = _ORDERS.get(header.get("interleave", ["bsq" if shape[2] == 1 else ""])[0].lower())
    if order is None or code not in _TYPES or is_big > 1:
        raise InputError("the header gives no known interleave, data type or byte order")
    limits.check_shape(shape)
    dtype = np.dtype("<>"[is_big] + _TYPES[code])
    needed, held = offset + math.prod(shape) * dtype.itemsize, path.stat().st_size
    content: bytes | np.ndarray
    if path.suffix == ".gz" or header.get("file compression") == ["1"]:
        limits.check_unpacked(needed, held)
        with gzip.open(path) as stream:
            content = stream.read(2 * needed)
    else:
        content = np.memmap(path, mode="r") if held else b""
    # A little padding is common. Another line or band means that the header is not this file's.
    if not 0 <= len(content) - needed < max(needed // max(shape), min(512, needed // 2)):
        sizes = f"{needed:,} bytes, and {quote(path.name)} has {len(content):,}"
        raise InputError(f"the header declares {sizes}")
    stored = np.frombuffer(content, dtype, math.prod(shape), offset)
    return stored.reshape([shape[axis] for axis in order]).transpose(np.argsort(order))
