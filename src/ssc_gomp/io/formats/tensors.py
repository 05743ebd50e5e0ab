"""safetensors: named arrays."""

import numpy as np

from .. import limits
from ..model import InputError, Options, quote
from ..source import Source
from . import optional
from .arrays import Arrays, Variable


def read(source: Source, options: Options) -> Arrays:
    """The library checks the sizes against the bytes. Its NumPy loader lacks bfloat16."""
    tensors = optional("safetensors").deserialize(source.stream.read())
    return Arrays({name: _variable(name, **tensor) for name, tensor in sorted(tensors)})


def _variable(name: str, dtype: str, shape: list[int], data: bytes) -> Variable:
    def load() -> np.ndarray:
        limits.check_shape(shape)
        if dtype == "BF16":  # the upper half of a float32
            return (np.frombuffer(data, "<u2").astype("<u4") << 16).view("<f4").reshape(shape)
        if dtype != "BOOL" and not (dtype[1:].isdecimal() and dtype[0] in "FIU"):
            raise InputError(f"{quote(name)} is of type {dtype}; save it as float32 or float16")
        code = "?" if dtype == "BOOL" else f"<{dtype[0].lower()}{int(dtype[1:]) // 8}"
        return np.frombuffer(data, code).reshape(shape)

    return Variable(tuple(shape), "f", load)
