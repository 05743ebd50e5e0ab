"""PyTorch's devices and tensors. PyTorch is optional, and is imported only when one is named."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from . import memory

Device: TypeAlias = Any  # a torch.device

_LEAST_WORK, _MOST_WORK = 2**26, {"cpu": 2**26}  # bytes for the blocks in hand; see `work_bytes`
_MOST_ON_A_GPU = 2**32
_lock = threading.RLock()


def open_device(name: Any) -> Device | None:
    """The device, once it has shown that it computes in float64. None stays None."""
    if name is None:
        return None
    try:
        import torch
    except ImportError as error:
        raise ImportError(
            f"device={name!r} needs PyTorch, which the extra `gpu` installs: "
            'in the folder of ssc-gomp, run pip install ".[gpu]"'
        ) from error
    try:
        device = torch.device(name)
        (torch.ones(1, dtype=torch.float64, device=device) + 1).item()
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        reason = str(error).partition("\n")[0].partition(". ")[0].rstrip(".")
        raise ValueError(
            f"device={name!r} cannot be used: {reason}. Leave the device out to run on the CPU."
        ) from error
    return device


def free_bytes(device: Device) -> int:
    """With what PyTorch has reserved there, but does not use."""
    import torch

    if not hasattr(kind := getattr(torch, device.type, None), "mem_get_info"):
        return memory.free_bytes()
    spare = kind.memory_reserved(device) - kind.memory_allocated(device)  # type: ignore[union-attr]
    return kind.mem_get_info(device)[0] + spare  # type: ignore[union-attr]


def work_bytes(device: Device, held: int, what: str) -> int:
    """The room for blocks of work beside `held` bytes, or an error if those do not fit."""
    free = free_bytes(device)
    if held + 4 * _LEAST_WORK > free:
        raise ValueError(
            f"{what} need about {(held + 4 * _LEAST_WORK) / 1e9:,.1f} GB on {device}, and "
            f"{free / 1e9:,.1f} GB are free there. Leave the device out to run on the CPU."
        )
    return min((free - held) // 4, _MOST_WORK.get(device.type, _MOST_ON_A_GPU))


@contextmanager
def plain_settings(device: Device) -> Iterator[None]:
    """Suspend the user's settings that would lower the precision, and let one thread in at a time.

    We multiply only in float16 and float64, so the settings for float32, such as TF32, do no harm.
    """
    import torch

    matmul = torch.backends.cuda.matmul
    names = "allow_fp16_reduced_precision_reduction", "allow_fp16_accumulation"
    with _lock, torch.no_grad(), torch.autocast(device.type, enabled=False):
        before = {name: getattr(matmul, name) for name in names}
        changed = [name for name in names if before[name]]
        try:
            for name in changed:
                setattr(matmul, name, False)
            yield
        finally:
            for name in changed:
                setattr(matmul, name, True)


def put(array: np.ndarray, device: Device) -> Any:
    """A copy on the device."""
    import torch

    return torch.from_numpy(np.array(array, order="C")).to(device)


def fetch(tensor: Any) -> np.ndarray:
    return tensor.numpy(force=True)


def from_tensor(X: Any) -> Any:
    """A tensor as an array or a sparse matrix on the host, and anything else as it is."""
    torch = sys.modules.get("torch")
    if torch is None or not isinstance(X, torch.Tensor):
        return X
    X = X.detach().cpu()
    X = X.float() if X.is_floating_point() and X.element_size() < 4 else X
    if X.layout == torch.strided:
        return fetch(X)
    X = X.to_sparse_coo().coalesce()
    return sparse.coo_array((fetch(X.values()), tuple(fetch(X.indices()))), tuple(X.shape))
