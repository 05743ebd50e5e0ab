"""A folder or zip of images, one point each."""

import bz2
import gzip
import io
import lzma
import os
import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
from PIL import Image, ImageOps

from .. import limits
from ..model import InputError, Options, Points, listing, picture_shape, quote
from ..roles.matching import check_width
from ..signatures import IMAGE, SINGLE_IMAGE
from ..source import Source

SUFFIXES = {".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp"}
SUFFIXES |= {".pgm", ".ppm", ".pbm", ".pnm"}
_FORMATS = ["PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM"]
_PACKED: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_ORIENTATION = 0x0112

Opener = Callable[[], IO[bytes]]
Size = tuple[int, int]


def read_images(source: Source, options: Options, notes: list[str]) -> Points:
    """Grey levels from 0 to 255, row by row. Subfolders give the labels."""
    if source.format in ("folder", "zip"):
        files = _select(_files(source), options, notes)
    elif options.like:
        name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.origin.name) if source.origin else "0"
        files = {name: partial(io.BytesIO, source.stream.read())}
    else:
        raise InputError(SINGLE_IMAGE)
    asked = options.image_size or options.like.get("image_size")
    size = _parse_size(asked) if asked else _common_size(files)
    options.recipe.update(image_size=f"{size[0]}x{size[1]}", sides=[size[1], size[0]])
    if options.like:
        check_width(size[0] * size[1], False, options.like, notes)
    shape = (len(files), size[0] * size[1])
    try:
        limits.check_shape(shape)
    except InputError as error:
        raise InputError(f"{error}; shrink the images with --image-size") from None
    if source.format == "zip":
        limits.check_unpacked(shape[0] * shape[1], source.packed)
    X = np.empty(shape, np.float32)
    coloured = animated = transparent = 0
    for row, (name, opener) in zip(X, files.items(), strict=True):
        with _image(name, opener) as image:
            coloured += Image.getmodebase(image.mode) != "L"
            animated += getattr(image, "is_animated", False)
            levels, is_transparent = _grey(image, size)
            row[:] = levels.ravel()
            transparent += is_transparent
        if not np.isfinite(row).all():
            y, x = divmod(int(np.isfinite(row).argmin()), size[0])
            raise InputError(f"{quote(name)}, row {y + 1}, column {x + 1}: the pixel is not finite")
    notes.append(f"Each image gives {size[0]} x {size[1]} grey levels (see --image-size).")
    if coloured:
        notes.append(f"{coloured} colour images were turned to grey.")
    if transparent:
        notes.append(f"{transparent} images with transparency were laid on white.")
    if animated:
        notes.append(f"{animated} images have several frames; only the first was read.")

    points = Points(X, list(files), image_shape=picture_shape(size[::-1]))
    folders = [posixpath.dirname(name) for name in files]
    if len(set(folders)) > 1:
        points.labels, points.label_source = np.array(folders, dtype=object), "the subfolders"
    return points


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


def _select(files: dict[str, Opener], options: Options, notes: list[str]) -> dict[str, Opener]:
    """The images in natural order, named from the deepest folder that holds them all."""
    names = sorted(filter(_is_visible, files), key=_natural)
    images = [name for name in names if _is_image(name, files[name])]
    strays = [quote(posixpath.basename(name)) for name in sorted(set(names) - set(images))]
    if not images:
        others = f", only {listing(strays, 3)}; give one data file itself" if strays else ""
        raise InputError(f"it holds no images{others}")
    if strays:
        notes.append(f"Skipped {len(strays)} files that are not images: {listing(strays, 2)}.")
    root = posixpath.commonpath([posixpath.dirname(name.lstrip("/")) for name in images])
    chosen = {posixpath.relpath(f"/{name}", f"/{root}"): files[name] for name in images}
    for pattern in options.exclude:
        matched = [n for n in chosen if fnmatch(n, pattern) or fnmatch(n, f"*/{pattern}")]
        notes.append(f"Left out {len(matched)} images that match {quote(pattern)}.")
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
        packing = _PACKED.get(PurePosixPath(name).suffix.lower())
        head = (packing.open(stream) if packing else stream).read(64)
        return bool(re.match(IMAGE, head, re.DOTALL))
    return False


def _unpacked(name: str, stream: IO[bytes]) -> IO[bytes]:
    if (packing := _PACKED.get(PurePosixPath(name).suffix.lower())) is None:
        return stream
    content = packing.open(stream).read(limits.unpack_allowance(0) + 1)
    limits.check_unpacked(len(content), 0)
    return io.BytesIO(content)


def _is_visible(name: str) -> bool:
    return not any(re.match(r"\.[^.]|__MACOSX$", part) for part in name.split("/"))


def _natural(name: str) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name


def _parse_size(text: str) -> Size:
    match = re.fullmatch(r"([1-9][0-9]*)\s*[xX×]\s*([1-9][0-9]*)", text)
    if not match:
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
        raise InputError(
            f"{quote(name)} is over the limit of {limits.MAX_IMAGE_PIXELS:,} pixels"
        ) from None
    except (MemoryError, InputError):
        raise
    except Exception as error:
        raise InputError(
            f"{quote(name)} is damaged or cannot be read; leave it out with --exclude"
        ) from error


def _common_size(files: dict[str, Opener]) -> Size:
    names: dict[Size, list[str]] = defaultdict(list)
    for name, opener in files.items():
        with _image(name, opener) as image:
            turned = "exif" in image.info and image.getexif().get(_ORIENTATION, 1) > 4
            names[(image.height, image.width) if turned else image.size].append(name)
    sizes = sorted(names, key=lambda size: -len(names[size]))
    if len(sizes) > 1:
        groups = (
            f"{len(names[w, h])} of {w}x{h} such as {quote(names[w, h][0])}" for w, h in sizes
        )
        raise InputError(
            f"the images differ in size ({listing(groups, 3)}); leave some out with "
            "--exclude 'PATTERN', or scale all with --image-size WIDTHxHEIGHT"
        )
    return sizes[0]


def _grey(image: Image.Image, size: Size) -> tuple[np.ndarray, bool]:
    """The levels, and whether any pixel is transparent."""
    deep = image.mode.startswith("I")  # 16 bits, which conversion to "L" would clip
    upright = ImageOps.exif_transpose(image)
    levels = np.asarray(upright if deep or image.mode == "F" else upright.convert("L"), np.float32)
    is_transparent = False
    if upright.has_transparency_data and not deep:
        opacity = np.asarray(upright.convert("RGBA").getchannel("A"), np.float32) / 255
        if is_transparent := bool((opacity < 1).any()):
            is_white_ink = (levels[opacity > 0] >= 250).all()  # which would not show
            levels *= 0 if is_white_ink else opacity
            levels += 255 * (1 - opacity)
    if upright.size != size:
        levels = np.asarray(Image.fromarray(levels).resize(size, Image.Resampling.BOX))
    return levels / 257 if deep else levels, is_transparent
