"""IDX, the format of MNIST: a type, the sides, and the values, all big-endian."""

import math
import struct

import numpy as np

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .arrays import Arrays, Variable

_TYPES = {0x08: "u1", 0x09: "i1", 0x0B: ">i2", 0x0C: ">i4", 0x0D: ">f4", 0x0E: ">f8"}


def read(source: Source, options: Options) -> Arrays:
    *_, code, axes = source.stream.read(4)
    shape = struct.unpack(f">{axes}I", source.stream.read(4 * axes))
    limits.check_shape(shape)
    dtype = np.dtype(_TYPES[code])
    if source.size != 4 + 4 * axes + math.prod(shape) * dtype.itemsize:
        raise InputError("the file is damaged or cut short: its size is not what it declares")
    array = np.frombuffer(source.stream.read(), dtype).reshape(shape)
    return Arrays({"": Variable.of(array)}, points="")
