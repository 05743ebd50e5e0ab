"""Limits on size, checked against what a file declares before it is unpacked."""

import math
from collections.abc import Sequence

from .model import InputError

MAX_STREAM_BYTES = 4 * 2**30  # text, and whatever comes through a pipe
MAX_UNPACKED_BYTES = 8 * 2**30
MAX_VALUES = 10**9
MAX_SIDE = 50_000_000
MAX_IMAGE_PIXELS = 80_000_000
# Beyond the first FREE_BYTES, a file may unpack to MAX_RATIO times its own size.
FREE_BYTES = 256 * 2**20
MAX_RATIO = 200


def check_stream(size: int) -> None:
    if size > MAX_STREAM_BYTES:
        limit = f"{MAX_STREAM_BYTES / 2**20:,.0f} MiB"
        raise InputError(f"over the limit of {limit} for text and pipes; use a .npy file")


def unpack_allowance(packed: int) -> int:
    return min(MAX_UNPACKED_BYTES, max(FREE_BYTES, MAX_RATIO * packed))


def check_unpacked(unpacked: int, packed: int) -> None:
    if unpacked > (most := unpack_allowance(packed)):
        limit = f"the limit of {most / 2**20:,.0f} MiB for a file of its size"
        raise InputError(f"unpacks to more than {limit}; save the data uncompressed, as .npy")


def check_shape(shape: Sequence[int], stored: int | None = None) -> None:
    """Refuse too large an array. `stored` is the number of entries of a sparse one."""
    size = " x ".join(f"{side:,}" for side in shape)
    if (math.prod(map(int, shape)) if stored is None else stored) > MAX_VALUES:
        raise InputError(f"{size} values are over the limit of {MAX_VALUES:,}")
    if max(shape, default=0) > MAX_SIDE:
        raise InputError(f"{size} is over the limit of {MAX_SIDE:,} rows or columns")


def check_filled(shape: Sequence[int], stored: int, wide: bool) -> None:
    """Refuse a sparse matrix that is nearly all declaration. It may be `wide` if a model is."""
    rows, columns = shape
    if rows > max(10_000, 10 * stored) or (not wide and columns > max(2**24, 10_000 * stored)):
        sizes = f"{rows:,} points of {columns:,} features, but holds only {stored:,} values"
        raise InputError(f"it declares {sizes}; leave out the empty rows and columns")
