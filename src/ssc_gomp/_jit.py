"""The decorators behind every compiled kernel."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

# Sums may be reordered, which vectorises them. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@cache
def _source_digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources + repr(sorted(_OPTIONS)).encode()).hexdigest()[:8]


def _private_temp_folder() -> str | None:
    """A folder for compiled code that no other user can write to, if there can be one."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir(), f"ssc-gomp-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        info = folder.lstat()
    except OSError:
        return None
    private = stat.S_ISDIR(info.st_mode) and info.st_uid == os.getuid() and not info.st_mode & 0o077
    return str(folder) if private else None


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use, without the GIL, and cache the result on disk.

    Numba caches beside the source or, if that is read-only, in the user's cache folder. Where
    both are read-only the cache goes to the temporary folder.

    Numba notices a change to a kernel's own file only, although its callees are compiled into
    it. The cache's name therefore carries a digest of the kernel's folder, and a kernel may call
    only kernels of the same folder.
    """
    function.__qualname__ += "_" + _source_digest(Path(function.__code__.co_filename).parent)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        folder = _private_temp_folder()
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        return numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous


def subroutine(function: Callable[..., Any]) -> Any:
    """For code that only kernels call, and that allocates no array.

    It has no entry from Python, so it compiles sooner, and it counts no references, which would
    cost an atomic operation for each slice.
    """
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False}
    return numba.njit(**options)(function)
