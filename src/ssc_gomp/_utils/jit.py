"""The decorators behind every compiled kernel."""

import _signal as signal  # `signal` adds microseconds to a call
import gc
import hashlib
import os
import stat
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.sigutils import normalize_signature

# Sums may be reordered, which vectorises them. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@cache
def _cache_name(folder: Path) -> str:
    """Machines that share a home folder must never write different code under one name."""
    config: Any = numba.config
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    processor = llvm.get_process_triple(), config.CPU_NAME or llvm.get_host_cpu_name(), features
    options = {**_OPTIONS, "fastmath": sorted(_OPTIONS["fastmath"])}, config.OPT, config.BOUNDSCHECK
    target = repr((processor, options, numba.__version__, llvm.llvm_version_info))
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources + target.encode()).hexdigest()[:12]


@cache
def _announce() -> None:
    with suppress(AttributeError, OSError, ValueError):  # stderr may be closed, or None
        if sys.stderr.isatty():
            print("ssc-gomp: compiling for this machine; later runs skip this.", file=sys.stderr)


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


def _hardened(dispatcher: Any) -> Any:
    """Numba trusts its cache."""
    store = dispatcher._cache
    load, save = store.load_overload, store.save_overload

    def load_or_forget(signature: Any, context: Any) -> Any:
        with suppress(Exception):  # a damaged pickle can raise any type
            if (found := load(signature, context)) is None:
                return _announce()
            # Two processes that save at once can leave one's code under the other's signature.
            if tuple(found.signature.args) == normalize_signature(signature)[0]:
                return found
        with suppress(OSError):
            store.flush()
        return _announce()

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            save(*arguments)

    store.load_overload, store.save_overload = load_or_forget, save_if_possible
    dispatcher.__class__ = _Kernel
    return dispatcher


class _Kernel(CPUDispatcher):
    def compile(self, sig: Any) -> Any:
        """Pause the garbage collector, whose passes take a tenth of the time."""
        with global_compiler_lock:
            collecting = gc.isenabled()
            gc.disable()
            try:
                return super().compile(sig)
            finally:
                if collecting:
                    gc.enable()

    def __call__(self, *arguments: Any) -> Any:
        """Put off a Ctrl-C, which Numba garbles while compiling and crashes on when returning."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            return super().__call__(*arguments)
        caught = []
        signal.signal(signal.SIGINT, lambda *_: caught.append(True))
        try:
            return super().__call__(*arguments)
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if caught:
                raise KeyboardInterrupt


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` on first use, without the GIL, and cache the result on disk.

    Numba caches beside the source or, if that is read-only, in the user's cache folder. Where
    both are read-only the cache goes to the temporary folder.

    Numba notices a change to a kernel's own file only, although its callees are compiled into
    it. The cache's name therefore carries a digest of the kernel's folder, and a kernel may call
    only kernels of the same folder.
    """
    config: Any = numba.config
    if config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)
    function.__qualname__ += "_" + _cache_name(Path(function.__code__.co_filename).parent)
    try:
        return _hardened(numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:
        folder = _private_temp_folder()
    previous, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        return _hardened(numba.njit(cache=folder is not None, **_OPTIONS, **options)(function))
    finally:
        config.CACHE_DIR = previous


def in_place(function: Callable[..., Any]) -> Any:
    """A kernel that neither allocates nor returns an array, and so compiles in half the time."""
    return kernel(function, _nrt=False)


def subroutine(function: Callable[..., Any], **more: Any) -> Any:
    """For code that only kernels call, and that allocates no array.

    It has no entry from Python, so it compiles sooner, and it counts no references, which would
    cost an atomic operation for each slice.
    """
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False, **more}
    return numba.njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A subroutine of an inner loop, whose many arguments would cost more than its work."""
    return subroutine(function, forceinline=True)
