"""A folder or zip of images, one point each."""

import bz2
import gzip
import io
import lzma
import math
import os
import posixpath
import re
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
from PIL import Image, ImageOps

from .. import limits
from ..model import InputError, Options, listing, quote
from ..signatures import IMAGE, SINGLE_IMAGE
from ..source import Source
from .arrays import Arrays, Variable

SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp"}
SUFFIXES |= {".pgm", ".ppm", ".pbm", ".pnm"}
_FORMATS = ["PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM"]
_PACKED: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_ORIENTATION = 0x0112
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX/)")

Opener = partial[Any]
Size = tuple[int, int]


def read(source: Source, options: Options) -> Arrays:
    """Grey levels from 0 to 255. Subfolders give the labels."""
    if source.format in ("folder", "zip"):
        files = _select(_files(source), options)
    elif options.like:
        name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.origin.name) if source.origin else "0"
        files = {name: partial(io.BytesIO, source.stream.read())}
    else:
        raise InputError(SINGLE_IMAGE)
    if source.format == "folder":
        options.files.extend(opener.args[0] for opener in files.values())
    asked = options.image_size or options.like.get("image_size")
    width, height = _parse_size(asked) if asked else _common_size(files)
    options.recipe["image_size"], shape = f"{width}x{height}", (len(files), height, width)
    try:
        limits.check_shape(shape)
    except InputError as error:
        raise InputError(f"{error}; shrink the images with --image-size") from None
    if source.format == "zip":
        limits.check_unpacked(math.prod(shape), source.packed)
    stack, changes = np.empty(shape, np.float32), Counter[str]()
    for levels, (name, opener) in zip(stack, files.items(), strict=True):
        with _image(name, opener) as image:
            levels[:] = _grey(image, (width, height), changes)
        for y, x in np.argwhere(~np.isfinite(levels))[:1]:
            raise InputError(f"{quote(name)}, row {y + 1}, column {x + 1}: the pixel is not finite")
    options.notes.append(f"Each image gives {width} x {height} grey levels (see --image-size).")
    options.notes.extend(f"{count} {change}." for change, count in changes.items() if count)
    found = {"": stack, "paths": np.array([*files])}
    if len(set(folders := [*map(posixpath.dirname, files)])) > 1:
        found["folders"] = np.array([folder or "." for folder in folders])
    variables = {name: Variable.of(array) for name, array in found.items()}
    return Arrays(variables, "", "paths", "folders", label_source="the subfolders")


def _files(source: Source) -> dict[str, Opener]:
    if source.format == "zip":
        archive = zipfile.ZipFile(source.stream)
        members = (member for member in archive.infolist() if not member.is_dir())
        return {m.filename.replace("\\", "/"): partial(archive.open, m) for m in members}
    assert source.path is not None
    found: dict[str, Opener] = {}
    seen = set()
    for folder, subfolders, names in os.walk(source.path, onerror=_fail, followlinks=True):
        if (real := Path(folder).resolve()) in seen:  # a link back to a folder already read
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in (Path(folder, name) for name in names):
            if path.is_file() or not path.exists():  # a broken link is reported when opened
                found[path.relative_to(source.path).as_posix()] = partial(io.FileIO, path)
    return found


def _fail(error: OSError) -> None:
    raise error


def _select(files: dict[str, Opener], options: Options) -> dict[str, Opener]:
    """The images in natural order, named from the deepest folder that holds them all."""
    names = sorted((name for name in files if not _HIDDEN.search(name)), key=_natural)
    images = [name for name in names if _is_image(name, files[name])]
    strays = [quote(posixpath.basename(name)) for name in sorted(set(names) - set(images))]
    some = listing(strays, 2)
    if not images:
        others = f", only {some}; give one data file itself" if strays else ""
        raise InputError(f"it holds no images{others}")
    if strays:
        options.notes.append(f"Skipped {len(strays)} files that are not images: {some}.")
    root = posixpath.commonpath([posixpath.dirname(name.lstrip("/")) for name in images])
    chosen = {posixpath.relpath(f"/{name}", f"/{root}"): files[name] for name in images}
    for pattern in options.exclude:
        matched = [n for n in chosen if fnmatch(n, pattern) or fnmatch(n, f"*/{pattern}")]
        options.notes.append(f"Left out {len(matched)} images that match {quote(pattern)}.")
        for name in matched:
            del chosen[name]
    if not chosen:
        raise InputError("--exclude leaves no images")
    return chosen


def _is_image(name: str, opener: Opener) -> bool:
    """By its extension, or else its content. One renamed to face.pgm.bad is meant to be out."""
    suffixes = [s.lower() for s in PurePosixPath(name).suffixes if s.lower() not in _PACKED]
    if SUFFIXES & set(suffixes):
        return suffixes[-1] in SUFFIXES
    with suppress(OSError, EOFError, lzma.LZMAError, zlib.error), opener() as stream:
        return bool(re.match(IMAGE, _unpacked(name, stream, 64).read(64), re.DOTALL))
    return False


def _unpacked(name: str, stream: IO[bytes], most: int = 0) -> IO[bytes]:
    if (packing := _PACKED.get(PurePosixPath(name).suffix.lower())) is None:
        return stream
    content = packing.open(stream).read(most or limits.unpack_allowance(0) + 1)
    limits.check_unpacked(len(content), 0)
    return io.BytesIO(content)


def _natural(name: str) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name


def _parse_size(text: str) -> Size:
    if not (match := re.fullmatch(r"([1-9][0-9]*)\s*[xX×]\s*([1-9][0-9]*)", text)):
        raise InputError(f"--image-size must be WIDTHxHEIGHT, such as 42x48, not {quote(text)}")
    return int(match[1]), int(match[2])


@contextmanager
def _image(name: str, opener: Opener) -> Iterator[Image.Image]:
    try:
        with opener() as stream, Image.open(_unpacked(name, stream), formats=_FORMATS) as image:
            if image.width * image.height > limits.MAX_IMAGE_PIXELS:
                raise Image.DecompressionBombError
            yield image
    except Image.DecompressionBombError:
        limit = f"{limits.MAX_IMAGE_PIXELS:,} pixels"
        raise InputError(f"{quote(name)} is over the limit of {limit}") from None
    except (MemoryError, InputError, NotImplementedError):
        raise
    except Exception as error:
        fault = f"{quote(name)} is damaged, or a variant that Pillow cannot read"
        raise InputError(f"{fault}; leave it out with --exclude") from error


def _common_size(files: dict[str, Opener]) -> Size:
    names: dict[Size, list[str]] = defaultdict(list)
    for name, opener in files.items():
        with _image(name, opener) as image:
            turned = "exif" in image.info and image.getexif().get(_ORIENTATION, 1) > 4
            names[(image.height, image.width) if turned else image.size].append(name)
    sizes = sorted(names, key=lambda size: -len(names[size]))
    if len(sizes) > 1:
        groups = (f"{len(names[s])} of {s[0]}x{s[1]} such as {quote(names[s][0])}" for s in sizes)
        remedy = "leave some out with --exclude 'PATTERN', or scale all with --image-size WxH"
        raise InputError(f"the images differ in size ({listing(groups, 3)}); {remedy}")
    return sizes[0]


def _grey(image: Image.Image, size: Size, changes: Counter[str]) -> np.ndarray:
    changes["colour images were turned to grey"] += Image.getmodebase(image.mode) != "L"
    changes["images have several frames, and gave the first"] += getattr(image, "is_animated", 0)
    deep = image.mode.startswith("I")  # 16 bits, which conversion to "L" would clip
    upright = ImageOps.exif_transpose(image)
    levels = np.asarray(upright if deep or image.mode == "F" else upright.convert("L"), np.float32)
    if upright.has_transparency_data and not deep:
        opacity = np.asarray(upright.convert("RGBA").getchannel("A"), np.float32) / 255
        if (opacity < 1).any():
            changes["images with transparency were laid on white"] += 1
            is_white_ink = (levels[opacity > 0] >= 250).all()  # which would not show
            levels *= 0 if is_white_ink else opacity
            levels += 255 * (1 - opacity)
    if upright.size != size:
        levels = np.asarray(Image.fromarray(levels).resize(size, Image.Resampling.BOX))
    return levels / 257 if deep else levels
